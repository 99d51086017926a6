"""Makes a table of a block: tells its labels from its figures, and what each line of labels is."""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from projections.geography import Kind
from projections.messages import Refusal
from projections.readers.arrays import first_seen, latest
from projections.readers.files.grid import Cell, Cells, Grid, cell_of, distinct, text_of
from projections.readers.files.limits import MAX_PLACES
from projections.readers.labels.ages import parse_age
from projections.readers.labels.dates import NEW_YEAR, with_full_years, year_of, years_in
from projections.readers.labels.facets import Dimension, Quantity
from projections.readers.labels.headers import dimension_of
from projections.readers.labels.places import parse_place
from projections.readers.labels.vocabulary import describe, is_category
from projections.readers.labels.words import is_total, is_word, label_of
from projections.readers.layout.axes import (
    SAMPLE,
    YEARS,
    Axis,
    fill_merged,
    guess_dimension,
    holds,
    name_totals,
    split_outline,
    with_headers_at_the_left,
)
from projections.readers.layout.blocks import Block, crossed_names
from projections.readers.layout.row_kinds import CellKind, is_municipal_code, names_dimension
from projections.readers.layout.titles import PLACE, Heading, Line, names_place, read_titles
from projections.readers.report import Facts
from projections.tables import Codes, Ints

_MOST_NOTES = 30
_UNITS = re.compile(r"pessoas|unidades|")  # SIDRA can print the unit beside each figure
_ALSO_FIGURES = re.compile(r"area|brasil")  # these may head numbers instead
_GUESSED_ONCE = (Dimension.AGE, Dimension.SEX, Dimension.MONTH, Dimension.VARIABLE)


@dataclass(eq=False)
class Table:
    """Figures at some rows and columns of a grid, each labelled by every axis and by a heading."""

    block: Block
    rows: Ints
    columns: Ints
    axes: list[Axis]  # the more specific first: the columns of labels, then the lowest header row
    headings: list[Heading]
    heading_codes: Codes  # [row, 1]
    unlabelled: list[int] = field(default_factory=list)  # columns of figures with no header

    @property
    def grid(self) -> Grid:
        return self.block.sheet.grid

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def origins(self) -> Ints:
        return np.asarray(self.grid.origin(self.rows[:, None], self.columns))

    @property
    def corner(self) -> int:
        """The origin of its header's first cell."""
        columns = [*(axis.line for axis in self.axes if axis.down), *self.columns[:1]]
        return int(self.grid.origin(self.block.header_rows[0], min(columns, default=0)))

    @property
    def subject(self) -> str:
        """Its titles and the names of its variables, folded."""
        labels = [label for axis in self.axes if axis.is_phrases for label in axis.labels[:20]]
        return " ".join(map(label_of, [*self.block.titles, *labels]))

    @property
    def layout(self) -> tuple[Dimension | None, ...]:
        return tuple(axis.dimension for axis in self.axes)

    def having(self, *dimensions: Dimension | None) -> list[Axis]:
        return [axis for axis in self.axes if axis.dimension in dimensions]

    def saying(self, facet: str) -> list[Axis]:
        return [axis for axis in self.axes if axis.says(facet)]

    def says(self, facet: str) -> bool:
        return any(h.said.get(facet) is not None for h in self.headings) or bool(self.saying(facet))

    def origins_of(self, axis: Axis) -> Ints:
        """Return the origins of an axis's labels, shaped as its codes."""
        if axis.down:
            return np.asarray(self.grid.origin(self.rows[:, None], axis.line))
        starts = np.diff(axis.codes[0], prepend=-1) != 0  # a merged cell is its first column's
        starts |= self.grid.cells[axis.line, self.columns] != ""
        return np.asarray(self.grid.origin(axis.line, self.columns[None, latest(starts)]))

    def origin_of(self, line: Line) -> int:
        """Return the origin of a title. That of a sheet's name is in the first row."""
        return int(self.grid.origin(line.row or 0, line.column))

    def labels_of(self, origin: int) -> list[str]:
        """Return the texts that stand beside and over one figure, the nearest first."""
        row, column = cell_of(origin)
        beside = [a.line for a in self.axes if a.down and a.dimension is not Dimension.PLACE]
        column = int(np.argmax(self.columns == column))
        over = [axis.labels[axis.codes[0, column]] for axis in self.axes if not axis.down]
        return list(map(text_of, [*self.grid.cells[row, beside], *over]))

    def notes(self) -> list[str]:
        """Return the first lines under it, where its source is named."""
        sheet, first = self.block.sheet, int(self.rows[-1]) + 1
        rows = range(first, min(first + _MOST_NOTES, len(sheet.kinds)))
        return list(filter(None, (", ".join(map(text_of, sheet.filled(row))) for row in rows)))

    def label(self, origin: int, facet: str) -> Facts:
        """Return the `text` and the `origin` of the label that gives one figure this facet."""
        row, column = cell_of(origin)
        row, column = int(np.argmax(self.rows == row)), int(np.argmax(self.columns == column))
        for axis in self.axes:
            at = (row, 0) if axis.down else (0, column)
            if (said := axis.said[axis.codes[at]]) and said.gives(facet):
                return {"text": axis.labels[axis.codes[at]], "origin": self.origins_of(axis)[at]}
        if line := self.headings[self.heading_codes[row, 0]].lines.get(facet):
            return {"text": line.text, "origin": self.origin_of(line)}
        return {"text": "", "origin": origin}


def make_table(block: Block) -> Table | None:
    """Return None for a list of remarks, such as `Version, 2`. A list of names has no figures."""
    if not block.runs:
        return None
    sure = [run.rows for run in block.runs if not run.after_note] or [block.runs[0].rows]
    named, columns = _sort_columns(block, np.concatenate(sure))
    labelled = [column for column in columns if (block.header[:, column] != "").any()]
    table = _with_rows(block, np.array(labelled or columns, dtype=np.int64))
    table.unlabelled = [column for column in columns if labelled and column not in labelled]
    down = _down_axes(table, named)
    fill_merged(down)
    down = [part for axis in down for part in _nested(axis, down, block)]
    table.axes = [*down, *_across_axes(table, down)[::-1]]
    if any(len(axis.labels) > MAX_PLACES for axis in table.having(Dimension.PLACE)):
        raise Refusal("A table has more than {limit} different places.", limit=MAX_PLACES)
    _read_corner(table, down)
    if table.headings[0].sidra or table.having(Dimension.LEVEL):  # all its columns classify
        for axis in table.having(None):
            if axis.down and (axis.line < table.columns).any():
                axis.dimension = Dimension.SUBGROUP
    for axis in table.axes:
        axis.read_labels()
    _choose_year(table)
    keyed = any(axis.dimension not in (None, Dimension.REMARK) for axis in table.axes)
    return table if keyed or len(columns) > 2 or table.headings[0].said.get(PLACE) else None


def _sort_columns(block: Block, rows: Ints) -> tuple[dict[int, Dimension | None], list[int]]:
    """Return the columns of labels, with what their headers name, and the columns of figures."""
    sheet, named, figures = block.sheet, dict[int, Dimension | None](), list[int]()
    used = sheet.kinds[rows, block.columns.start : block.columns.stop].any(axis=0)
    if len(rows) > 2 * SAMPLE:
        rows = np.sort(np.random.default_rng(0).choice(rows, 2 * SAMPLE))
    dated = sum(map(bool, map(year_of, block.header[:, block.columns].ravel()))) > 1
    last = max(np.array(block.columns)[np.ravel(used)], default=0)
    for column, is_used in zip(block.columns, np.ravel(used), strict=True):
        stack = [cell for cell in block.header[:, column] if cell != ""]
        cells, kinds = sheet.grid.cells[rows, column], sheet.kinds[rows, column]
        dimension = _named_dimension(stack, cells)
        texts = np.count_nonzero((kinds == CellKind.TEXT) & (cells != "X"))
        worded = texts > np.count_nonzero(kinds > CellKind.TEXT)
        said = describe(stack[-1] if stack else "")
        silent = not stack or (bool(said.words) and said.quantity is None and said.year is None)
        silent &= not (stack and names_place(stack[-1], block.towns) and not worded)
        first = not (named or figures)
        # Words before the figures are labels, even under a header such as "população".
        silent |= texts == len(cells) and not (figures or said.year) and column < last
        if not is_used:
            figures += [column] * (not silent and not dimension)
        elif worded and not dimension and all(_UNITS.fullmatch(label_of(c)) for c in cells[:9]):
            continue
        elif dimension or (worded and (silent or first)):
            named[column] = dimension
        elif (silent or first) and not figures and _are_keys(cells, dated, silent, named):
            named[column] = Dimension.AGE if parse_age(cells[0]) else None
        else:
            figures.append(column)
    return named, figures


def _named_dimension(stack: list[Cell], cells: Cells) -> Dimension | None:
    """Return the dimension that a column's headers name, unless they stand over other headers."""
    if not stack or not dimension_of(stack[-1]):
        return None
    labels = distinct(cells)[0]
    named = [dimension for cell in stack[::-1] if (dimension := dimension_of(cell))]
    if _ALSO_FIGURES.fullmatch(label_of(stack[-1])) and not any(map(is_word, labels)):
        return None
    parts = [label for label in labels if label != "" and not is_total(label)]
    if named[0] is Dimension.PLACE and parts and all(map(is_category, parts)):  # the UN's "Area"
        return Dimension.SUBGROUP
    held = next((dimension for dimension in named if holds(dimension, labels)), None)
    is_unit = len(named) < len(stack) and named[0] is Dimension.YEAR  # "anos" under "e0"
    return held or (None if is_unit else named[0])


def _are_keys(cells: Cells, dated: bool, silent: bool, named: dict[int, Dimension | None]) -> bool:
    """Whether numbers that no header explains are years, codes of municipalities or ages."""
    labels = [label for label in distinct(cells)[0] if label != "" and not is_word(label)]
    years = sorted({year for label in labels if (year := year_of(label))})
    if silent and labels and all(map(year_of, labels)) and not dated:
        steps = [later - earlier for earlier, later in pairwise(years)]
        regular = len(steps) > 1 and np.median(steps) in (1, 5, 10)
        dates = not all(text_of(label).isdecimal() for label in labels)
        free = Dimension.YEAR not in named.values() or Dimension.LEVEL in named.values()
        return free and (regular or dates or not named)
    if silent and labels and set(named.values()) <= {None, Dimension.REMARK, Dimension.YEAR}:
        return all(map(is_municipal_code, labels))
    ages = [age.first for label in labels if (age := parse_age(label))]
    return not silent and len(labels) == len(ages) > 9 and ages == sorted(ages) and not ages[0]


def _with_rows(block: Block, columns: Ints) -> Table:
    """Return the block's table, with no axes yet. After a note, a row needs mostly figures."""
    runs = [run.rows for run in block.runs]
    for index in (index for index, run in enumerate(block.runs) if run.after_note):
        kinds = block.sheet.kinds[np.ix_(runs[index], columns)]
        runs[index] = runs[index][(kinds > CellKind.TEXT).sum(1) > (kinds == CellKind.TEXT).sum(1)]
    if not any(map(len, runs)):
        runs[0] = block.runs[0].rows
    headings, codes = distinct(run.heading for run in block.runs)
    codes = np.repeat(codes, list(map(len, runs)))
    return Table(block, np.concatenate(runs), columns, [], headings, codes[:, None])


def _down_axes(table: Table, named: dict[int, Dimension | None]) -> list[Axis]:
    """Return the columns of labels. A header is a hint, and the cells decide."""
    axes, values, codes = [], table.grid.values, table.grid.codes
    for column, dimension in named.items():
        firsts, own = first_seen(codes[table.rows, column])
        labels, merged = distinct(values[codes[table.rows[firsts], column]])
        own = merged[own] if len(labels) < len(firsts) else own
        if dimension in YEARS or (dimension is None and len(labels) < SAMPLE):
            labels = with_full_years(labels, [], named=dimension is not None)
        name = table.block.name_of(column)
        axes.append(Axis(dimension, name, labels, own[:, None], True, column))
    for index, axis in enumerate(axes):
        beside = (axis.line > table.columns[:1]).any() and not axis.dimension
        if beside and ("" in axis.labels or (not axis.name and len(text_of(axis.labels[0])) < 4)):
            axis.dimension = Dimension.REMARK  # such as the marks of footnotes
        elif len(_nested(axis, axes, table.block)) == 1:
            _settle_dimension(axis, axes[:index], axes[index + 1 :], table.block)
    return axes


def _settle_dimension(axis: Axis, before: list[Axis], after: list[Axis], block: Block) -> None:
    others = {each.dimension for each in (*before, *after)}
    if _are_parts_of_states(axis, [*before, *after], block.towns):
        axis.dimension = None
        return
    open_to_guess = axis.dimension in (None, Dimension.VARIABLE) or label_of(axis.name) == "id"
    if not open_to_guess and holds(axis.dimension, axis.labels):
        if axis.dimension in _GUESSED_ONCE[:3] and axis.dimension in {a.dimension for a in before}:
            axis.dimension = Dimension.REMARK
        return
    guess = guess_dimension(axis.labels, block.towns)
    if open_to_guess and Dimension.PLACE not in others:
        known = not before and not guess and any(names_place(c, block.towns) for c in axis.sample)
        coded = {is_municipal_code(c) for c in axis.sample if not is_total(c)} == {True}
        guess = Dimension.PLACE if known or coded else guess
    elif not axis.name and not guess and before and before[-1].dimension is Dimension.PLACE:
        guess = Dimension.PLACE if all(map(is_word, axis.sample)) else None  # a merged header
    repeated = guess in _GUESSED_ONCE or (guess is Dimension.PLACE and axis.name)
    if guess and not (repeated and guess in others):
        axis.dimension = guess


def _are_parts_of_states(axis: Axis, others: list[Axis], towns: Container[str]) -> bool:
    """Whether an `area` or a `region` beside UFs is no place, as `Interior` beside Acre is not."""
    if label_of(axis.name) not in ("area", "regiao", "region"):
        return False
    beside = [c for each in others if each.dimension is Dimension.PLACE for c in each.sample]
    own = (len(str(c)) < 3 or names_place(c, towns) or is_municipal_code(c) for c in axis.sample)
    return bool(beside) and all(parse_place(c) or is_total(c) for c in beside) and not any(own)


def _nested(axis: Axis, down: list[Axis], block: Block) -> list[Axis]:
    if axis.dimension not in (None, Dimension.PLACE, Dimension.AGE, Dimension.SEX, Dimension.YEAR):
        return [axis]
    if axis.dimension is Dimension.PLACE and label_of(axis.name).endswith(" code"):
        return [axis]  # the UN numbers its regions 1828, 1834…
    parts = split_outline(axis, block.towns)
    taken = {each.dimension for each in down if each is not axis} - {Dimension.PLACE}
    return parts if len(parts) == 1 or taken.isdisjoint(p.dimension for p in parts) else [axis]


def _across_axes(table: Table, down: list[Axis]) -> list[Axis]:
    block, dimensions = table.block, {axis.dimension for axis in down}
    header = with_headers_at_the_left(block.header[:, table.columns])
    for column in range(1, header.shape[1]):  # blanks over a header continue those on its left
        depth = int(np.argmax(header[:, column] != ""))
        header[:depth, column] = header[:depth, column - 1]
    axes, names = [], list[str]()
    for number, (row, cells) in enumerate(zip(block.header_rows, header, strict=True)):
        labels, codes = distinct(cells)
        filled = [label for label in labels if label != ""]
        if not names and filled and (found := _names_in(filled, len(header) - number - 1, table)):
            names = found
        elif filled:
            name = names.pop(0) if names else ""
            axes.append(Axis(dimension_of(name), name, labels, codes[None, :], False, row))
    name_totals(axes)
    split = []
    for axis in axes:
        beside = dimension_of(table.grid.cells[axis.line, down[-1].line]) if down else None
        _settle_header(axis, beside, dimensions, table)
        split += _nested(axis, [], block) if axis.dimension is Dimension.PLACE else [axis]
    return split


def _names_in(labels: list[Cell], rows_below: int, table: Table) -> list[str]:
    """Return the names that a header row gives to the rows under it, as SIDRA's first does."""
    names = max(map(crossed_names, labels[:2]), key=len)
    named = names_dimension(labels[0]) or (table.headings[0].sidra and describe(labels[0]).words)
    if not names and len(labels) == 1 and named:
        names = [text_of(labels[0])]
    return names if len(names) <= rows_below else []


def _settle_header(
    axis: Axis, beside: Dimension | None, down: set[Dimension | None], table: Table
) -> None:
    """Tell what a header row holds, from its labels and from the header `beside` it."""
    if axis.dimension in YEARS or not (axis.dimension or down.intersection(YEARS)):
        hints = [year for title in table.block.titles for year in years_in(title)]
        sure = axis.dimension is not None or beside is Dimension.YEAR
        axis.labels = with_full_years(axis.labels, hints, named=sure)
    guess, sample = guess_dimension(axis.labels, table.block.towns), axis.sample
    if axis.dimension or axis.name:
        axis.dimension = axis.dimension or guess or Dimension.SUBGROUP
        return
    coded = sum(bool(is_municipal_code(label) and not year_of(label)) for label in sample)
    placed = guess is Dimension.PLACE or 2 * coded > len(sample)
    placed |= any(
        each and each.code == each.scope for each in map(parse_place, filter(is_word, sample))
    )
    if not table.headings[0].said.get(PLACE):
        placed |= all(each and each.kind is Kind.UF for each in map(parse_place, sample))
    placed |= beside is Dimension.PLACE and holds(beside, sample)
    if placed and Dimension.PLACE not in down:
        axis.dimension = Dimension.PLACE
    elif beside in (Dimension.SUBGROUP, Dimension.COHORT) and beside not in down:
        axis.dimension = beside


def _read_corner(table: Table, down: list[Axis]) -> None:
    """Read as a title a corner that speaks of the figures: `Homens` or `Acre` over the ages.

    The CSV files of the UN's World Population Prospects are in thousands, and do not say so.
    Eurostat's name their dataset in each row, and `PJAN` is the population on 1 January.
    """
    for axis in down[:1]:
        if axis.name and axis.dimension and not names_dimension(axis.name):
            line = Line(axis.name, table.block.header_rows[-1], axis.line)
            corner = read_titles([line], Heading(), table.block.towns)
            table.headings = [corner.over(heading) for heading in table.headings]
    if {"locid", "varid"} <= {label_of(cell).replace(" ", "") for cell in table.block.header[-1]}:
        table.headings = [heading.over(Heading({"scale": 1000})) for heading in table.headings]
    if down and "DEMO_PJAN" in text_of(down[0].labels[0]):
        table.headings = [heading.over(Heading({"day": NEW_YEAR})) for heading in table.headings]


def _choose_year(table: Table) -> None:
    """Keep one line of years. Another is the year of birth, or else an edition or an update."""
    dated = [axis for axis in table.axes if axis.is_phrases or axis.dimension is Dimension.YEAR]
    dated = [a for a in dated if not a.is_phrases or all(said and said.year for said in a.said)]
    registered = table.having(Dimension.REGISTRATION)
    if len(dated) + len(registered) < 2:
        return
    named = [each.quantity for axis in table.axes if axis.is_phrases for each in axis.said if each]
    births = Quantity.BIRTHS in [table.headings[0].said.get("quantity"), *named]
    if registered or (births and not any(axis.says("day") for axis in dated)):
        spare, role = dated[0 if registered else 1 :], Dimension.COHORT
    else:
        best = max(dated[::-1], key=lambda a: (len({s.year for s in a.said if s}), len(a.said)))
        spare, role = [axis for axis in dated if axis is not best], Dimension.EDITION
    for axis in spare:
        if axis.is_phrases and any(map(is_word, axis.labels)):
            axis.said = [each and each._replace(year=None, day=None) for each in axis.said]
        else:
            axis.dimension = role
            axis.read_labels()

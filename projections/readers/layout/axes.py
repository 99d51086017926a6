"""A line of labels, down a column or across a header: what each says, and what blanks mean."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from projections.geography import fold
from projections.messages import Message
from projections.readers.arrays import latest
from projections.readers.files.grid import Cell, Cells, distinct, text_of
from projections.readers.labels.ages import ALL_AGES, infant_days, parse_age
from projections.readers.labels.dates import age_typed_as_date, day_of, month_of, year_of
from projections.readers.labels.facets import PART, UNSTATED, Dimension, Facets, Quantity, Sex
from projections.readers.labels.places import parse_place
from projections.readers.labels.vocabulary import (
    category_of,
    describe,
    is_category,
    meaning_of_m,
    quantity_in,
    read_label,
)
from projections.readers.labels.words import is_sex, is_total, is_unstated, label_of
from projections.readers.layout.row_kinds import is_municipal_code
from projections.readers.layout.titles import names_place
from projections.tables import Codes, Mask

SAMPLE = 100  # labels that are enough to tell what a line holds
_TELLING = 40
YEARS = (Dimension.YEAR, Dimension.COHORT, Dimension.REGISTRATION)
_SUBTOTAL = re.compile(
    r"\b((sub ?)?total|soma|sum|media)\b|^(antes de|before) \d{4}$|^(y open|all)$"
)
_SEX_CODES = {"1": "male", "2": "female", "0": "unknown", "9": "unknown"}  # DATASUS's
_MISTYPED_YEAR = re.compile(r"(?=(.*\d){3})\d.{2,6}")  # 2O11
NO_LABEL = Message("The row has figures, but this cell does not say what they are of.")
_UNREADABLE: dict[Dimension | None, Message] = {
    **dict.fromkeys(YEARS, Message("“{text}” is not a year.")),
    Dimension.MONTH: Message("“{text}” is not a month."),
    Dimension.AGE: Message("“{text}” is not an age or an age group."),
    Dimension.SEX: Message("“{text}” does not say which sex. Write Homens, Mulheres or Total."),
}


@dataclass(eq=False)
class Axis:
    """`codes` index `labels`, and broadcast against the table's figures."""

    dimension: Dimension | None  # None where nothing tells
    name: str
    labels: list[Cell]
    codes: Codes
    down: bool
    line: int  # its column in the grid, or its row
    said: list[Facets | None] = field(default_factory=list)  # None leaves the figures out
    faults: dict[int, Message] = field(default_factory=dict)  # why a label cannot be read

    @property
    def is_phrases(self) -> bool:
        """Whether each label says what its figures are, as a plain table's headers do."""
        return self.dimension is Dimension.VARIABLE or not (self.dimension or self.down)

    @property
    def sample(self) -> list[Cell]:
        return [label for label in self.labels[:SAMPLE] if label != ""]

    @property
    def blanks(self) -> Mask:
        return self.spread(label == "" for label in self.labels)

    def spread(self, by_label: Iterable[object], dtype: type = bool) -> NDArray[Any]:
        """Turn a value for each label into one for each row, or for each column."""
        return np.array(list(by_label), dtype=dtype)[self.codes]

    def says(self, facet: str) -> bool:
        """Whether any label gives this facet. Places give none, and may be thousands."""
        own = () if self.dimension is Dimension.PLACE else self.said
        return any(said and getattr(said, facet) is not None for said in own)

    def read_labels(self) -> None:
        """Fill in what each label says, and why those that say nothing cannot be read."""
        self.said, self.faults = [*_read(self)], {}
        dated = self.is_phrases and self.says("year")
        doubtful = self.labels if dated or self.dimension in _UNREADABLE else ()
        for code, (label, said) in enumerate(zip(doubtful, self.said, strict=False)):
            if said and dated and not said.year and _MISTYPED_YEAR.fullmatch(text_of(label)):
                self.faults[code] = _UNREADABLE[Dimension.YEAR]
            elif not (said or _SUBTOTAL.search(label_of(label)) or is_unstated(label)):
                self.faults[code] = NO_LABEL if label == "" else _UNREADABLE[self.dimension]


def holds(dimension: Dimension | None, labels: list[Cell]) -> bool:
    """Whether at least half of the labels can be read as this dimension's."""
    parsers: dict[Dimension | None, Callable[[Cell], object]] = {
        **dict.fromkeys(YEARS, year_of),
        Dimension.PLACE: lambda c: parse_place(c) or is_municipal_code(c) or names_place(c),
        Dimension.AGE: lambda cell: parse_age(cell) or infant_days(cell),
        Dimension.SEX: lambda cell: is_sex(cell, Sex.MALE) or label_of(cell) in _SEX_CODES,
        Dimension.MONTH: month_of,
    }
    sample = _telling(labels)
    parse = parsers.get(dimension)
    return parse is None or 2 * sum(bool(parse(label)) for label in sample) >= len(sample)


def guess_dimension(labels: list[Cell], towns: Container[str]) -> Dimension | None:
    """Return what a line with no name holds. Bare numbers are never taken for ages or sexes."""
    sample = _telling(labels)
    words = [label for label in sample if isinstance(label, str) and not label.isdecimal()]

    def most(parse: Callable[[str], object]) -> bool:
        return 2 * sum(bool(parse(word)) for word in words) >= len(sample) > 0

    if sample and holds(Dimension.YEAR, sample):
        return Dimension.YEAR
    m_means = meaning_of_m(words)
    guesses: dict[Dimension, Callable[[str], object]] = {
        Dimension.PLACE: lambda word: names_place(word, towns),
        Dimension.AGE: lambda word: parse_age(word) or infant_days(word),
        Dimension.SEX: lambda word: is_sex(word, m_means),
        Dimension.MONTH: day_of,
        Dimension.VARIABLE: _names_measure,
    }
    return next((dimension for dimension, parse in guesses.items() if most(parse)), None)


def _names_measure(label: str) -> bool:
    return quantity_in(label) not in (None, Quantity.OTHER) and not describe(label).words


def _telling(labels: list[Cell]) -> list[Cell]:
    sample = labels[:: len(labels) // _TELLING + 1]
    return [each for each in sample if each != "" and not (is_total(each) or is_unstated(each))]


def _read(axis: Axis) -> Iterable[Facets | None]:
    if axis.is_phrases:
        return _phrases(axis)
    labels, filled = axis.labels, [label for label in axis.labels[:3] if label != ""]
    only_part = len(filled) == 1 and is_category(filled[0])  # a column that is all `Rural`
    if axis.dimension is Dimension.SUBGROUP or (only_part and not axis.dimension):
        name = PART + (fold(axis.name) or "group")
        return (Facets(parts=((name, category_of(label)),)) for label in axis.labels)
    if axis.dimension is None:  # it may be of remarks, or may split the people
        words = category_of if len(axis.labels) < SAMPLE else text_of
        return (describe(c) if c == "" or is_total(c) else Facets(words=words(c)) for c in labels)
    if axis.dimension not in (*_UNREADABLE, Dimension.UNIT):
        return [Facets()] * len(axis.labels)
    codes = set(map(label_of, labels[:SAMPLE]))
    if axis.dimension is Dimension.SEX and ("2" in codes or codes == {"1"}):
        labels = [_SEX_CODES.get(label_of(label), label) for label in labels]
    return map(read_label, repeat(axis.dimension), labels, repeat(meaning_of_m(axis.sample)))


def _phrases(axis: Axis) -> list[Facets]:
    m_means = meaning_of_m(axis.sample)
    said = [describe(label, m_means) for label in axis.labels]
    by_sex, by_age = any(each.sex for each in said), any(each.age is not None for each in said)
    for index, (label, each) in enumerate(zip(axis.labels, said, strict=True)):
        if each.total and by_sex and each.sex is None:
            said[index] = each._replace(sex=Sex.BOTH)
        elif each.words and is_unstated(label) and (by_sex or by_age):
            of_age = by_age and not (by_sex and "idade" not in label_of(label))
            said[index] = Facets(age=UNSTATED) if of_age else Facets(sex=UNSTATED)
        elif each.words and each.quantity is None and axis.dimension and axis.down:
            said[index] = each._replace(quantity=Quantity.OTHER if " " in each.words else None)
    return said


def split_outline(axis: Axis, towns: Container[str]) -> list[Axis]:
    """Split a column that nests places, years, sexes or ages, as printed tables do, into one each.

    A row of an outer level holds the total of the rows under it. Other axes are returned whole.
    """
    sample = [label for label in axis.labels[:_TELLING] if label != "" and not is_total(label)]
    levels = [_level(label, axis.dimension, towns) for label in sample]
    if len(set(levels) - {None}) < 2 or 2 * levels.count(None) >= len(levels):
        return [axis]
    codes, shape = axis.codes.ravel(), axis.codes.shape
    cells = np.array(axis.labels, dtype=object)[codes]
    by_row = np.array([_level(label, axis.dimension, towns) for label in axis.labels])[codes]
    counts = Counter(filter(None, by_row.tolist()))
    nested = sorted(counts, key=counts.__getitem__)  # the outermost, which has fewest rows, first
    for row in np.flatnonzero(by_row == np.array(None)).tolist():
        by_row[row] = _level_of_total(by_row, row, nested) if is_total(cells[row]) else nested[-1]
    axes, restarts = [], np.arange(len(cells)) == 0
    for level in nested:
        heads = by_row == level
        restarts = restarts | heads
        labels, own = distinct(np.where(heads, cells, "Total")[latest(restarts & (cells != ""))])
        axes.append(replace(axis, dimension=level, labels=labels, codes=own.reshape(shape)))
    return axes


def _level(label: Cell, named: Dimension | None, towns: Container[str]) -> Dimension | None:
    if label == "" or is_total(label):
        return None
    if is_sex(label):
        return Dimension.SEX
    if named is Dimension.AGE and age_typed_as_date(label):
        return named
    if year_of(label) and not is_municipal_code(label) and len(text_of(label)) != 5:
        return Dimension.YEAR
    if is_category(label):
        return Dimension.SUBGROUP
    bare = text_of(label).replace(".", "").isdecimal()
    if (age := parse_age(label)) and not (bare and named is Dimension.PLACE):
        return Dimension.AGE if age.code != ALL_AGES else None
    placed = named is Dimension.PLACE or is_municipal_code(label)
    return Dimension.PLACE if placed or names_place(label, towns) else None


def _level_of_total(by_row: Cells, row: int, nested: list[Dimension]) -> Dimension:
    """Return the level that a row `Total` of an outline adds up."""
    following = by_row[row + 1] if row + 1 < len(by_row) else None
    if row and by_row[row - 1] is not nested[-1]:
        return nested[-1]
    if following is Dimension.AGE and Dimension.SEX in nested:
        return Dimension.SEX
    return nested[-1] if nested[0] is Dimension.YEAR else nested[0]


_SUBTOTAL_ROW = re.compile(
    r"(?i)^(?:sub)?total (?:d[aeo] |of )?| (?:(?:sub)?total|result(?:ado)?)$"
)


def name_totals(axes: list[Axis]) -> int:
    """Write out the totals of a pivot table, `Total` or `Acre Total` before blanks. Count them."""
    if len(axes) < 2 or not (ends := axes[-1].blanks.ravel()).any():
        return 0
    lines = np.array([axis.spread(axis.labels, object).ravel() for axis in axes])
    labels = [{text_of(label): label for label in axis.labels} for axis in axes]
    for at in np.flatnonzero(ends):
        depth = latest(lines[:, at] != "")[-1]
        whole, found = _SUBTOTAL_ROW.subn("", text := text_of(lines[depth, at]))
        if not (is_total(text) or (found and whole in labels[depth])):
            return 0  # the last line has blanks of its own
        # The total of a place's code has no name.
        placed = [axis.dimension is Dimension.PLACE for axis in axes[depth:]]
        inner = ["" if placed[0] and each else "Total" for each in placed[1:]]
        lines[depth:, at] = [labels[depth].get(whole, text), *inner]
    for axis, line in zip(axes, lines, strict=True):
        axis.labels, axis.codes = distinct(line.reshape(axis.codes.shape))
    return int(ends.sum())


def fill_merged(axes: list[Axis]) -> None:
    """Repeat the label above in the blanks that merged cells leave. A stray blank stays."""
    if not any("" in axis.labels for axis in axes):
        return
    totals = name_totals([axis for axis in axes if axis.dimension is not Dimension.REMARK])
    blanks = {axis: axis.blanks.ravel() for axis in axes}
    places = [axis for axis in axes if axis.dimension is Dimension.PLACE]
    groups = [places if axis in places else [axis] for axis in axes if axis not in places[1:]]
    groups = [group for group in groups if group[0].dimension is not Dimension.REMARK]
    empty = [np.logical_and.reduce([blanks[axis] for axis in group]) for group in groups]
    labelled, leading = ~np.logical_and.reduce(empty), True
    for group, blank in zip(groups, empty, strict=True):
        share = (count := np.count_nonzero(blank)) / max(len(blank) - totals, 1)
        if (count > 1 and 3 * share >= 1) or share >= 0.5:
            anywhere = share > 0.4 and group[0].dimension is not None
            for axis in group:
                axis.codes = axis.codes[latest(~(blank & labelled & (leading | anywhere)))]
        leading = leading & blank if group[0].dimension or count else leading
    for states, towns in pairwise(places):  # a UF merged over the rows of its municipalities
        of_states = all(map(parse_place, filter(None, states.labels)))
        if of_states and not any(map(parse_place, towns.labels[:3])):
            states.codes = states.codes[latest(~states.blanks.ravel() | blanks[towns])]


def with_headers_at_the_left(header: Cells) -> Cells:
    """Move a year that is centred over its `Total, Homens, Mulheres` to the first of them."""
    lowest = header[-1].tolist()
    size = len(set(lowest))
    if 1 < size < len(lowest) and lowest == lowest[:size] * (len(lowest) // size):
        for row in header[:-1]:
            groups = row.reshape(-1, size).copy()
            if ((groups != "").sum(axis=1) == 1).all():
                row[:] = ""
                row[::size] = groups[groups != ""]
    return header

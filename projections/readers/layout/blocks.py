"""Cuts a sheet into blocks: rows of figures under one header, with the titles above them."""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from itertools import filterfalse, pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from projections.messages import Finding, Message, Refusal
from projections.readers.files.grid import Cell, Cells, Grid, text_of
from projections.readers.files.limits import MAX_TABLES
from projections.readers.labels.ages import parse_age
from projections.readers.labels.headers import dimension_of
from projections.readers.labels.numbers import is_figure
from projections.readers.labels.vocabulary import describe
from projections.readers.labels.words import is_sex
from projections.readers.layout.row_kinds import (
    DEEPEST_HEADER,
    Sheet,
    find_sections,
    names_dimension,
)
from projections.readers.layout.titles import (
    Heading,
    Line,
    names_place,
    read_sheet_name,
    read_titles,
    unit_in_note,
)
from projections.readers.report import Report, finding_at
from projections.tables import Ints

_MOST_TITLES = 60
_EVERY_COLUMN = range(1 << 20)
# In a row of units, in one of a printed table's column numbers, or in a pivot table's header.
_FILLER = re.compile(r"(?i)-|\(\d+\)|r[oó]tulos de (linha|coluna)|(row|column) labels")


class Run(NamedTuple):
    """Rows of figures that follow one another."""

    rows: Ints
    heading: Heading
    after_note: bool = False  # so they may be a legend, as SIDRA's rows for "0" and "-" are


@dataclass(eq=False)
class Block:
    sheet: Sheet
    columns: range  # a sheet may set several tables side by side, as IBGE's life tables do
    header_rows: list[int]
    header: Cells  # those rows, across the whole sheet
    titles: list[str]  # every line above it in its sheet, up to a limit
    towns: Container[str]  # the names of the municipalities that are known, folded
    runs: list[Run] = field(default_factory=list)
    noted: int = 0  # how many of the runs stand above a note of their unit

    def give_unit(self, unit: Heading) -> None:
        """Complete the headings of the runs since the last such note."""
        runs = self.runs[self.noted :]
        self.runs[self.noted :] = [run._replace(heading=run.heading.over(unit)) for run in runs]
        self.noted = len(self.runs)

    def name_of(self, column: int) -> str:
        """Return the lowest header of a column."""
        return _lowest(self.header[:, column])


def _lowest(headers: Cells) -> str:
    return next(filter(None, map(text_of, headers[::-1])), "")


def crossed_names(cell: Cell) -> list[str]:
    """Split SIDRA's `Ano x Sexo`, which announces a row of labels for each name."""
    names = re.split(" [x×] ", text_of(cell))
    return names if len(names) > 1 and any(map(dimension_of, names)) else []


def find_blocks(sheet: Sheet, towns: Container[str]) -> tuple[list[Block], list[Finding]]:
    """Return a sheet's blocks, and its warnings."""
    scanner = _Scanner(sheet, towns)
    for words, rows in find_sections(sheet, towns):
        if scanner.headers > MAX_TABLES:
            raise Refusal("The sheet has more than {limit} tables.", limit=MAX_TABLES)
        scanner.read(words, rows)
    plain = sheet.grid.delimited and sheet.kinds.shape[1] <= 20
    if plain and not scanner.blocks and (aligned := _split_at_spaces(sheet.grid)):
        return find_blocks(Sheet.of(aligned), towns)
    return scanner.blocks, scanner.findings


class _Scanner:
    def __init__(self, sheet: Sheet, towns: Container[str]) -> None:
        self.sheet, self.towns = sheet, towns
        self.blocks: list[Block] = []
        self.findings: list[Finding] = []
        self.headers = 0
        self._open: list[Block] = []
        self._headings = {0: read_sheet_name(sheet.grid.sheet, towns)}  # by a block's first column
        self._titles: list[str] = []
        self._waiting: list[int] = []
        self._after_note = False

    def read(self, words: list[int], rows: Ints) -> None:
        notes = [row for row in words if self.sheet.is_note(row)]
        words = sorted(set(words) - set(notes))
        for unit in filter(None, (unit_in_note(self._line(row)) for row in notes[:_MOST_TITLES])):
            for block in self._open:
                block.give_unit(unit)
        header = self._header_rows(words[-DEEPEST_HEADER:], rows) if len(rows) else []
        if header and (self._open or notes or self._after_note) and not self._is_header(header):
            header = []
        if header:
            self._start(header, [row for row in words if row < header[0]], notes)
            words, notes = [row for row in words if row > header[0] and row not in header], []
        garbled = [r for r in words if not (notes and r > notes[0]) and self._is_garbled(r)]
        if not self._after_note:
            self._add(np.array(garbled, dtype=np.int64))
            words = sorted(set(words) - set(garbled))
        self._after_note |= bool(notes)
        if not self._open:  # they are read if a header comes, which in a sheet of notes none does
            self._waiting += words
        elif len(rows):
            self._read_titles(words, notes)
        self._add(rows)

    def _header_rows(self, words: list[int], body: Ints) -> list[int]:
        sheet, cells = self.sheet, self.sheet.grid.cells
        for block in self._open[:1]:
            again = words[-len(block.header_rows) :]
            alone = len(again) == len(words) or sheet.is_title(words[-len(again) - 1])
            if alone and np.array_equal(cells[again], cells[block.header_rows]):
                return again
        for index, row in reversed([*enumerate(words)]):
            names = max(map(crossed_names, sheet.filled(row)), key=len)
            if names and len(words) - index - 1 == len(names):
                return words[index:]
        corner = min(sheet.start(row) for row in body[:3])
        wide = [row for row in words if not sheet.is_title(row)]
        if not wide:  # the corner may be blank, and there may be one column of figures
            return [row for row in words[-1:] if sheet.start(row) > corner and not self._open]
        named = [row for row in wide if any(map(names_dimension, sheet.filled(row)))]
        top = main = words.index((named or wide)[-1])
        corner = min(corner, sheet.start(words[main]))
        while top and self._is_upper_header(words[top - 1], words[top], corner, bool(named)):
            top -= 1
        corners, main = ("", "-", "(1)", cells[words[main], corner]), words[main]
        # A label in the corner starts the table's first rows, which have no figures.
        labelled = (r for r in wide if r > main and cells[r, corner] not in corners)
        end = next((row for row in labelled if not dimension_of(cells[row, corner])), inf)
        rows = [row for row in words[top:] if row < end]
        return [r for r in rows if r in wide or self._stands_over(r, main, corner, r == rows[-1])]

    def _is_upper_header(self, row: int, below: int, corner: int, named: bool) -> bool:
        sheet = self.sheet
        own, lower = sheet.grid.cells[[row, below], corner]
        if sheet.is_title(row):
            return sheet.start(row) > corner and names_dimension(sheet.filled(row)[0])
        if lower == "" and not named:  # a merged corner
            return row + 1 == below
        return bool(own in ("", lower) or (names_dimension(own) and row + 1 == below))

    def _stands_over(self, row: int, main: int, corner: int, last: bool) -> bool:
        """Whether a row of one cell is part of the header, and not a title over the next rows."""
        cell, *others = self.sheet.filled(row)
        if others or self.sheet.start(row) == corner:
            return not others and names_dimension(cell)
        centred = bool(is_sex(cell) or names_place(cell))
        centred &= not names_dimension(self.sheet.grid.cells[main, self.sheet.start(row)])
        return not (last and centred and len(self.sheet.filled(main)) > 2)

    def _is_header(self, rows: list[int]) -> bool:
        """Whether words in the midst of figures are a header, and not a row typed wrongly."""
        cells = [cell for row in rows for cell in self.sheet.filled(row)]
        known = sum(not describe(cell).words and cell != "?" for cell in cells[1:])
        before = [c for b in self._open[:1] for r in b.header_rows for c in self.sheet.filled(r)]
        mostly_known = known > max(1, 0.7 * (len(cells) - 1))
        return cells == before or mostly_known or any(map(names_dimension, cells))

    def _is_garbled(self, row: int) -> bool:
        """Whether a row of words is a row of the table, whose figures are missing or mistyped."""
        if not self.sheet.is_title(row):
            return True
        column = self.sheet.start(row)
        return row > 0 and all(map(parse_age, self.sheet.grid.cells[row - 1 : row + 1, column]))

    def _start(self, rows: list[int], titles: list[int], notes: list[int]) -> None:
        self.headers, self._after_note = self.headers + 1, False
        header = self.sheet.grid.cells[rows]
        header[np.vectorize(lambda cell: bool(_FILLER.fullmatch(str(cell))))(header)] = ""
        if not self._open:
            titles, notes = [*self._waiting, *titles], []
        if not (self._open and np.array_equal(header, self._open[0].header)):
            shared = rows, header, self._titles, self.towns
            self._open = [Block(self.sheet, columns, *shared) for columns in _side_by_side(header)]
            self.blocks += self._open
        self._read_titles(titles, notes)

    def _line(self, row: int, columns: range = _EVERY_COLUMN) -> Line:
        filled = np.flatnonzero(self.sheet.kinds[row, columns.start : columns.stop]) + columns.start
        joint = ": " if row in self.sheet.filters else ", "
        cells = map(text_of, self.sheet.grid.cells[row, filled[:20]])
        text = joint.join(filterfalse(_FILLER.fullmatch, cells))
        return Line(re.sub(":[,:]", ":", text), row, int(filled[0]) if len(filled) else 0)

    def _read_titles(self, rows: list[int], notes: list[int]) -> None:
        """Read the rows as titles, but for those before a note, which belong to the table above."""
        last_note = notes[-1] if notes else -1
        rows = [row for row in rows if row > last_note][-_MOST_TITLES:]
        if not self._after_note:
            self._titles += [self._line(row).text for row in rows[: 200 - len(self._titles)]]
        for columns in (block.columns for block in self._open):
            if lines := [line for row in rows if (line := self._line(row, columns)).text]:
                before = self._headings.get(columns.start, Heading())
                self._headings[columns.start] = read_titles(lines, before, self.towns)

    def _add(self, rows: Ints) -> None:
        if len(rows) > 2 and not self._open and not self._after_note:
            message = Message("These rows were skipped, because no header stands above them.")
            self.findings.append(finding_at(self.sheet.grid.origin(rows[0], 0), message, warn=True))
        for block in self._open if len(rows) else ():
            heading = self._headings[0]
            if start := block.columns.start:
                heading = self._headings.get(start, Heading()).over(heading)
            block.runs.append(Run(rows, heading, self._after_note))


def _side_by_side(header: Cells) -> list[range]:
    """Return the columns of each table: a new one starts where the first label's name recurs."""
    lowest = list(map(_lowest, header.T))
    named = next(filter(names_dimension, lowest), None)
    recurring = pairwise(column for column, label in enumerate(lowest) if label == named)
    keys = [dimension_of(label) for label in lowest]
    starts = [at for before, at in recurring if not (all(keys[before:at]) or all(keys[at:]))]
    if len(starts) > MAX_TABLES:
        raise Refusal("The sheet has more than {limit} tables.", limit=MAX_TABLES)
    return [range(*edges) for edges in pairwise([0, *starts, len(lowest)])]


def _split_at_spaces(grid: Grid) -> Grid | None:
    """Split text whose columns are aligned by spaces, as the Human Mortality Database's are."""
    lines = (" ".join(map(text_of, row)).split() for row in grid.cells[:_MOST_TITLES])
    top = [(number, words) for number, words in enumerate(lines) if words]
    for (header, names), (_, below) in pairwise(top):
        if len(names) == len(below) > 1 and is_figure(below[-1]) and any(map(dimension_of, names)):
            return _aligned(grid, header, len(names))
    return None


def _aligned(grid: Grid, header: int, width: int) -> Grid:
    rows, report = [" ".join(map(text_of, row)).split() for row in grid.cells], Report()
    for number, row in enumerate(rows):
        if number > header and row and len(row) != width and is_figure(row[0]):
            message = Message("The line has {found} columns, and the header has {expected}.")
            report.error(message, grid.origin(number, 0), found=len(row), expected=width)
        elif number < header or len(row) != width:
            rows[number] = [" ".join(row)]
    report.raise_errors()
    return Grid.from_rows(grid.file, grid.sheet, rows)

"""Which rows of a sheet hold figures, and which hold words: titles, headers and notes."""

import re
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from itertools import filterfalse, groupby, pairwise, repeat, takewhile

import numpy as np
from numpy.typing import NDArray

from projections.messages import Refusal
from projections.municipal_codes import with_check_digit
from projections.readers.files.grid import Cell, Grid, text_of
from projections.readers.files.limits import MAX_HEADINGS
from projections.readers.labels.ages import parse_age
from projections.readers.labels.dates import FIRST_YEAR, LAST_YEAR, year_of
from projections.readers.labels.facets import Dimension
from projections.readers.labels.headers import dimension_of
from projections.readers.labels.numbers import both_readings, is_figure
from projections.readers.labels.places import parse_municipality, parse_place
from projections.readers.labels.words import is_sex
from projections.readers.layout.titles import names_place
from projections.tables import Floats, Ints, Mask

_NOTE = re.compile(
    r"(fontes?|sources?|notas?|notes?|legenda|obs|observa..es)\s*($|[:.\-(])|\(\d+\) ?\w|\*",
    re.IGNORECASE,
)
DEEPEST_HEADER = 10
_HAS_YEAR = re.compile(r"(?<![\d.,])[12][., ]?\d{3}(?![.,]?\d{3})")


class CellKind(IntEnum):
    BLANK = 0
    TEXT = 1
    FIGURE = 2
    YEAR = 3  # or a figure that happens to look like one


@dataclass(frozen=True, eq=False)
class Sheet:
    """A grid whose every different cell has been parsed once."""

    grid: Grid
    point: Floats  # by code, as in `both_readings`
    comma: Floats
    kinds: NDArray[np.int8]  # by row and column

    @classmethod
    def of(cls, grid: Grid) -> "Sheet":
        values, codes = grid.values, grid.codes
        numeric = np.fromiter(map(isinstance, values, repeat(float)), bool, len(values))
        point = np.zeros(len(values))
        point[numeric] = np.nan_to_num(values[numeric].astype(float), nan=np.inf, neginf=np.inf)
        comma = point.copy()
        point[~numeric], comma[~numeric] = both_readings(values[~numeric].tolist())
        kinds = np.where(np.isinf(point) & np.isinf(comma), CellKind.TEXT, CellKind.FIGURE)
        in_range = (point >= FIRST_YEAR) & (point <= LAST_YEAR)
        kinds[numeric & in_range & (point == np.floor(point))] = CellKind.YEAR
        # Plain integers are most of a large table, and need no second look.
        plain = (point == comma) & np.isfinite(point) & ~in_range & (point < 1e7)
        doubtful = ~numeric & ~plain
        kinds[doubtful] = list(map(_kind, values[doubtful], kinds[doubtful].tolist()))
        return cls(grid, point, comma, kinds.astype(np.int8)[codes])

    def filled(self, row: int) -> list[Cell]:
        return list(self.grid.cells[row, self.kinds[row] > 0])

    def start(self, row: int) -> int:
        """Return the row's first column that is not blank."""
        return int(np.argmax(self.kinds[row] > 0))

    @cached_property
    def filters(self) -> set[int]:
        """The rows such as `Sexo, Mulheres` that a blank row parts from the header under them."""
        sizes = np.count_nonzero(self.kinds[:30], axis=1)
        worded = ~(self.kinds[:30] == CellKind.FIGURE).any(axis=1) & (sizes < 3)
        for row in range(1, min(len(sizes), 1 + int(np.append(worded, False).argmin()))):
            if sizes[row] and not sizes[row - 1] and CellKind.FIGURE not in self.kinds[row]:
                pairs, first = np.flatnonzero(sizes[:row] == 2).tolist(), self.filled(row)[0]
                names = [self.filled(pair)[0] for pair in pairs]
                labelled = any(_is_label(cell) or year_of(cell) for cell in (first, *names))
                if names and not labelled and first not in names:
                    # "Sexo, idade e UF" is a title that its comma has cut.
                    words = {pair: text_of(self.filled(pair)[1]).split() for pair in pairs}
                    return {pair for pair in pairs if not any(map(names_dimension, words[pair]))}
        return set()

    def is_note(self, row: int) -> bool:
        first, *others = self.filled(row)
        if not isinstance(first, str) or not _NOTE.match(first):
            return False
        return not any(map(names_dimension, others)) and not _is_run_of_years(others)

    def is_title(self, row: int) -> bool:
        """Whether a row is one line of text, even if its commas have cut it into several cells."""
        first, *others = map(text_of, self.filled(row))
        if not others or first.endswith(":") or row in self.filters:
            return True
        worded = self.kinds[row].max() == CellKind.TEXT
        return bool(": " in first and worded and not any(map(names_dimension, others)))


def names_dimension(cell: Cell) -> bool:
    """Whether a cell can only be a header. `Brasil` may also be a row's place."""
    return dimension_of(cell) not in (None, Dimension.REMARK) and not parse_place(cell)


def is_municipal_code(cell: Cell) -> bool:
    code, name, uf = parse_municipality(cell)
    return bool(code and uf and not name) and code == with_check_digit(code)


def find_sections(sheet: Sheet, towns: Container[str]) -> Iterator[tuple[list[int], Ints]]:
    """Yield each run of rows of words, with the rows of figures that follow it."""
    ones = np.ones(sheet.kinds.shape[1], np.float32)  # a product is far faster than `sum`
    filled, figures, years = (
        (cells.astype(np.float32) @ ones).astype(np.int32)
        for cells in (sheet.kinds > 0, sheet.kinds == CellKind.FIGURE, sheet.kinds == CellKind.YEAR)
    )
    rows = np.flatnonzero(filled)
    figures, years = figures[rows], years[rows]
    is_data = figures + years > 0
    starts = is_data & ~np.r_[False, is_data[:-1]]
    if np.count_nonzero(starts) > MAX_HEADINGS:
        raise Refusal("The sheet has more than {limit} headings.", limit=MAX_HEADINGS)
    doubtful = starts | (years > 2 * figures) | (filled[rows] == 1)
    # Amid figures, a row with a year or two is a header or a title only if a word says so.
    amid = np.flatnonzero(doubtful & ~starts & (years < 3) & (filled[rows] > 1))
    doubtful[amid] = _has_telling_word(sheet, rows[amid])
    judge, done = _Judge(sheet, rows, is_data, towns), -1
    for index in np.flatnonzero(is_data & doubtful).tolist():
        while done < index < len(rows) and is_data[index]:
            done, after_data = index, index > 0 and bool(is_data[index - 1])
            if judge.is_words(index, after_data, bool(figures[index])):
                is_data[index] = False
                if figures[index]:
                    is_data[judge.repeats(index)] = False
                index += 1
    edges = [0, *(np.flatnonzero(is_data[:-1] & ~is_data[1:]) + 1).tolist(), len(rows)]
    for start, end in pairwise(edges):
        run, data = rows[start:end], is_data[start:end]
        yield run[~data].tolist(), run[data]


def _has_telling_word(sheet: Sheet, rows: Ints) -> Mask:
    values, codes = sheet.grid.values, sheet.grid.codes[rows]
    telling = np.zeros(len(values), dtype=bool)
    for code in np.unique(codes[sheet.kinds[rows] == CellKind.TEXT]).tolist():
        word = text_of(values[code])
        telling[code] = word.endswith(":") or bool(_NOTE.match(word)) or names_dimension(word)
    return np.asarray(telling[codes].any(axis=1))


@dataclass(eq=False)
class _Judge:
    """Tells a header of years, ages or codes from a row of figures that look like them."""

    sheet: Sheet
    rows: Ints
    is_data: Mask  # by position in `rows`; settled for those above the one that is judged
    towns: Container[str]
    headers: list[int] = field(default_factory=list)  # among the rows before `passed`
    passed: int = 0
    searches: int = 0

    def is_words(self, index: int, after_data: bool, has_figures: bool) -> bool:
        sheet, row = self.sheet, int(self.rows[index])
        cells, kinds = sheet.grid.cells[row], sheet.kinds[row]
        words, numbers = list(cells[kinds == CellKind.TEXT]), list(cells[kinds > CellKind.TEXT])
        if not has_figures and (sheet.is_title(row) or sheet.is_note(row)):
            return True
        if all(cell == "-" or re.fullmatch(r"\(\d+\)", text_of(cell)) for cell in numbers):
            # A row with no number but `-` may give units. In SIDRA's figures that sign is zero.
            units = cells[0] in ("", "-") or not words or "(" in text_of(words[-1])
            return units and not (after_data or any(map(_is_label, words)))
        if _is_run_of_years([*cells]) and not self._continues_table(index, words):
            return True
        named = any(map(names_dimension, words)) and not any(map(names_place, words))
        if named and (not has_figures or _are_labels(numbers)):
            return True
        return not after_data and self._continues_header(index, words, numbers, has_figures)

    def _names_place(self, row: int) -> bool:
        kinds, cells = self.sheet.kinds[row], self.sheet.grid.cells[row]
        coded = any(map(is_municipal_code, cells[kinds > CellKind.TEXT][:1]))
        return coded or any(names_place(word, self.towns) for word in cells[kinds == CellKind.TEXT])

    def _header_above(self, index: int) -> list[int]:
        """Return the last rows of words before a position that are no titles, the nearest first."""
        words = self.rows[self.passed : index][~self.is_data[self.passed : index]]
        self.headers += filterfalse(self.sheet.is_title, words.tolist())
        self.passed = index
        return self.headers[: -DEEPEST_HEADER - 1 : -1]

    def _continues_table(self, index: int, words: list[Cell]) -> bool:
        """Whether what reads as a run of years is a row of figures, as a town of 2,000 people has.

        Under a header of places, a row that names one always is. Amid figures, so is any row that
        does not start the header anew.
        """
        sheet, cells, row = self.sheet, self.sheet.grid.cells, int(self.rows[index])
        if not (header := self._header_above(index)):
            return False
        names = [cell for each in header for cell in sheet.filled(each)]
        before, placed = int(self.rows[index - 1]), self._names_place(row)
        follows = bool(self.is_data[index - 1]) and before == row - 1
        unheaded = (sheet.kinds[row] == CellKind.YEAR) & ~sheet.kinds[header].any(axis=0)
        if unheaded.any() and not follows:
            return False
        if placed and any(names_dimension(c) and dimension_of(c) is Dimension.PLACE for c in names):
            return set(words).isdisjoint(names)  # SIDRA repeats the corner, even if it is "Brasil"
        if placed and follows and self._names_place(before):
            return True
        if [*map(year_of, cells[row])] == [*map(year_of, cells[header[0]])]:
            return False
        if placed:
            return not self._names_place(header[0])
        if not words and sheet.start(row) > sheet.start(before):  # a blank corner, or a merged one
            return follows and not _is_run_of_years([*cells[header[0]]])
        return follows and not any(map(names_dimension, words))

    def _continues_header(
        self, index: int, words: list[Cell], numbers: list[Cell], has_figures: bool
    ) -> bool:
        sheet, row = self.sheet, int(self.rows[index])
        below = takewhile(lambda each: not sheet.is_title(each), self.rows[index + 1 : index + 12])
        corner = min(map(sheet.start, [row, *below]))
        if sheet.start(row) > corner and _are_labels(numbers):
            return True  # its corner is blank
        above = int(self.rows[index - 1])
        if index and words and not sheet.is_title(above) and _are_labels(numbers):
            # SIDRA repeats the corner in each row of a header, even where that is "Brasil".
            stub = sheet.kinds[row] == CellKind.TEXT
            if (sheet.grid.cells[row, stub] == sheet.grid.cells[above, stub]).all():
                coded = all(map(is_municipal_code, numbers))
                return not has_figures or coded or any(map(names_dimension, words))
        if has_figures:
            return _is_run_of_ages(numbers)
        # With no header above it, `Acre, 2024` is a title.
        listed = any(map(self._names_place, self.rows[index + 1 : index + 2]))
        headed = listed or not all(map(sheet.is_title, self.rows[:index]))
        labelled = headed and any(map(_is_label, words))
        earlier = self.rows[max(index - 10, 0) : index][::-1]
        header = takewhile(lambda r: not sheet.is_title(r) or sheet.start(r) > corner, earlier)
        return not labelled and not any(names_dimension(c) for r in header for c in sheet.filled(r))

    def repeats(self, index: int) -> Ints:
        """Return the positions of the rows that repeat this header."""
        self.searches += 1
        if self.searches > 20:
            return np.array([index])
        cells, row = self.sheet.grid.cells, self.rows[index]
        start = self.sheet.start(row)
        alike = np.flatnonzero(cells[self.rows, start] == cells[row, start])
        return np.asarray(alike[(cells[self.rows[alike]] == cells[row]).all(axis=1)])


def _kind(cell: Cell, as_number: int) -> int:
    if cell == "":
        return CellKind.BLANK
    if isinstance(cell, str) and cell[-1].isalpha() and cell[0].isalpha() and len(cell) > 1:
        return as_number
    if not isinstance(cell, str) or (_HAS_YEAR.search(cell) and year_of(cell)):
        return CellKind.YEAR if year_of(cell) else CellKind.TEXT
    if len(cell) == 8 and cell.isdecimal() and year_of(cell):
        return CellKind.YEAR
    return CellKind.TEXT if cell in ("x", "X") else as_number  # x also heads a life table's ages


def _are_labels(numbers: list[Cell]) -> bool:
    """Whether the numbers of a row are all years, all ages or all codes of municipalities."""
    years = sum(bool(year_of(cell)) for cell in numbers)
    short = sum(bool(parse_age(cell)) for cell in numbers)
    mixed = years + short == len(numbers) and short + bool(years) > 1
    return years > 2 * (len(numbers) - years) or mixed or all(map(is_municipal_code, numbers))


def _is_run_of_years(cells: list[Cell]) -> bool:
    years = [year for year, _ in groupby(filter(None, map(year_of, cells)))]
    steps = Counter(later - earlier for earlier, later in pairwise(years))
    regular = max(steps[step] for step in (1, -1, 5, 10))
    if regular < 2 or regular < len(years) / 2:
        return False
    # Among counts near 200,000, one in eight reads as a year and a month.
    return sum(is_figure(cell) and not year_of(cell) for cell in cells) < len(years)


def _is_run_of_ages(cells: list[Cell]) -> bool:
    ages = [age.first for cell in cells if (age := parse_age(cell))]
    steps = {later - earlier for earlier, later in pairwise(ages) if later}
    return len(ages) > 9 and ages[0] == 0 and bool(steps) and steps <= {1, 4, 5}


def _is_label(word: Cell) -> bool:
    return bool(names_place(word) or parse_age(word) or is_sex(word))

"""A sheet as a rectangle of cells, whatever the file it came from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from projections.messages import Finding, Message, Severity
from projections.tables import Codes, Ints

Cell = str | float | date
"""Text is trimmed and its spaces are single. A blank is `""`. Text files hold only text."""

Cells = NDArray[np.object_]

_INVISIBLE = dict.fromkeys([*range(9), *range(14, 28), 0xAD, *range(0x200B, 0x2010), 0xFEFF])
NOWHERE = -1  # the origin of a figure that is from no cell
_ROWS, _COLUMNS = 1 << 25, 1 << 14
_SHEETS: dict[int, tuple[str, str]] = {}  # the file and the name that each sheet number stands for
_SHEET_NUMBERS = count()

Coded = tuple[Cells, Codes]
"""Values, and each cell's position among them, so that each text is parsed once."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows and columns count from 0, and `cells[0, 0]` is A1."""

    file: str
    sheet: str
    values: Cells = field(repr=False)
    codes: Codes = field(repr=False)
    delimited: bool = False  # it was cut from lines of text
    may_be_cut: bool = False  # which end in a digit, with no line break after it

    @classmethod
    def from_rows(cls, file: str, sheet: str, rows: Sequence[Sequence[object]]) -> "Grid":
        """Clean and code the cells. Numbers nearly all differ, so each gets a code of its own."""
        width = max(map(len, rows), default=0)
        padded = (row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows)
        cells = list(chain.from_iterable(padded))
        numeric = np.fromiter(map({float, int}.__contains__, map(type, cells)), bool, len(cells))
        flat = np.fromiter(cells, object, len(cells))
        texts, own = distinct(flat[~numeric])
        codes = np.cumsum(numeric, dtype=np.int32) + (len(texts) - 1)
        codes[~numeric] = own
        values = np.concatenate([cleaned(texts), flat[numeric].astype(float).astype(object)])
        return cls(file, sheet, values, codes.reshape(len(rows), width))

    @cached_property
    def cells(self) -> Cells:
        return self.values[self.codes]

    def origin(self, rows: Any, columns: Any) -> Any:
        """Return one number that tells a cell from those of any sheet, or an array of them."""
        return (_sheet_number(self.file, self.sheet) * _ROWS + rows) * _COLUMNS + columns

    def error(self, message: Message) -> Finding:
        return Finding(Severity.ERROR, message, self.file, self.sheet)


@cache
def _sheet_number(file: str, sheet: str) -> int:
    _SHEETS[number := next(_SHEET_NUMBERS)] = file, sheet
    return number


def cell_of(origin: int) -> tuple[int, int]:
    """Return the row and the column of an origin."""
    return divmod(int(origin) % (_ROWS * _COLUMNS), _COLUMNS)


def whereabouts(origin: int) -> tuple[str, ...]:
    """Return the file, the sheet and the cell's name. `NOWHERE` has none."""
    sheet = int(origin) // (_ROWS * _COLUMNS)
    return () if origin == NOWHERE else (*_SHEETS[sheet], address(*cell_of(origin)))


def address(row: int, column: int) -> str:
    """Return the cell's name in a spreadsheet: (0, 27) is AB1."""
    letters, rest = "", int(column) + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def clean(value: object) -> Cell:
    if isinstance(value, str):
        if not value.isprintable():
            value = value.translate(_INVISIBLE).encode(errors="replace").decode()
        text = " ".join(value.split())
        # ="11" and '11 are how exports keep a spreadsheet from reading text as a number.
        if text.startswith('="') and text.endswith('"'):
            return text[2:-1].strip()
        return text[1:] if text[:1] == "'" and text[1:2].isdigit() else text
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return float(value)
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    return "" if value is None else clean(str(value))


def cleaned(values: Iterable[object]) -> Cells:
    """Clean many cells. Most are one word or one number, which needs nothing."""
    cells = [each if type(each) is str and each.isalnum() else clean(each) for each in values]
    return np.array(cells, dtype=object)


def text_of(cell: Cell) -> str:
    """Return the cell as a spreadsheet shows it: 2010.0 is `2010`."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def excerpt(cell: Cell) -> str:
    """Return the cell, short enough to quote in a message."""
    text = text_of(cell)
    return text if len(text) <= 60 else f"{text[:59]}…"


def distinct(cells: Iterable[Any]) -> tuple[list[Any], Ints]:
    """Return the different cells in order of appearance, and each cell's position among them."""
    positions: defaultdict[Any, int] = defaultdict(count().__next__)
    flat = cells.ravel().tolist() if isinstance(cells, np.ndarray) else cells
    codes = np.fromiter(map(positions.__getitem__, flat), dtype=np.int64)
    return list(positions), codes.reshape(cells.shape) if isinstance(cells, np.ndarray) else codes

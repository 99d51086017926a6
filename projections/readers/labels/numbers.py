"""Numbers as Brazilians, English speakers and SIDRA write them."""

import re
from collections.abc import Sequence
from itertools import chain
from math import inf, isfinite, nan

import numpy as np

from projections.messages import Message
from projections.readers.files.grid import Cell
from projections.readers.labels.words import strip_marks
from projections.tables import Floats, Mask

_NO_NUMBER = inf  # NaN is taken: it is a cell that rightly has no figure
_ZERO = {"-", "–", "—"}
_NO_FIGURE = {"", *". .. ... … : x na n/a #n/a #n/d nd n/d n.d. nan null none".split()}  # noqa: SIM905
_GROUPED = {
    decimal: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?:[ '’]\d{{3}})+)(?:[{decimal}]\d+)?"
        rf"|(?:\d+(?:[{decimal}]\d+)?|[{decimal}]\d+)(?:[eE][-+]?\d{{1,3}})?)",
        re.ASCII,
    )
    for decimal, group in (".,", ",.")
}
_WITH_POINT = str.maketrans("", "", ", '’")
_WITH_COMMA = str.maketrans(",", ".", ". '’")


def why_unreadable(cell: Cell) -> Message | None:
    """Say why a cell, which is the message's `{text}`, may not be one number."""
    if not is_figure(cell):
        return Message("“{text}” is not a number.")
    point, comma = _readings(cell)
    ambiguous = Message(
        "“{text}” is ambiguous: the table does not show whether its mark separates "
        "thousands or decimals. Save the numbers without thousands separators."
    )
    return ambiguous if point != comma and isfinite(point) and isfinite(comma) else None


def is_figure(cell: Cell) -> bool:
    """Whether the cell is a number in some notation, or one of SIDRA's signs."""
    return cell != "" and _readings(cell) != (_NO_NUMBER, _NO_NUMBER)


def both_readings(cells: Sequence[Cell]) -> tuple[Floats, Floats]:
    """Return the cells' values with a decimal point, and with a decimal comma: inf for none."""
    both = np.fromiter(chain.from_iterable(map(_readings, cells)), np.float64, 2 * len(cells))
    return both[::2], both[1::2]


def choose_notation(point: Floats, comma: Floats, counts: bool | Mask) -> Floats:
    """Read together `both_readings` of a table's figures, since they share a notation.

    `1.234` follows the cells that can be read in one way only. Where there are none it is 1234
    in one of the `counts` of people, and ambiguous in a rate. An unreadable cell gives inf.
    """
    no_point, no_comma = point == _NO_NUMBER, comma == _NO_NUMBER
    either = (point != comma) & ~np.isnan(point) & ~no_point & ~no_comma
    shows_point, shows_comma = (no_comma & ~no_point).any(), (no_point & ~no_comma).any()
    figures = np.where(no_point | (shows_comma & ~no_comma), comma, point)
    if shows_point and shows_comma:
        figures[either] = _NO_NUMBER
    elif not shows_point and not shows_comma and either.any():
        figures = np.where(either & (np.abs(comma) > np.abs(point)), comma, figures)
        figures[either & ~np.asarray(counts)] = _NO_NUMBER
    return figures


def _readings(cell: Cell) -> tuple[float, float]:
    """Return the cell's value if the decimal mark is a point, and if it is a comma."""
    if not isinstance(cell, str):
        return (cell, cell) if isinstance(cell, float) and isfinite(cell) else (inf, inf)
    if cell.isdecimal() and len(cell) < 20:
        return (value := float(cell)), value
    if cell[:1].isalpha() and (len(cell) > 9 or (len(cell) > 4 and cell[-1].isalpha())):
        return _NO_NUMBER, _NO_NUMBER
    text = strip_marks(cell).replace("−", "-")
    if text in _ZERO:
        return 0.0, 0.0
    if text.lower() in _NO_FIGURE:
        return nan, nan
    return _read(text, ".", _WITH_POINT), _read(text, ",", _WITH_COMMA)


def _read(text: str, decimal: str, plain: dict[int, int | None]) -> float:
    value = float(text.translate(plain)) if _GROUPED[decimal].fullmatch(text) else _NO_NUMBER
    return value if abs(value) < 1e20 else _NO_NUMBER

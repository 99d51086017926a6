"""Reads CSV and its kin, and undoes what Eurostat, pandas and R do to a table."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count, islice

import numpy as np

from projections.messages import Refusal
from projections.readers.files.grid import Cells, Coded, Grid, cleaned, distinct, text_of
from projections.readers.files.limits import Allowance

# A comma comes last, because numbers and sentences hold commas too.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=([^\w\r\n"])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_LINE_END = re.compile(r"\r\n?")
_END = "\ue000"  # a last line of our own: a quote that is never closed swallows it
_ROWS_AT_ONCE = 256  # few enough to be freed before the garbage collector looks at them
_CHARACTERS_AT_ONCE = 1 << 16
_LARGE = 1 << 22  # characters: below this, importing pandas takes longer than it saves


def read_delimited(text: str, allowance: Allowance) -> Coded:
    """Read text as a spreadsheet would number its rows: a quoted line break starts none."""
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[: 1 << 17])
    allowance.check_cells(max(text.count(separator), text.count("\n")))
    plain = separator.isascii() and '"' not in text and "\0" not in text
    read = _read_with_pandas if plain and len(text) > _LARGE else _read_with_csv
    return read(text, separator, allowance)


def _read_with_csv(text: str, separator: str, allowance: Allowance) -> Coded:
    # Each different text is kept once: two million rows hold few different ones.
    texts: defaultdict[str, int] = defaultdict(count().__next__)
    blank = texts[""]
    codes, widths = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    height = width = 0
    for rows in _parsed(text, separator):
        widths.append(np.fromiter(map(len, rows), np.int32))
        height, width = height + len(rows), max(width, int(widths[-1].max()))
        allowance.check_shape(height, width)
        codes.append(np.fromiter(map(texts.__getitem__, chain.from_iterable(rows)), np.int32))
    allowance.spend_cells(width * height)
    rectangle = np.full((height, width), blank, dtype=np.int32)
    rectangle[np.arange(width) < np.concatenate(widths)[:, None]] = np.concatenate(codes)
    return cleaned(texts), rectangle


def _read_with_pandas(text: str, separator: str, allowance: Allowance) -> Coded:
    """Read text without quotes three times as fast. Quotes would hide the width from pandas."""
    import pandas as pd

    data = ("".join(_pieces(text)) if "\r" in text else text).encode(errors="replace")
    others = bytes(set(range(256)) - {ord(separator), ord("\n")})
    marks = data.translate(None, others) + b"\n" * (not data.endswith(b"\n"))
    ends = np.flatnonzero(np.frombuffer(marks, np.uint8) == ord("\n"))
    height, width = len(ends), int(np.diff(ends, prepend=-1).max())
    allowance.check_shape(height, width)
    allowance.spend_cells(width * height)
    # A first row of words keeps pandas from turning a column of digits into numbers.
    words = separator.join("x" * width).encode() + b"\n"
    table = pd.read_csv(
        io.BytesIO(words + data),
        sep=separator,
        dtype="category",
        na_filter=False,
        skip_blank_lines=False,
        names=range(width),
    )
    texts: list[str] = []
    codes = np.empty((height, width), dtype=np.int32)
    for index, (_, column) in enumerate(table.items()):
        codes[:, index] = column.cat.codes.to_numpy(np.int32)[1:] + len(texts)
        texts += column.cat.categories.tolist()
    return cleaned(texts), codes


def _parsed(text: str, separator: str) -> Iterator[list[list[str]]]:
    reader = csv.reader(chain(_lines(text), [_END]), delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):
        while rows := list(islice(reader, _ROWS_AT_ONCE)):
            ended = rows[-1] == [_END]
            if rows := rows[:-1] if ended else rows:
                yield rows
            if ended:
                return
    raise Refusal("A quotation mark is never closed. The file may have been cut short.")


def _pieces(text: str) -> Iterator[str]:
    """Yield whole lines, a few at a time, each ended by a line feed alone."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHARACTERS_AT_ONCE) + 1 or len(text)
        piece, start = text[start:end], end
        yield _LINE_END.sub("\n", piece.replace("\r\n", "\n"))


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(map(io.StringIO, _pieces(text)))


def _separator(sample: str) -> str:
    scores = {separator: _regular_rows(sample, separator) for separator in _SEPARATORS}
    best = max(scores.values())
    regular = (separator for separator, score in scores.items() if best and score >= 0.7 * best)
    return next(regular, max(_SEPARATORS, key=sample.count))


def _regular_rows(sample: str, separator: str) -> int:
    """Count the rows that the separator splits into the same number of well-formed fields."""
    widths: Counter[int] = Counter()
    reader = csv.reader(_lines(sample), delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):
        for row in islice(reader, 300):
            stray_quote = any('"' in field and not field.startswith("=") for field in row)
            if sum(map(bool, row)) > 1 and not stray_quote:
                widths[len(row)] += 1
    return max(widths.values(), default=0)


_CORNER = re.compile(r"(\w+(?:,\w+){0,12})\\(?:time|TIME_PERIOD)")
_FLAGS = re.compile(r"(?<=[\d:]) [a-z@]{1,4}$")  # e is estimated, p provisional, b a break…
_INDICATORS = {"JAN": "Population on 1 January", "LBIRTH": "Live births", "DEATH": "Deaths"}
_NO_NAME = re.compile(r"Unnamed: \d+(_level_\d+)?|\.\.\.\d+")


def without_frame_labels(grid: Grid) -> Grid:
    """Blank the names made up for columns that had none, and the row numbers beside them."""
    if min(grid.cells.shape) < 2:
        return grid
    top = grid.cells[0]
    made_up = [bool(_NO_NAME.fullmatch(text_of(cell))) for cell in top]
    # One count alone, beside a blank corner, may be of ages.
    indexed = top[0] == "" and (any(made_up) or _counts(top[1:])) and _counts(grid.cells[1:, 0])
    numbered = _counts(top[int(indexed) :])
    if not (indexed or numbered or any(made_up)):
        return grid
    cells = grid.cells.copy()
    if indexed:
        cells[:, 0] = ""
    cells[0, slice(None) if numbered else made_up] = ""
    values, codes = distinct(cells)
    return replace(grid, values=np.array(values, dtype=object), codes=codes)


def _counts(cells: Cells) -> bool:
    """Whether the cells count from 0, as pandas does, or from 1, as R does."""
    return any(all(text_of(c) == str(n) for n, c in enumerate(cells, start)) for start in (0, 1))


def unpack_eurostat(grid: Grid) -> Grid:
    """Give each label of `freq,sex,geo\\time` a column, and drop the flags. Other grids stay."""
    corner = _CORNER.fullmatch(text_of(grid.cells[0, 0])) if grid.cells.size else None
    if corner is None:
        return grid
    names = corner[1].split(",")
    rows = [[*names, *grid.cells[0, 1:]]]
    for key, *figures in grid.cells[1:].tolist():
        labels = [*key.split(","), *[""] * len(names)][: len(names)]
        labels = [_INDICATORS.get(label, label) for label in labels]
        rows.append([*labels, *(_FLAGS.sub("", figure) for figure in figures)])
    return Grid.from_rows(grid.file, grid.sheet, rows)

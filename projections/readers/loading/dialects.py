"""Undoes what some writers do to a table: Eurostat, pandas and R."""

import re
from dataclasses import replace

import numpy as np

from projections.readers.grid import Cells, Grid, distinct, text_of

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

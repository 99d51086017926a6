"""Eurostat's TSV, which packs a row's labels into its first cell and flags its numbers."""

import re

from projections.readers.grid import Grid, text_of

_CORNER = re.compile(r"(\w+(?:,\w+){0,12})\\(?:time|TIME_PERIOD)")
_FLAGS = re.compile(r"(?<=[\d:]) [a-z@]{1,4}$")  # e is estimated, p provisional, b a break…
_INDICATORS = {"JAN": "Population on 1 January", "LBIRTH": "Live births", "DEATH": "Deaths"}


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

"""What the blanks among labels stand for: the label of a merged cell, or a total."""

import re
from itertools import pairwise

import numpy as np

from projections.readers.arrays import latest
from projections.readers.axes import Axis
from projections.readers.cells.labels import is_total
from projections.readers.cells.places import parse_place
from projections.readers.facets import Dimension
from projections.readers.grid import Cells, distinct, text_of

_SUBTOTAL = re.compile(r"(?i)^(?:sub)?total (?:d[aeo] |of )?| (?:(?:sub)?total|result(?:ado)?)$")


def name_totals(axes: list[Axis]) -> int:
    """Write out the totals of a pivot table, `Total` or `Acre Total` before blanks. Count them."""
    if len(axes) < 2 or not (ends := axes[-1].blanks.ravel()).any():
        return 0
    lines = np.array([axis.spread(axis.labels, object).ravel() for axis in axes])
    labels = [{text_of(label): label for label in axis.labels} for axis in axes]
    for at in np.flatnonzero(ends):
        depth = latest(lines[:, at] != "")[-1]
        whole, found = _SUBTOTAL.subn("", text := text_of(lines[depth, at]))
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

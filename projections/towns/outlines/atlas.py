"""Outlines as a server holds them: a few flat arrays, with no geometry library."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from projections.tables import Floats, Ints


@dataclass(frozen=True, eq=False)
class Layer:
    """Shapes by code, laid out as GeoArrow's multipolygons: each offset array indexes the last."""

    codes: tuple[str, ...]
    points: Floats  # [point, (longitude, latitude)]; a ring ends with its first point
    rings: Ints
    polygons: Ints
    shapes: Ints
    centres: Floats  # [shape, (longitude, latitude)], well inside the shape

    @cached_property
    def positions(self) -> dict[str, int]:
        return {code: index for index, code in enumerate(self.codes)}

    @cached_property
    def bounds(self) -> Floats:
        """[shape, (west, south, east, north)]."""
        starts = self.rings[self.polygons[self.shapes[:-1]]]
        lowest, highest = (each.reduceat(self.points, starts) for each in (np.minimum, np.maximum))
        return np.hstack([lowest, highest])

    def __contains__(self, code: str) -> bool:
        return code in self.positions

    def ring_offsets(self, code: str) -> Ints:
        """Return where each of the shape's rings starts in `points`, and where the last ends."""
        index = self.positions[code]
        first, end = self.polygons[self.shapes[index : index + 2]]
        return self.rings[first : end + 1]

    def points_of(self, codes: Iterable[str]) -> Floats:
        offsets = map(self.ring_offsets, codes)
        return np.concatenate([self.points[each[0] : each[-1]] for each in offsets])

    def corners_of(self, codes: Iterable[str]) -> Floats:
        """Return the four corners of each shape's bounds, which frame it as well as its points."""
        bounds = self.bounds[[self.positions[code] for code in codes]]
        return bounds[:, [0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 2)

    def overlapping(self, west: float, south: float, east: float, north: float) -> list[str]:
        """Return the shapes whose bounds reach into a box."""
        reach = (self.bounds[:, :2] <= (east, north)) & (self.bounds[:, 2:] >= (west, south))
        return [self.codes[index] for index in np.flatnonzero(reach.all(axis=1))]


@dataclass(frozen=True, slots=True)
class Island:
    """A municipality that borders no other."""

    nearest: tuple[str, ...]  # the nearest first
    kilometres: float  # to the nearest

    @property
    def remote(self) -> bool:
        """Whether a map of its state would be mostly sea if it showed the island in place."""
        return self.kilometres > 150


@dataclass(frozen=True, eq=False)
class Atlas:
    towns: Layer
    states: Layer  # the UFs that have all their municipalities, merged from them
    sketches: Layer  # the same UFs with few points, for a map of states alone
    neighbours: Mapping[str, Sequence[str]]
    islands: Mapping[str, Island]
    # Of the municipalities that are newer than the outlines.
    parents: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def around(self, code: str) -> Sequence[str]:
        """Return the municipalities that place one on a map: its neighbours, the nearest to an
        island, or the parents of one that has no outline."""
        if island := self.islands.get(code):
            return island.nearest
        return self.neighbours.get(code) or self.parents.get(code, ())

"""The countries' bundled outlines, in an equal-area map of the world or of a region."""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from projections.data import DATA, read_json
from projections.geography import Kind, Place
from projections.tables import Floats
from projections.towns.outlines.atlas import Layer
from projections.towns.outlines.drawing import SIZE
from projections.towns.outlines.layout import Frame, Layout

FILE = DATA / "world-outlines.json"  # each ring is a first point, and then the steps from it
UNIT = 0.02  # degrees
WEST = -169  # the longitude of the world map's edge, in the Bering Strait

_WIDTH = 2000
_EQUAL_EARTH = (1.340264, -0.081106, 0.000893, 0.003796)
# Europe's map ends at the Urals, and would otherwise be mostly Siberia.
_FRAMED_UP_TO = {"RUS": 60}


def equal_earth(points: Floats) -> Floats:
    """Project longitudes and latitudes on the unit sphere (Šavrič, Patterson and Jenny 2018)."""
    a1, a2, a3, a4 = _EQUAL_EARTH
    longitude, latitude = np.radians(points - (WEST + 180, 0)).T
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(latitude))
    slope = a1 + 3 * a2 * theta**2 + 7 * a3 * theta**6 + 9 * a4 * theta**8
    north = theta * (a1 + a2 * theta**2 + a3 * theta**6 + a4 * theta**8)
    return np.column_stack([2 / np.sqrt(3) * longitude * np.cos(theta) / slope, north])


class _WorldFrame(Frame):
    def flatten(self, points: Floats) -> Floats:
        return equal_earth(points)


@cache
def countries_layer() -> Layer:
    rows = read_json(FILE)
    rings = [np.reshape(ring, (-1, 2)).cumsum(axis=0) for row in rows for ring in row["rings"]]
    return Layer(
        codes=tuple(row["code"] for row in rows),
        points=np.concatenate(rings) * UNIT,
        rings=np.cumsum([0, *map(len, rings)]),
        polygons=np.arange(len(rings) + 1),  # holes need no polygon of their own to be drawn
        shapes=np.cumsum([0, *(len(row["rings"]) for row in rows)]),
        centres=np.array([row["centre"] for row in rows]) * UNIT,
    )


@lru_cache(maxsize=32)
def lay_out_countries(region: Place) -> Layout:
    """Return the layout of the world's or a region's countries. One too small to see is a disc."""
    layer, codes = countries_layer(), [each.code for each in region.descendants(Kind.COUNTRY)]
    whole = region.kind is Kind.WORLD
    frame = _world_frame(layer) if whole else _region_frame(layer, codes)
    disc = {Kind.WORLD: 0.13, Kind.CONTINENT: 0.28}.get(region.kind, 0.4)
    radius = disc * SIZE * frame.width
    small = [code for code in codes if _area(layer, code, frame) < radius**2 / 2]
    layer = _with_centres_apart(layer, small, frame, 2.1 * radius)
    return Layout(layer, frame, codes, discs=small, disc_radius=disc, surrounded=not whole)


def _world_frame(layer: Layer) -> Frame:
    flat = equal_earth(layer.points)
    low, high = flat.min(axis=0), flat.max(axis=0)
    across, down = (1.02 * (high - low)).tolist()
    height = round(_WIDTH * down / across)
    return _WorldFrame(np.zeros(2), (low + high) / 2, _WIDTH / across, _WIDTH, height)


def _region_frame(layer: Layer, codes: list[str]) -> Frame:
    outlines = [(layer.points_of([code]), _FRAMED_UP_TO.get(code, 360)) for code in codes]
    points = np.concatenate([own[own[:, 0] <= east] for own, east in outlines])
    points[:, 0] += 360 * np.rint((points[0, 0] - points[:, 0]) / 360)  # Oceania spans the edge
    return Frame.around(points, width=_WIDTH, aspects=(0.55, 1.0), margin=0.05)


def _area(layer: Layer, code: str, frame: Frame) -> float:
    """Return the area of a country's largest piece on the drawing."""
    offsets = layer.ring_offsets(code)
    rings = np.split(frame.place(layer.points_of([code])), offsets[1:-1] - offsets[0])
    return max(abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2 for x, y in map(np.transpose, rings))


def _with_centres_apart(layer: Layer, codes: list[str], frame: Frame, gap: float) -> Layer:
    """Push these countries' centres apart until their discs do not overlap, as in the Antilles."""
    centres, rows = layer.centres.copy(), [layer.positions[code] for code in codes]
    for _ in range(200 if rows else 0):
        placed = frame.place(centres[rows])
        between = placed[:, np.newaxis] - placed
        distance = np.linalg.norm(between, axis=2, keepdims=True)
        push = (between * np.maximum(gap / np.maximum(distance, 1e-9) - 1, 0)).sum(axis=1) / 2
        if np.abs(push).max() < 0.1:
            break
        east, north = (frame.place(centres[rows] + step) - placed for step in np.eye(2))
        centres[rows] += np.linalg.solve(np.dstack([east, north]), push[..., np.newaxis])[..., 0]
    return replace(layer, centres=centres)

"""Which shapes a map has, and how they are framed.

The projection is Lambert's azimuthal equal-area, of the sphere (Snyder 1987, section 24).
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from projections.tables import Floats
from projections.towns.outlines.atlas import Atlas, Layer

EARTH_RADIUS = 6371.007  # km, of the sphere with the area of the GRS 80 ellipsoid


def project(points: Floats, centre: Floats) -> Floats:
    """Return [point, (east, north)] in km from the centre, for longitudes and latitudes."""
    longitude, latitude = np.radians(points[:, 0] - centre[0]), np.radians(points[:, 1])
    sine, cosine = np.sin(np.radians(centre[1])), np.cos(np.radians(centre[1]))
    across = np.cos(latitude) * np.cos(longitude)
    scale = EARTH_RADIUS * np.sqrt(2 / (1 + sine * np.sin(latitude) + cosine * across))
    east = scale * np.cos(latitude) * np.sin(longitude)
    return np.column_stack([east, scale * (cosine * np.sin(latitude) - sine * across)])


@dataclass(frozen=True, eq=False)
class Frame:
    """A part of the globe on a drawing. Each is projected about its own centre, so north is up."""

    centre: Floats
    middle: Floats  # the projected point, in km, that lies in the middle of the drawing
    scale: float  # units a km
    width: int
    height: int

    @classmethod
    def around(
        cls, points: Floats, *, width: int, aspects: tuple[float, float], margin: float = 0.02
    ) -> "Frame":
        """Return the frame that fits the points, with its height over width within `aspects`."""
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        flat = project(points, centre)
        low, high = flat.min(axis=0), flat.max(axis=0)
        across, down = np.maximum(high - low, 0.1).tolist()
        height = round(width * min(max(down / across, aspects[0]), aspects[1]))
        scale = (1 - 2 * margin) * min(width / across, height / down)
        return cls(centre, (low + high) / 2, scale, width, height)

    def flatten(self, points: Floats) -> Floats:
        return project(points, self.centre)

    def place(self, points: Floats) -> Floats:
        """Return [point, (x, y)] on the drawing, whose y runs down."""
        flat = (self.flatten(points) - self.middle) * (self.scale, -self.scale)
        placed: Floats = flat + np.array([self.width, self.height]) / 2
        return placed

    def box(self) -> tuple[float, float, float, float]:
        """Return west, south, east and north of a box a little larger than the frame."""
        reach = np.array([self.width, self.height]) / (2 * self.scale) + np.abs(self.middle)
        east, north = np.degrees(1.1 * reach / EARTH_RADIUS).tolist()
        east /= float(np.cos(np.radians(self.centre[1])))
        longitude, latitude = self.centre.tolist()
        return longitude - east, latitude - north, longitude + east, latitude + north


_STRIP = 0.11  # of the width: the band above a map in which a remote island is shown
_SEA = 0.06  # of the width
_MANY = 1000  # shapes, from which a map needs the finer grid


@dataclass(frozen=True, eq=False)
class Layout:
    layer: Layer
    frame: Frame
    codes: Sequence[str]  # what the map is about
    discs: Sequence[str] = ()  # those of them that are too small to tap, and are drawn as discs
    disc_radius: float = 0.8  # in heights of a label
    insets: Sequence[str] = ()  # more of that, drawn out of place and out of scale
    states: Layer | None = None  # whose borders are drawn over the shapes
    surrounded: bool = False  # whether the other shapes in the frame are drawn too, with no colour

    @property
    def top(self) -> int:
        """The drawing's least y. The insets lie above the frame."""
        return -round(_STRIP * self.frame.width) if self.insets else 0

    @property
    def view_box(self) -> str:
        return f"0 {self.top} {self.frame.width} {self.frame.height - self.top}"

    @cached_property
    def surroundings(self) -> list[str]:
        own = {*self.codes, *self.insets}
        in_frame = self.layer.overlapping(*self.frame.box()) if self.surrounded else []
        return [code for code in in_frame if code not in own]


def lay_out_towns(atlas: Atlas, codes: Iterable[str], *, surrounded: bool = False) -> Layout | None:
    """Return the layout of some municipalities, or None where none has an outline."""
    outlined = [code for code in codes if code in atlas.towns]
    if not outlined:
        return None
    remote = [code for code in outlined if code in atlas.islands and atlas.islands[code].remote]
    insets = remote[:1] if len(remote) < len(outlined) else []
    shown = [code for code in outlined if code not in insets]
    frame = Frame.around(
        atlas.towns.corners_of(shown),
        width=3000 if len(shown) > _MANY else 2000,
        aspects=(0.6, 1.0) if surrounded else (0.3, 1.15),
        margin=0.04 if surrounded else 0.01,
    )
    return Layout(
        atlas.towns, frame, shown, insets=insets, states=atlas.states, surrounded=surrounded
    )


def lay_out_neighbours(atlas: Atlas, code: str) -> Layout | None:
    """Return the layout of a municipality among those around it, or None where none is known."""
    shown = [each for each in (*atlas.around(code), code) if each in atlas.towns]
    if not shown:
        return None
    corners = atlas.towns.corners_of(shown)
    margin = 0.12 if code in atlas.islands else 0.03
    frame = Frame.around(corners, width=1000, aspects=(0.75, 1.0), margin=margin)
    return Layout(atlas.towns, frame, shown, states=atlas.states, surrounded=True)


def lay_out_states(atlas: Atlas, ufs: Sequence[str]) -> Layout | None:
    """Return the layout of some UFs, or None unless all have an outline."""
    if not ufs or not all(uf in atlas.sketches for uf in ufs):
        return None
    corners = atlas.sketches.corners_of(ufs)
    # Room in the sea to the east, for the codes of the small states.
    corners = np.vstack([corners, corners + np.array([_SEA * np.ptp(corners[:, 0]), 0])])
    frame = Frame.around(corners, width=1000, aspects=(0.6, 1.2), margin=0.005)
    return Layout(
        atlas.sketches, frame, ufs, discs=[uf for uf in ufs if uf == "DF"], states=atlas.sketches
    )

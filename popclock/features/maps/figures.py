"""Which map a place has, and what a page needs to hold its room until it is scrolled to."""

import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from django.db import Error as DatabaseError
from django.utils.translation import gettext

from popclock import database
from popclock.features.maps.scales import GROWTH, Scale
from popclock.site import wording
from popclock.site.visit import Visit
from projections.clocks.catalog import Catalog
from projections.clocks.ranking import ufs_within
from projections.geography import PLACES, Kind
from projections.messages import Message, Uncovered, Unknown
from projections.methods.months import DAY
from projections.municipal_codes import uf_of
from projections.towns.outlines.atlas import Atlas
from projections.towns.outlines.layout import (
    Layout,
    lay_out_neighbours,
    lay_out_states,
    lay_out_towns,
)
from projections.towns.outlines.selectors import load_atlas

_lock = threading.Lock()
_held: tuple[str, Atlas | None] | None = None  # with the catalog's generation


def atlas_of(catalog: Catalog) -> Atlas | None:
    """Return the active outlines, if any. Raise a database error where they cannot be read.

    They are read when a map first needs them, never for a tick.
    """
    global _held
    if (held := _held) and held[0] == catalog.generation:
        return held[1]
    with _lock:
        if _held is None or _held[0] != catalog.generation:
            database.check()
            _of_states.cache_clear()
            _held = catalog.generation, load_atlas()
        return _held[1]


class NoMap(Unknown, Uncovered):
    """A place for which no outline is loaded."""


class View(NamedTuple):
    """A map under one scale."""

    scale: Scale
    page: str
    drawing: str  # the SVG alone, for the page to take in
    picture: str  # the SVG with its title and legend


class Figure(NamedTuple):
    title: str
    layout: Layout
    views: Sequence[View]
    shown: View

    @property
    def zooms(self) -> bool:
        return len(self.layout.codes) > 30


def drawn_at(visit: Visit) -> int:
    """Return the instant to draw. Today's map is of midnight, so that it keeps its ETag all day."""
    return visit.at - (visit.at + visit.revision.basis.utc_offset) % DAY if visit.live else visit.at


def towns_layout(visit: Visit) -> Layout:
    """Return the layout of the place's municipalities or, for one of them, of its neighbours."""
    place, atlas = visit.place, atlas_of(visit.catalog)
    if atlas is None:
        layout = None
    elif place.kind is Kind.MUNICIPALITY:
        layout = lay_out_neighbours(atlas, place.code)
    elif place.kind is Kind.AREA:
        members = visit.catalog.municipalities.areas[place.code].members
        layout = lay_out_towns(atlas, members, surrounded=True)
    else:
        layout = _of_states(atlas, tuple(ufs_within(visit.catalog, place)))
    return _or_refuse(layout, visit)


@lru_cache(maxsize=8)  # a layout keeps its paths, and Brazil's take 2 MB
def _of_states(atlas: Atlas, ufs: tuple[str, ...]) -> Layout | None:
    return lay_out_towns(atlas, (code for code in atlas.towns.codes if uf_of(code) in ufs))


def states_layout(visit: Visit) -> Layout:
    """Return the layout of a region's states or, for any other place, of its country's."""
    place, atlas = visit.place, atlas_of(visit.catalog)
    ufs = (place if place.kind is Kind.REGION else PLACES[place.scope]).states()
    return _or_refuse(lay_out_states(atlas, [uf.code for uf in ufs]) if atlas else None, visit)


def _or_refuse(layout: Layout | None, visit: Visit) -> Layout:
    if layout is None:
        message = Message(
            "There is no map {of_place}, because its outlines are not loaded on this site.",
            of_place=wording.of(visit.place),
        )
        raise NoMap(message.template, **message.values)
    return layout


def towns_title(visit: Visit) -> str:
    if visit.place.kind is Kind.MUNICIPALITY:
        return gettext("Around {place}").format(place=visit.place.label)
    return gettext("The municipalities {of_place}").format(of_place=wording.of(visit.place))


def towns_figure(visit: Visit, scales: Sequence[Scale], scale: Scale = GROWTH) -> Figure:
    layout = towns_layout(visit)
    views = [_view(visit, "map.svg", each) for each in scales]
    return Figure(towns_title(visit), layout, views, views[scales.index(scale)])


def states_figure(visit: Visit) -> Figure | None:
    """Return the map of the states, or None where the tiles must stand in for it."""
    try:
        layout = states_layout(visit)
    except (NoMap, DatabaseError):
        return None
    view = _view(visit, "states.svg", GROWTH)
    return Figure(gettext("Map of the states"), layout, [view], view)


def _view(visit: Visit, file: str, scale: Scale) -> View:
    by = "" if scale is GROWTH else scale.by
    return View(
        scale,
        page=visit.link(page="map", by=by),
        drawing=visit.link(page=file, by=by, bare=1),
        picture=visit.link(page=file, by=by),
    )

"""The largest countries, the map, the billions and overtakings, and a country's rank."""

from collections.abc import Iterable
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext, gettext_lazy

from popclock.features.maps.countries import countries_figure, has_map_of_countries
from popclock.site.links import place_link
from popclock.site.section import Section, remember
from popclock.site.visit import Visit
from projections.charts import Band
from projections.clocks.clock import Clock
from projections.clocks.instants import to_datetime
from projections.clocks.ranking import Size, Sizes, size_of, sizes_within
from projections.clocks.reading import Reading
from projections.clocks.revision import LoadedRevision
from projections.geography import ABOVE_COUNTRIES, PLACES, WORLD, Kind, Place, fold
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.translation import name_of
from projections.world.edition import UN_2024, WORLD_PEAK
from projections.world.selectors import billions, overtakings, ranges

_LARGEST = 10  # countries that tick, and among which overtakings are told
_MOST_OVERTAKINGS = 8
_AROUND = 2  # ranks above and below a country's own
_SIZEABLE = 1_000_000  # people; a smaller country's rate is mostly a few migrants
_EDITION_OF_THE_HEADLINES = 2022  # of 8 billion on 15 November 2022, and of India passing China


class Row(NamedTuple):
    rank: int
    place: Place
    link: str
    size: Size
    share: float  # percent
    pinned: str  # the revision, where the country's own page follows another


class Moment(NamedTuple):
    when: datetime
    link: str
    what: Any


def _by_size(visit: Visit, region: Place, revision: LoadedRevision) -> Sizes:
    sizes = sizes_within(visit.catalog, region, revision, visit.at, _method(visit, revision))
    return sizes[np.argsort(-sizes.population, kind="stable")]


def _method(visit: Visit, revision: LoadedRevision) -> Method | None:
    return visit.method if revision is visit.revision else None


def _own_reading(visit: Visit, place: Place, revision: LoadedRevision) -> Reading | None:
    """Return what a country's own page shows, where that is not the world's revision."""
    try:
        clock = visit.catalog.clock(place)
        differs = revision.active and clock.revision is not revision
        return clock.read(visit.at) if differs else None
    except Uncovered:
        return None


def _rows(
    visit: Visit, sizes: Iterable[Size], whole: int, revision: LoadedRevision, first: int = 1
) -> list[Row]:
    rows = []
    for rank, size in enumerate(sizes, first):
        place = PLACES[size.code]
        pinned = revision.slug if _own_reading(visit, place, revision) else ""
        link = visit.link(place) if revision is visit.revision else _link(visit, place)
        rows.append(Row(rank, place, link, size, 100 * size.population / whole, pinned))
    return rows


def _link(visit: Visit, place: Place, page: str = "") -> str:
    """Return a page at the visit's instant, without choices that belong to another revision."""
    return place_link(place, page, at="" if visit.live else visit.moment.isoformat())


def _largest(visit: Visit) -> dict[str, Any] | None:
    place, revision, whole = visit.place, visit.revision, visit.reading.population
    key = ("countries", place.code, revision.slug, visit.method, visit.moment.date())
    ranked: Sizes = remember(visit, key, partial(_by_size, visit, place, revision))
    readings = filter(None, (visit.read(PLACES[code]) for code in ranked.codes[: _LARGEST + 1]))
    sizes = sorted(map(size_of, readings), key=lambda size: -size.population)[:_LARGEST]
    rows = _rows(visit, sizes, whole, revision)
    half = int(np.searchsorted(ranked.population.cumsum(), whole / 2)) + 1
    parts = (each for each in place.children() if each.kind is not Kind.COUNTRY)
    return {
        "rows": rows,
        "count": len(ranked),
        "half": half if 1 < half <= len(ranked) else None,
        "regions": sorted(filter(None, map(visit.read, parts)), key=lambda each: -each.population),
        "own": [_own_reading(visit, row.place, revision) for row in rows if row.pinned],
    }


def _growth(visit: Visit) -> dict[str, Any]:
    sizes = _by_size(visit, visit.place, visit.revision)
    sizeable = sizes[sizes.population >= _SIZEABLE]
    among = sizeable if len(sizeable) > 1 else sizes
    growth = np.nan_to_num(among.growth)
    fastest, slowest = among[[growth.argmax(), growth.argmin()]]
    return {
        "figure": countries_figure(visit),
        "count": len(sizes),
        "shrinking": int((sizes.growth < 0).sum()),
        "among_sizeable": len(among) < len(sizes),
        "fastest": fastest.growth > 0 and (PLACES[fastest.code], fastest.growth),
        "slowest": slowest.growth < 0 and (PLACES[slowest.code], -slowest.growth),
        "countries": sorted((PLACES[code] for code in sizes.codes), key=lambda p: fold(name_of(p))),
    }


def _ahead(visit: Visit) -> dict[str, Any] | None:
    passed = [
        _moment(visit, visit.revision, visit.place, each.at, each.population // 10**9)
        for each in billions(visit.clock, visit.method)
    ]
    coming = _overtakings(visit, visit.place, visit.revision, top=_LARGEST)
    if not (passed or coming):
        return None
    famous = [each.when.year for each in (*(passed if visit.place.code == WORLD else ()), *coming)]
    return {
        "title": gettext("Billions and overtakings") if passed else gettext("Overtakings"),
        "billions": passed,
        "next_billion": next((each for each in passed if each.when > visit.moment), None),
        "overtakings": coming,
        "redated": _EDITION_OF_THE_HEADLINES in famous
        and (visit.revision.base_year or 0) > _EDITION_OF_THE_HEADLINES,
    }


def _overtakings(
    visit: Visit, region: Place, revision: LoadedRevision, **which: Any
) -> list[Moment]:
    countries = (each for each in region.descendants(Kind.COUNTRY) if each.code in revision.places)
    method = _method(visit, revision)
    clocks = [visit.catalog.clock(each, revision.slug) for each in countries]
    limit = _MOST_OVERTAKINGS // 2 if "of" in which else _MOST_OVERTAKINGS
    shown = PLACES[WORLD] if "of" in which else region
    return [
        _moment(visit, revision, shown, each.passing.at, each)
        for each in overtakings(clocks, visit.at, method, limit=limit, **which)
    ]


def _moment(visit: Visit, revision: LoadedRevision, place: Place, at: int, what: Any) -> Moment:
    when = to_datetime(at, revision.basis)
    choices = visit.query if revision is visit.revision else {}
    return Moment(when, place_link(place, **choices | {"at": when.isoformat()[:19]}), what)


def _in_the_world(visit: Visit) -> dict[str, Any] | None:
    place, world, catalog = visit.place, PLACES[WORLD], visit.catalog
    revision = visit.revision if visit.revision.scope == WORLD else catalog.revision_for(world)
    if place.code not in revision.places or WORLD not in revision.places:
        return None
    whole = catalog.clock(world, revision.slug).read(visit.at, _method(visit, revision))
    sizes = _by_size(visit, world, revision)
    if not (found := np.flatnonzero(sizes.codes == place.code).tolist()):
        return None
    first = max(0, min(found[0] - _AROUND, len(sizes) - 2 * _AROUND - 1))
    rows = _rows(
        visit, sizes[first : first + 2 * _AROUND + 1], whole.population, revision, first + 1
    )
    same = revision is visit.revision
    return {
        "rows": rows,
        "own": rows[found[0] - first],
        "count": len(sizes),
        "one_in": whole.population / max(1, rows[found[0] - first].size.population),
        "source": None if same else revision.title,
        "world": visit.link(world) if same else _link(visit, world),
        "ranking": visit.link(world, "ranking") if same else _link(visit, world, "ranking"),
        "figure": same and has_map_of_countries(place) and countries_figure(visit),
        "overtakings": _overtakings(visit, world, revision, of=place.code),
    }


def range_of_outlook(clock: Clock, peak_year: int | None) -> tuple[list[Band], dict[str, Any]]:
    """Return the UN's ranges as a chart's bands, and what `world/range.html` says of the widest."""
    if not (found := ranges(clock)):
        bundled = (clock.place.code, clock.revision.slug) == (WORLD, UN_2024.slug)
        return [], {"later_peak": WORLD_PEAK} if bundled and not peak_year else {}
    words = gettext("The UN's {percent}% range")
    bands = [
        Band(words.format(percent=percent), low.years + 0.5 - 1e-6, low.values, high.values)
        for percent, low, high in found
    ]
    low, high = found[0].low.by_year(), found[0].high.by_year()
    years = [year for year in dict.fromkeys((peak_year, max(low))) if year in low]
    ends = [(year, low[year], high[year]) for year in years if year]
    return bands, {"range_percent": found[0].percent, "range_ends": ends}


_MAP: dict[str, Any] = {
    "scripts": ("popclock/map.js",),
    "styles": ("popclock/map.css", "world/world.css"),
}
LARGEST = Section(
    "world/countries",
    gettext_lazy("The largest countries"),
    _largest,
    kinds=ABOVE_COUNTRIES,
    cached=False,
    styles=("world/world.css",),
)
GROWTH = Section("world/map", gettext_lazy("Map"), _growth, kinds=ABOVE_COUNTRIES, **_MAP)
AHEAD = Section("world/ahead", gettext_lazy("Overtakings"), _ahead, ABOVE_COUNTRIES, folded=True)
IN_THE_WORLD = Section(
    "world/in-the-world",
    gettext_lazy("In the world"),
    _in_the_world,
    kinds=(Kind.COUNTRY,),
    folded=True,
    **_MAP,
)

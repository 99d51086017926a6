"""A country's states on a map and in a live ranking."""

from bisect import bisect_right
from dataclasses import replace
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy

from popclock.features.maps.figures import states_figure
from popclock.features.maps.scales import GROWTH
from popclock.site import wording
from popclock.site.section import Section
from popclock.site.visit import Visit
from projections import formats
from projections.clocks.ranking import size_of
from projections.clocks.reading import Reading
from projections.geography import PLACES, Kind, Place

_MOST_NAMED = 3
_UNFOLDED = 5  # rows that a phone shows at first: the top, or those around the page's state
_MOST_WHOLE = 10  # rows of a ranking that is not worth folding

# Without outlines the map is a grid of equal tiles, on which Sergipe is as easy to tap as Amazonas.
_GRID = """
.. RR AP .. .. ..
.. AM PA MA CE RN
AC RO TO PI PE PB
.. MT GO BA SE AL
.. MS DF MG ES ..
.. .. PR SP RJ ..
.. .. SC .. .. ..
.. .. RS .. .. ..
"""
_STEP = 56  # a tile and its gap, in the map's units
_TILES = {
    code: (column * _STEP, row * _STEP)
    for row, line in enumerate(_GRID.strip().splitlines())
    for column, code in enumerate(line.split())
    if code != ".."
}


class Row(NamedTuple):
    """A state's row, with its text already written, because a template's filters are slow."""

    rank: int
    place: Place
    link: str
    population: int
    people: str
    growth: float  # percent a year, at this instant's pace
    rate: str
    share: str
    tile: tuple[int, int]
    shade: int


def build(visit: Visit) -> dict[str, Any] | None:
    place = visit.place
    country = PLACES[place.scope]
    whole = visit.read(country) if place.kind is Kind.UF else visit.reading
    states = (country if place.kind is Kind.UF else place).states()
    shown = sorted(filter(None, map(visit.read, states)), key=lambda each: -each.population)
    if len(shown) < 2:
        return None
    rows = [_row(visit, rank, reading, whole) for rank, reading in enumerate(shown, 1)]
    falling = [wording.the(row.place) for row in rows if round(row.growth, 2) < 0]
    codes = {row.place.code for row in rows}
    own = next((row for row in rows if row.place == place), None)
    first = max(1, min(own.rank - _UNFOLDED // 2, len(rows) - _UNFOLDED + 1)) if own else 1
    return {
        "rows": rows,
        "figure": states_figure(visit),
        "ranked": place.kind is not Kind.UF
        and not codes.isdisjoint(visit.catalog.municipalities.ufs),
        "whole": whole,
        "own": own,
        "near": range(first, first + _UNFOLDED) if len(rows) > _MOST_WHOLE else None,
        "fastest": max(rows, key=lambda row: row.growth),
        "falling": len(falling),
        "named": formats.listed(falling) if 0 < len(falling) <= _MOST_NAMED else "",
        "others": [tile for code, tile in _TILES.items() if code not in codes],
        "breaks": GROWTH.written_breaks,
        "regions": list(filter(None, map(visit.read, country.descendants(Kind.REGION)))),
    }


def _row(visit: Visit, rank: int, reading: Reading, whole: Reading | None) -> Row:
    _, people, growth, _ = size_of(reading)
    rate, total = formats.signed_percent(growth, 2), whole.population if whole else 0
    growth = growth if reading.has_direction else 0
    return Row(
        rank=rank,
        place=reading.place,
        link=visit.link(reading.place),
        population=people,
        people=formats.number(people),
        growth=growth,
        rate=rate,
        share=formats.percent(100 * people / total if total else None),
        tile=_TILES[reading.place.code],
        shade=bisect_right(GROWTH.breaks, growth),
    )


WITHIN = Section(
    "place/states",
    gettext_lazy("State by state"),
    build,
    kinds=(Kind.COUNTRY, Kind.REGION),
    cached=False,
    scripts=("popclock/map.js",),
    styles=("popclock/map.css",),
)
AMONG = replace(WITHIN, kinds=(Kind.UF,), folded=True)

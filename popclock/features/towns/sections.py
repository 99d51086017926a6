"""What a town's clock is modelled from, its place in its state, and a state's or area's towns."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext_lazy

from popclock.site.section import Section, from_database, remember
from popclock.site.visit import Visit
from projections import formats
from projections.clocks.division import Towns
from projections.clocks.reading import Reading
from projections.geography import MADE_OF_TOWNS, Kind, Place
from projections.messages import Uncovered
from projections.methods.months import DAY
from projections.readers.report import spans
from projections.tables import Ints
from projections.towns.ages.events import vital_shares

_LARGEST = 6
_FASTEST = 5
_NEAREST = 5  # in size, the place itself included
_MOST_MEMBERS = 8  # the ranking has the rest
_LEAST_CHANGE = 0.5  # people a year: a town that changes less is in neither list


class _Row(NamedTuple):
    place: Place
    people: float
    growth: float  # percent a year
    reading: Reading | None  # for a count that ticks


class RankInState(NamedTuple):
    """A town's place among those of its state, by population."""

    rank: int
    total: int
    towns: Towns
    order: Ints  # of `towns`, the largest first


def standing_in_state(visit: Visit) -> RankInState | None:
    """Return a town's rank, where its state has other towns and all of them have a clock."""
    place, municipalities = visit.place, visit.catalog.municipalities
    state = str(place.parent)
    if place.kind is not Kind.MUNICIPALITY or not municipalities.ufs[state].is_whole:
        return None
    towns = _towns(visit, state)
    if towns is None or len(towns.codes) == 1:
        return None
    order = np.argsort(-towns.people, kind="stable")
    rank = int(np.argmax(order == municipalities.members(place)[state][0])) + 1
    return RankInState(rank, len(order), towns, order)


def _towns(visit: Visit, uf: str) -> Towns | None:
    return visit.catalog.municipalities.towns(uf, visit.revision, visit.at, visit.method)


def _rows(visit: Visit, towns: Towns, indexes: Ints, *, live: bool = False) -> list[_Row]:
    places = [visit.catalog.places[towns.codes[index]] for index in indexes.tolist()]
    columns = places, towns.people[indexes].tolist(), towns.growth[indexes].tolist()
    return [
        _Row(place, people, growth, visit.read(place) if live else None)
        for place, people, growth in zip(*columns, strict=True)
    ]


def _areas_with(visit: Visit, codes: Iterable[str]) -> list[Place]:
    def by_member() -> dict[str, list[Place]]:
        found: dict[str, list[Place]] = {}
        for area in visit.catalog.municipalities.areas.values():
            for code in area.members:
                found.setdefault(code, []).append(visit.catalog.places[area.slug])
        return found

    areas = remember(visit, "areas by member", by_member)
    places = dict.fromkeys(place for code in codes for place in areas.get(code, ()))
    return sorted((place for place in places if visit.clock_of(place)), key=lambda p: p.name)


def _has_turned(visit: Visit, uf: str) -> bool:
    """Say whether plain AiBi now runs the trends backwards, because the UF has turned."""
    division = visit.catalog.municipalities.division(uf, visit.revision)
    if not division.shares.plain or division.fit.constant_shares or len(division.fit.a) == 1:
        return False
    reading, (first, last) = visit.read(visit.catalog.places[uf]), division.totals
    return reading is not None and reading.per_second * (last - first) < 0


def _unlisted_until(visit: Visit) -> str | None:
    """Return the year of the town's first figure, if the visit is earlier and others have one."""
    if visit.live or visit.place.kind is not Kind.MUNICIPALITY:
        return None
    municipalities = visit.catalog.municipalities
    first = municipalities.first_year(visit.place)
    of_others = municipalities.ufs[str(visit.place.parent)].knots[0]
    return str(first) if max(visit.moment.year, of_others) < first else None


def _caveats(visit: Visit) -> dict[str, Any] | None:
    """Return what a reader must know beside the count: its error, and any change of borders."""
    municipalities, place, places = visit.catalog.municipalities, visit.place, visit.catalog.places
    error = round(municipalities.typical_error(place, visit.at))
    census, split = municipalities.censuses(place)[-1], municipalities.split_from(place)
    context = {
        "error": error if visit.at > municipalities.band_start(place) + DAY else 0,
        "beyond": visit.at > municipalities.horizon(place),
        "unlisted_until": _unlisted_until(visit),
        "turned": any(_has_turned(visit, state) for state in municipalities.members(place)),
        # A split since the census stands between the official figures under the clock.
        "gave_land": [
            (places[each.child], each.year)
            for each in municipalities.gave_land(place)
            if each.after >= min(census, visit.moment.year) and each.child in places
        ],
        "parents": [places[code].name for code in split.parents if code in places]
        if split and split.after >= census
        else [],
    }
    if not any(context.values()):
        return None
    # The sentence gives whole percents, and its people must be that part of the count.
    return context | {"margin": float(f"{visit.reading.population * error / 100:.2g}")}


def _basis(visit: Visit) -> dict[str, Any]:
    municipalities, place = visit.catalog.municipalities, visit.place
    members = municipalities.members(place)
    states = [municipalities.ufs[code] for code in members]
    vital = None
    with suppress(Uncovered):
        vital = from_database(partial(vital_shares, visit.catalog, visit.clock, visit.at))
    return {
        "basis": place.kind is Kind.MUNICIPALITY
        and municipalities.basis(place.code, visit.revision),
        "members": sum(map(len, members.values())),
        "years": (min(each.years[0] for each in states), max(each.years[1] for each in states)),
        "knots": spans(states[0].knots),
        "sources": dict.fromkeys(source for each in states for source in each.sources),
        "undivided": municipalities.is_whole_ufs(place),
        "vital": vital,
    }


def _of_state(visit: Visit) -> dict[str, Any] | None:
    shares = visit.catalog.municipalities.ufs.get(visit.place.code)
    if shares is None or not (towns := _towns(visit, shares.uf)):
        return None
    largest = _rows(visit, towns, np.argsort(-towns.people)[:_LARGEST], live=True)
    context = {
        "shares": shares,
        "count": len(towns.codes),
        "largest": largest,
        "share": 100 * largest[0].people / visit.reading.population,
        "undivided": shares.is_whole and len(towns.codes) == 1,
        "areas": _areas_with(visit, shares.codes),
    }
    if len(towns.codes) > 1:
        slowest_first = np.argsort(towns.growth)
        changes = (towns.growth * towns.people / 100)[slowest_first]
        shrinking = slowest_first[changes <= -_LEAST_CHANGE]
        growing = slowest_first[changes >= _LEAST_CHANGE][::-1]
        context |= {
            "growing": _rows(visit, towns, growing[:_FASTEST]),
            "shrinking": _rows(visit, towns, shrinking[:_FASTEST]),
            "shrinking_count": int(np.count_nonzero(towns.growth < 0)),  # as the map has it
            "turned": _has_turned(visit, shares.uf),
        }
    return context


def _in_state(visit: Visit) -> dict[str, Any] | None:
    place = visit.place
    if (state := visit.read(visit.catalog.places[str(place.parent)])) is None:
        return None
    share = 100 * visit.reading.population / state.population
    context: dict[str, Any] = {
        "uf": state,
        "share": formats.percent(share, 1 if share >= 1 else 2 if share >= 0.1 else 3),
        "undivided": visit.catalog.municipalities.is_whole_ufs(place),
        "areas": _areas_with(visit, [place.code]),
    }
    if standing := standing_in_state(visit):
        rank, count, towns, order = standing
        first = max(0, min(rank - 1 - _NEAREST // 2, count - _NEAREST))
        nearest = _rows(visit, towns, order[first : first + _NEAREST], live=True)
        context |= {"rank": rank, "count": count, "neighbours": nearest}
    return context


def _members(visit: Visit) -> dict[str, Any]:
    members = visit.catalog.municipalities.members(visit.place)
    everyone = [
        row
        for uf, indexes in members.items()
        if (towns := _towns(visit, uf))
        for row in _rows(visit, towns, indexes)
    ]
    largest = sorted(everyone, key=lambda row: -row.people)[:_MOST_MEMBERS]
    return {
        "rows": [row._replace(reading=visit.read(row.place)) for row in largest],
        "share": 100 * largest[0].people / max(visit.reading.population, 1),
        "others": len(everyone) - len(largest),
        "with_uf": len(members) > 1,
    }


_TITLE = gettext_lazy("Municipalities")
CAVEATS = Section("towns/caveats", "", _caveats, kinds=MADE_OF_TOWNS)
BASIS = Section("towns/basis", "", _basis, kinds=MADE_OF_TOWNS, cached=False)
OF_STATE = Section("towns/municipalities", _TITLE, _of_state, kinds=(Kind.UF,), cached=False)
MEMBERS = Section("towns/members", _TITLE, _members, kinds=(Kind.AREA,), cached=False)
IN_STATE = Section(
    "towns/in-uf",
    gettext_lazy("Within its state"),
    _in_state,
    kinds=(Kind.MUNICIPALITY,),
    folded=True,
    cached=False,
)

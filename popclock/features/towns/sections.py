"""What a municipal clock is modelled from, a UF's municipalities, and an area's."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext_lazy

from popclock.site.section import Section, remember
from popclock.site.visit import Visit
from projections import formats
from projections.clocks.division import Towns
from projections.clocks.reading import Reading
from projections.geography import Kind, Place
from projections.tables import Ints

_LARGEST = 8
_FASTEST = 5
_NEAREST = 5  # in size, the place itself included
_MOST_MEMBERS = 12  # the ranking has the rest
_LEAST_CHANGE = 0.5  # people a year: a town that changes less is in neither list


class _Row(NamedTuple):
    place: Place
    people: float
    growth: float  # percent a year
    reading: Reading | None  # for a count that ticks


def _towns(visit: Visit, uf: str) -> Towns | None:
    return visit.catalog.municipalities.towns(uf, visit.revision, visit.at, visit.reading.method)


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


def _modelled(visit: Visit) -> dict[str, Any] | None:
    if not visit.derived:
        return None
    municipalities, place = visit.catalog.municipalities, visit.place
    members = municipalities.members(place)
    ufs = [municipalities.ufs[uf] for uf in members]
    error = municipalities.typical_error(place, visit.revision, visit.at)
    # The sentence gives whole percents, and its people must be that part of the count.
    margin = float(f"{visit.reading.population * round(error) / 100:.2g}")
    return {
        "basis": place.kind is Kind.MUNICIPALITY
        and municipalities.basis(place.code, visit.revision),
        "members": sum(map(len, members.values())),
        "years": (min(uf.years[0] for uf in ufs), max(uf.years[1] for uf in ufs)),
        "knots": formats.listed([str(year) for year in ufs[0].knots]),
        "sources": dict.fromkeys(source for uf in ufs for source in uf.sources),
        "error": round(error),
        "margin": margin,
        "undivided": municipalities.is_whole_ufs(place),
        "beyond": visit.at > municipalities.horizon(place),
        "unlisted_until": _unlisted_until(visit),
        "turned": any(_has_turned(visit, uf) for uf in members),
    }


def _of_uf(visit: Visit) -> dict[str, Any] | None:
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


def _in_uf(visit: Visit) -> dict[str, Any] | None:
    place, municipalities = visit.place, visit.catalog.municipalities
    if place.kind is not Kind.MUNICIPALITY or not place.parent:
        return None
    uf, towns = visit.read(visit.catalog.places[place.parent]), _towns(visit, place.parent)
    if uf is None or towns is None:
        return None
    share = 100 * visit.reading.population / uf.population
    context: dict[str, Any] = {
        "uf": uf,
        "share": formats.percent(share, 1 if share >= 1 else 2 if share >= 0.1 else 3),
        "undivided": municipalities.is_whole_ufs(place),
        "areas": _areas_with(visit, [place.code]),
    }
    count = len(towns.codes)
    if count > 1 and municipalities.ufs[place.parent].is_whole:
        order = np.argsort(-towns.people, kind="stable")
        rank = int(np.argmax(order == municipalities.members(place)[place.parent][0]))
        first = max(0, min(rank - _NEAREST // 2, count - _NEAREST))
        context |= {
            "rank": rank + 1,
            "count": count,
            "neighbours": _rows(visit, towns, order[first : first + _NEAREST], live=True),
        }
    return context


def _members(visit: Visit) -> dict[str, Any] | None:
    if visit.place.kind is not Kind.AREA:
        return None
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


NOTE = Section("towns/modelled", "", _modelled)
OF_UF = Section("towns/municipalities", gettext_lazy("Municipalities"), _of_uf, cached=False)
IN_UF = Section("towns/in-uf", gettext_lazy("Within its state"), _in_uf, cached=False)
MEMBERS = Section("towns/members", gettext_lazy("Municipalities"), _members, cached=False)

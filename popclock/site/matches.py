"""Places that a visitor may have meant, each with what tells it from the others."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from popclock.live import store
from popclock.site.wording import as_typed
from projections.clocks.catalog import Catalog
from projections.clocks.directory import AmbiguousPlace, UnknownPlace
from projections.geography import PLACES, UFS, Kind, Place, fold
from projections.messages import Uncovered
from projections.municipal_codes import uf_of
from projections.towns.areas.regions import Region
from projections.translation import gettext

_BUNDLED_TOWNS = 39  # the capitals, and the 12 around Brasília
_UF_ENDINGS = [(f" {fold(text)}", uf) for uf in UFS for text in (uf.code, uf.name)]


class Match(NamedTuple):
    place: Place
    link: str
    kind: str
    population: int | None


class Matches(NamedTuple):
    rows: list[Match]
    every_town: bool  # if not, the town that the visitor wants may simply be absent
    only_capitals: bool
    states: list[Match]  # to offer in place of an absent town: its own if the text tells, or all
    kept_for_a_town: bool  # the text names a country, and a town that is not loaded


def kinds() -> dict[str, str]:
    """Return the word for each kind of place."""
    return {
        Kind.WORLD: gettext("all countries"),
        Kind.CONTINENT: gettext("continent"),
        Kind.SUBREGION: gettext("part of the world"),
        Kind.COUNTRY: gettext("country"),
        Kind.REGION: gettext("region"),
        Kind.UF: gettext("state"),
        Kind.MUNICIPALITY: gettext("municipality"),
        Kind.AREA: gettext("area"),
    }


def matches(places: Iterable[Place], link_to: Callable[[Place], str], typed: str = "") -> Matches:
    """Describe the places that were found for a text, and the states to offer beside them."""
    catalog = store.catalog()
    ufs = catalog.municipalities.ufs
    partial = [uf for uf in UFS if uf.code not in ufs or not ufs[uf.code].is_whole]
    named = _uf_in(typed)
    offered = [uf for uf in partial if named in (None, uf)]
    rows = [_match(catalog, place, link_to) for place in places]
    kept = catalog.places.is_kept_for_a_town(typed)
    return Matches(
        rows=rows,
        kept_for_a_town=kept,
        every_town=kept or not offered,
        only_capitals=sum(len(shares.codes) for shares in ufs.values()) <= _BUNDLED_TOWNS,
        states=[_match(catalog, uf, link_to) for uf in sorted(offered, key=lambda p: fold(p.name))],
    )


def candidates(
    refusal: UnknownPlace | AmbiguousPlace, link_to: Callable[[Place], str]
) -> dict[str, Any]:
    """Return the context of `site/matches.html` for a name that is not one place's."""
    typed = as_typed(str(refusal.message.values.get("text", "")))
    return {
        "ambiguous": isinstance(refusal, AmbiguousPlace),
        "unknown": isinstance(refusal, UnknownPlace),
        "typed": typed,
        "found": matches(refusal.candidates, link_to, typed),
    }


def namesake_links(
    names: Iterable[str], places: Sequence[Place], link_to: Callable[..., str]
) -> list[tuple[Place, str]]:
    """Offer the town or country that a shared name was not taken for, in place of the other."""
    return [
        (other, link_to(*(other if each in alike else each for each in places)))
        for alike in map(store.catalog().places.namesakes, names)
        for other in alike
        if other not in places
    ]


def grouping_of(catalog: Catalog, place: Place) -> str | None:
    """Return the title of an area's set, "" for a metropolitan region, and None for the rest."""
    area = catalog.municipalities.areas.get(place.code)
    return area.grouping if isinstance(area, Region) else None


def _uf_in(typed: str) -> Place | None:
    """Return the UF of a town that is typed with it, as in `Campinas, SP`, or by its code."""
    key = fold(typed)
    if key.isdecimal() and len(key) in (6, 7):
        return PLACES.get(uf_of(key) or "")
    return next((uf for ending, uf in _UF_ENDINGS if key.endswith(ending)), None)


def _match(catalog: Catalog, place: Place, link_to: Callable[[Place], str]) -> Match:
    grouping = grouping_of(catalog, place)
    kind = gettext("metropolitan region") if grouping == "" else grouping or kinds()[place.kind]
    try:
        people = catalog.clock(place).read(int(time.time())).population
    except Uncovered:
        people = None
    return Match(place, link_to(place), kind, people)

"""The municipalities within a place as a page: largest, smallest, growing and shrinking."""

from enum import StrEnum
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from popclock.features.maps.figures import atlas_of
from popclock.features.rankings.rows import is_beyond_horizon, related_places, town_rows
from popclock.routes import Cost, route
from popclock.site import wording
from popclock.site.choices import chosen, whole_number
from popclock.site.links import link
from popclock.site.replies import page
from popclock.site.visit import CHOICES, Visit
from projections import formats
from projections.clocks.ranking import By, Ranked, has_every_town, rank, towns_within
from projections.geography import Kind, fold

_A_PAGE = 50
_FLOORS = (0, 20_000, 100_000, 500_000)  # people


class Order(StrEnum):
    DESCENDING = "desc"
    ASCENDING = "asc"


class Tab(NamedTuple):
    name: Any  # a lazy string, as is the next
    heading: Any


_TABS = {
    (By.POPULATION, Order.DESCENDING): Tab(_("Largest"), _("The largest municipalities {of}")),
    (By.GROWTH, Order.DESCENDING): Tab(
        _("Fastest-growing"), _("The fastest-growing municipalities {of}")
    ),
    (By.GROWTH, Order.ASCENDING): Tab(
        _("Fastest-shrinking"), _("The fastest-shrinking municipalities {of}")
    ),
    (By.POPULATION, Order.ASCENDING): Tab(_("Smallest"), _("The smallest municipalities {of}")),
}


class Choices(NamedTuple):
    by: By
    order: Order
    min_population: int

    @property
    def query(self) -> dict[str, Any]:
        """The parameters that differ from the defaults."""
        usual = Choices(By.POPULATION, Order.DESCENDING, 0)
        return {name: value for name, value in self._asdict().items() if value not in usual}


@route("<place>/ranking", *CHOICES, *Choices._fields, "q", "town", "page", cost=Cost.COSTLY)
@page
def ranking_page(request: HttpRequest, place: str) -> HttpResponse:
    visit = Visit.of(request, place)
    choices = Choices(
        chosen(request, "by", By.POPULATION),
        chosen(request, "order", Order.DESCENDING),
        whole_number(request, "min_population", 0),
    )
    catalog, own = visit.catalog, visit.place
    if own.kind is Kind.MUNICIPALITY and own.parent:
        state = visit.link(catalog.places[own.parent], "ranking", **choices.query, town=own.code)
        return redirect(f"{state}#found")
    towns = towns_within(catalog, own, visit.revision, visit.at, visit.method)
    descending = choices.order is Order.DESCENDING
    ranked = rank(towns, choices.by, descending=descending, least=choices.min_population)
    sought, found = (wording.as_typed(request.GET.get(name, "")) for name in ("q", "town"))
    listed = _matching(visit, ranked, sought) if sought else ranked
    position = next((i for i, each in enumerate(listed) if each.town.code == found), 0)
    number = whole_number(request, "page", position // _A_PAGE + 1)
    shown = Paginator(listed, _A_PAGE).get_page(max(number, 1))

    def turn(number: int) -> str:
        return _address(visit, choices, q=sought, page=number if number > 1 else "")

    query = {**visit.query, **choices.query}
    context = {
        "visit": visit,
        "place": own,
        "heading": _TABS[choices.by, choices.order].heading.format(of=wording.of(own)),
        "sentence": _sentence(visit, choices, ranked),
        "whole": has_every_town(catalog, own),
        "beyond": is_beyond_horizon(visit, towns[0].code),
        "tabs": [
            (tab.name, _address(visit, other, q=sought), other == choices)
            for (by, order), tab in _TABS.items()
            for other in [choices._replace(by=by, order=order)]
        ],
        "floors": [
            (floor, _address(visit, other, q=sought), other == choices)
            for floor in sorted({*_FLOORS, choices.min_population})
            for other in [choices._replace(min_population=floor)]
            if other == choices or sum(town.population >= floor for town in towns) > 1
        ],
        "choices": choices,
        "kept": query,
        "sought": sought,
        "rows": town_rows(visit, shown, found),
        "shown": shown,
        "previous": shown.has_previous() and turn(shown.number - 1),
        "next": shown.has_next() and turn(shown.number + 1),
        "own": turn(shown.number),
        "download": link("/api/v1/ranking", lang="", within=own.code, **query),
        "mapped": _has_map(visit, towns[0].code),
        "related": [
            (each, visit.link(each, "ranking", **choices.query)) for each in related_places(visit)
        ],
    }
    return render(request, "rankings/ranking.html", context)


def _address(visit: Visit, choices: Choices, **more: object) -> str:
    return link(f"/{visit.place.code}/ranking", **visit.query, **choices.query, **more)


def _matching(visit: Visit, ranked: list[Ranked], text: str) -> list[Ranked]:
    key, places = fold(text), visit.catalog.places
    return [
        each
        for each in ranked
        if each.town.code.startswith(key) or key in fold(places[each.town.code].label)
    ]


def _has_map(visit: Visit, town: str) -> bool:
    try:
        atlas = atlas_of(visit.catalog)
    except DatabaseError:
        return False
    return atlas is not None and (town in atlas.towns or town in atlas.parents)


def _sentence(visit: Visit, choices: Choices, ranked: list[Ranked]) -> str:
    if not ranked:
        return gettext("No municipality here has that many people.")
    first, descending = ranked[0].town, choices.order is Order.DESCENDING
    if choices.by is By.POPULATION:
        words = (
            gettext("{name} is the largest, with {people} people.")
            if descending
            else gettext("{name} is the smallest, with {people} people.")
        )
    elif descending:
        words = (
            gettext("{name} is growing fastest, at {rate} a year.")
            if first.growth > 0
            else gettext("None of them is growing. These are shrinking least.")
        )
    elif first.growth < 0:
        words = gettext("{name} is shrinking fastest, at {rate} a year.")
    else:
        words = gettext("None of them is shrinking. These are growing least.")
    place = visit.catalog.places[first.code]
    return words.format(
        name=place.name if place.parent == visit.place.code else place.label,
        people=formats.number(first.population),
        rate=formats.percent(abs(first.growth), 2),
    )

"""The towns or countries within a place as a page, in any order and under any filter."""

from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from django.core.paginator import Paginator
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from popclock.features.maps.figures import atlas_of
from popclock.features.maps.rows import (
    is_beyond_horizon,
    leader,
    measures_at_hand,
    official_sources,
    related_places,
    table_of,
)
from popclock.features.maps.scales import SCALES
from popclock.routes import Cost, route
from popclock.site import wording
from popclock.site.links import link, place_path
from popclock.site.replies import chosen, page, whole_number
from popclock.site.visit import CHOICES, Visit
from projections import formats
from projections.clocks.instants import to_datetime
from projections.clocks.ranking import Sizes, has_every_town, sizes_within
from projections.geography import ABOVE_COUNTRIES, WORLD, Kind, fold
from projections.rankings import By, LevelFilter, Ranking, passed_since, ranking_within

_A_PAGE = 50  # towns; all the countries stand on one
_FLOORS = (0, 20_000, 100_000, 500_000)  # people
_FLOORS_OF_COUNTRIES = (0, 1_000_000, 10_000_000, 100_000_000)


class Order(StrEnum):
    DESCENDING = "desc"
    ASCENDING = "asc"


class Tab(NamedTuple):
    name: Any  # a lazy string, as are the next
    towns: Any
    countries: Any


_TABS = {
    (By.POPULATION, Order.DESCENDING): Tab(
        _("Largest"), _("The largest municipalities {of}"), _("The largest countries {of}")
    ),
    (By.GROWTH, Order.DESCENDING): Tab(
        _("Fastest-growing"),
        _("The fastest-growing municipalities {of}"),
        _("The fastest-growing countries {of}"),
    ),
    (By.GROWTH, Order.ASCENDING): Tab(
        _("Fastest-shrinking"),
        _("The fastest-shrinking municipalities {of}"),
        _("The fastest-shrinking countries {of}"),
    ),
    (By.POPULATION, Order.ASCENDING): Tab(
        _("Smallest"), _("The smallest municipalities {of}"), _("The smallest countries {of}")
    ),
}
_OTHER = Tab("", _("The municipalities {of}: {measure}"), _("The countries {of}: {measure}"))


class Choices(NamedTuple):
    by: By = By.POPULATION
    order: Order = Order.DESCENDING
    min_population: int = 0
    passed: str = ""
    since: str = ""

    @property
    def query(self) -> dict[str, Any]:
        """The parameters that differ from the defaults."""
        usual = self._field_defaults
        return {name: value for name, value in self._asdict().items() if value != usual[name]}


@route("<place>/ranking", *CHOICES, *Choices._fields, "q", "town", "page", cost=Cost.COSTLY)
@page
def ranking_page(request: HttpRequest, place: str) -> HttpResponse:
    visit = Visit.of(request, place)
    sought, found, passed, since = (
        wording.as_typed(request.GET.get(name, "")) for name in ("q", "town", "passed", "since")
    )
    choices = Choices(
        chosen(request, "by", By.POPULATION),
        chosen(request, "order", Order.DESCENDING),
        whole_number(request, "min_population", 0),
        passed,
        since,
    )
    catalog, own = visit.catalog, visit.place
    is_member = visit.revision.scope == WORLD or not own.children()
    if own.kind is Kind.MUNICIPALITY or (own.kind is Kind.COUNTRY and is_member):
        return redirect(_own_row(visit, choices))
    members = sizes_within(catalog, own, visit.revision, visit.at, visit.method)
    changed = passed_since(visit.reading, passed, since)
    ranking = _ranking(visit, members, choices, changed)
    listed = _matching(visit, ranking, sought) if sought else ranking
    of_countries = own.kind in ABOVE_COUNTRIES
    a_page = len(members) if of_countries else _A_PAGE
    position = int((listed.sizes.codes == found).argmax()) if listed else 0
    number = whole_number(request, "page", position // a_page + 1)
    shown = Paginator(range(len(listed)), a_page).get_page(max(number, 1))
    rows = listed[list(shown)]

    def turn(number: int) -> str:
        return _address(visit, choices, q=sought, page=number if number > 1 else "")

    query = {**visit.query, **choices.query}
    tab = _TABS.get((choices.by, choices.order), _OTHER)
    heading = tab.countries if of_countries else tab.towns
    context = {
        **table_of(visit, rows, choices.by, found),
        **_links(visit, choices, members, sought),
        "visit": visit,
        "place": own,
        "heading": heading.format(of=wording.of(own), measure=SCALES[choices.by].name.lower()),
        "sentence": _sentence(visit, choices, ranking, changed),
        "whole": of_countries or has_every_town(catalog, own),
        "beyond": not of_countries and is_beyond_horizon(visit, members.codes[0]),
        "sources": choices.by is By.OFFICIAL and official_sources(visit, members),
        "undecided": np.isnan(rows.sizes.growth).any(),
        "choices": choices,
        "since": changed and to_datetime(changed.since, visit.revision.basis).date().isoformat(),
        "kept": query,
        "sought": sought,
        "shown": shown,
        "previous": shown.has_previous() and turn(shown.number - 1),
        "next": shown.has_next() and turn(shown.number + 1),
        "own": turn(shown.number),
        "download": link("/api/v1/ranking", lang="", within=catalog.places.address(own), **query),
        "mapped": of_countries or _has_map(visit, members.codes[0]),
    }
    return render(request, "rankings/ranking.html", context)


def _own_row(visit: Visit, choices: Choices) -> str:
    """Return the address of a town's row in its state's ranking, or a country's in the world's."""
    own = visit.place
    whole = own.ancestors()[-1] if own.kind is Kind.COUNTRY and own.parent else None
    if choices.by is By.GROWTH:
        growing = visit.reading.per_second >= 0
        choices = choices._replace(order=Order.DESCENDING if growing else Order.ASCENDING)
    usual = whole and (visit.revision.scope != WORLD or visit.revision.active)
    query = choices.query | ({"revision": ""} if usual else {})
    whole = whole or visit.catalog.places[str(own.parent)]
    return visit.link(whole, "ranking", **query, town=own.code) + "#found"


def _ranking(
    visit: Visit, members: Sizes, choices: Choices, changed: LevelFilter | None
) -> Ranking:
    """Return the page's rows. Those that grow are not listed as shrinking, nor the reverse."""
    descending = choices.order is Order.DESCENDING
    ranking = ranking_within(
        visit.catalog,
        visit.reading,
        members,
        visit.method,
        choices.by,
        descending=descending,
        least=choices.min_population,
        passed=changed,
    )
    if choices.by is By.GROWTH:
        return ranking[ranking.values > 0 if descending else ranking.values < 0]
    return ranking


def _links(visit: Visit, choices: Choices, members: Sizes, sought: str) -> dict[str, Any]:
    """Return the chips: each is a name, an address and whether it is the one shown."""

    def chip(name: object, **changes: Any) -> tuple[object, str, bool]:
        other = choices._replace(**changes)
        return name, _address(visit, other, q=sought), other == choices

    others = [by for by in measures_at_hand(visit, members) if (by, choices.order) not in _TABS]
    floors = _FLOORS_OF_COUNTRIES if visit.place.kind in ABOVE_COUNTRIES else _FLOORS
    directions = {
        Order.DESCENDING: gettext("Highest first"),
        Order.ASCENDING: gettext("Lowest first"),
    }
    return {
        "tabs": [chip(tab.name, by=by, order=order) for (by, order), tab in _TABS.items()],
        "measures": [chip(SCALES[by].name, by=by) for by in others],
        "directions": choices.by in others and [chip(n, order=o) for o, n in directions.items()],
        "floors": [
            chip(floor, min_population=floor)
            for floor in sorted({*floors, choices.min_population})
            if floor == choices.min_population or (members.population >= floor).sum() > 1
        ],
        "related": [
            (each, visit.link(each, "ranking", **choices.query)) for each in related_places(visit)
        ],
    }


def _address(visit: Visit, choices: Choices, **more: object) -> str:
    return link(place_path(visit.place, "ranking"), **visit.query, **choices.query, **more)


def _matching(visit: Visit, ranking: Ranking, text: str) -> Ranking:
    key, places = fold(text), visit.catalog.places
    matches = (
        code.lower().startswith(key) or key in fold(wording.label(places[code]))
        for code in ranking.sizes.codes
    )
    return ranking[np.fromiter(matches, bool)]


def _has_map(visit: Visit, town: str) -> bool:
    try:
        atlas = atlas_of(visit.catalog)
    except DatabaseError:
        return False
    return atlas is not None and (town in atlas.towns or town in atlas.parents)


def _sentence(visit: Visit, choices: Choices, ranking: Ranking, changed: LevelFilter | None) -> str:
    descending = choices.order is Order.DESCENDING
    if changed:
        return _changes(visit, ranking, changed)
    if ranking:
        return leader(visit, ranking, choices.by, descending=descending)
    if choices.by is not By.GROWTH:
        return gettext("None here has that many people.")
    return (
        gettext("None of them is growing.") if descending else gettext("None of them is shrinking.")
    )


def _changes(visit: Visit, ranking: Ranking, changed: LevelFilter) -> str:
    passings = [ranking.passings[code] for code in ranking.sizes.codes]
    rose = sum(each.before < each.level for each in passings)
    if changed.levels == "fpm":
        words = gettext("Changes of FPM band since {date}: {up} up and {down} down.")
    elif changed.levels == "round":
        words = gettext("Round numbers passed since {date}: {up} upward and {down} downward.")
    else:
        words = gettext("Passed {people} people since {date}: {up} upward and {down} downward.")
    sentence = words.format(
        date=formats.long_date(to_datetime(changed.since, visit.revision.basis)),
        people=changed.levels.isdecimal() and formats.number(int(changed.levels)),
        up=formats.number(rose),
        down=formats.number(len(passings) - rose),
    )
    if close := sum(bool(each.toss_up) for each in passings):
        words = ngettext(
            "{count} is a toss-up: the line lies within the model's error.",
            "{count} are toss-ups: the line lies within the model's error.",
            close,
        )
        return f"{sentence} {words.format(count=formats.number(close))}"
    return sentence

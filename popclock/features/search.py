"""Finding a place by name, and the list of places."""

from collections.abc import Iterable
from contextlib import suppress

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from popclock.live import store
from popclock.routes import route
from popclock.site import wording
from popclock.site.links import place_link
from popclock.site.matches import grouping_of, matches
from popclock.site.replies import page
from projections.clocks.directory import AmbiguousPlace, UnknownPlace
from projections.geography import HOME, PLACES, WORLD, Kind, Place, fold
from projections.translation import name_of

_MOST_FOUND = 30
_MOST_LISTED = 60  # municipalities; a site with more leaves them to the search


@route("search", "q")
@page
def search(request: HttpRequest) -> HttpResponse:
    """List the matches. Only a whole name of one place redirects: a near one may be another's."""
    catalog = store.catalog()
    places = catalog.places
    typed = wording.as_typed(request.GET.get("q", ""))
    namesakes = places.namesakes(typed)
    if not namesakes:
        with suppress(UnknownPlace, AmbiguousPlace):
            return redirect(place_link(places.find(typed)))
    found = namesakes or places.search(typed, limit=_MOST_FOUND)
    towns = [each for each in places if each.kind is Kind.MUNICIPALITY]
    sets: dict[str | None, list[Place]] = {}
    for area in _by_name(each for each in places if each.kind is Kind.AREA):
        sets.setdefault(grouping_of(catalog, area), []).append(area)
    context = {
        "typed": typed,
        "found": matches(found, place_link, typed),
        "unknown": not found,
        "ambiguous": bool(namesakes),
        "regions": [(each, _by_name(each.children())) for each in PLACES[HOME].children()],
        "continents": [
            (each, _by_name(each.descendants(Kind.COUNTRY)))
            for each in PLACES[WORLD].children()
            if WORLD in catalog.active
        ],
        "towns": len(towns) <= _MOST_LISTED and _by_name(towns),
        "areas": sets.pop(None, []),
        "sets": sorted(sets.items()),
    }
    return render(request, "site/search.html", context)


def _by_name(places: Iterable[Place]) -> list[Place]:
    return sorted(places, key=lambda place: fold(name_of(place)))

"""Finding a place by name, and the list of places."""

from collections.abc import Iterable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from popclock.live import store
from popclock.routes import route
from popclock.site import wording
from popclock.site.links import place_link
from popclock.site.matches import is_metropolitan, matches
from popclock.site.replies import page
from projections.clocks.directory import AmbiguousPlace, UnknownPlace
from projections.geography import REGIONS, Kind, Place, fold, ufs_of

_MOST_FOUND = 30
_MOST_LISTED = 60  # municipalities; a site with more leaves them to the search


@route("search", "q")
@page
def search(request: HttpRequest) -> HttpResponse:
    """List the matches. Only a whole name redirects, since a near one may be another town."""
    catalog = store.catalog()
    places = catalog.places
    typed = wording.as_typed(request.GET.get("q", ""))
    try:
        return redirect(place_link(places.find(typed)))
    except (UnknownPlace, AmbiguousPlace):
        found = places.search(typed, limit=_MOST_FOUND)
    towns = [each for each in places if each.kind is Kind.MUNICIPALITY]
    others = [each for each in places if each.kind in (Kind.COUNTRY, Kind.AREA)]
    context = {
        "typed": typed,
        "found": matches(found, place_link, typed),
        "unknown": not found,
        "regions": [(region, _by_name(ufs_of(region.code))) for region in REGIONS],
        "towns": len(towns) <= _MOST_LISTED and _by_name(towns),
        "elsewhere": [each for each in others if not is_metropolitan(catalog, each)],
        "metropolitan": _by_name(each for each in others if is_metropolitan(catalog, each)),
    }
    return render(request, "site/search.html", context)


def _by_name(places: Iterable[Place]) -> list[Place]:
    return sorted(places, key=lambda place: fold(place.name))

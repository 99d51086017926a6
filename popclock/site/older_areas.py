"""Keeps the page of a stored area whose short name later became an address of the site."""

from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse

from popclock.live import store
from popclock.site.replies import View
from popclock.site.visit import CHOICES


def unless_area(slug: str, view: View, area_view: View) -> View:
    """Return a view that gives way to the area called `slug`, where one is stored.

    The `cacheable` view still answers a request that has any parameter of its own. No new area
    can take the name, so this serves only those that an earlier release stored.
    """
    own = view.caching.parameters - {"lang", *CHOICES}  # type: ignore[attr-defined]

    @wraps(view)
    def choose(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if slug in store.catalog().municipalities.areas and own.isdisjoint(request.GET):
            return area_view(request, place=slug)
        return view(request, **arguments)

    return choose

"""Every address of the site, gathered from the modules that declare them."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import admin
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import path, re_path
from django.utils.cache import add_never_cache_headers
from django.views import defaults
from django.views.generic import RedirectView

from popclock import openapi  # which imports every module that declares a route
from popclock.live import store
from popclock.routes import ROUTES, Route, in_order, route
from projections.datasets.structure import is_corruption

route("embed", *ROUTES["widget"].parameters)(RedirectView.as_view(url="/widget", query_string=True))


@route("favicon.ico")
def favicon(request: HttpRequest) -> HttpResponse:
    return redirect(static("popclock/icon.svg"), permanent=True)


def _giving_way_to_areas(declared: Route) -> Callable[..., Any]:
    """Return the route's view, which leaves an address to the area that had it first.

    No new area can take a route's name, but a release may add a route under the name of a stored
    one. The route then still answers a request that has any parameter of its own.
    """
    view, (name, slash, rest) = declared.view, declared.path.partition("/")
    assert view is not None
    of_a_place = ROUTES.get(f"<place>{slash}{rest}")
    if not name or "<" in declared.path or not of_a_place or not (place_view := of_a_place.view):
        return view

    @wraps(view)
    def choose(request: HttpRequest) -> Any:
        if name in store.catalog().municipalities.areas and of_a_place.names >= set(request.GET):
            return place_view(request, place=name)
        return view(request)

    return choose


def server_error(request: HttpRequest) -> HttpResponse:
    """Return 503 if the database is away or its files are bad, and otherwise 500."""
    error = sys.exception()
    away = isinstance(error, OperationalError | InterfaceError)
    if not away and not (error and is_corruption(error)):
        return defaults.server_error(request)
    if request.path_info.startswith("/api/"):
        return openapi.database_away(request, error)
    # Without the request, whose user and messages would need the database again.
    response = HttpResponse(render_to_string("site/unavailable.html"), status=503)
    response["Retry-After"] = "10"
    add_never_cache_headers(response)
    return response


urlpatterns = [
    path("admin", RedirectView.as_view(url="/admin/", permanent=True, query_string=True)),
    path("admin/", admin.site.urls),
    path("api/", openapi.api.urls),
    *(
        re_path(each.pattern.pattern, _giving_way_to_areas(each))
        for each in in_order()
        if each.view
    ),
]
handler500 = server_error

"""What the route of a path has declared about caching, and the middleware that applies it."""

import hashlib
import time
from collections.abc import Callable
from functools import cache, lru_cache
from urllib.parse import unquote_plus

from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, resolve

from popclock.api.replies import NEVER_CACHED
from popclock.caching import LIFETIME, SHARED, Caching
from popclock.live import store
from popclock.openapi import api
from popclock.serving.static import version

SHARED_PARAMETER = "shared"  # lets caches keep any reply of the API
_API = "/api/v1/"
_LONGEST_REMEMBERED = 200  # characters of a path
_NOT_FOUND = Caching(frozenset({"lang"}), ticking=False)


def caching_of(path: str) -> Caching | None:
    """Return what the path's view has declared, or None if its replies may be personal."""
    if path.startswith("/admin"):
        return None
    return (_look_up if len(path) <= _LONGEST_REMEMBERED else _look_up.__wrapped__)(path)


@lru_cache(maxsize=2048)
def _look_up(path: str) -> Caching | None:
    in_api = path.startswith(_API)
    try:
        match = resolve(path.rstrip("/") if in_api else path)
    except Resolver404:
        return _NOT_FOUND
    return api_routes().get(match.url_name) if in_api else getattr(match.func, "caching", None)


@cache
def api_routes() -> dict[str | None, Caching]:
    """Return each API route's caching, by its name. Its signature declares its parameters."""
    routes: dict[str | None, Caching] = {}
    for operations in api.get_openapi_schema()["paths"].values():
        route = operations["get"]
        names = {each["name"] for each in route["parameters"] if each["in"] == "query"}
        routes[route["operationId"]] = Caching(frozenset({SHARED_PARAMETER, *names}), ticking=False)
    return routes


def only_read(query: str, caching: Caching) -> str:
    """Return the query without the parameters that the route does not read."""
    pairs, read = query.split("&"), caching.parameters
    return "&".join([pair for pair in pairs if unquote_plus(pair.partition("=")[0]) in read])


def weak_etag(content: bytes) -> str:
    """Return an ETag for the content. It is weak, so it also stands for the compressed form."""
    return f'W/"{hashlib.sha256(content).hexdigest()[:20]}"'


class CachingMiddleware:
    """Hides from a view the parameters that it has not declared, and labels its reply."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not (caching := caching_of(request.path_info)):
            return self.get_response(request)
        request.META["QUERY_STRING"] = only_read(request.META.get("QUERY_STRING", ""), caching)
        generation = store.catalog().generation
        response = self.get_response(request)
        if response.status_code != 200 or response.streaming:
            return response
        ticking = caching.ticking
        if request.GET.get(SHARED_PARAMETER, "").lower() in ("1", "true"):
            ticking = response.get("Cache-Control") == NEVER_CACHED
            response["Cache-Control"] = SHARED
        response.headers.setdefault("Cache-Control", SHARED)
        if response["Cache-Control"] != NEVER_CACHED and "ETag" not in response:
            content = _period_of(request, generation) if ticking else response.content
            response["ETag"] = weak_etag(content)
        return response


def _period_of(request: HttpRequest, generation: str) -> bytes:
    """Return what a ticking reply depends on. Every process and machine finds the same."""
    period = int(time.time()) // LIFETIME
    address = request.path, request.META["QUERY_STRING"], request.LANGUAGE_CODE
    return ascii((address, generation, version(), period)).encode()

"""The middleware that holds a request to its route's declaration, and what runs around it."""

import hashlib
import logging
import re
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from django.contrib.auth.middleware import AuthenticationMiddleware
from django.contrib.messages.middleware import MessageMiddleware
from django.contrib.sessions.middleware import SessionMiddleware
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.middleware.common import CommonMiddleware
from django.middleware.gzip import GZipMiddleware
from django.utils.cache import patch_vary_headers
from django.utils.deprecation import MiddlewareMixin
from isal import isal_zlib

from popclock.api.replies import NEVER_CACHED
from popclock.live import store
from popclock.routes import LIFETIME, SHARED, Route, check_parameters, route_of
from popclock.serving.replies import accepts_gzip, refusal
from popclock.serving.static import version
from popclock.site.replies import refused
from projections.messages import Message, Refusal

logger = logging.getLogger(__name__)

_SMALLEST_COMPRESSED = 1000  # bytes; less fits in one packet anyway
_LEVEL = 1  # a page is a seventh larger than at the usual 6, in a fraction of the time
_GZIP_FORMAT = 16 + isal_zlib.MAX_WBITS
_TEXT = re.compile(r"text/|application/(\w+\+)?(json|xml|javascript|toml)|image/svg")


def is_admin(path: str) -> bool:
    return f"{path}/".startswith("/admin/")


def public_route(path: str) -> Route | None:
    """Return the route of a path outside the admin panel. The API allows any number of slashes."""
    if is_admin(path):
        return None
    return route_of(path.rstrip("/") if path.startswith("/api/") else path)


def weak_etag(content: bytes) -> str:
    """Return an ETag for the content. It is weak, so it also stands for the compressed form."""
    return f'W/"{hashlib.sha256(content).hexdigest()[:20]}"'


class RouteMiddleware:
    """Gives a view only the parameters that its route declares, and labels its reply for caches."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not (route := public_route(request.path_info)):
            if not is_admin(request.path_info):  # a 404's links carry no tracking parameter either
                language = re.search(r"\blang=[\w-]+", request.META.get("QUERY_STRING", ""))
                request.META["QUERY_STRING"] = language[0] if language else ""
            return self.get_response(request)
        request.META["QUERY_STRING"] = route.significant(request.META.get("QUERY_STRING", ""))
        generation = store.catalog().generation
        response = self.get_response(request)
        if response.status_code != 200 or response.streaming:
            return response
        ticking = route.ticking
        if request.GET.get("shared", "").lower() in ("1", "true"):
            ticking = response.get("Cache-Control") == NEVER_CACHED
            response["Cache-Control"] = SHARED
        response.headers.setdefault("Cache-Control", SHARED)
        if response["Cache-Control"] != NEVER_CACHED and "ETag" not in response:
            content = _period_of(request, generation) if ticking else response.content
            response["ETag"] = weak_etag(content)
        return response

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        """Refuse a parameter that looks meant for this route and is not one of its own."""
        route = public_route(request.path_info)
        if route is None or route.names.issuperset(request.GET):
            return None
        try:
            check_parameters(request.GET, [*route.parameters, *sorted(route.names)])
        except Refusal as error:
            return _refuse_parameter(request, route, error)
        return None


def _refuse_parameter(request: HttpRequest, route: Route, error: Refusal) -> HttpResponse:
    if "." in route.path or route.path.startswith(("api/", "embed/", "oembed")):
        response = refusal(request.path_info, 400, error.message)
        # It is plain text, which the editor who mistyped an iframe's address should get to see.
        response.xframe_options_exempt = True
        response["Content-Security-Policy"] = "default-src 'none'"
    else:
        response = refused(request, error)
        response["Cache-Control"] = NEVER_CACHED
    return response


def _period_of(request: HttpRequest, generation: str) -> bytes:
    """Return what a ticking reply depends on. Every process and machine finds the same."""
    period = int(time.time()) // LIFETIME
    address = request.path, request.META["QUERY_STRING"], request.LANGUAGE_CODE
    return ascii((address, generation, version(), period)).encode()


class CompressionMiddleware(GZipMiddleware):
    """Compresses text. The admin's goes through Django's own, which pads against BREACH."""

    def process_response(self, request: HttpRequest, response: Any) -> Any:
        small = not response.streaming and len(response.content) < _SMALLEST_COMPRESSED
        if small or not _TEXT.match(response.get("Content-Type", "")):
            return response
        patch_vary_headers(response, ["Accept-Encoding"])
        if not accepts_gzip(request.META.get("HTTP_ACCEPT_ENCODING", "")):
            return response
        if is_admin(request.path):
            return super().process_response(request, response)
        if isinstance(response, StreamingHttpResponse):
            response.streaming_content = _compressed(iter(response))
            del response["Content-Length"]
        else:
            response.content = isal_zlib.compress(response.content, _LEVEL, _GZIP_FORMAT)
            response["Content-Length"] = len(response.content)
        response["Content-Encoding"] = "gzip"
        return response


def _compressed(parts: Iterable[bytes]) -> Iterator[bytes]:
    compressor = isal_zlib.compressobj(_LEVEL, wbits=_GZIP_FORMAT)
    yield from map(compressor.compress, parts)
    yield compressor.flush()


class HostMiddleware(CommonMiddleware):
    """Names the host that it refuses, which Django's own middleware does not."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:  # type: ignore[override]
        try:
            return super().process_request(request)
        except DisallowedHost as error:
            logger.warning("%s", error)
            text = Message(
                "This server does not answer as “{host}”: it is not in ALLOWED_HOSTS.",
                host=request.headers.get("Host", "")[:100],
            )
            return refusal(request.path_info, 400, text)


class _AdminOnly(MiddlewareMixin):
    """Runs a middleware for the admin panel alone. The public site has no sessions or users."""

    def __call__(self, request: HttpRequest) -> Any:
        if is_admin(request.path_info):
            return super().__call__(request)
        return self.get_response(request)


class Sessions(_AdminOnly, SessionMiddleware):
    pass


class Users(_AdminOnly, AuthenticationMiddleware):
    pass


class Messages(_AdminOnly, MessageMiddleware):
    pass

"""The language of a request and the security policy of its reply."""

from collections.abc import Callable
from contextvars import ContextVar

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils import translation
from django.utils.cache import patch_vary_headers

from popclock.languages import LANGUAGES, known_language, preferred_language

chosen_language: ContextVar[str] = ContextVar("chosen_language", default="")
"""`pt` or `en` where the address asks for it, so that links can carry it on."""

_ADMIN = "/admin/"
_API = ("/api/v1", "/api/openapi")  # it speaks English, and is cached whatever the language
_YEAR = 365 * 86_400


class _Middleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response


def _is_html(response: HttpResponseBase) -> bool:
    return response.headers.get("Content-Type", "").startswith("text/html")


class LanguageMiddleware(_Middleware):
    """Takes `?lang=`, then Accept-Language, then Portuguese. Only the admin keeps a cookie."""

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        chosen = known_language(request.GET.get("lang", ""))
        chosen_language.set(chosen)
        if request.path.startswith(_API):
            chosen = "en"
        elif not chosen and request.path.startswith(_ADMIN):
            chosen = known_language(request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, ""))
        if "lang" in request.GET and request.path.startswith(_ADMIN):
            query = request.GET.copy()
            del query["lang"]  # a list would take it for a filter, and refuse it
            request.GET = query  # type: ignore[assignment]
        if not chosen:
            chosen = preferred_language(request.META.get("HTTP_ACCEPT_LANGUAGE", ""), "pt")
        request.LANGUAGE_CODE = LANGUAGES[chosen]
        translation.activate(request.LANGUAGE_CODE)
        response = self.get_response(request)
        if request.path.startswith(_API):
            return response
        if not (chosen := chosen_language.get()):
            patch_vary_headers(response, ["Accept-Language"])
        elif request.path.startswith(_ADMIN):
            name = settings.LANGUAGE_COOKIE_NAME
            response.set_cookie(name, chosen, _YEAR, path=_ADMIN, httponly=True, samesite="Lax")
        if _is_html(response):
            response.headers.setdefault("Content-Language", request.LANGUAGE_CODE)
        return response


_POLICY = {
    "default-src": "'none'",
    "script-src": "'self'",
    "style-src": "'self'",
    "img-src": "'self' data:",
    "connect-src": "'self'",
    "form-action": "'self'",
    "base-uri": "'none'",
    "frame-ancestors": "'none'",
}


def connect_sources(request: HttpRequest) -> str:
    """Return a policy's `connect-src`.

    Safari before 15.4 does not count a socket as 'self', and a policy cannot name an IPv6 address.
    """
    host, scheme = request.get_host(), "wss" if request.is_secure() else "ws"
    return "'self'" if "[" in host else f"'self' {scheme}://{host}"


class ContentSecurityPolicyMiddleware(_Middleware):
    """Sets a strict policy, unless the view has set its own."""

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        policy = dict(_POLICY)
        if request.path.startswith("/api/docs"):
            policy["style-src"] += " 'unsafe-inline'"  # Swagger UI styles its elements inline
        if response.status_code == 200 and _is_html(response):
            policy["connect-src"] = connect_sources(request)
        written = "; ".join(f"{name} {value}" for name, value in policy.items())
        response.headers.setdefault("Content-Security-Policy", written)
        return response

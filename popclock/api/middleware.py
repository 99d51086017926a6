"""Gives /oembed and all of /api/ open CORS, a tolerated slash, and translated problems."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils import translation
from django.utils.cache import patch_vary_headers

from popclock.api.replies import CORS, Problem
from popclock.languages import LANGUAGES, known_language, preferred_language
from projections.messages import Message

_METHODS = "GET, HEAD, OPTIONS"
_PREFLIGHT = {
    "Allow": _METHODS,
    "Access-Control-Allow-Methods": _METHODS,
    "Access-Control-Max-Age": "86400",
}
_CAUSES = {
    404: Message("There is no such route. /api/docs lists them."),
    500: Message("The server failed."),
}


class ApiMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if not f"{request.path_info}/".startswith(("/api/", "/oembed/")):
            return self.get_response(request)
        response = self._answer(request)
        if isinstance(response, Problem):
            _translate(response, request)
        for name, value in CORS.items():
            response[name] = value
        return response

    def _answer(self, request: HttpRequest) -> HttpResponseBase:
        if request.method == "OPTIONS":
            asked = request.headers.get("Access-Control-Request-Headers", "*")
            headers = _PREFLIGHT | {"Access-Control-Allow-Headers": asked}
            return HttpResponse(status=204, headers=headers)
        if request.method not in ("GET", "HEAD"):
            refusal = Problem(405, Message("The API is read-only."))
            refusal["Allow"] = _METHODS
            return refusal
        request.method = "GET"  # the server leaves out the body of a reply to HEAD
        request.path_info = request.path_info.rstrip("/")
        if request.path_info in ("/api", "/api/v1"):
            return HttpResponse(status=302, headers={"Location": "/api/docs"})
        response = self.get_response(request)
        status = response.status_code
        if status >= 400 and not isinstance(response, Problem):
            return Problem(status, _CAUSES.get(status, Message("The request cannot be answered.")))
        return response


def _translate(problem: Problem, request: HttpRequest) -> None:
    """Word the problem in the language of `lang`, or the best that the client accepts."""
    accepted = preferred_language(request.headers.get("Accept-Language", ""), "en")
    language = LANGUAGES[known_language(request.GET.get("lang", "")) or accepted]
    with translation.override(language):
        problem.translate(translation.gettext)
    problem["Content-Language"] = language
    patch_vary_headers(problem, ["Accept-Language"])

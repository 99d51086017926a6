"""An HTTP reply that is ready for any number of clients, and the refusals made before a view."""

import re
from collections.abc import Awaitable, Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from django.db import close_old_connections
from django.http import HttpResponse, HttpResponseBase
from django.utils import translation

from popclock.api.replies import CORS, NEVER_CACHED, Problem
from popclock.languages import LANGUAGES, known_language, preferred_language
from projections.messages import Message
from projections.translation import say

Application = Callable[[Any, Any, Any], Awaitable[None]]
Headers = Sequence[tuple[bytes, bytes]]  # with names in lower case

PART_BYTES = 128 * 1024  # of a streamed reply, made in one turn
_OF_THE_BODY = {b"content-type", b"content-encoding", b"content-language", b"content-disposition"}
_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(?![.\d]*[1-9]))")


class Stream:
    """The body of a response, which any of a lane's threads may go on with."""

    def __init__(self, response: HttpResponseBase) -> None:
        self._response, self._pieces = response, iter(response)
        self._language = translation.get_language()
        self.ended = False

    def read(self) -> bytes:
        """Return the next part. The response is closed after the last one, or after an error."""
        part, more = bytearray(), False
        try:
            with translation.override(self._language):
                for piece in self._pieces:
                    part += piece
                    if more := len(part) >= PART_BYTES:
                        break
        finally:
            if more:
                close_old_connections()  # the next part may be another thread's
            else:
                self.close()
        return bytes(part)

    def close(self) -> None:
        self.ended = True
        self._response.close()


class Reply(NamedTuple):
    status: int
    headers: Headers
    body: bytes = b""
    personal: bool = False  # it sets a cookie, depends on one, or is streamed
    rest: Stream | None = None  # what follows `body`

    @classmethod
    def of(cls, response: HttpResponseBase) -> "Reply":
        """Return a response whole, or else with the first part of a long stream."""
        headers = [
            (name.lower().encode(), value.encode("latin-1"))
            for name, value in response.items()
            if name.lower() != "content-length"
        ]
        cookies = response.cookies.values()
        headers += [(b"set-cookie", cookie.OutputString().encode()) for cookie in cookies]
        personal = bool(cookies) or "cookie" in response.get("Vary", "").lower()
        if isinstance(response, HttpResponse):
            return cls(response.status_code, headers, response.content, personal)
        stream = Stream(response)
        first = stream.read()
        rest = None if stream.ended else stream
        return cls(response.status_code, headers, first, personal or bool(rest), rest)

    def unless_known(self, scope: Any) -> "Reply":
        """Return this reply, or a 304 with its headers if the request names its ETag."""
        if self.status != 200 or not (known := header(scope, b"if-none-match")):
            return self
        etag = dict(self.headers).get(b"etag", b"").removeprefix(b"W/")
        if not etag or (etag not in known and known != b"*"):
            return self
        return Reply(304, [each for each in self.headers if each[0] not in _OF_THE_BODY])

    async def send(self, send: Any) -> None:
        """Send it over ASGI, but for its `rest`. To HEAD, the server leaves the body out."""
        headers, more = list(self.headers), self.rest is not None
        if self.status not in (204, 304) and not more:
            headers.append((b"content-length", b"%d" % len(self.body)))
        await send({"type": "http.response.start", "status": self.status, "headers": headers})
        await send({"type": "http.response.body", "body": self.body, "more_body": more})


def uncached(status: int, text: str | bytes, kind: str = "text/plain; charset=utf-8") -> Reply:
    headers = [
        (b"content-type", kind.encode()),
        (b"cache-control", b"no-store"),
        (b"x-content-type-options", b"nosniff"),
    ]
    return Reply(status, headers, text.encode() if isinstance(text, str) else text)


def header(scope: Any, name: bytes) -> bytes:
    """Return a request's header, or an empty string. `name` is in lower case."""
    return b",".join([value for key, value in scope["headers"] if key == name])


def accepts_gzip(accept_encoding: str) -> bool:
    return bool(_GZIP.search(accept_encoding))


def refusal(path: str, status: int, text: Message) -> HttpResponse:
    """Return a problem for the API and oEmbed, and plain text for the rest."""
    if path.startswith(("/api/", "/oembed")):
        return Problem(status, text)
    headers = {"Content-Type": "text/plain; charset=utf-8", "Cache-Control": NEVER_CACHED}
    return HttpResponse(f"{say(text)}\n", status=status, headers=headers)


def too_many(scope: Any, seconds: int) -> Reply:
    """Return a 429. It passes through no middleware, so that a flood costs little to refuse."""
    in_api = scope["path"].startswith("/api/")
    asked = re.search(rb"(?:^|&)lang=([\w-]+)", scope["query_string"])
    chosen = known_language(asked[1].decode()) if asked else ""
    accepted = header(scope, b"accept-language").decode("latin-1")
    return _too_many(
        in_api, chosen or preferred_language(accepted, "en" if in_api else "pt"), seconds
    )


@lru_cache(maxsize=256)
def _too_many(in_api: bool, language: str, seconds: int) -> Reply:
    text = Message("Too many requests of this kind. Try again in {seconds} s.", seconds=seconds)
    with translation.override(LANGUAGES[language]):
        response = refusal("/api/" if in_api else "/", 429, text)
        if isinstance(response, Problem):
            response.translate(translation.gettext)
    for name, value in CORS.items():
        response[name] = value
    response["Retry-After"] = str(seconds)
    response["Access-Control-Expose-Headers"] = "Retry-After"
    return Reply.of(response)

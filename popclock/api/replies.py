"""What all replies share: JSON, errors and cache headers."""

import json
from collections.abc import Sequence
from http import HTTPStatus

from django.http import HttpResponse

from popclock.routes import PUBLIC
from projections.geography import MADE_OF_TOWNS, Place
from projections.messages import Message, Refusal, Translate, Uncovered, Unknown

JSON = "application/json"
PROBLEM = "application/problem+json"

NEVER_CACHED = "no-store"  # it depends on the time
REVALIDATED = "no-cache"  # it changes when an operator activates or loads something
FIXED = PUBLIC  # not for longer: a revision can be deleted and loaded again under its name

CORS = {"Access-Control-Allow-Origin": "*", "Cross-Origin-Resource-Policy": "cross-origin"}

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=str).encode


def encode(data: object) -> bytes:
    return _encode(data).encode("utf-8", "replace")


def json_reply(data: object, cache: str = REVALIDATED) -> HttpResponse:
    return HttpResponse(encode(data), content_type=JSON, headers={"Cache-Control": cache})


def cache_for(places: Sequence[Place], revision: str | None, *, fixed: bool = True) -> str:
    """Return a reply's Cache-Control. `fixed` says that it does not depend on the present time."""
    if not fixed:
        return NEVER_CACHED
    # A municipality's clock also depends on the active municipal fit, which the address omits.
    divided = any(place.kind in MADE_OF_TOWNS for place in places)
    return FIXED if revision and not divided else REVALIDATED


def status_of(error: Refusal) -> int:
    return 404 if isinstance(error, Unknown) else 422 if isinstance(error, Uncovered) else 400


class Problem(HttpResponse):
    """An error in the form of RFC 9457. It is in English until `ApiMiddleware` translates it."""

    def __init__(self, status: int, *sentences: Message | str) -> None:
        headers = {"Cache-Control": NEVER_CACHED}
        super().__init__(status=status, content_type=PROBLEM, headers=headers)
        self._sentences = sentences
        self.translate(str)

    def translate(self, translate: Translate) -> None:
        """Write the body again, with each `Message` of its detail translated."""
        status = self.status_code
        detail = " ".join(
            each.render(translate) if isinstance(each, Message) else each
            for each in self._sentences
        )
        body = {"title": HTTPStatus(status).phrase, "status": status, "detail": detail}
        self.content = encode(body)
        self["Content-Length"] = len(self.content)


def problem_of(error: Refusal) -> Problem:
    return Problem(status_of(error), error.message)

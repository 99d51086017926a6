"""What every page's view shares: reading its parameters, and a page for each refusal."""

import logging
from collections.abc import Callable, Iterable
from enum import StrEnum
from functools import wraps
from typing import Any, TypeVar
from urllib.parse import quote

from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import patch_cache_control
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from popclock import database
from popclock.live import store
from popclock.site import wording
from popclock.site.links import link, place_link
from popclock.site.matches import candidates
from popclock.site.visit import OutOfReach, alternatives, covers
from projections.clocks.directory import AmbiguousPlace, ReservedName, UnknownPlace
from projections.clocks.instants import to_datetime
from projections.messages import Refusal, Uncovered, Unknown
from projections.translation import say

logger = logging.getLogger(__name__)

View = Callable[..., HttpResponse]
E = TypeVar("E", bound=StrEnum)


def refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    context: dict[str, Any] = {
        "detail": wording.printable(say(refusal)),
        "uncovered": isinstance(refusal, Uncovered),
    }
    kept = {name: request.GET.get(name) for name in ("at", "revision", "method")}
    if isinstance(refusal, UnknownPlace | AmbiguousPlace):
        context |= candidates(refusal, lambda place: place_link(place, "", **kept))
        context["reserved"] = isinstance(refusal, ReservedName)
    elif request.GET.keys() - {"lang"}:
        context["plain"] = link(quote(request.path))
    if isinstance(refusal, OutOfReach):
        context |= _reach(refusal, kept)
    status = 404 if isinstance(refusal, Unknown) else 400
    return render(request, "site/refused.html", context, status=status)


def _reach(refusal: OutOfReach, kept: dict[str, str | None]) -> dict[str, Any]:
    """Return both ends of the clock, and the revisions that do cover the instant."""
    clock, place = refusal.clock, refusal.clock.place
    span = clock.span(refusal.method)
    first, last = (to_datetime(end, clock.basis) for end in (span.start, span.end))
    nearest = first if refusal.at < span.start else last
    return {
        "clock": clock,
        "first": first,
        "last": last,
        "nearest": nearest,
        "nearest_link": place_link(place, "", **kept | {"at": f"{nearest:%Y-%m-%d}"}),
        "others": [
            (other.revision, place_link(place, at=kept["at"], revision=other.revision.slug))
            for other in alternatives(store.catalog(), place, clock.revision)
            if covers(other, refusal.at)
        ],
    }


def page(view: View) -> View:
    """Make a view a public page: read-only, with a page that explains each refusal.

    Caches may not keep a refusal, nor a page that may lack the parts that need the database.
    """

    @wraps(view)
    def wrapped(request: HttpRequest, **arguments: Any) -> HttpResponse:
        try:
            response = view(request, **arguments)
        except Refusal as refusal:
            response = refused(request, refusal)
        except DatabaseError as error:
            logger.warning("%s needs the database: %s", request.path, error)
            response = render(request, "site/unavailable.html", status=503)
            response["Retry-After"] = "10"
        whole = response.status_code == 200 and not database.is_away()
        if not whole and "Cache-Control" not in response:
            patch_cache_control(response, no_cache=True)
        return response

    # Without the exemption a POST would get the admin's 403, not a 405.
    decorated: View = csrf_exempt(require_safe(wrapped))
    return decorated


def chosen(request: HttpRequest, name: str, default: E) -> E:
    """Return the member of the default's enumeration that a parameter names."""
    text = request.GET.get(name, "").strip().lower()
    try:
        return type(default)(text or default)
    except ValueError:
        raise not_a_choice(name, text, type(default)) from None


def not_a_choice(name: str, text: str, choices: Iterable[str]) -> Refusal:
    return Refusal(
        "“{text}” is not a choice for {name}. Use one of: {choices}.",
        text=text[:60],
        name=name,
        choices=", ".join(choices),
    )


def whole_number(request: HttpRequest, name: str, default: int) -> int:
    """Return a parameter that is written in digits."""
    text = request.GET.get(name, "").strip()
    if text and not (text.isascii() and text.isdecimal() and len(text) <= 12):
        raise Refusal("{name} must be a whole number, not “{text}”.", name=name, text=text[:60])
    return int(text or default)

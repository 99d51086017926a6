"""The widget's scripts, the iframe's page, its oEmbed description and the badge."""

from dataclasses import replace
from urllib.parse import unquote, urlsplit

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext
from django.views.decorators.clickjacking import xframe_options_exempt
from django.views.decorators.http import require_safe

from popclock.api.replies import (
    CORS,
    NEVER_CACHED,
    Problem,
    encode,
    json_reply,
    problem_of,
    status_of,
)
from popclock.embeds.figures import figures_of
from popclock.embeds.options import Options, Snippets
from popclock.embeds.script import figures_script, style_hash, widget_script, widget_words
from popclock.languages import known_language
from popclock.routes import LIFETIME, SHARED, route
from popclock.site import wording
from popclock.site.middleware import connect_sources
from popclock.site.visit import CHOICES, Visit
from popclock.site.wording import progress
from projections import formats
from projections.catalog import reading_json
from projections.clocks.reading import Reading
from projections.geography import HOME, WORLD
from projections.messages import Message, Refusal, Unknown
from projections.scenarios.bundled import is_ines
from projections.translation import say

_BADGE_LETTER = 6.4  # px; the text is stretched to fit, so the reader's font does not matter
_BADGE_MARGIN = 7


@route("widget.js")
@require_safe
def script(request: HttpRequest) -> HttpResponse:
    """Serve widget.js."""
    return _javascript(widget_script(request.build_absolute_uri("/").removesuffix("/")))


@route("embed/figures.js")
@require_safe
def figures(request: HttpRequest) -> HttpResponse:
    """Serve the module that widget.js imports for births, deaths and the official figure."""
    return _javascript(figures_script())


def _javascript(code: bytes) -> HttpResponse:
    caching = {"Cache-Control": "public, max-age=3600, stale-while-revalidate=86400"}
    return HttpResponse(code, content_type="text/javascript; charset=utf-8", headers=CORS | caching)


@route("embed/<place>", "theme", "size", "show", *CHOICES, ticking=True)
@require_safe
@xframe_options_exempt
def iframe(request: HttpRequest, place: str) -> HttpResponse:
    """Serve a page that holds one widget and its first reading, and that any site may frame."""
    options = Options.parse(request.GET.dict())
    context: dict[str, object] = {"options": options}
    status = 200
    try:
        visit = Visit.of(request, place)
    except Refusal as error:
        context["problem"], status = wording.printable(say(error)), status_of(error)
    else:
        context |= dict(zip(("name", "count", "source"), _lines(visit.reading), strict=True))
        context |= {
            "code": visit.place.code,
            "query": visit.query,
            "figures": figures_of(visit, options.show).values(),
            "moment": ""
            if visit.live
            else f"{formats.date_time(visit.local)} ({visit.local_zone})",
            "reading": encode(reading_json(visit.catalog, visit.reading)).decode(),
        }
    reply = render(request, "embeds/iframe.html", context, status=status)
    reply["Content-Security-Policy"] = _frame_policy(request)
    # A host that isolates itself with Cross-Origin-Embedder-Policy frames only pages with these.
    reply["Cross-Origin-Resource-Policy"] = "cross-origin"
    reply["Cross-Origin-Embedder-Policy"] = "require-corp"
    return reply


def _frame_policy(request: HttpRequest) -> str:
    """Return the iframe's Content-Security-Policy.

    It has no `frame-ancestors`, since even `*` shuts out saved files and sandboxed parents.
    """
    # Safari before 16.4 needs the widget's <style> element.
    return (
        f"default-src 'none'; script-src 'self'; style-src 'self' '{style_hash()}'; "
        f"img-src 'self'; connect-src {connect_sources(request)}; "
        "form-action 'none'; base-uri 'none'"
    )


@route("badge/<place>.svg", *CHOICES)
@require_safe
def badge(request: HttpRequest, place: str) -> HttpResponse:
    """Serve the count as an SVG image, or a question mark with the cause as its title.

    The status is 200 either way, since Firefox draws no image that comes with an error's status.
    """
    try:
        visit = Visit.of(request, place)
    except Refusal as error:
        lines, cache = ("Popclock", "?", say(error)), NEVER_CACHED
    else:
        name, count, source = _lines(visit.reading)
        if not visit.revision.official:  # an image has no other line that could say so
            name = " ".join([name, "·", gettext("scenario"), visit.revision.title])
        elif visit.revision.scope == WORLD:  # the UN's licence asks for credit
            name = f"{name} · {visit.revision.title}"
        lines = name if visit.live else f"{name} · {visit.moment:%d/%m/%Y}", count, source
        cache = f"public, max-age={_seconds_unchanged(visit)}"
    label, value, title = map(wording.printable, lines)
    left, right = (round(len(text) * _BADGE_LETTER) for text in (label, value))
    context = {
        "label": label,
        "value": value,
        "title": title,
        "left": left,
        "right": right,
        "margin": _BADGE_MARGIN,
        "split": left + 2 * _BADGE_MARGIN,
        "width": left + right + 4 * _BADGE_MARGIN,
    }
    return HttpResponse(
        render_to_string("embeds/badge.svg", context),
        content_type="image/svg+xml",
        headers=CORS | {"Cache-Control": cache},
    )


def _seconds_unchanged(visit: Visit) -> int:
    """Return for how long a cache may keep a badge, which cannot correct itself."""
    pace = abs(visit.reading.per_second)
    if not (visit.live and pace):
        return LIFETIME
    return min(LIFETIME, int((1 - progress(visit.reading)) / pace))


def _lines(reading: Reading) -> tuple[str, str, str]:
    """Return the name, the count and the source, as the widget words them."""
    words = widget_words()
    return (
        words["name"].format(wording.label(reading.place)),
        formats.number(reading.population),
        words["old"] if is_ines(reading.revision) else words["source"].format(reading.under.title),
    )


@route("oembed", "url", "format", "maxwidth", "maxheight")
def oembed(request: HttpRequest) -> HttpResponse:
    """Describe the iframe for the page at `url`."""
    if request.GET.get("format", "json") != "json":
        return Problem(501, Message("The only format is json."))
    try:
        return json_reply(_describe(request), SHARED)
    except Refusal as error:
        return problem_of(error)


def _describe(request: HttpRequest) -> dict[str, object]:
    """Return the `rich` reply for the address of any of a place's pages, or of its iframe."""
    try:
        url = urlsplit(request.GET["url"])
    except (KeyError, ValueError):
        raise Refusal("url must be the address of a place's page.") from None
    if url.netloc and url.netloc.lower() != request.get_host().lower():
        raise Unknown("url is not an address on this site.")
    name = unquote(url.path).strip("/").removeprefix("embed/").partition("/")[0]
    embedded = HttpRequest()
    embedded.GET.update(QueryDict(url.query))
    visit, query = Visit.of(embedded, name or HOME), embedded.GET.dict()
    most_wide, most_high = _limit(request, "maxwidth"), _limit(request, "maxheight")
    options = Options.parse(query)
    if options.height > most_high:
        options = replace(options, size="small")
    width, height = min(options.width, most_wide), min(options.height, most_high)
    language = known_language(query.get("lang", "")) or formats.language()
    snippets = Snippets(
        request.build_absolute_uri("/"), visit.place, language, options, visit.query
    )
    return {
        "version": "1.0",
        "type": "rich",
        "title": snippets.title,
        "provider_name": "Popclock",
        "provider_url": snippets.origin,
        "width": width,
        "height": height,
        "html": snippets.iframe((width, height)),
    }


def _limit(request: HttpRequest, name: str) -> int:
    """Return `maxwidth` or `maxheight`, in pixels."""
    text = request.GET.get(name) or "9999"
    if not (text.isascii() and text.isdigit() and len(text) < 7 and int(text)):
        raise Refusal("{name} must be a number of pixels.", name=name)
    return int(text)

"""Links, live counts and names for the site's templates."""

import json
import re
from functools import cache
from html import escape
from typing import Any

from django import template
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.safestring import SafeString

from popclock.site import links, wording
from popclock.site.links import NAVIGATION
from popclock.site.matches import kinds
from popclock.site.middleware import chosen_language
from projections import formats
from projections.clocks.reading import Reading
from projections.geography import Place

register = template.Library()

register.filter("the", wording.the)
register.filter("in_full", wording.in_full)
register.filter("of", wording.of)
register.filter("within", wording.within)
register.filter("label", wording.label)
register.simple_tag(links.link, name="link")


@register.simple_tag(takes_context=True)
def place_link(context: template.Context, place: Place, page: str = "", **changes: object) -> str:
    """Return the address of a place's page, with the visit's instant, revision and method."""
    if visit := context.get("visit"):
        return str(visit.link(place, page, **changes))
    return links.place_link(place, page, **changes)


@register.simple_tag
def count(reading: Reading) -> SafeString:
    """Render a population that the page's script keeps up to date."""
    people = formats.number(reading.population)
    return SafeString(f'<span data-count="{escape(reading.place.code)}">{people}</span>')


@register.filter
def trend(percent: float) -> str:
    """Return the colour of a rate written with two decimals. One that shows as zero has none."""
    shown = round(percent, 2)
    return "up" if shown > 0 else "down" if shown < 0 else ""


@register.simple_tag
def meter(progress: float) -> SafeString:
    """Render a bar filled from 0 to 1. An attribute sets its width: the policy forbids styles."""
    bar = '<div class="meter" aria-hidden="true"><svg><rect width="{}%" height="100%"/></svg></div>'
    return SafeString(bar.format(f"{100 * progress:.1f}"))


@register.inclusion_tag("site/downloads.html")
def downloads(label: str, address: str) -> dict[str, str]:
    """Link to a table as CSV and XLSX. A Portuguese page's CSV suits a Brazilian Excel."""
    csv = "csv" if formats.language() == "en" else "csv-br"
    return {"label": label, "address": address + ("&" if "?" in address else "?"), "csv": csv}


@register.simple_tag
def absolute(request: HttpRequest, address: str) -> str:
    return request.build_absolute_uri(address)


@register.simple_tag
def keep_language() -> str:
    """Render the field that carries the chosen language through a form."""
    chosen = chosen_language.get()
    return chosen and format_html('<input type="hidden" name="lang" value="{}">', chosen)


@register.simple_tag
def in_language(request: HttpRequest, language: str) -> str:
    query = request.GET.copy()
    query["lang"] = language
    return f"?{query.urlencode(safe=':,')}"


@register.simple_tag
def navigation(request: HttpRequest | str) -> list[tuple[Any, str, bool]]:
    """Return each link, and whether the page belongs to it. A crash's page has no request."""
    path = getattr(request, "path", "")
    return [(str(label), to, bool(re.fullmatch(pages, path))) for label, to, pages in NAVIGATION]


@register.simple_tag
def suggestion_words() -> str:
    return _suggestion_words(formats.language())


@cache
def _suggestion_words(language: str) -> str:
    return json.dumps({"kinds": kinds(), "names": wording.translated_names()}, ensure_ascii=False)

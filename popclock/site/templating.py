"""The filters and functions of the site's templates."""

import json
import re
from collections.abc import Callable
from html import escape
from typing import Any

import jinja2
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.safestring import SafeString
from jinja2.runtime import Context

from popclock.live import store
from popclock.site import charts, links, wording
from popclock.site.matches import kinds
from popclock.site.middleware import chosen_language
from projections import formats
from projections.clocks.reading import Reading
from projections.geography import HOME, Place
from projections.templatetags import figures


@jinja2.pass_context
def place_link(context: Context, place: Place, page: str = "", **changes: object) -> str:
    """Return the address of a place's page, with the visit's instant, revision and method."""
    if visit := context.get("visit"):
        return str(visit.link(place, page, **changes))
    return links.place_link(place, page, **changes)


def live_count(reading: Reading) -> SafeString:
    """Render a population that the page's script keeps up to date."""
    people = formats.number(reading.population)
    address = escape(store.catalog().places.address(reading.place))
    return SafeString(f'<span data-count="{address}">{people}</span>')


def modelled(figure: str) -> SafeString:
    """Give a figure within a sentence the sign of what Popclock computed."""
    return format_html('<span class="modelled">{}</span>', figure)


def trend(percent: float) -> str:
    """Return the colour of a rate written with two decimals. One that shows as zero has none."""
    shown = round(percent, 2)
    return "up" if shown > 0 else "down" if shown < 0 else ""


def meter(progress: float) -> SafeString:
    """Render a bar filled from 0 to 1. An attribute sets its width: the policy forbids styles."""
    bar = '<div class="meter" aria-hidden="true"><svg><rect width="{}%" height="100%"/></svg></div>'
    return SafeString(bar.format(f"{100 * progress:.1f}"))


def download_links(label: str, address: str) -> SafeString:
    """Link to a table as CSV and XLSX. A Portuguese page's files suit a Brazilian Excel."""
    english = formats.language() == "en"
    return format_html(
        '<p class="downloads"><span>{label}</span> '
        '<a href="{address}format={csv}" aria-label="CSV: {label}">CSV</a> '
        '<a href="{address}format=xlsx" aria-label="XLSX: {label}">XLSX</a></p>',
        label=label,
        address=address + ("&" if "?" in address else "?") + f"lang={formats.language()}&",
        csv="csv" if english else "csv-br",
    )


def keep_language() -> str:
    """Render the field that carries the chosen language through a form."""
    chosen = chosen_language.get()
    return chosen and format_html('<input type="hidden" name="lang" value="{}">', chosen)


def in_language(request: HttpRequest, language: str) -> str:
    query = request.GET.copy()
    query["lang"] = language
    return f"?{query.urlencode(safe=':,')}"


def navigation(request: HttpRequest | None) -> list[tuple[str, str, bool]]:
    """Return each link, and whether the page belongs to it. A crash's page has no request."""
    path = request.path if request else ""
    return [
        (str(label), links.link(to), bool(re.fullmatch(pages, path)))
        for label, to, pages in links.NAVIGATION
    ]


FILTERS: dict[str, Callable[..., Any]] = {
    **figures.register.filters,
    "abnt_date": formats.abnt_date,
    "chart": charts.chart,
    "in_full": wording.in_full,
    "label": wording.label,
    "listed": formats.listed,
    "live_count": live_count,
    "meter": meter,
    "modelled": modelled,
    "of": wording.of,
    "significant": formats.significant,
    "the": wording.the,
    "trend": trend,
    "within": wording.within,
}
FUNCTIONS: dict[str, Any] = {
    "absolute": lambda request, address: request.build_absolute_uri(address),
    "download_links": download_links,
    "home": HOME,
    "in_language": in_language,
    "keep_language": keep_language,
    "link": links.link,
    "navigation": navigation,
    "suggestion_words": lambda: json.dumps(kinds(), ensure_ascii=False),
    "place_link": place_link,
}

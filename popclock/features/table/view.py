"""The page on which a table is put together, for people who do not program."""

from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from popclock.live import store
from popclock.routes import Cost, route
from popclock.site import wording
from popclock.site.links import link
from popclock.site.matches import candidates, namesake_links
from popclock.site.replies import page
from projections.clocks.catalog import Catalog
from projections.clocks.directory import AmbiguousPlace, UnknownPlace
from projections.formats import language
from projections.geography import Place
from projections.messages import Refusal, Unknown
from projections.sheets import WORKSHEET_ROWS
from projections.table.figures import figures_for
from projections.table.options import (
    FIVE_YEARS,
    SCHOOL_STAGES,
    Options,
    items,
    partly_loaded,
    read_options,
)
from projections.table.rows import columns_of, to_sheet
from projections.translation import say

# The health bands are those of DATASUS's tables of deaths.
_PRESETS = {
    "": _("All ages together"),
    FIVE_YEARS: _("Five-year groups"),
    SCHOOL_STAGES: _("School stages"),
    "0,1-4,5-9,10-14,15-19,20-29,30-39,40-49,50-59,60-69,70-79,80+": _("Health statistics"),
    "0-14,15-59,60+": _("Children, adults and the old"),
    ",".join([*map(str, range(80)), "80+"]): _("Single ages"),
}
_EXAMPLES: list[tuple[Any, dict[str, Any]]] = [
    (_("The regions of Brazil"), {"places": "NO,ND,SD,SU,CO"}),
    (_("Every municipality"), {"within": "BR"}),
    (_("Every country"), {"within": "world"}),
]
_OPTIONS = ("places", "within", "from", "to", "by", "ages", "sum", "revision")  # the API's
_FORM_ONLY = ("add", "parts", "preset")
_ROWS_SHOWN, _MOST_CHIPS = 10, 100


@route("table", *_OPTIONS, *_FORM_ONLY, cost=Cost.COSTLY)
@page
def table_page(request: HttpRequest) -> HttpResponse:
    """Show the form and the table's first rows. A fault is named, and loses no choice."""
    catalog, asked = store.catalog(), _asked(request)
    listed = "within" if asked["within"] or request.GET.get("parts") else "places"
    names = items([asked.pop("places"), asked.pop("within"), request.GET.get("add", "")])

    def address(*places: Place) -> str:
        codes = ",".join(dict.fromkeys(map(catalog.places.address, places)))
        return link("/table", **{listed: codes}, **asked)

    places, fault = _find(catalog, names)
    namesakes = namesake_links(names[-_MOST_CHIPS:], places, address)
    if places and not (fault or namesakes) and request.GET.keys() & set(_FORM_ONLY):
        return redirect(address(*places))
    codes = ",".join(map(catalog.places.address, places))
    context: dict[str, Any] = {
        "asked": asked,
        "codes": codes,
        "parts": listed == "within",
        "chips": [(p, address(*(o for o in places if o != p))) for p in places[:_MOST_CHIPS]],
        "presets": _PRESETS,
        "namesakes": namesakes,
        "examples": [(label, link("/table", **query)) for label, query in _EXAMPLES],
    }
    try:
        context |= _result(catalog, {listed: codes} | asked) if places else {}
    except Refusal as refusal:
        fault = fault or refusal
    if isinstance(fault, UnknownPlace | AmbiguousPlace) and fault.candidates:
        context |= candidates(fault, lambda place: address(*places, place))
    context["fault"] = fault and wording.printable(say(fault))
    status = 200 if fault is None else 404 if isinstance(fault, Unknown) else 400
    return render(request, "table/page.html", context, status=status)


def _asked(request: HttpRequest) -> dict[str, str]:
    """Return the API's options. Bands that are typed come before the form's preset."""
    asked = {name: ",".join(items(request.GET.getlist(name))) for name in _OPTIONS}
    by = {each.strip().lower() for each in items(asked["by"])}
    ages = asked["ages"] or request.GET.get("preset", "") or (FIVE_YEARS if "age" in by else "")
    summed = asked["sum"].lower() not in ("", "0", "false", "off", "no")
    return asked | {"by": ",".join(sorted(by - {"age"})), "ages": ages, "sum": "1" * summed}


def _find(catalog: Catalog, names: list[str]) -> tuple[list[Place], Refusal | None]:
    """Return the places that are found, and what is wrong with the first name that is not."""
    places: dict[Place, None] = {}
    fault = None
    for name in (name for name in names if fault is None or catalog.places.named(name)):
        try:
            places[catalog.places.find(name.strip())] = None
        except Refusal as refusal:
            fault = fault or refusal
    return list(places), fault


def _year(text: str) -> int | None:
    if text and not (text.strip().isascii() and text.strip().isdecimal() and len(text) < 10):
        raise Refusal("“{text}” is not a year, such as 2025.", text=text[:60])
    return int(text) if text else None


def _result(catalog: Catalog, query: dict[str, str]) -> dict[str, Any]:
    options = read_options(
        catalog,
        places=query.get("places"),
        within=query.get("within"),
        first=_year(query["from"]),
        last=_year(query["to"]),
        by=query["by"],
        ages=query["ages"],
        summed=bool(query["sum"]),
        revision=query["revision"] or None,
    )
    query = query | {"from": str(options.years[0]), "to": str(options.years[-1])}
    if query["ages"] == FIVE_YEARS:
        query |= {"by": ",".join(items([query["by"], "age"])), "ages": ""}
    return {
        "options": options,
        "columns": _first_rows(catalog, options),
        "shown": min(options.rows, _ROWS_SHOWN),
        "partial": partly_loaded(catalog, options),
        "fits_worksheet": options.rows <= WORKSHEET_ROWS,
        "address": link("/api/v1/table", lang="", **query),
    }


def _first_rows(catalog: Catalog, options: Options) -> dict[str, list[Any]]:
    """Return the first rows by column. The last year is worked out too, so that it is checked."""
    a_year, years = options.rows_a_place // len(options.years), options.years
    years = sorted({*years[: -(-_ROWS_SHOWN // a_year)], years[-1]})
    clocks = options.clocks if options.summed else options.clocks[:_ROWS_SHOWN]
    figures = figures_for(catalog, replace(options, clocks=clocks, years=years))
    columns = columns_of(to_sheet(figures, language(), gettext))
    return {name: cells[:_ROWS_SHOWN].tolist() for name, cells in columns.items()}

"""A place's effects between chosen years, and the comparison of the UFs."""

from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext, gettext_lazy

from popclock.features.drivers.explanation import (
    EFFECTS,
    explanation,
    provenance,
    revision_choice,
    source_of,
    words_of,
)
from popclock.live import store
from popclock.routes import Cost, route
from popclock.site import wording
from popclock.site.charts import render_with_charts
from popclock.site.links import link
from popclock.site.replies import not_a_choice, page
from popclock.site.section import Section
from popclock.site.visit import Visit
from projections import formats
from projections.charts import Bar, BarChart, Format
from projections.drivers.report import Drivers, Years
from projections.drivers.selectors import drivers_of, drivers_with_parts
from projections.geography import HOME, PLACES, Kind
from projections.messages import Refusal, Uncovered
from projections.methods.decomposition import Effect
from projections.translation import name_of

_TOTAL = "total"


@route("drivers/<place>", "revision", "base_year", "end_year", "chart", cost=Cost.COSTLY)
@page
def place_drivers(request: HttpRequest, place: str) -> HttpResponse:
    catalog, years, revision = store.catalog(), _years(request), _revision(request)
    drivers = drivers_of(catalog, catalog.places.find(place), years, revision)
    context = {
        **explanation(catalog, drivers),
        **_choices(drivers, years, revision),
        **revision_choice(
            catalog, drivers.place, drivers.revision, f"/drivers/{drivers.place.code}"
        ),
        "place": drivers.place,
    }
    return render_with_charts(
        request, "drivers/place.html", context, subject=name_of(drivers.place), source=""
    )


@route("drivers", "revision", "base_year", "end_year", "effect", "chart", cost=Cost.COSTLY)
@page
def compare_drivers(request: HttpRequest) -> HttpResponse:
    catalog, years, revision = store.catalog(), _years(request), _revision(request)
    found = drivers_with_parts(catalog, PLACES[HOME], years, revision)
    ufs = [each for each in found if each.place.kind is Kind.UF]
    if not ufs:
        raise Uncovered("{revision} has no tables for the UFs.", revision=found[0].revision)
    groups = {
        gettext("States"): ufs,
        gettext("Brazil and its regions"): [each for each in found if each not in ufs],
    }
    fullest = max(found, key=lambda each: len(each.effects))
    effects = fullest.effects
    names = {_TOTAL: gettext("Total")} | {each.value: str(EFFECTS[each].name) for each in effects}
    shown = request.GET.get("effect") or _TOTAL
    if shown not in names:
        raise not_a_choice("effect", shown, names)
    choices = _choices(ufs[0], years, revision)
    reach = [_percent(each, shown) for each in found]  # one scale for both rankings

    def row(drivers: Drivers) -> tuple[Drivers, str, list[float]]:
        address = link(f"/drivers/{drivers.place.code}", **choices["query"])
        return drivers, address, [_percent(drivers, name) for name in names]

    context = {
        **provenance(catalog, ufs[0]),
        **choices,
        **revision_choice(catalog, ufs[0].place, ufs[0].revision, "/drivers"),
        "notes": dict.fromkeys(note for each in ufs for note in each.notes),
        "sentence": _summary(ufs),
        "shown": shown,
        "names": names.values(),
        "tabs": [
            (label, link("/drivers", **choices["query"], effect=name), name == shown)
            for name, label in names.items()
        ],
        "meanings": [words_of(effect, fullest) for effect in effects],
        "rankings": [
            _ranking(name, group, shown, names[shown], reach)
            for name, group in groups.items()
            if group
        ],
        "tables": [
            (name, [row(each) for each in group]) for name, group in groups.items() if group
        ],
    }
    subject, source = gettext("Why the states grow or shrink"), source_of(catalog, ufs[0])
    return render_with_charts(
        request, "drivers/compare.html", context, subject=subject, source=source
    )


def _revision(request: HttpRequest) -> str:
    return request.GET.get("revision", "").strip()


def _years(request: HttpRequest) -> Years:
    def year(name: str) -> int | None:
        text = request.GET.get(name, "").strip()
        if text and not (text.isascii() and text.isdigit() and len(text) == 4):
            raise Refusal("“{text}” is not a year.", text=text[:20])
        return int(text) if text else None

    return Years(year("base_year"), year("end_year"))


def _choices(drivers: Drivers, years: Years, revision: str) -> dict[str, Any]:
    """Return what the form of years offers, and the query that links and downloads carry on."""
    first, last = drivers.covered
    given = {"revision": revision, "base_year": years.base, "end_year": years.end}
    query = {name: value for name, value in given.items() if value}
    return {
        "base_years": range(first, last),
        "end_years": range(first + 1, last + 1),
        "query": query,
        "query_string": f"?{urlencode(query)}" if query else "",
        "yearly_query_string": f"?{urlencode(query | {'yearly': 'true'})}",
    }


def _percent(drivers: Drivers, name: str) -> float:
    return drivers.percent(drivers.change if name == _TOTAL else drivers.people[Effect(name)])


def _ranking(
    name: str, group: list[Drivers], shown: str, label: str, reach: list[float]
) -> BarChart:
    ranked = sorted(group, key=lambda each: -_percent(each, shown))
    years = {"base": group[0].base_year, "end": group[0].end_year}
    return BarChart(
        name="states" if group[0].place.kind is Kind.UF else "regions",
        title=f"{name}: {label.lower()}",
        note=gettext("Change to %(end)s, in percent of the population of %(base)s") % years,
        format=Format(1, "%", signed=True),
        name_label=gettext("Place"),
        value_label=label,
        reach=reach,
        bars=[Bar(name_of(each.place), _percent(each, shown)) for each in ranked],
    )


def _summary(ufs: list[Drivers]) -> str:
    ranked = sorted(ufs, key=lambda each: _percent(each, _TOTAL))
    lowest, highest = ranked[0], ranked[-1]
    return gettext(
        "From %(base)s to %(end)s the change in population ranges from %(least)s %(in_lowest)s "
        "to %(most)s %(in_highest)s."
    ) % {
        "base": lowest.base_year,
        "end": lowest.end_year,
        "least": formats.signed_percent(_percent(lowest, _TOTAL), 0),
        "in_lowest": wording.within(lowest.place),
        "most": formats.signed_percent(_percent(highest, _TOTAL), 0),
        "in_highest": wording.within(highest.place),
    }


def build(visit: Visit) -> dict[str, Any]:
    revision = visit.query.get("revision", "")
    drivers = drivers_of(visit.catalog, visit.place, Years(), revision)
    other = "" if drivers.revision == visit.revision.slug else visit.revision.title
    return explanation(visit.catalog, drivers) | {"revision": revision, "clock_revision": other}


SECTION = Section(
    "drivers/drivers", gettext_lazy("What drives growth"), build, database=True, folded=True
)

"""How this number is made: a place's own parameters, fit, rates, methods and sources.

The files that this site downloaded, each with its address, date and checksum.
"""

from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext, gettext_lazy

from popclock.features.place.sections import NOTES
from popclock.routes import route
from popclock.site.alternatives import alternatives, covers
from popclock.site.replies import page
from popclock.site.section import Section, draw
from popclock.site.visit import CHOICES, Visit
from popclock.site.wording import METHODS
from projections.charts import Format, Line, LineChart, Stack, StackedBars
from projections.clocks.clock import residuals
from projections.clocks.series import series
from projections.fetching.selectors import files_on_site
from projections.geography import BRAZIL
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.methods.cubic import Cubic
from projections.tables import Measure


def _build(visit: Visit) -> dict[str, Any] | None:
    files = files_on_site(visit.revision.slug) if visit.place.country == BRAZIL else []
    return {"files": files} if files else None


FETCHED = Section("place/fetched", "", _build, database=True)


_STEPS = {
    "year": gettext_lazy("Yearly"),
    "month": gettext_lazy("Monthly, with the rates"),
    "fortnight": gettext_lazy("Days 1 and 15"),
}


class Way(NamedTuple):
    method: Method
    name: Any
    description: Any
    loaded: bool
    population: int | None
    gap: int | None  # from the count on the page


@route("<place>/method", *CHOICES, ticking=True)
@page
def method_page(request: HttpRequest, place: str) -> HttpResponse:
    visit = Visit.of(request, place)
    cubic = visit.revision.fits.get(visit.place.code, {}).get(Measure.POPULATION)
    segment = visit.reading.segment
    month = series(visit.clock, start=segment.start, end=segment.end, method=visit.reading.method)
    parent = visit.place.parent
    context = {
        "visit": visit,
        "place": visit.place,
        "notes": draw(NOTES, visit),
        "fetched": draw([FETCHED], visit),
        "parent": visit.catalog.places[parent] if visit.derived and parent else None,
        "cubic": cubic,
        "charts": _charts(visit, cubic) if cubic else [],
        "has_figures": bool(residuals(visit.clock)),
        "month_start": month[0],
        "month_end": month[-1],
        "elapsed": visit.at - segment.start,
        "ways": [_way(visit, method) for method in Method],
        "downloads": [(name, visit.series_link(step)) for step, name in _STEPS.items()],
        "revisions": [
            clock.revision
            for clock in alternatives(visit.catalog, visit.place, visit.revision)
            if covers(clock, visit.at, visit.method)
        ],
    }
    return render(request, "place/method.html", context)


def _way(visit: Visit, method: Method) -> Way:
    loaded = method in visit.clock.tracks
    try:
        people = visit.clock.read(visit.at, method).population
    except Uncovered:
        return Way(method, *METHODS[method], loaded, None, None)
    return Way(method, *METHODS[method], loaded, people, people - visit.reading.population)


def _charts(visit: Visit, cubic: Cubic) -> list[LineChart | StackedBars]:
    years = list(range(cubic.first_year, cubic.last_year + 1))
    fitted = [cubic.at(visit.place.country.month_of_figure(year) / 12) for year in years]
    lines = [Line(gettext("Fitted curve"), years, fitted, tone=1)]
    found = residuals(visit.clock)
    if not found:
        return [LineChart(title=gettext("Fitted curve"), lines=lines)]
    known = [each.year for each in found]
    label = gettext("Published figures") if visit.revision.official else gettext("Yearly figures")
    figures = Line(label, known, [each.population for each in found], tone="ink", dots=True)
    gaps = Stack(gettext("Figure minus curve"), [each.residual for each in found], tone=2)
    return [
        LineChart(title=gettext("The curve and the figures"), lines=[figures, *lines]),
        StackedBars(
            title=gettext("By how many people the curve misses"),
            note=gaps.label,
            years=known,
            stacks=[gaps],
            format=Format(signed=True),
        ),
    ]

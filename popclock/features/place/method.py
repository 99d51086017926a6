"""How this number is made: a place's own curve, rates, methods and sources."""

from datetime import date
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext, gettext_lazy

from popclock.features.place.sections import NOTES
from popclock.features.towns.sections import BASIS
from popclock.routes import route
from popclock.site import wording
from popclock.site.charts import render_with_charts
from popclock.site.replies import page
from popclock.site.section import Section, draw
from popclock.site.visit import CHOICES, Visit, alternatives, covers
from projections.charts import Format, Line, LineChart, Stack, StackedBars
from projections.clocks.clock import residuals
from projections.clocks.series import series
from projections.fetching.selectors import files_on_site
from projections.geography import WORLD
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.methods.cubic import Cubic
from projections.methods.months import first_day, month_of


class Described(NamedTuple):
    name: Any
    description: Any


METHODS = {
    Method.MONTHLY: Described(
        gettext_lazy("Monthly"),
        gettext_lazy(
            "The method of IBGE's note: the curve gives the 1st of each month, and growth within "
            "the month is geometric."
        ),
    ),
    Method.CONTINUOUS: Described(
        gettext_lazy("Continuous"),
        gettext_lazy("What IBGE's own clock computed: the curve, read directly at each instant."),
    ),
    Method.ANCHORED: Described(
        gettext_lazy("Anchored"),
        gettext_lazy(
            "A smooth line through every yearly figure. It misses none of them, and covers the "
            "whole projection."
        ),
    ),
}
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


@route("<place>/method", *CHOICES, "chart", ticking=True)
@page
def method_page(request: HttpRequest, place: str) -> HttpResponse:
    visit = Visit.of(request, place)
    cubic = visit.revision.cubic(visit.place.code)
    segment = visit.reading.segment
    month = series(visit.clock, start=segment.start, end=segment.end, method=visit.method)
    parent = visit.place.parent
    context = {
        "visit": visit,
        "place": visit.place,
        "notes": draw(NOTES, visit),
        "basis": draw([BASIS], visit),
        "fetched": draw([_FETCHED], visit),
        "parent": visit.catalog.places[parent] if visit.derived and parent else None,
        "between": _figures_around(visit) if visit.reading.method is Method.ANCHORED else [],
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
    subject, source = wording.label(visit.place), visit.provenance
    return render_with_charts(request, "place/method.html", context, subject=subject, source=source)


def _fetched(visit: Visit) -> dict[str, Any] | None:
    """Return the files that this site downloaded, each with its address, date and checksum."""
    files = files_on_site(visit.revision.slug) if visit.revision.official else []
    if visit.revision.scope == WORLD:  # the towns' files play no part in it
        files = [each for each in files if each.upload.slug == visit.revision.slug]
    return {"files": files} if files else None


_FETCHED = Section("place/fetched", "", _fetched, database=True)


def _figures_around(visit: Visit) -> list[tuple[date, float]]:
    """Return the days and the people of the two figures between which the instant lies."""
    knots = sorted(visit.revision.knots(visit.place.code).items())
    month = month_of(visit.reading.segment.start, visit.clock.basis.utc_offset)
    before = sum(each <= month for each, _ in knots)
    around = knots[before - 1 : before + 1] if 0 < before < len(knots) else []
    return [(first_day(each), people) for each, people in around]


def _way(visit: Visit, method: Method) -> Way:
    loaded = method in visit.clock.tracks
    try:
        people = visit.clock.read(visit.at, method).population
    except Uncovered:
        return Way(method, *METHODS[method], loaded, None, None)
    return Way(method, *METHODS[method], loaded, people, people - visit.reading.population)


def _charts(visit: Visit, cubic: Cubic) -> list[LineChart | StackedBars]:
    years = list(range(cubic.first_year, cubic.last_year + 1))
    fitted = [cubic.at(visit.clock.basis.month_of_figure(year) / 12) for year in years]
    lines = [Line(gettext("Fitted curve"), years, fitted, tone=1)]
    found = residuals(visit.clock)
    if not found:
        return [LineChart(name="fit", title=gettext("Fitted curve"), lines=lines)]
    known = [each.year for each in found]
    label = gettext("Published figures") if visit.revision.official else gettext("Yearly figures")
    figures = Line(label, known, [each.population for each in found], tone="ink", dots=True)
    gaps = Stack(gettext("Figure minus curve"), [each.residual for each in found], tone=2)
    return [
        LineChart(name="fit", title=gettext("The curve and the figures"), lines=[figures, *lines]),
        StackedBars(
            name="residuals",
            title=gettext("By how many people the curve misses"),
            note=gaps.label,
            years=known,
            stacks=[gaps],
            format=Format(signed=True),
        ),
    ]

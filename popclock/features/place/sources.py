"""The count at any covered instant.

Where the number comes from, in short. The whole account is the place's method page.
"""

from typing import Any

from django.utils.translation import gettext_lazy

from popclock.site.population_span import figures_of
from popclock.site.section import Section
from popclock.site.visit import Visit
from projections.clocks.instants import to_datetime

_MOST_SHORTCUTS = 8


def _date(visit: Visit) -> dict[str, Any]:
    span, country = visit.clock.span(visit.method), visit.place.country
    start, end = to_datetime(span.start, country), to_datetime(span.end, country)
    covered = range(start.year + (start.month > 7), end.year + (end.month >= 7))  # on 1 July
    if visit.derived:
        horizon = to_datetime(visit.catalog.municipalities.horizon(visit.place), country)
        covered = range(covered.start, min(covered.stop, horizon.year + 1))
    for step in (1, 5, 10, 25, 50):
        years = [year for year in covered if year % step == 0]
        if len(years) <= _MOST_SHORTCUTS:
            break
    return {
        "start": start,
        "end": end,
        "field": {
            name: f"{moment:%Y-%m-%dT%H:%M}"
            for name, moment in (("min", start), ("max", end), ("value", visit.moment))
        },
        "kept": {name: value for name, value in visit.query.items() if name != "at"},
        "shortcuts": [(year, visit.link(at=f"{year}-07-01")) for year in years],
    }


DATE = Section("place/date", gettext_lazy("Any date"), _date, cached=False)


def _origin(visit: Visit) -> dict[str, Any]:
    return {"series": visit.series_link("month"), "counted": visit.derived and figures_of(visit)}


ORIGIN = Section("place/origin", gettext_lazy("Where it comes from"), _origin)

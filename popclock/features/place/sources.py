"""The count at any other instant, and where it comes from, in short."""

from typing import Any

from django.utils.translation import gettext_lazy

from popclock.site.population_span import figures_of
from popclock.site.section import Section
from popclock.site.visit import Visit
from projections.clocks.instants import to_datetime
from projections.clocks.shares import FigureKind

_MOST_SHORTCUTS = 8


def _date(visit: Visit) -> dict[str, Any]:
    span, basis = visit.clock.span(visit.method), visit.clock.basis
    start, end = to_datetime(span.start, basis), to_datetime(span.end, basis)
    covered = range(start.year + (start.month > 7), end.year + (end.month >= 7))  # on 1 July
    if visit.derived:
        horizon = to_datetime(visit.catalog.municipalities.horizon(visit.place), basis)
        covered = range(covered.start, min(covered.stop, horizon.year + 1))
    for step in (1, 5, 10, 25, 50):
        years = [year for year in covered if year % step == 0]
        if len(years) <= _MOST_SHORTCUTS:
            break
    return {
        "start": start,
        "end": end,
        "action": visit.link().partition("?")[0],
        "field": {
            name: f"{moment:%Y-%m-%dT%H:%M}"
            for name, moment in (("min", start), ("max", end), ("value", visit.moment))
        },
        "kept": {name: value for name, value in visit.query.items() if name != "at"},
        "shortcuts": [(year, visit.link(at=f"{year}-07-01")) for year in years],
    }


def _origin(visit: Visit) -> dict[str, Any]:
    place = visit.place
    has_parts = place.children() or place.code in visit.catalog.municipalities.ufs
    return {
        "series": visit.series_link("month"),
        "published": any(each.kind is not FigureKind.OTHER for each in figures_of(visit)),
        "table": visit.table_link("places"),
        "table_within": has_parts
        and place.scope == visit.revision.scope
        and visit.table_link("within"),
    }


def _other_figures(visit: Visit) -> dict[str, Any] | None:
    """Return the usual revision's count, on the page of another publisher's or year's."""
    if "revision" not in visit.query or not visit.revision.official:
        return None
    return {"usual": visit.catalog.clock(visit.place).read(visit.at)}


USUAL = Section("place/usual", "", _other_figures)
DATE = Section("place/date", gettext_lazy("Any date"), _date, folded=True, cached=False)
ORIGIN = Section("place/origin", gettext_lazy("Sources and downloads"), _origin, folded=True)

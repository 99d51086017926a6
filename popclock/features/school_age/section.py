"""Children by school stage: the civil registry's count beside the projection's."""

from dataclasses import replace
from typing import Any

import numpy as np
from django.utils.translation import gettext, gettext_lazy

from popclock.site.section import Section
from popclock.site.visit import Visit
from projections.formats import language
from projections.methods.school_age import STAGES
from projections.school_age import series as paper
from projections.school_age.chart import STAGE_NAMES, stage_charts, stage_of
from projections.school_age.selectors import Projected, projected_stages, public_series_of
from projections.school_age.series import NO_MIGRATION, notes_on
from projections.tables import Table

_AHEAD = 10  # years, about a national education plan's span
_TABULATED = 5  # years ahead
_CHARTED = 20  # years ahead; more would squeeze the registry's into a corner


def _build(visit: Visit) -> dict[str, Any] | None:
    year = visit.moment.year
    found = public_series_of(visit.catalog, visit.place)
    registered = found.series.known_stages() if found else None
    series = found.series if found and registered else None
    # A town gets a short table, since each of its years is worked out for the page.
    years = range(year, year + _TABULATED + 1) if visit.derived else range(year + _CHARTED + 1)
    rows = projected_stages(visit.catalog, visit.clock, years, visit.method)
    projection = _as_table(rows)
    charted = None if visit.derived else projection
    charts = stage_charts(series, charted, year=year, language=language(), translate=gettext)
    sources = [
        *([found.dataset.title] if found and series else []),
        *(rows[0].sources if charted else ()),
    ]
    charts = [replace(chart, source="; ".join(sources)) for chart in charts]
    if not (charts or rows):
        return None
    return {
        "dataset": found.dataset if found and series else None,
        "projected": projection is not None,
        "rows": rows if visit.derived else [],
        "stage_names": STAGE_NAMES,
        "outlook": projection and _outlook(projection, year),
        "trend": registered and _trend(registered),
        "charts": charts,
        "no_migration": NO_MIGRATION,
        "notes": [note for note in notes_on([series] if series else []) if note != NO_MIGRATION],
        "paper": paper.CITATION,
    }


def _as_table(rows: list[Projected]) -> Table | None:
    years, stages = [row.year for row in rows], [row.stages for row in rows]
    return Table(np.array(years), np.array(stages, float)) if rows else None


def _outlook(projection: Table, year: int) -> dict[str, Any] | None:
    """Return the children of all the stages, this year and some years on."""
    totals = Table(projection.years, projection.values.sum(axis=1)).by_year()
    if not totals.get(year):
        return None
    later = max(each for each in totals if each <= year + _AHEAD)
    return {"year": year, "count": totals[year], "other": later, **_change(totals, year, later)}


def _trend(registered: Table) -> dict[str, Any]:
    """Return the youngest stage that has figures, from its first to its last."""
    stage, figures = next(
        (stage, figures)
        for index, stage in enumerate(STAGES)
        if (figures := stage_of(registered, index))
    )
    first, last = min(figures), max(figures)
    said = {"stage": stage, "year": last, "count": figures[last], "other": first}
    return said | _change(figures, first, last)


def _change(figures: dict[int, float], first: int, last: int) -> dict[str, Any]:
    percent = 100 * (figures[last] / figures[first] - 1) if figures[first] else 0
    return {"change": abs(round(percent, 1)), "fell": percent < 0}


SECTION = Section(
    "school_age/school-age",
    gettext_lazy("School-age children"),
    _build,
    database=True,
    folded=True,
    styles=("projections/school-age.css",),
)

"""The stages over time, for the site and for the admin's preview."""

from functools import partial

import numpy as np

from projections.charts import Format, Line, LineChart, Marker
from projections.messages import Message, Translate
from projections.methods.school_age import STAGES
from projections.school_age.series import Series
from projections.tables import Table

STAGE_NAMES = (
    Message("Day care, 0-3"),
    Message("Preschool, 4-5"),
    Message("Primary, 6-9"),
    Message("Lower secondary, 10-14"),
    Message("Upper secondary, 15-17"),
)
_LEAST_SPAN = 0.12  # of the axis, over the figures: a change of 1% must not look like a cliff


def stage_charts(
    series: Series | None,
    projection: Table | None,
    *,
    year: int,
    language: str,
    translate: Translate,
) -> list[LineChart]:
    """Return a chart for each stage that has figures. Its note gives the registry's
    last figure, and the projection's for `year`.
    """
    registered = series.known_stages() if series else None
    if registered and projection:
        projection = projection.between(int(registered.years[0]), int(projection.years[-1]))
    number = partial(Format().write, language=language)
    charts = []
    for index, stage in enumerate(STAGES):
        lines: list[Line] = []
        notes: list[Message] = []
        markers: list[Marker] = []
        if series and registered and (counted := stage_of(registered, index)):
            lines += _registry_lines(registered, index, translate)
            last = max(counted)
            notes.append(
                Message("Registry, {year}: {count}", year=last, count=number(counted[last]))
            )
            if series.provisional_from and (since := series.provisional_from + stage.first) <= last:
                label = Message("Provisional from {year}", year=since)
                markers.append(Marker(label.render(translate), since))
        if projection and (projected := stage_of(projection, index)):
            name = Message("Projection").render(translate)
            values = projection.values[:, index]
            lines.append(Line(name, projection.years, values, index + 1, dashed=True))
            if year in projected:
                count = number(projected[year])
                notes.append(Message("Projection, {year}: {count}", year=year, count=count))
        if series and series.split and stage is STAGES[-1]:
            notes.append(Message("Deaths at 15-19 split evenly by age"))
        if lines:
            title = STAGE_NAMES[index].render(translate)
            note = "\n".join(each.render(translate) for each in notes)
            level = float(np.nanmean(lines[0].values))
            reach = (level * (1 - _LEAST_SPAN / 2), level * (1 + _LEAST_SPAN / 2))
            chart = LineChart(
                name=f"school-age-{stage.first}-{stage.last}",
                title=title,
                note=note,
                lines=lines,
                markers=markers,
                reach=reach,
            )
            charts.append(chart)
    return charts


def stage_of(stages: Table, index: int) -> dict[int, float]:
    """Return one stage's known figures, by year."""
    return Table(stages.years, stages.values[:, index]).by_year()


def _registry_lines(stages: Table, index: int, translate: Translate) -> list[Line]:
    years, values = stages.years, stages.values[:, index]
    known = ~np.isnan(values)
    # A figure with no neighbour makes no line.
    alone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
    return [
        Line(Message("Registry").render(translate), years, values, index + 1),
        Line("", years[alone], values[alone], index + 1, dots=True),
    ]

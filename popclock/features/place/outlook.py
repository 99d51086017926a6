"""The past and the future, under each official revision, or with the official figures."""

from typing import Any, NamedTuple

from django.utils.translation import gettext, gettext_lazy

from popclock.site import wording
from popclock.site.alternatives import alternatives
from popclock.site.population_span import Course, course_of, figures_of
from popclock.site.section import Section
from popclock.site.visit import Visit
from projections.charts import Band, Line, LineChart, Marker, Tone
from projections.clocks.clock import Clock
from projections.clocks.instants import to_datetime
from projections.clocks.official import FigureKind, Official
from projections.clocks.revision import LoadedRevision
from projections.geography import Country
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.methods.segments import Track
from projections.tables import Measure

_MOST_OTHERS = 3  # revisions; more lines cannot be told apart
_STEADY = 1.01  # highest count over lowest: below it, a sentence would repeat one number
_SLOWED = 0.25  # of a UF's growth in the base period: below it, the trends are visibly damped


class Other(NamedTuple):
    revision: LoadedRevision
    population: int
    gap: float  # percent of the count on this page


def build(visit: Visit) -> dict[str, Any] | None:
    course = course_of(visit)
    years, values = _yearly(course.path, course.country)
    if len(years) < 2:
        return None
    others = alternatives(visit.catalog, visit.place, visit.revision)[:_MOST_OTHERS]
    peak_year = course.peak_moment and course.peak_moment.year
    context = {
        "peak": course.peak,
        "peak_year": peak_year,
        "peaked": course.peak and course.peak.at < visit.at,
        "first": (int(years[0]), values[0]),
        "last": (int(years[-1]), values[-1]),
        "others": [found for clock in others if (found := _compare(clock, visit))],
    }
    if visit.derived:
        return context | _modelled(visit, course, years, values)
    lines = [Line(visit.revision.title, years, values)]
    for clock in others:
        lines.append(
            Line(clock.revision.title, *_yearly(clock.path(), course.country), dashed=True)
        )
    published = _published_peak(visit)
    return context | {
        "chart": _chart(visit, course, lines, []),
        "published_peak": published if peak_year and published != peak_year else None,
    }


def _modelled(
    visit: Visit, course: Course, years: list[float], values: list[float]
) -> dict[str, Any]:
    """Return the chart of a municipality or area: our curve, its band and the official figures."""
    municipalities = visit.catalog.municipalities
    span = course.path.span
    julys = span.edges[span.months % 12 == course.country.reference_month].tolist()
    errors = municipalities.typical_errors(visit.place, julys)
    low, high = (
        [people * (1 + sign * error / 100) for people, error in zip(values, errors, strict=True)]
        for sign in (-1, 1)
    )
    bands = [Band(gettext("Likely range"), years, low, high)] if any(errors) else []
    figures = [each for each in figures_of(visit) if each.date.year <= years[-1]]
    lines = [Line(gettext("Popclock's model"), years, values, tone=1)]
    last_census = municipalities.censuses(visit.place)[-1]
    censuses = [each for each in figures if each.kind is FigureKind.CENSUS]
    estimates = [each for each in figures if each.kind is FigureKind.ESTIMATE]
    older = [each for each in estimates if each.date.year < last_census]
    series: list[tuple[list[Official], str, Tone, float]] = [
        (censuses, gettext("Censuses"), 3, 4.5),
        (estimates[len(older) :], gettext("Official estimates"), 2, 3),
        (older, gettext("Estimates that a census superseded"), "muted", 2),
    ]
    for own, label, tone, radius in series:
        if own:
            points = [each.date.year + 0.5 for each in own], [each.population for each in own]
            lines.append(Line(label, *points, tone=tone, dots=True, radius=radius))
    return {
        "chart": _chart(visit, course, lines, bands),
        "error": errors[-1],
        "steady": max(values) < _STEADY * min(values) and sum(values) / len(values),
        "between": visit.live and years[0] + 1 < visit.moment.year < years[-1] - 1,
        "last_census": last_census,
        "has_censuses": bool(censuses),
        "slowed": bool(bands) and _has_slowed(visit, course),
    }


def _has_slowed(visit: Visit, course: Course) -> bool:
    """Say whether the place's one UF grows far less up to the horizon than in the base period."""
    municipalities = visit.catalog.municipalities
    uf, *others = municipalities.members(visit.place)
    division = municipalities.division(uf, visit.revision)
    (base, last), (before, after) = division.shares.years, division.totals
    ahead = course.path.span.end_month // 12 - last
    if others or division.shares.plain or ahead <= 0 or after <= before:
        return False
    clock = visit.catalog.clock(uf, visit.revision.slug)
    then = clock.read(course.path.span.end, visit.method).population
    return (then - after) / ahead < _SLOWED * (after - before) / (last - base)


def _chart(visit: Visit, course: Course, lines: list[Line], bands: list[Band]) -> LineChart:
    country, markers = course.country, []
    if course.path.span.month_at(visit.at) is not None:
        label = gettext("Today") if visit.live else str(visit.moment.year)
        now = _decimal_year(visit.at, country)
        markers.append(Marker(label, now, visit.reading.population, below=True))
    if course.peak and (moment := course.peak_moment):
        words = gettext("Peak around {year}") if visit.derived else gettext("Peak in {year}")
        year = _decimal_year(course.peak.at, country)
        markers.append(Marker(words.format(year=moment.year), year, course.peak.population))
    return LineChart(
        title=wording.heading(visit.place),
        note=gettext("The clock's count on 1 July.")
        if country.reference_month == 6
        else gettext("The clock's count on 31 December."),
        axis_note=True,
        lines=lines,
        bands=bands,
        markers=markers,
    )


def _published_peak(visit: Visit) -> int | None:
    """Return the year of the revision's highest annual figure, which a fitted curve may miss."""
    table = visit.revision.annual.get(visit.place.code, {}).get(Measure.POPULATION)
    return int(table.years[table.values.argmax()]) if table else None


def _compare(clock: Clock, visit: Visit) -> Other | None:
    method: Method | None = visit.method if visit.method in clock.tracks else None
    try:
        people = clock.read(visit.at, method).population
    except Uncovered:
        return None
    ours = visit.reading.population
    return Other(clock.revision, people, 100 * (people / ours - 1)) if ours else None


def _yearly(path: Track, country: Country) -> tuple[list[float], list[float]]:
    months = path.span.months
    figures = months % 12 == country.reference_month % 12
    # A figure for 31 December stands at the next year's first instant, but belongs to its own.
    return (months[figures] / 12 - 1e-6).tolist(), path.populations()[figures].tolist()


def _decimal_year(instant: int, country: Country) -> float:
    moment = to_datetime(instant, country)
    return moment.year + (moment.timetuple().tm_yday - 1) / 366


SECTION = Section("place/outlook", gettext_lazy("Past and future"), build)

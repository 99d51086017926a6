"""The past and the future: the clock's curve, the published figures, and other revisions."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from popclock import database
from popclock.features.world.sections import range_of_outlook
from popclock.site import wording
from popclock.site.population_span import PopulationSpan, figures_of, span_of
from popclock.site.section import Section
from popclock.site.visit import Visit, alternatives, covers
from projections.charts import Band, Line, LineChart, Marker, Tone
from projections.clocks.clock import Clock
from projections.clocks.instants import parse_instant
from projections.clocks.milestones import cut
from projections.clocks.official import Official, latest
from projections.clocks.revision import LoadedRevision
from projections.clocks.shares import IBGE, FigureKind
from projections.geography import WORLD
from projections.methods.segments import Track, whole
from projections.translation import gettext, gettext_lazy

_TONES_OF_OTHERS = (2, 4, 6)  # for other revisions; more lines cannot be told apart
_STEADY = 1.01  # highest count over lowest: below it, a sentence would repeat one number
_SLOWED = 0.25  # of a state's growth in the base period: below it, the trends are visibly damped
_VISIBLE_GAP = 0.1  # percent, between a census and the curve


class Other(NamedTuple):
    revision: LoadedRevision
    population: int
    gap: float  # percent of the count on this page


def build(visit: Visit) -> dict[str, Any] | None:
    span = span_of(visit)
    years, values = _yearly(visit.clock, span.path)
    if len(years) < 2:
        return None
    # Another revision's figures are read from the database when they are first asked for.
    others = [] if database.is_away() else alternatives(visit.catalog, visit.place, visit.revision)
    others = others[: len(_TONES_OF_OTHERS)]
    figures = [each for each in figures_of(visit) if each.date.year <= years[-1]]
    peak_year = span.peak_moment.year if span.peak_moment else None
    context = {
        "peak": span.peak,
        "peak_year": peak_year,
        "peaked": span.peak and span.peak.at < visit.at,
        "first": (int(years[0]), values[0]),
        "last": (int(years[-1]), values[-1]),
        "others": [found for clock in others if (found := _compare(clock, visit))],
        "census": _census_off_the_curve(visit, figures),
    }
    if visit.derived:
        return context | _of_town(visit, span, years, values, figures)
    lines = [Line(_curve_label(visit.clock, years, values), years, values)]
    for clock, tone in zip(others, _TONES_OF_OTHERS, strict=False):
        if shown := cut(clock.path(), span.path.span.first_month, span.path.span.end_month):
            theirs = _yearly(clock, shown)
            lines.append(Line(_curve_label(clock, *theirs), *theirs, tone, dashed=True))
    censuses = [each for each in figures if each.kind is FigureKind.CENSUS]
    lines += _dots([each for each in censuses if each.date.year >= int(years[0])], 0)
    table = visit.revision.table(visit.place.code)
    published_peak = table and int(table.years[table.values.argmax()])
    bands, ranges = range_of_outlook(visit.clock, peak_year)
    return (
        context
        | ranges
        | {
            "chart": _chart(visit, span, lines, bands),
            # A curve of some twenty years knows nothing of a higher count before them.
            "excerpt": visit.revision.scope == WORLD and not table,
            "published": visit.revision.official and lines[0].label == visit.revision.title,
            "only_curve": visit.revision.official and not table,
            "published_peak": published_peak if peak_year and published_peak != peak_year else None,
        }
    )


def _curve_label(clock: Clock, years: list[float], values: list[float]) -> str:
    """Return the revision's title where the values are its own figures, and else say whose."""
    revision = clock.revision
    table = revision.table(clock.place.code)
    published = table.by_year() if table else {}
    pairs = zip(years, values, strict=True)
    exact = all(whole(published.get(int(year), -1)) == whole(value) for year, value in pairs)
    if exact or not revision.official:
        return revision.title
    return gettext("Popclock's curve for {title}").format(title=revision.title)


def _census_off_the_curve(visit: Visit, figures: list[Official]) -> tuple[Official, float] | None:
    """Return the last census and by what percent it is off the curve, where that can be seen."""
    census = latest(figures, FigureKind.CENSUS)
    if census is None:
        return None
    at = parse_instant(census.date.isoformat(), visit.clock.basis)
    people = covers(visit.clock, at, visit.method) and visit.at_instant(at).reading.population
    gap = 100 * (census.population / people - 1) if people else 0
    return (census, gap) if abs(gap) >= _VISIBLE_GAP else None


def _of_town(
    visit: Visit,
    span: PopulationSpan,
    years: list[float],
    values: list[float],
    figures: list[Official],
) -> dict[str, Any]:
    """Return the chart of a municipality or area: our curve, its band and every loaded figure."""
    municipalities, place = visit.catalog.municipalities, visit.place
    instants = [visit.clock.basis.instant_of_figure(int(year)) for year in years]
    errors, start = municipalities.typical_errors(place, instants), municipalities.band_start(place)
    ranges = [
        (year, people * (1 - error / 100), people * (1 + error / 100))
        for year, people, at, error in zip(years, values, instants, errors, strict=True)
        if at >= start and error
    ]
    bands = [Band(gettext("Likely range"), *zip(*ranges, strict=True))] if ranges else []  # type: ignore[arg-type]
    last_census = municipalities.censuses(place)[-1]
    lines = [Line(gettext("Popclock's model"), years, values, tone=1), *_dots(figures, last_census)]
    return {
        "chart": _chart(visit, span, lines, bands),
        "error": errors[-1],
        "steady": max(values) < _STEADY * min(values) and sum(values) / len(values),
        "between": visit.live and years[0] + 1 < visit.moment.year < years[-1] - 1,
        "last_census": last_census,
        "history": bool(figures) and figures[0].date.year < int(years[0]),
        "slowed": bool(bands) and _has_slowed(visit, span),
    }


def _dots(figures: list[Official], last_census: int) -> Iterator[Line]:
    """Return the figures as dots, in one series for each kind and publisher."""
    series: dict[tuple[int, str, Tone, float], list[Official]] = {}
    for figure in figures:
        key: tuple[int, str, Tone, float]  # its order, label, tone and radius
        if figure.kind is FigureKind.CENSUS:
            key = 0, gettext("Censuses"), 3, 4.5
        elif figure.kind is not FigureKind.ESTIMATE:
            key = 4, gettext("This site's own figures"), 6, 3
        elif figure.publisher not in ("", IBGE):
            key = 2, figure.publisher, 4, 2.25
        elif figure.date.year < last_census:
            key = 3, gettext("Superseded estimates"), "muted", 2
        else:
            key = 1, gettext("Official estimates"), 2, 3
        series.setdefault(key, []).append(figure)
    for (_, label, tone, radius), own in sorted(series.items()):
        years, people = [each.date.year + 0.5 for each in own], [each.population for each in own]
        yield Line(label, years, people, tone=tone, dots=True, radius=radius)


def _has_slowed(visit: Visit, span: PopulationSpan) -> bool:
    """Say whether the place's one state grows far less up to the horizon than it used to."""
    municipalities = visit.catalog.municipalities
    state, *others = municipalities.members(visit.place)
    division = municipalities.division(state, visit.revision)
    (base, last), (before, after) = division.shares.years, division.totals
    ahead = span.path.span.end_month // 12 - last
    if others or division.shares.plain or ahead <= 0 or after <= before:
        return False
    clock = visit.catalog.clock(state, visit.revision.slug)
    then = clock.read(span.path.span.end, visit.method).population
    return (then - after) / ahead < _SLOWED * (after - before) / (last - base)


def _chart(visit: Visit, span: PopulationSpan, lines: list[Line], bands: list[Band]) -> LineChart:
    markers = []
    if span.path.span.month_at(visit.at) is not None:
        label = gettext("Today") if visit.live else str(visit.moment.year)
        markers.append(Marker(label, _decimal_year(visit), visit.reading.population, below=True))
    if span.peak and span.peak_moment and not visit.derived:  # a town's is within its band
        label = gettext("Peak in {year}").format(year=span.peak_moment.year)
        markers.append(
            Marker(label, _decimal_year(visit.at_instant(span.peak.at)), span.peak.population)
        )
    return LineChart(
        name="population",
        title=wording.heading(visit.place),
        note=gettext("On 1 July.")
        if visit.clock.basis.reference_month == 6
        else gettext("On 31 December."),
        axis_note=True,
        lines=lines,
        bands=bands,
        markers=markers,
    )


def _compare(clock: Clock, visit: Visit) -> Other | None:
    method, ours = visit.method if visit.method in clock.tracks else None, visit.reading.population
    if not ours or not covers(clock, visit.at, method):
        return None
    people = clock.read(visit.at, method).population
    return Other(clock.revision, people, 100 * (people / ours - 1))


def _yearly(clock: Clock, path: Track) -> tuple[list[float], list[float]]:
    """Return the path's count on the day of each year's figure, with that day as a decimal year."""
    months = path.span.months
    figures = months % 12 == clock.basis.reference_month % 12
    # A figure for 31 December stands at the next year's first instant, but belongs to its own.
    return (months[figures] / 12 - 1e-6).tolist(), path.populations()[figures].tolist()


def _decimal_year(visit: Visit) -> float:
    return visit.moment.year + (visit.moment.timetuple().tm_yday - 1) / 366


SECTION = Section("place/outlook", gettext_lazy("Past and future"), build)

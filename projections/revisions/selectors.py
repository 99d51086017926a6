"""Reading revisions and their tables out of the database.

The figures of the active revisions, which new tables are held against.

A place's population by sex and age.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np

from projections.clocks.revision import Citation, LoadedRevision, MonthlySeries, unknown_revision
from projections.datasets.models import Dataset
from projections.geography import BRAZIL, COUNTRIES, PLACES
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.methods.fitting import FITTED, Fits, position_in_year
from projections.methods.segments import Track
from projections.readers.checks.size import Known
from projections.revisions.models import Revision, StoredTable
from projections.tables import BY_SEX_AND_AGE, Figures, Measure, Table


def ready_revisions() -> list[LoadedRevision]:
    """Return every public revision, by country and then oldest first."""
    ready = Revision.objects.filter(state=Dataset.State.READY).order_by("country", "pk")
    return [load_revision(revision) for revision in ready]


def public_revision(slug: str | None = None) -> LoadedRevision | None:
    """Return the public revision of this name, or with no name Brazil's active one, if any."""
    ready = Revision.objects.filter(state=Dataset.State.READY).order_by("country", "pk")
    if not slug:
        active = active_revision(BRAZIL.code)
        return load_revision(active) if active else None
    if named := ready.filter(slug=slug.strip().lower()).first():
        return load_revision(named)
    raise unknown_revision(slug, ready.values_list("slug", flat=True))


def stored_revision(slug: str) -> Revision | None:
    """Return the row of the revision of this name, a draft too."""
    return Revision.objects.filter(slug=slug).first()


def active_revision(country: str) -> Revision | None:
    return Revision.objects.filter(active=True, country=country).first()


def load_revision(revision: Revision) -> LoadedRevision:
    """Return a computed revision, a draft too, as it is held in memory."""
    country = COUNTRIES[revision.country]
    tracks: dict[str, dict[Method, Track]] = {}
    series: dict[tuple[str, Method], MonthlySeries] = {}
    for row in revision.series.order_by("pk"):
        series[row.place_id, Method(row.method)] = row.to_series()
        tracks.setdefault(row.place_id, {})[Method(row.method)] = row.to_track(country.utc_offset)
    fits: Fits = {}
    for fit in revision.fits.order_by("pk"):
        fits.setdefault(fit.place_id, {})[Measure(fit.measure)] = fit.to_cubic()
    measures: dict[str, set[Measure]] = {}
    for place, measure in revision.tables.values_list("place", "measure"):
        measures.setdefault(place, set()).add(Measure(measure))
    return LoadedRevision(
        slug=revision.slug,
        title=revision.title,
        country=country,
        active=revision.active,
        official=revision.official,
        default_method=Method(revision.default_method),
        window=(revision.first_year, revision.last_year),
        sources=tuple(Citation(**source) for source in revision.sources),
        tracks=tracks,
        series=series,
        fits=fits,
        annual=figures_of(revision.slug, measures=FITTED),
        measures={place: frozenset(each) for place, each in measures.items()},
    )


def figures_of(
    revision: str,
    *,
    places: Iterable[str] | None = None,
    measures: Iterable[Measure] | None = None,
) -> Figures:
    """Return the tables of the revision with this slug: all, or those asked for that exist."""
    rows = StoredTable.objects.filter(revision__slug=revision)
    if places is not None:
        rows = rows.filter(place__in=list(places))
    if measures is not None:
        rows = rows.filter(measure__in=list(measures))
    figures: Figures = {}
    for row in rows.order_by("pk"):
        figures.setdefault(row.place_id, {})[Measure(row.measure)] = row.to_table()
    return figures


def state_sizes(measure: Measure = Measure.POPULATION) -> Known:
    """Return what gives a country's, a region's or a UF's figures in its active revision."""

    @cache
    def active(country: str) -> LoadedRevision | None:
        revision = active_revision(country)
        return load_revision(revision) if revision else None

    def figures(code: str) -> dict[int, float]:
        revision = active(PLACES[code].country.code) if code in PLACES else None
        if revision is None or (cubic := revision.fits.get(code, {}).get(measure)) is None:
            return {}
        years = np.arange(cubic.first_year, cubic.last_year + 1)
        fitted = cubic.at(np.add(years, position_in_year(measure, revision.country), dtype=float))
        table = revision.annual.get(code, {}).get(measure)
        own = table.by_year() if table else {}
        return dict(zip(years.tolist(), fitted.tolist(), strict=True)) | own

    return figures


def ages_of(revision: str, place: str, *, year: int | None = None) -> tuple[Table, Table]:
    """Return males and females, over the same years and age groups."""
    tables = figures_of(revision, places=[place], measures=BY_SEX_AND_AGE).get(place, {})
    males, females = (tables.get(measure) for measure in BY_SEX_AND_AGE)
    if males is None or females is None or males.ages is None or females.ages is None:
        raise _not_loaded(revision, place)
    years = np.intersect1d(males.years, females.years)
    if not len(years):
        raise _not_loaded(revision, place)
    if year is not None and year not in years.tolist():
        raise Uncovered(
            "{revision} has no ages for {year}. They cover {first}-{last}.",
            revision=revision,
            year=year,
            first=int(years[0]),
            last=int(years[-1]),
        )
    years = years if year is None else np.array([year])
    ages = np.intersect1d(males.ages, females.ages)

    def aligned(table: Table) -> Table:
        assert table.ages is not None
        rows = table.values[np.searchsorted(table.years, years)]
        return Table(years, np.add.reduceat(rows, np.searchsorted(table.ages, ages), axis=1), ages)

    return aligned(males), aligned(females)


def _not_loaded(revision: str, place: str) -> Uncovered:
    return Uncovered(
        "{revision} has no table of {place} by sex and age. An operator can add one.",
        revision=revision,
        place=place,
    )

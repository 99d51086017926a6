"""Loading school age: from files of births and deaths to stored children by age and stage."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

import numpy as np

from projections.datasets.columns import clean_for_database, pack
from projections.datasets.kinds import Job, Prepared
from projections.datasets.loading import check_name_is_free, create_dataset
from projections.geography import Place, fold
from projections.messages import Finding, Message
from projections.methods.school_age import by_stage, survivors
from projections.methods.segments import wholes
from projections.readers.checks.size import Known
from projections.readers.report import Facts
from projections.readers.source import Source
from projections.revisions.selectors import state_sizes
from projections.school_age import series as paper
from projections.school_age.models import SchoolAgeSeries, SchoolAgeSet
from projections.school_age.reading import Registry, read_registry
from projections.school_age.selectors import live_series
from projections.school_age.series import Series, notes_on
from projections.school_age.tallies import within
from projections.tables import Floats, Measure
from projections.towns.fit.selectors import known_municipalities

LATE_YEARS = 3  # the cohorts of this many last years of registration may still grow


@dataclass(frozen=True, slots=True)
class Estimates:
    series: list[Series]
    warnings: list[Finding]
    understood: list[Message]  # a line for each table

    @property
    def notes(self) -> list[Message]:
        return notes_on(self.series)


def estimate(
    *,
    births: Sequence[Source],
    deaths: Sequence[Source],
    known: Iterable[Place] = (),
    allow_gaps: bool = False,
    sizes: Known | None = None,
    any_size: bool = False,
) -> Estimates:
    """Return each place's children by age and stage. Raises `Rejected`.

    With `allow_gaps`, a missing or impossible figure is a warning instead, and the ages that
    depend on it are left empty.
    """
    registry = read_registry(
        births, deaths, known=known, allow_gaps=allow_gaps, sizes=sizes, any_size=any_size
    )
    report = registry.gaps.report
    population = survivors(registry.births.cohorts, registry.deaths.by_age)
    _drop_impossible(population, registry)
    if np.isnan(population).all():
        report.error(Message("Nothing can be estimated from these files."))
    elif registry.gaps.found and not allow_gaps:
        advice = Message(
            "To estimate the rest and leave empty what depends on these figures, allow gaps "
            "(--allow-gaps)."
        )
        report.error(advice)
    report.raise_errors()
    return Estimates(_series(population, registry), report.findings, registry.understood)


def _drop_impossible(population: Floats, registry: Registry) -> None:
    def about(place: int, year: int, age: int) -> Facts:
        deaths, born = registry.deaths.by_age[place, year, age], registry.deaths.years[year] - age
        alive = population[place, year, age] + deaths
        people = {"deaths": f"{deaths:.10g}", "alive": f"{alive:.10g}"}
        return registry.deaths.facts(place, year, age) | people | {"age": age, "born": born}

    message = Message(
        "{place}, {year}: the deaths at age {age} ({deaths}) exceed their cohort, the {alive} left "
        "of those born in {born}."
    )
    negative = population < -1e-6  # fifths of a group leave rounding errors
    first = negative.copy()
    first[:, 1:, 1:] &= ~negative[:, :-1, :-1]
    registry.gaps.add(first, message, about)
    population[negative] = np.nan


def _series(population: Floats, registry: Registry) -> list[Series]:
    ages, stages = wholes(population), wholes(by_stage(population))
    births, deaths, years = registry.births, registry.deaths, registry.births.years
    split = np.ravel((deaths.split & ~np.isnan(population)).any(axis=(1, 2)))
    recent = (years > births.registered_until[:, None] - LATE_YEARS) & ~np.isnan(births.cohorts)
    # From each place's first births to its last figure.
    covered = np.logical_or.accumulate(births.covered, 1) & within(births.covered | deaths.covered)
    spans = zip(births.found.places, covered.argmax(axis=1), covered.sum(axis=1), strict=True)
    return [
        Series(
            code=place.code,
            name=place.code if place.name == place.code else place.label,
            first_year=int(years[first]),
            stages=stages[index, first : first + length],
            ages=ages[index, first : first + length],
            provisional_from=min(years[recent[index]].tolist(), default=None),
            split=bool(split[index]),
        )
        for index, (place, first, length) in enumerate(spans)
        if length
    ]


def load_registry_files(job: Job) -> Prepared:
    check_name_is_free(SchoolAgeSet.KIND, job.name)
    return prepare_estimates(job=job, estimates=estimate_files(job=job))


def estimate_files(*, job: Job) -> Estimates:
    job.progress(0.1, Message("Reading births and deaths"))
    return estimate(
        births=job.files.get("births", []),
        deaths=job.files.get("deaths", []),
        known=known_municipalities(),
        allow_gaps=bool(job.options.get("allow_gaps")),
        sizes=state_sizes(Measure.BIRTHS),
        any_size=bool(job.options.get("any_size")),
    )


def prepare_estimates(*, job: Job, estimates: Estimates) -> Prepared:
    report = {"understood": [line.to_json() for line in estimates.understood]}
    return Prepared(
        lambda: store_estimates(job=job, every=estimates.series), estimates.warnings, report
    )


def store_estimates(*, job: Job, every: Iterable[Series], printed: bool = False) -> SchoolAgeSet:
    dataset = create_dataset(SchoolAgeSet, job, printed=printed, sources=[asdict(paper.CITATION)])
    rows = (
        SchoolAgeSeries(
            dataset=dataset,
            code=clean_for_database(series.code),
            name=clean_for_database(series.name),
            folded_name=fold(series.name),
            first_year=series.first_year,
            stages=pack(series.stages),
            ages=None if series.ages is None else pack(series.ages),
            provisional_from=series.provisional_from,
            split=series.split,
        )
        for series in every
    )
    SchoolAgeSeries.objects.bulk_create(rows, batch_size=500)
    return dataset


def keep_live_places(dataset: SchoolAgeSet) -> None:
    """Add to a set the live estimates of the places that its own files lack."""
    own = dataset.series
    others = live_series().exclude(code__in=own.values("code"))
    kept = list(others.exclude(folded_name__in=own.values("folded_name")).order_by("pk"))
    for row in kept:
        row.pk, row.dataset = None, dataset
    SchoolAgeSeries.objects.bulk_create(kept, batch_size=500)

"""Loading school-age estimates."""

from collections.abc import Iterable
from dataclasses import asdict

from projections.datasets.columns import clean_for_database, pack
from projections.datasets.kinds import Job, Prepared
from projections.datasets.loading import check_name_is_free, create_dataset
from projections.geography import fold
from projections.messages import Message
from projections.revisions.selectors import state_sizes
from projections.school_age import series as paper
from projections.school_age.estimates import Estimates, estimate
from projections.school_age.models import SchoolAgeSeries, SchoolAgeSet
from projections.school_age.selectors import live_series
from projections.school_age.series import Series
from projections.tables import Measure
from projections.towns.fit.selectors import known_municipalities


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

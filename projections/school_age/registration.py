"""Registers school-age estimates as a kind of dataset, and the paper's as bundled data."""

from projections.datasets.activation import activate
from projections.datasets.kinds import Job, Kind, Prepared, register_kind
from projections.datasets.setup import BUNDLE_ACTOR, bundled_part
from projections.school_age import series
from projections.school_age.models import SchoolAgeSet


def _prepare(job: Job) -> Prepared:
    from projections.school_age.services import load_registry_files  # a server need not import it

    return load_registry_files(job)


register_kind(Kind(name=SchoolAgeSet.KIND, prepare=_prepare))


@bundled_part("school-age-td-34")
def install_school_age() -> None:
    from projections.school_age.services import store_estimates

    options = {"title": series.TITLE}
    job = Job(
        kind=SchoolAgeSet.KIND, name=series.SLUG, files={}, options=options, actor=BUNDLE_ACTOR
    )
    dataset = store_estimates(job=job, every=series.printed_series(), printed=True)
    activate(dataset=dataset, actor=BUNDLE_ACTOR)

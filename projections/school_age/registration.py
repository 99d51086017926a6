"""Registers school-age estimates as a kind of dataset, and the paper's as bundled data."""

from datetime import datetime

from projections.datasets.activation import activate_bundled
from projections.datasets.gate import Public, public_part
from projections.datasets.kinds import Job, Kind, Prepared, register_kind
from projections.datasets.setup import BUNDLE_ACTOR, bundled_part
from projections.messages import Message
from projections.school_age import series
from projections.school_age.models import SchoolAgeSet
from projections.school_age.selectors import live_places_by_year

# The services are imported when they are called, since a server need not import the readers.


def _prepare(job: Job) -> Prepared:
    from projections.school_age.services import load_registry_files

    return load_registry_files(job)


def _apply(dataset: SchoolAgeSet) -> None:
    from projections.school_age.services import keep_live_places

    keep_live_places(dataset)


register_kind(Kind(name=SchoolAgeSet.KIND, prepare=_prepare, apply=_apply))


@public_part
def _live_estimates(at: datetime) -> Public:
    holdings = {
        Message("School-age estimates, {year}", year=year): codes
        for year, codes in live_places_by_year().items()
    }
    return Public(holdings=holdings)


@bundled_part("school-age-td-34")
def install_school_age() -> None:
    from projections.school_age.services import store_estimates

    options = {"title": series.TITLE}
    job = Job(
        kind=SchoolAgeSet.KIND, name=series.SLUG, files={}, options=options, actor=BUNDLE_ACTOR
    )
    dataset = store_estimates(job=job, every=series.printed_series(), printed=True)
    activate_bundled(dataset)

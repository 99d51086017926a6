"""Registers municipal fits as a kind of dataset, and the capitals as bundled data."""

from projections.datasets.activation import activate
from projections.datasets.kinds import Job, Kind, Prepared, register_kind
from projections.datasets.setup import BUNDLE_ACTOR, bundled_part
from projections.towns.fit import bundle
from projections.towns.fit.models import CustomArea, MunicipalFit
from projections.towns.fit.selectors import active_first_format_fit, stored_parents
from projections.towns.fit.services import store_fit, store_parents


def _prepare(job: Job) -> Prepared:
    from projections.towns.fit.loader import load_municipal_files  # a server need not

    return load_municipal_files(job)


register_kind(Kind(name=MunicipalFit.KIND, prepare=_prepare))


@bundled_part("capitals")
def install_capitals() -> None:
    job = Job(kind=MunicipalFit.KIND, name=bundle.SLUG, files={}, actor=BUNDLE_ACTOR)
    fit = store_fit(job=job, ufs=bundle.read_shares(), title=bundle.TITLE)
    activate(dataset=fit, actor=BUNDLE_ACTOR)
    area = bundle.PMB
    CustomArea.objects.create(slug=area.slug, name=area.name, members=list(area.members))
    store_parents(parents=bundle.read_parents())


@bundled_part("parents of 2001 to 2009")
def install_later_parents() -> None:
    """Add the parents that an older installation lacks, and leave an operator's own rows."""
    known = {row.child for row in stored_parents()}
    store_parents(
        parents=[row for row in bundle.read_parents(cited=True) if row.child not in known]
    )


@bundled_part("figures of the first format")
def install_figures() -> None:
    if fit := active_first_format_fit():
        from projections.towns.fit.recovery import recover_figures  # a server need not

        recover_figures(fit)

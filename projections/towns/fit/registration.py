"""Registers municipal fits as a kind of dataset, and the capitals as bundled data."""

from projections.datasets.activation import activate_bundled
from projections.datasets.kinds import Job, Kind, Prepared, register_kind
from projections.datasets.setup import BUNDLE_ACTOR, bundled_part
from projections.towns.fit import bundle
from projections.towns.fit.loader import add_parents, store_fit
from projections.towns.fit.models import CustomArea, MunicipalFit


def _prepare(job: Job) -> Prepared:
    from projections.towns.fit.loader import examine  # a server need not import the readers

    return examine(job).prepared


def _apply(fit: MunicipalFit) -> None:
    if fit.pending:
        from projections.towns.fit.loader import apply_to_live

        apply_to_live(fit)


register_kind(Kind(name=MunicipalFit.KIND, prepare=_prepare, apply=_apply))


@bundled_part("capitals")
def install_capitals() -> None:
    job = Job(kind=MunicipalFit.KIND, name=bundle.SLUG, files={}, actor=BUNDLE_ACTOR)
    fit = store_fit(job=job, ufs=bundle.read_shares(), title=bundle.TITLE)
    activate_bundled(fit)
    area = bundle.PMB
    CustomArea.objects.create(slug=area.slug, name=area.name, members=list(area.members))
    add_parents(parents=bundle.read_parents())


@bundled_part("parents of 2001 to 2009")
def install_later_parents() -> None:
    """Add the parents that an older installation lacks, and leave an operator's own rows."""
    add_parents(parents=bundle.read_parents(cited=True))

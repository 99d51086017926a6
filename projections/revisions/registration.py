"""Registers revisions as a kind of dataset, and IBGE's two as bundled data."""

from projections.datasets.activation import activate_bundled
from projections.datasets.kinds import Job, Kind, Prepared, register_kind
from projections.datasets.setup import bundled_part
from projections.revisions import bundle, coverage  # noqa: F401
from projections.revisions.models import Revision
from projections.revisions.services import install_bundled


def _prepare(job: Job) -> Prepared:
    from projections.revisions.loader import load_revision_files  # a server need not import it

    return load_revision_files(job)


def _apply(draft: Revision) -> None:
    if draft.amends:
        from projections.revisions.loader import apply_amendment

        apply_amendment(draft)


register_kind(Kind(name=Revision.KIND, prepare=_prepare, apply=_apply))


@bundled_part("ibge-2018")
def install_ibge_2018() -> None:
    install_bundled(bundle.IBGE_2018)


@bundled_part("ibge-2024")
def install_ibge_2024() -> None:
    activate_bundled(install_bundled(bundle.IBGE_2024))

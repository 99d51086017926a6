"""Storing municipal fits and parents."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import transaction

from projections.clocks.shares import Parent, UfShares
from projections.datasets.columns import clean_for_database
from projections.datasets.kinds import Job
from projections.datasets.loading import create_dataset
from projections.towns.fit.models import MunicipalFit, MunicipalShares, Parentage


@transaction.atomic
def store_fit(*, job: Job, ufs: Sequence[UfShares], title: str, **fields: Any) -> MunicipalFit:
    fit = create_dataset(MunicipalFit, job, title=title)
    replace_fit(fit=fit, ufs=ufs, **fields)
    return fit


@transaction.atomic
def replace_fit(*, fit: MunicipalFit, ufs: Sequence[UfShares], **fields: Any) -> None:
    """Give a fit that has never been live these UFs."""
    titles = dict.fromkeys(source for shares in ufs for source in shares.sources)
    fields["sources"] = [{"title": each} for each in titles]
    MunicipalFit.objects.filter(pk=fit.pk).update(**clean_for_database(fields))
    fit.refresh_from_db(fields=list(fields))
    fit.ufs.all().delete()
    MunicipalShares.objects.bulk_create(MunicipalShares.of(fit, shares) for shares in ufs)


def settle_fit(*, fit: MunicipalFit) -> None:
    """Fix a fit as it is, so that a later activation or rollback restores exactly this."""
    MunicipalFit.objects.filter(pk=fit.pk).update(pending=None)


def add_parents(*, parents: Iterable[Parent]) -> None:
    """Store the parents of the children that have none yet."""
    known = set(Parentage.objects.values_list("child", flat=True))
    Parentage.objects.bulk_create(
        Parentage(**row._asdict()) for row in parents if row.child not in known
    )

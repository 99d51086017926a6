"""Storing municipal fits and parents."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from django.db import transaction

from projections.clocks.shares import Parent, UfShares
from projections.datasets.columns import clean_for_database, pack
from projections.datasets.kinds import Job
from projections.datasets.loading import create_dataset
from projections.towns.fit.models import MunicipalFit, MunicipalShares, Parentage


@transaction.atomic
def store_fit(*, job: Job, ufs: Sequence[UfShares], title: str) -> MunicipalFit:
    titles = dict.fromkeys(source for shares in ufs for source in shares.sources)
    sources = [{"title": each} for each in titles]
    fit = create_dataset(MunicipalFit, job, title=title, sources=sources)
    MunicipalShares.objects.bulk_create(
        MunicipalShares(
            fit=fit,
            uf=shares.uf,
            first_year=shares.years[0],
            last_year=shares.years[1],
            raw=shares.raw,
            plain=shares.plain,
            first_total=shares.totals[shares.knots.index(shares.base)],
            last_total=shares.totals[-1],
            knots=list(zip(shares.knots, shares.totals, strict=True)),
            codes=shares.codes,
            names=clean_for_database(shares.names),
            shares=pack(shares.shares),
            origins=dict(shares.origins),
            sources=clean_for_database(shares.sources),
            **_figures(shares),
        )
        for shares in ufs
    )
    return fit


def store_figures(*, fit: MunicipalFit, shares: UfShares) -> None:
    """Replace the published figures of one of a fit's UFs."""
    fit.ufs.filter(uf=shares.uf).update(**_figures(shares))


def _figures(shares: UfShares) -> dict[str, Any]:
    return {
        "published": [clean_for_database(asdict(each)) for each in shares.published],
        "other_codes": shares.other_codes,
        "figures": pack(shares.figures),
    }


@transaction.atomic
def store_parents(*, parents: Iterable[Parent]) -> None:
    """Replace the parents of these children. Fits that exist stay as they are."""
    rows = {(row.child, row.parent): row.share for row in parents}
    Parentage.objects.filter(child__in={child for child, _ in rows}).delete()
    Parentage.objects.bulk_create(
        Parentage(child=child, parent=parent, share=share)
        for (child, parent), share in rows.items()
    )

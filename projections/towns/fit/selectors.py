"""Reading municipal fits, parents and custom areas.

What is known of each municipality's size, which new tables are held against.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from projections.clocks.municipalities import Municipalities
from projections.clocks.shares import FigureKind, Parent, YearlyTotals
from projections.geography import Place
from projections.municipal_codes import municipality, uf_of
from projections.readers.checks.size import Known
from projections.revisions.selectors import state_sizes
from projections.tables import Floats
from projections.towns.fit.bundle import read_curves
from projections.towns.fit.first_format import with_figures
from projections.towns.fit.models import CustomArea, MunicipalFit, MunicipalShares, Parentage


def load_municipalities(
    fit: MunicipalFit | None = None, yearly: Iterable[YearlyTotals] = ()
) -> Municipalities:
    """Return the clocks of any fit, a draft too; by default those of the active one."""
    rows = MunicipalShares.objects.filter(**{"fit": fit} if fit else {"fit__active": True})
    parents = stored_parents()
    return Municipalities(
        [
            replace(
                with_figures(row.to_shares(), parents),
                parents=tuple(p for p in parents if uf_of(p.child) == row.uf),
            )
            for row in rows.order_by("pk")
        ],
        [area.to_area() for area in CustomArea.objects.all()],
        read_curves(),
    )


def stored_names() -> dict[str, str]:
    """Return the names that the public fits give, by code. The active one has the last word."""
    rows = MunicipalShares.objects.filter(fit__state=MunicipalFit.State.READY)
    return {
        code: name
        for codes, names in rows.order_by("fit__active", "pk").values_list("codes", "names")
        for code, name in zip(codes, names, strict=True)
        if name != code
    }


def known_municipalities() -> list[Place]:
    return [municipality(code, name) for code, name in stored_names().items()]


def stored_parents() -> list[Parent]:
    return [Parent(*row) for row in Parentage.objects.values_list("child", "parent", "share")]


def newest_estimate_year() -> int | None:
    """Return the year of the active fit's newest official estimate."""
    headings = (each for shares in load_municipalities().ufs.values() for each in shares.published)
    years = (
        each.year for each in headings if not each.modelled and each.kind is FigureKind.ESTIMATE
    )
    return max(years, default=None)


def count_municipalities(fit: MunicipalFit) -> int:
    return sum(map(len, fit.ufs.values_list("codes", flat=True)))


def active_first_format_fit() -> MunicipalFit | None:
    """Return the active fit, if it was loaded from files and stored without their figures."""
    fit = MunicipalFit.objects.filter(active=True, uploads__isnull=False).first()
    return fit if fit and not any(fit.ufs.values_list("knots", flat=True)) else None


def town_sizes(active: Municipalities) -> Known:
    """Return what gives a municipality's published figures in a fit, or a UF's figures."""
    states = state_sizes()

    @cache
    def of_uf(uf: str | None) -> dict[str, dict[int, float]]:
        if uf is None or (shares := active.ufs.get(uf)) is None:
            return {}
        by_year: dict[int, Floats] = {}
        for heading, people in zip(shares.published, shares.figures.T, strict=True):
            by_year[heading.year] = np.where(people > 0, people, by_year.get(heading.year, 0))
        rows = np.transpose(list(by_year.values())).tolist()
        figures = (dict(zip(by_year, row, strict=True)) for row in rows)
        return dict(zip([*shares.codes, *shares.other_codes], figures, strict=False))

    return lambda code: of_uf(uf_of(code)).get(code) or states(code)

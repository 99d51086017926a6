"""Reading municipal fits, parents and custom areas."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from projections.clocks.datasus import with_yearly_totals
from projections.clocks.municipalities import Municipalities
from projections.clocks.shares import FigureKind, Parent, YearlyTotals, with_parents
from projections.geography import Place
from projections.municipal_codes import municipality, uf_of
from projections.revisions.selectors import state_sizes
from projections.tables import Floats
from projections.towns.fit.bundle import read_curves
from projections.towns.fit.models import CustomArea, MunicipalFit, MunicipalShares, Parentage


def load_municipalities(
    fit: MunicipalFit | None = None, yearly: Sequence[YearlyTotals] = ()
) -> Municipalities:
    """Return the clocks of any fit, by default the active one, with DATASUS's `yearly` totals."""
    rows = MunicipalShares.objects.filter(**{"fit": fit} if fit else {"fit__active": True})
    ufs = [with_yearly_totals(row.to_shares(), yearly) for row in rows.order_by("pk")]
    return Municipalities(ufs, [area.to_area() for area in CustomArea.objects.all()], read_curves())


def active_fit() -> MunicipalFit | None:
    return MunicipalFit.objects.filter(active=True).defer("pending").first()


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


def live_parents() -> list[Parent]:
    """Return the parents that the active fit was made with."""
    rows = MunicipalShares.objects.filter(fit__active=True).values_list("parents", flat=True)
    return [Parent(*row) for own in rows for row in own]


def loaded_parents() -> list[Parent]:
    """Return the parents that came in files, with the active fit or with those before it."""
    rows = MunicipalFit.objects.filter(active=True).values_list("parents", flat=True).first()
    return [Parent(*row) for row in rows or ()]


def stored_parents() -> list[Parent]:
    """Return the parents that the next fit starts from."""
    rows = Parentage.objects.values_list("child", "parent", "share")
    return with_parents((Parent(*row) for row in rows), loaded_parents())


def newest_estimate_year() -> int | None:
    """Return the year of the active fit's newest official estimate."""
    headings = (each for shares in load_municipalities().ufs.values() for each in shares.published)
    years = (
        each.year for each in headings if not each.modelled and each.kind is FigureKind.ESTIMATE
    )
    return max(years, default=None)


def count_municipalities(fit: MunicipalFit) -> int:
    return sum(map(len, fit.ufs.values_list("codes", flat=True)))


def town_sizes(active: Municipalities) -> Callable[[str], Mapping[int, float]]:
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

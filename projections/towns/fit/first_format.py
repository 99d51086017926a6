"""Figures for a fit that stored only shares: the bundled one, and those of the first format."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from projections.clocks.shares import Heading, Origin, Parent, UfShares
from projections.towns.fit.bundle import SOURCES
from projections.towns.fit.merging import kind_of

_EXACT = 1e-6  # people


def with_figures(shares: UfShares, parentage: Sequence[Parent]) -> UfShares:
    """Return the UF with the figures that its shares were made from, if it has none.

    A share times its total is the published count, unless it was imputed, ceded to a new
    municipality, scaled or bundled. Those are kept as unofficial, for later fits alone.
    """
    if shares.published:
        return shares
    children = {code for code, origin in shares.origins.items() if origin is Origin.PARENTS}
    changed = children | {row.parent for row in parentage if row.child in children}
    headings, columns = [], []
    for index, (year, people) in enumerate(zip(shares.knots, shares.counts().T, strict=True)):
        is_base = year != shares.knots[-1]
        source = shares.sources[0 if is_base else -1] if shares.sources else ""
        total, rounded = shares.totals[index], people.round()
        known = np.ones(len(people), dtype=bool)
        exact = (np.abs(people - rounded) < _EXACT) & (source not in SOURCES)
        if is_base:
            known = np.array(
                [shares.origins.get(c) is not Origin.LATER_SHARE for c in shares.codes]
            )
            exact &= known & ~np.isin(shares.codes, list(changed))
        restated = is_base and year == 2010 and "compatibilizada" in source.lower()
        heading = Heading(year, kind_of(year, source), source, total=total, restated=restated)
        if exact.any():
            headings.append(heading if shares.is_whole else replace(heading, total=None))
            columns.append(np.where(exact, rounded, np.nan))
        if (known & ~exact).any() or not shares.is_whole:
            headings.append(replace(heading, modelled=True))
            columns.append(np.where(known & ~exact, people, np.nan))
    return replace(shares, published=tuple(headings), figures=np.column_stack(columns))

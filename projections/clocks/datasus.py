"""DATASUS's yearly totals of municipalities, laid over a fit as figures and as knots.

They are stored with their tables of ages, so that a town's ages and its clock always agree.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from projections.clocks.shares import (
    DATASUS,
    LATEST_CENSUS,
    SHORTEST_TREND,
    FigureKind,
    Heading,
    UfShares,
    YearlyTotals,
    default_years,
)
from projections.methods.drift import between_knots
from projections.municipal_codes import fewest_municipalities
from projections.tables import Floats

_MOST_CEDED = 0.9  # of a parent's people


def with_yearly_totals(shares: UfShares, tables: Sequence[YearlyTotals]) -> UfShares:
    """Return a UF with its tables among its figures, and each one of the whole UF as a knot.

    The trend after the last knot is still drawn from the fit's own base.
    """
    if not (tables := [each for each in tables if each.uf == shares.uf]):
        return shares
    codes, headings, columns = (*shares.codes, *shares.other_codes), [], []
    knots = dict(zip(shares.knots, zip(shares.totals, shares.shares.T, strict=True), strict=True))
    added = []
    for table in tables:
        own = dict(zip(table.codes, table.people.tolist(), strict=True))
        people = np.fromiter(map(own.get, codes, repeat(np.nan)), float, len(codes))
        whole = len(own) >= fewest_municipalities(shares.uf, LATEST_CENSUS)
        total = float(table.people.sum()) if whole else None
        file = table.file.partition("/")[0]  # the archive, not its member
        heading = Heading(
            table.year, FigureKind.ESTIMATE, DATASUS, file, total, restated=True, publisher=DATASUS
        )
        headings.append(heading)
        columns.append(people)
        if total and not shares.fixed_knots:
            knots[table.year] = total, _knot(shares, heading, people[: len(shares.codes)] / total)
            added.append(table.year)
    published = (*shares.published, *headings)
    shares = replace(
        shares, published=published, figures=np.c_[shares.figures, np.array(columns).T]
    )
    if not added:
        return shares
    # A fit that ends on the latest census, or before it, passes through that year for want of
    # anything later.
    superseded = range(shares.base + 1, min(LATEST_CENSUS + 1, max(added)))
    years = sorted(year for year in knots if year in added or year not in superseded)
    base, base_shares = shares.base, shares.trend[:, 0]
    if shares.knots[-1] - base < SHORTEST_TREND:
        base, _ = default_years(years)
        base_shares = knots[base][1]
    return replace(
        shares,
        knots=tuple(years),
        totals=tuple(knots[year][0] for year in years),
        shares=np.column_stack([knots[year][1] for year in years]),
        base=base,
        base_shares=base_shares,
        sources=(*shares.sources, DATASUS),
    )


def _knot(shares: UfShares, heading: Heading, listed: Floats) -> Floats:
    """Return every share in a table's year, given those that it lists.

    IBGE's estimate stands where it has precedence. A municipality that is newer than the table
    has the share that the fit gives it, at its parents' cost.
    """
    fitted = between_knots(shares.shares, shares.knots, heading.year)
    preferred = [
        each.day == heading.day and each.precedence < heading.precedence
        for each in shares.published
    ]
    kept = np.isfinite(shares.figures[: len(listed), preferred]).sum(axis=1) > 0
    if kept.all() and heading.year in shares.knots:
        return shares.shares[:, shares.knots.index(heading.year)]
    knot = np.where(kept | np.isnan(listed), fitted, listed)
    for child in np.flatnonzero(np.isnan(listed)):
        parents = {
            shares.codes.index(row.parent): row.share
            for row in shares.parents
            if row.child == shares.codes[child] and row.parent in shares.codes
        }
        rows = list(parents)
        weights = np.array(list(parents.values())) if all(parents.values()) else knot[rows]
        ceded = np.minimum(fitted[child] * weights / weights.sum(), _MOST_CEDED * knot[rows])
        knot[rows] -= np.where(kept[rows], 0, ceded)
    return knot / knot.sum() if shares.is_whole or knot.sum() > 1 else knot

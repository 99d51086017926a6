"""A UF's population at the knots under a revision, which may cover none of them."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from projections.clocks.revision import LoadedRevision
from projections.clocks.shares import UfShares
from projections.geography import BRAZIL
from projections.methods.cubic import Cubic
from projections.methods.segments import Track
from projections.tables import Floats, Ints, Measure

Curves = Mapping[str, Sequence[Cubic]]
"""Each UF's path from 2000 to 2070, as cubics over consecutive windows."""


def level(revision: LoadedRevision, uf: str, year: int, curves: Curves) -> float | None:
    """Return the revision's annual figure for 1 July, else its cubic's.

    A year that it does not cover takes the nearest one that it does, moved along the curves.
    """
    figures = july_figures(revision, uf)
    if year in figures or not figures:
        return figures.get(year)
    nearest = min(figures, key=lambda each: abs(each - year))
    then, there = on_curves(curves, uf, year), on_curves(curves, uf, nearest)
    return figures[nearest] * then / there if then and there else None


def levels(shares: UfShares, population: Callable[[int], float | None]) -> dict[int, float]:
    """Return what the municipalities add up to at each knot, given the UF's population by year.

    Where that is not known, the files' own totals set the growth from the nearest known knot.
    """
    own = dict(zip(shares.knots, shares.totals, strict=True))
    known = {year: people for year in own if (people := population(year))}
    if shares.raw or not known:
        return own
    nearest = {year: min(known, key=lambda each: abs(each - year)) for year in own}
    return {year: known[near] * (own[year] / own[near]) for year, near in nearest.items()}


def monthly_totals(july: Mapping[int, float], months: Ints, track: Track | None = None) -> Floats:
    """Return the UF on each 1st: the track's count, and beyond it a line between the years."""
    points = {BRAZIL.month_of_figure(year): people for year, people in july.items()}
    if track:
        points |= dict(zip(track.span.months.tolist(), track.populations().tolist(), strict=True))
    known = sorted(points)
    return np.interp(months, known, [points[month] for month in known])


def on_curves(curves: Curves, uf: str, year: int) -> float | None:
    # Where two windows meet, the later one answers.
    covering = [cubic for cubic in curves[uf] if cubic.first_year <= year <= cubic.last_year]
    return covering[-1].at(year + 0.5) if covering else None


@lru_cache(maxsize=1)  # `level` is asked for one UF's years in turn
def july_figures(revision: LoadedRevision, uf: str) -> Mapping[int, float]:
    """Return the UF on 1 July of every year that the revision covers."""
    figures = {}
    if cubic := revision.fits.get(uf, {}).get(Measure.POPULATION):
        years = range(cubic.first_year, cubic.last_year + 1)
        figures = {year: cubic.at(year + 0.5) for year in years}
    if table := revision.annual.get(uf, {}).get(Measure.POPULATION):
        figures |= table.by_year()
    return figures

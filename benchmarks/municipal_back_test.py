"""Foretelling a year's published figures from two earlier years, by each rule."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from projections.clocks.division import divide
from projections.clocks.revision import LoadedRevision
from projections.clocks.shares import july_figures
from projections.methods import uncertainty
from projections.tables import Floats, Ints
from projections.towns.fit.bundle import read_curves
from projections.towns.fit.editions import Counts
from projections.towns.fit.fitting import Plan, fit_shares

CLOCK, PLAIN, CONSTANT = "The clock", "Plain AiBi", "A constant share"
_HALVES = 200


class BackTest(NamedTuple):
    """Each array has one value a municipality."""

    errors: dict[str, Floats]  # in percent of the published figure, by rule
    sizes: Floats  # in the later of the two years
    ufs: Ints  # the UF's number
    years_ahead: int


def back_test(
    counts: Counts, revision: LoadedRevision, years: tuple[int, int], target: int
) -> BackTest:
    """Compare shares of the UF, so that the error of the UF's own projection is left out."""
    # A fit that ends in the target year puts the two others within that year's borders.
    plan = Plan(lambda uf, year: july_figures(revision, uf).get(year), (*years, target))
    fitted = fit_shares(counts, plan)
    rows = []
    for number, own in enumerate(fitted.ufs):
        before = replace(own, knots=years, totals=own.totals[:2], shares=own.shares[:, :2])
        total = july_figures(revision, own.uf)[target]
        forecasts = [
            divide(each, revision, read_curves()).on_july_first({target: total})[0] / total
            for each in (before, replace(before, plain=True))
        ]
        ratios = np.array([*forecasts, own.shares[:, 1]]) / own.shares[:, 2]
        rows.append([*100 * abs(ratios - 1), own.counts()[:, 1], np.full(len(own.codes), number)])
    *errors, sizes, ufs = np.hstack(rows)
    by_rule = dict(zip((CLOCK, PLAIN, CONSTANT), errors, strict=True))
    return BackTest(by_rule, sizes, ufs.astype(np.int64), target - years[1])


def coverage(test: BackTest) -> float:
    """Return the fraction of municipalities within the band that pages draw."""
    bands = [uncertainty.typical_error(size, test.years_ahead) for size in test.sizes]
    return float(np.mean(test.errors[CLOCK] <= bands))


def held_out_coverage(test: BackTest) -> Floats:
    """Return, for random halves of the UFs, how much of the rest a band fitted on them covers."""
    errors, classes = test.errors[CLOCK], np.searchsorted(uncertainty.SIZES, test.sizes)
    random, ufs = np.random.default_rng(0), np.unique(test.ufs)
    covered = []
    for _ in range(_HALVES):
        fitted = np.isin(test.ufs, random.permutation(ufs)[: len(ufs) // 2])
        bands = [
            np.percentile(errors[fitted & (classes == each)], 80) for each in np.unique(classes)
        ]
        covered.append(np.mean((errors <= np.array(bands)[classes])[~fitted]))
    return np.array(covered)

"""Lee and Carter's (1992) model of mortality, ln m(x, t) = a(x) + b(x) k(t).

It is fitted as INE (2003) does: by sums and regressions, not by a singular value decomposition,
and with k(t) then refitted to each year's deaths. Axes before those named, such as sex, are
fitted separately.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from projections.methods.life_table import from_rates
from projections.methods.mortality_level import level_for
from projections.tables import Floats, Ints

__all__ = ["LeeCarter", "fit"]


@dataclass(frozen=True, eq=False)
class LeeCarter:
    years: Ints  # those fitted
    a: Floats  # [..., age]
    b: Floats  # [..., age]; adds up to 1 as fitted
    k: Floats  # [..., year]

    def rates(self, k: ArrayLike) -> Floats:
        """Return the death rates [..., year, age] at the levels k [..., year]."""
        levels: Floats = np.asarray(k, dtype=float)[..., None]
        return np.exp(self.a[..., None, :] + self.b[..., None, :] * levels)

    def k_for(self, e0: ArrayLike) -> Floats:
        """Return the k [..., year] that gives each life expectancy at birth."""
        last = self.k[..., -1:]
        return last + level_for(from_rates(self.rates(last)), e0, self.b[..., None, :])

    def without_rise(self, ages: NDArray[np.bool_]) -> "LeeCarter":
        """Return the model with the rates that would rise as k falls held at their last values.

        Only the marked ages [..., age] are held. This is our reading of INE's adjustment for men
        aged 26 to 36, whose mortality had risen over the years fitted.
        """
        held = ages & (self.b < 0)
        a = np.where(held, self.a + self.b * self.k[..., -1:], self.a)
        return replace(self, a=a, b=np.where(held, 0.0, self.b))


def fit(
    years: ArrayLike, deaths: ArrayLike, exposures: ArrayLike, rates: ArrayLike | None = None
) -> LeeCarter:
    """Fit to tables [..., year, age]. The rates are deaths over exposures unless given."""
    years = np.asarray(years)
    deaths, exposures = np.asarray(deaths, dtype=float), np.asarray(exposures, dtype=float)
    if deaths.shape != exposures.shape or deaths.shape[-2:-1] != years.shape:
        raise ValueError("Deaths and exposures have a row for each year and a column for each age.")
    if len(years) < 3 or not np.all(exposures > 0) or not np.all(deaths >= 0):
        raise ValueError("Lee-Carter needs three years, with deaths and exposure at every age.")
    observed = deaths / exposures if rates is None else np.asarray(rates, dtype=float)
    # Half a death stands for none, whose logarithm does not exist.
    logs = np.log(np.where(observed > 0, observed, 0.5 / exposures))
    a = logs.mean(axis=-2)
    centred = logs - a[..., None, :]
    k = centred.sum(axis=-1)
    spread = (k**2).sum(axis=-1, keepdims=True)
    if not np.all(spread > 1e-18):
        raise ValueError("Lee-Carter needs rates that change over the years.")
    b = (centred * k[..., None]).sum(axis=-2) / spread
    return _refit(LeeCarter(years, a, b, k), deaths.sum(axis=-1), exposures)


def _refit(model: LeeCarter, deaths: Floats, exposures: Floats) -> LeeCarter:
    """Refit k to each year's deaths, by Newton's method on their logarithm, convex in k."""
    k = model.k
    for _ in range(50):
        with np.errstate(all="ignore"):
            expected = model.rates(k) * exposures
            total = expected.sum(axis=-1)
            gap = np.log(total / deaths)
            if np.all(np.abs(gap) < 1e-13):
                return replace(model, k=k)
            k = k - gap * total / (expected * model.b[..., None, :]).sum(axis=-1)
    raise ValueError("No k(t) gives the deaths of every year: the rates have no common trend.")

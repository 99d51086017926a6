"""Two forecasts of Lee and Carter's k(t): INE's (2003) logistic, and their own random walk."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from projections.methods.forecast import Forecast
from projections.tables import Floats

__all__ = ["fit_logistic", "forecast_random_walk"]


@dataclass(frozen=True, slots=True)
class Logistic:
    """k = a + b exp(c + d t) / (1 + exp(c + d t)), with t in years since `origin`."""

    a: float
    b: float
    c: float
    d: float
    origin: int

    def at(self, years: ArrayLike) -> Floats:
        return self.a + self.b * _sigmoid(self.c + self.d * (np.asarray(years) - self.origin))


def fit_logistic(years: ArrayLike, k: ArrayLike) -> Logistic:
    """Return the least-squares curve through one series k [year]."""
    from scipy.optimize import least_squares

    years, series = np.asarray(years), np.asarray(k, dtype=float)
    if len(years) < 5:
        raise ValueError("The logistic has four parameters, and needs five years or more.")
    time = years - years[0]

    def solve(shape: Floats) -> tuple[Floats, Floats]:
        """Return a and b, which are linear once c and d are chosen, and the residuals."""
        design = np.stack([np.ones(len(time)), _sigmoid(shape[0] + shape[1] * time)], axis=1)
        linear = np.linalg.lstsq(design, series, rcond=None)[0].astype(float)
        return linear, design @ linear - series

    def residuals(shape: Floats) -> Floats:
        return solve(shape)[1]

    # A series that only slows down is fitted ever better as c grows, toward an exponential that
    # the curve cannot reach. The bounds end that chase where it no longer changes the forecast.
    lowest, highest = [-12, 0.01 / time[-1]], [8, 25 / time[-1]]
    starts = [np.array([c, d / time[-1]]) for c in range(-8, 8, 2) for d in (0.3, 1, 3, 9)]
    start = min(starts, key=lambda shape: float(np.sum(residuals(shape) ** 2)))
    best = least_squares(residuals, start, bounds=(lowest, highest)).x
    (a, b), (c, d) = solve(best)[0].tolist(), best.tolist()
    return Logistic(a, b, c, d, int(years[0]))


def forecast_random_walk(
    years: ArrayLike, k: ArrayLike, ahead: ArrayLike, level: float = 0.95
) -> Forecast:
    """Extend k [..., year] by its mean yearly change. The interval includes the drift's error.

    For a year of `ahead` that was observed, the answer is the observed k.
    """
    years, k, ahead = np.asarray(years), np.asarray(k, dtype=float), np.atleast_1d(ahead)
    if len(years) < 3:
        raise ValueError("A random walk with drift needs three years or more.")
    span, gaps = years[-1] - years[0], np.diff(years)
    drift = (k[..., -1:] - k[..., :1]) / span
    variance = ((np.diff(k) - drift * gaps) ** 2 / gaps).sum(axis=-1, keepdims=True)
    variance /= len(years) - 2
    steps = np.maximum(ahead - years[-1], 0)
    known = np.apply_along_axis(lambda series: np.interp(ahead, years, series), -1, k)
    return Forecast.normal(
        known + drift * steps, np.sqrt(variance * (steps + steps**2 / span)), level
    )


def _sigmoid(x: Floats) -> Floats:
    return np.asarray((1 + np.tanh(x / 2)) / 2)

"""INE's (2003) model of migration.

The yearly balance is smoothed by a cubic, and an AR(1) is fitted to its differences; INE takes
the lower limit of the forecast. Emigration follows a logarithmic trend, and immigration is the
balance plus emigration.
"""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from projections.methods.forecast import Forecast
from projections.tables import Floats

__all__ = ["forecast_balance", "forecast_differences", "forecast_emigration", "smooth_balance"]

FEWEST_YEARS = 6
_MOST_PERSISTENCE = 0.98  # a cubic's differences can fit a coefficient above 1, which explodes


def smooth_balance(balance: ArrayLike) -> Floats:
    """Return the least-squares cubic through the net migration of consecutive years."""
    balance = np.asarray(balance, dtype=float)
    time = np.arange(len(balance))
    return np.asarray(Polynomial.fit(time, balance, 3)(time))


def forecast_balance(balance: ArrayLike, steps: int, level: float = 0.95) -> Forecast:
    """Return the net migration of the years after those given."""
    if np.size(balance) < FEWEST_YEARS:
        raise ValueError(f"The migration model needs {FEWEST_YEARS} years or more.")
    return forecast_differences(smooth_balance(balance), steps, level)


def forecast_differences(series: ArrayLike, steps: int, level: float = 0.95) -> Forecast:
    """Return a series carried on by an AR(1) of its differences, fitted without a constant."""
    series = np.asarray(series, dtype=float)
    if len(series) < 4:
        raise ValueError("An AR(1) of differences needs four years or more.")
    changes = np.diff(series)
    before, after = changes[:-1], changes[1:]
    squares = before @ before
    phi = np.clip(before @ after / squares if squares else 0, -_MOST_PERSISTENCE, _MOST_PERSISTENCE)
    variance = np.sum((after - phi * before) ** 2) / (len(after) - 1)
    effect = np.cumsum(phi ** np.arange(steps))  # of one year's shock on each later level
    mean = series[-1] + changes[-1] * phi * effect
    return Forecast.normal(mean, np.sqrt(variance * np.cumsum(effect**2)), level)


def forecast_emigration(
    years: ArrayLike, emigrants: ArrayLike, ahead: ArrayLike, origin: int | None = None
) -> Floats:
    """Extend ln E = α + β ln t, where t is 1 in `origin`, by default the first year given."""
    years, emigrants, ahead = np.asarray(years), np.asarray(emigrants), np.asarray(ahead)
    zero = (years[0] if origin is None else origin) - 1
    if len(years) < 2 or not np.all(emigrants > 0) or min(years[0], ahead[0]) <= zero:
        raise ValueError("The trend needs emigrants in two years or more, from its origin on.")
    trend = Polynomial.fit(np.log(years - zero), np.log(emigrants), 1)
    return np.asarray(np.exp(trend(np.log(ahead - zero))))

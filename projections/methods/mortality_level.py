"""The life table that has a given life expectancy and the age pattern of a standard.

The rates are m(x) = standard(x) exp(k pattern(x)). A pattern of ones gives proportional hazards;
Lee and Carter's exp a(x) and b(x) give the k of their model.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from projections.methods.life_table import LifeTable, from_rates
from projections.tables import Floats

__all__ = ["level_for", "with_life_expectancy"]

_TOLERANCE = 1e-7  # years
_MOST_ROUNDS = 60


def with_life_expectancy(standard: LifeTable, e0: ArrayLike, pattern: ArrayLike = 1.0) -> LifeTable:
    """Return the standard moved to `e0`, which is broadcast against its leading axes."""
    level = level_for(standard, e0, pattern)
    return from_rates(standard.mx * np.exp(level[..., None] * np.asarray(pattern)), standard.ages)


def level_for(standard: LifeTable, e0: ArrayLike, pattern: ArrayLike = 1.0) -> Floats:
    """Return the k at which the standard has the life expectancy `e0`."""
    shape, wanted = np.asarray(pattern, dtype=float), np.asarray(e0, dtype=float)
    unit = np.abs(np.atleast_1d(shape)).mean(axis=-1)  # so that a step of 1 is a factor of about e

    def gap(level: Floats) -> Floats:
        rates = standard.mx * np.exp((level / unit)[..., None] * shape)
        return np.asarray(from_rates(rates, standard.ages).e0 - wanted)

    # Each added death loses the years that were left, which is the first slope.
    slope = -(shape * standard.qx * standard.Tx).sum(axis=-1) / unit
    return np.asarray(_secant(gap, np.asarray(standard.e0 - wanted), slope) / unit)


def _secant(gap: Callable[[Floats], Floats], start: Floats, first_slope: Floats) -> Floats:
    """Return the roots of a falling function whose values at zero are `start`."""
    level, value = np.zeros_like(start), start
    slope = np.array(level + np.minimum(first_slope, -0.01))
    for _ in range(_MOST_ROUNDS):
        if np.all(np.abs(value) < _TOLERANCE):
            return level
        step = np.clip(-value / slope, -1, 1)
        level = level + step
        if not np.all(np.abs(level) < 12):
            break
        moved = gap(level)
        np.divide(moved - value, step, out=slope, where=np.abs(step) > 1e-10)
        np.minimum(slope, -0.01, out=slope)
        value = moved
    raise ValueError("No level of these death rates gives that life expectancy.")

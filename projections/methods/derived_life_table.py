"""Life tables for a revision that prints only their summary indicators.

A standard's death rates are scaled in three bands: infancy to the infant mortality, old age to
the life expectancy at 60, and the ages between to the life expectancy at birth. A standard scaled
at all ages alike would miss the many deaths of young men in Brazil.
"""

import numpy as np

from projections.methods.life_table import LifeTable, from_rates
from projections.methods.mortality_level import level_for, with_life_expectancy
from projections.tables import Floats

__all__ = ["derive"]

_OLD_AGE = 60
_BLEND = 15  # years before old age, over which one band's level gives way to the other's


def derive(
    standard: LifeTable,
    e0: Floats,
    e60: Floats | None = None,
    infant_mortality: Floats | None = None,
) -> LifeTable:
    """Return the table with these indicators, all of one shape, from a single-age standard."""
    ages = standard.ages
    rates = np.broadcast_to(standard.mx, (*e0.shape, len(ages))).copy()
    free = np.ones(len(ages))  # how far each age still moves to meet e0
    if infant_mortality is not None:
        rates[..., 0] = _infant_rate(infant_mortality)
        free[0] = 0
    if e60 is None:
        return with_life_expectancy(from_rates(rates), e0, free)

    # Each level is solved on the shortest table that settles it. After one group with no deaths,
    # life expectancy at birth is 60 more than at 60.
    oldest = np.append(0, ages[_OLD_AGE:])
    survivors = from_rates(standard.mx[..., oldest] * (oldest > 0), oldest)
    old = np.clip((ages - (_OLD_AGE - _BLEND)) / _BLEND, 0, 1)
    rates *= np.exp(level_for(survivors, _OLD_AGE + e60)[..., None] * old)
    free *= 1 - old
    youngest = from_rates(np.concatenate([rates[..., :_OLD_AGE], 1 / e60[..., None]], axis=-1))
    level = level_for(youngest, e0, free[: _OLD_AGE + 1])
    return from_rates(rates * np.exp(level[..., None] * free))


def _infant_rate(probability: Floats) -> Floats:
    rate = probability
    for _ in range(4):  # the years lived by those who die depend, weakly, on the rate
        given = from_rates(np.stack([rate, np.ones_like(rate)], axis=-1)).qx[..., 0]
        rate = rate * probability / np.maximum(given, 1e-300)
    return rate

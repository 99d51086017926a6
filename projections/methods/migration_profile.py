"""The ages of migrants, where only their number is known.

Rogers and Castro (1981), Model Migration Schedules: a peak among young adults, and their
children. The parameters are the rounded ones of their standard schedule.
"""

import numpy as np
from numpy.typing import ArrayLike

from projections.tables import Floats

__all__ = ["model_profile"]


def model_profile(population: ArrayLike) -> Floats:
    """Return the share of migrants of each sex and single age, for a population [..., sex, age]."""
    population = np.asarray(population, dtype=float)
    ages = np.arange(population.shape[-1]) + 0.5
    children = 0.02 * np.exp(-0.1 * ages)
    workers = 0.06 * np.exp(-0.1 * (ages - 20) - np.exp(-0.4 * (ages - 20)))
    movers = (children + workers + 0.003) * population
    return np.asarray(movers / movers.sum(axis=(-2, -1), keepdims=True))

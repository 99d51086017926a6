"""An abridged life table expanded to single ages.

The force of mortality follows a power of age between the middles of the groups, which gives both
its fall in childhood and its Gompertz-like rise later. It is then scaled within each group, so
the abridged table's survivors are kept exactly.
"""

import numpy as np

from projections.methods.life_table import LifeTable, from_probabilities

__all__ = ["expand"]

_SMOOTHING_ROUNDS = 3  # each narrows the steps that the scaling leaves between groups


def expand(table: LifeTable) -> LifeTable:
    """Return the table by single age, with the same open group."""
    ages, widths = table.ages, np.diff(table.ages)
    if np.all(widths == 1):
        return table
    if len(widths) < 2:
        raise ValueError("A life table needs two closed age groups or more to be expanded.")
    cumulative = -np.log1p(-np.clip(table.qx[..., :-1], 1e-12, 1 - 1e-12))
    middles, singles = np.log(ages[:-1] + widths / 2), np.log(np.arange(ages[-1]) + 0.5)
    left = np.clip(np.searchsorted(middles, singles) - 1, 0, len(middles) - 2)
    weight = (singles - middles[left]) / (middles[left + 1] - middles[left])

    knots = np.log(cumulative / widths)
    for _ in range(_SMOOTHING_ROUNDS):
        force = np.exp(knots[..., left] * (1 - weight) + knots[..., left + 1] * weight)
        scale = cumulative / np.add.reduceat(force, ages[:-1], axis=-1)
        knots += np.log(scale)

    qx = np.ones((*force.shape[:-1], ages[-1] + 1))
    qx[..., :-1] = np.minimum(-np.expm1(-force * np.repeat(scale, widths, axis=-1)), 1 - 1e-12)
    return from_probabilities(qx, open_rate=table.mx[..., -1])

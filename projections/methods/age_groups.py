"""Moving counts and rates between age groups. A group is named by its first age."""

import numpy as np
from numpy.typing import ArrayLike

from projections.tables import Floats

__all__ = ["pool", "spread_counts", "spread_rates"]


def pool(counts: Floats, ages: ArrayLike, into: ArrayLike) -> Floats:
    """Add up counts [..., age] in wider groups, of which the last is open."""
    if not set(np.ravel(into).tolist()) <= set(np.ravel(ages).tolist()):
        raise ValueError("Each new age group must start where one of the old groups starts.")
    return np.add.reduceat(counts, np.searchsorted(np.asarray(ages), into), axis=-1)


def spread_rates(rates: Floats, ages: ArrayLike, onto: ArrayLike) -> Floats:
    """Give each age of `onto` the rate [..., group] of its group, and zero outside the groups.

    The last group is as wide as the one before it, as in a table of fertility.
    """
    starts = np.asarray(ages)
    last_width = starts[-1] - starts[-2] if len(starts) > 1 else 1
    group = np.searchsorted(np.append(starts, starts[-1] + last_width), onto, side="right") - 1
    inside = (group >= 0) & (group < len(starts))
    return np.where(inside, rates[..., np.clip(group, 0, len(starts) - 1)], 0.0)


def spread_counts(counts: Floats, ages: ArrayLike, open_age: int) -> Floats:
    """Share counts [..., group] evenly among the single ages 0 to `open_age` and over.

    The last group stays at its first age.
    """
    starts = np.asarray(ages)
    widths = np.append(np.diff(starts), 1)
    single = np.zeros((*counts.shape[:-1], max(open_age, starts[-1]) + 1))
    single[..., starts[0] : starts[-1] + 1] = np.repeat(counts / widths, widths, axis=-1)
    return pool(single, np.arange(single.shape[-1]), np.arange(open_age + 1))

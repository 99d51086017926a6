"""The published series: growth rates, and the population on day 15 (IBGE 2019)."""

import numpy as np

from projections.methods.months import DAY
from projections.tables import Floats, Ints


def growth_rates(edges: Ints, populations: Floats) -> Floats:
    """Return each month's rates in percent: a month, a day, a minute and a second."""
    seconds = np.diff(edges)
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = np.log1p(np.diff(populations) / populations[:-1])
        shares = np.column_stack([seconds / seconds, DAY / seconds, 60 / seconds, 1 / seconds])
        rates: Floats = np.expm1(growth[:, None] * shares) * 100
    return rates


def day_15(edges: Ints, populations: Floats) -> Floats:
    """Interpolate day 15 between the two 1sts. It belongs to the series, not the ticking path."""
    middle: Floats = populations[:-1] + np.diff(populations) * (14 * DAY / np.diff(edges))
    return middle

"""Period life tables, complete or abridged, with an open last age group.

Rates become probabilities by the formula of Reed and Merrell (1939). Under age 5 the years lived
by those who die are Coale and Demeny's, averaged over the sexes, as given in Preston, Heuveline
and Guillot (2001), Demography, table 3.3. Age is the last axis; any axes before it are batched.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from projections.methods.age_groups import pool
from projections.tables import Floats, Ints

__all__ = ["LifeTable", "abridge", "from_probabilities", "from_rates"]

_REED_MERRELL = 0.008
_TINY = 1e-200  # stands for zero where the formula's limit is wanted
_HIGH_INFANT_RATE = 0.107  # Coale and Demeny's values are constant from here on


@dataclass(frozen=True, eq=False)
class LifeTable:
    """The columns of a life table whose radix is 1, each as [..., age]."""

    ages: Ints  # the first age of each group, from 0
    mx: Floats  # deaths for each person-year
    qx: Floats  # probability of dying within the group
    lx: Floats  # survivors to the start of the group
    Lx: Floats  # person-years lived in the group

    @property
    def dx(self) -> Floats:
        return self.lx * self.qx

    @property
    def Tx(self) -> Floats:
        return np.cumsum(self.Lx[..., ::-1], axis=-1)[..., ::-1]

    @property
    def ex(self) -> Floats:
        return self.Tx / np.maximum(self.lx, _TINY)

    @property
    def e0(self) -> Floats:
        return np.asarray(self.Lx.sum(axis=-1))


def from_rates(mx: ArrayLike, ages: ArrayLike | None = None) -> LifeTable:
    """Return the table of these death rates. Ages are single unless given."""
    rates = np.asarray(mx, dtype=float)
    starts = _ages(rates, ages)
    if not (rates.min(initial=0) >= 0 and rates.max(initial=0) < np.inf and rates[..., -1].all()):
        raise ValueError("Death rates cannot be negative or missing, nor zero in the open group.")
    floored = np.maximum(rates, _TINY)
    widths = np.ones(len(starts))
    widths[:-1] = starts[1:] - starts[:-1]
    qx = floored * (-_REED_MERRELL * widths**3)  # in place from here: solvers call this often
    qx -= widths
    qx *= floored
    np.negative(np.expm1(qx, out=qx), out=qx)
    for group, lived in enumerate(_years_lived_in_childhood(rates[..., 0], starts)):
        width, rate = widths[group], floored[..., group]
        qx[..., group] = np.minimum(width * rate / (1 + (width - lived) * rate), 1)
    qx[..., -1] = 1
    lx = np.empty_like(qx)
    lx[..., 0] = 1
    np.cumprod(1 - qx[..., :-1], axis=-1, out=lx[..., 1:])
    return LifeTable(starts, rates, qx, lx, lx * (qx / floored))


def from_probabilities(
    qx: ArrayLike, ages: ArrayLike | None = None, open_rate: ArrayLike | None = None
) -> LifeTable:
    """Return the table of these probabilities of dying. The open group's, which is 1, is not read.

    `open_rate` is the open group's death rate, 1 / e(x). Without it, the rise of the two groups
    before it is carried on along Kannisto's logistic curve.
    """
    given = np.asarray(qx, dtype=float)
    starts = _ages(given, ages)
    closed, widths = given[..., :-1], np.diff(starts)
    if not np.all((closed >= 0) & (closed < 1)):
        raise ValueError("Before the open group, a probability of dying is from 0 to under 1.")
    hazard = -np.log1p(-closed) / widths
    rates = np.empty_like(given)
    rates[..., :-1] = 2 * hazard / (1 + np.sqrt(1 + 4 * _REED_MERRELL * widths**2 * hazard))
    for _ in range(8):  # the years lived depend, weakly, on the infant rate being solved for
        for group, lived in enumerate(_years_lived_in_childhood(rates[..., 0], starts)):
            width, dying = widths[group], closed[..., group]
            rates[..., group] = dying / (width - (width - lived) * dying)
    rates[..., -1] = _kannisto_open_rate(hazard, starts) if open_rate is None else open_rate
    return from_rates(rates, starts)


def abridge(table: LifeTable, ages: ArrayLike) -> LifeTable:
    """Return the same table in wider groups, or with a lower open age.

    Life expectancy is unchanged.
    """
    starts = np.asarray(ages, dtype=np.int64)
    person_years, deaths = pool(table.Lx, table.ages, starts), pool(table.dx, table.ages, starts)
    lx = table.lx[..., np.searchsorted(table.ages, starts)]
    mx, qx = deaths / np.maximum(person_years, _TINY), deaths / np.maximum(lx, _TINY)
    return LifeTable(starts, mx, qx, lx, person_years)


def _ages(column: Floats, ages: ArrayLike | None) -> Ints:
    count = column.shape[-1]
    starts = np.arange(count) if ages is None else np.asarray(ages, dtype=np.int64)
    if count < 2 or starts.shape != (count,) or starts[0] != 0 or (starts[1:] <= starts[:-1]).any():
        raise ValueError("A life table has two or more ages, rising from 0, one for each figure.")
    return starts


def _years_lived_in_childhood(infant_rate: Floats, ages: Ints) -> list[Floats]:
    """Return a(x) of the groups 0 and 1-4, as far as the table has them."""
    if ages[1] != 1:
        return []
    rate = np.minimum(infant_rate, _HIGH_INFANT_RATE)
    infants = 0.049 + 2.742 * rate
    return [infants, 1.5865 - 2.167 * rate] if len(ages) > 2 and ages[2] == 5 else [infants]


def _kannisto_open_rate(hazard: Floats, ages: Ints) -> Floats:
    if len(ages) < 3:
        raise ValueError("A table of two groups needs the open group's death rate.")
    middles = (ages[:-1] + ages[1:]) / 2
    last = np.clip(hazard[..., -2:], 1e-6, 0.95)
    logit = np.log(last / (1 - last))
    # Noise between two ages must not make the oldest immortal; adults' slope is close to 0.1.
    slope = np.clip((logit[..., 1:] - logit[..., :1]) / (middles[-1] - middles[-2]), 0.05, 0.2)
    beyond = np.arange(ages[-1], max(130, ages[-1] + 20)) + 0.5 - middles[-1]
    force = 1 / (1 + np.exp(-logit[..., 1:] - slope * beyond))
    alive = np.exp(force - np.cumsum(force, axis=-1))
    return np.asarray(1 / (alive * -np.expm1(-force) / force).sum(axis=-1))

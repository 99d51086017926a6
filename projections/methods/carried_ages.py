"""Carrying tables of places by sex and age to another year's totals and the whole's ages.

A table first changes as the whole did since its year. Iterative proportional fitting (Deming and
Stephan, 1940) then makes all the places, whichever table they come from, add up to the whole.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from projections.methods.age_counts import AgeCounts
from projections.tables import Floats, Ints

_TOLERANCE = 1e-10  # of the grand total
_MOST_ROUNDS = 500


def column_factors(seed: Floats, rows: Floats, columns: Floats) -> Floats:
    """Return the factor of each column at which `seed` meets both margins.

    The fitted table is `scale_rows(seed * factors, rows)`, so one row can be rebuilt without the
    others. `columns` counts as proportions. Every cell of `seed` must be above zero.
    """
    total = rows.sum()
    wanted = columns * (total / columns.sum())
    factors = np.ones(len(columns))
    for _ in range(_MOST_ROUNDS if total > 0 else 0):
        unscaled = (rows / (seed @ factors)) @ seed
        if np.abs(unscaled * factors - wanted).max() <= _TOLERANCE * total:
            break
        factors = wanted / unscaled
    return factors


def scale_rows(table: Floats, totals: Floats) -> Floats:
    """Return the table [row, ...] with each row scaled to its total."""
    sums = table.sum(axis=tuple(range(1, table.ndim)), keepdims=True)
    return np.asarray(table * (totals.reshape(sums.shape) / sums))


_TRACE = 1e-6  # people added to each cell, because no factor can fill an empty one


class Seed(NamedTuple):
    table: AgeCounts  # [place, sex, age]
    totals: Floats  # that the places must have
    whole_then: AgeCounts  # in the table's year


@dataclass(frozen=True, eq=False)
class Carry:
    """The result of a fit for one table. It is as small as one row, and gives any row again."""

    table_ages: Ints  # the groups in which the table is read
    ages: Ints  # the groups of the result, which are those or finer
    weights: Floats  # [sex, age]

    @classmethod
    def unchanged(cls, ages: Ints) -> "Carry":
        """Return the carry that keeps each place's shares, for a whole of unknown ages."""
        return cls(ages, ages, np.ones((2, len(ages))))

    def apply(self, table: AgeCounts, totals: Floats) -> AgeCounts:
        """Return some or all of the table's places, [place, sex, age], at these totals."""
        people = _filled(table).regrouped(self.table_ages).people
        spread = people.take(self._columns, axis=-1)
        spread *= self.weights
        return AgeCounts(self.ages, scale_rows(spread, totals))

    @cached_property
    def _columns(self) -> Ints:
        return _group_of(self.ages, self.table_ages)


def fit_carries(seeds: Sequence[Seed], whole: AgeCounts, others: float = 0) -> list[Carry]:
    """Return the carry of each table, at which the places and the `others` add up to `whole`.

    `others` are the people of the whole who live in none of the places.
    """
    carries = [like_the_whole(seed.table.ages, seed.whole_then, whole) for seed in seeds]
    whole = _filled(whole)
    rows = np.concatenate(
        [
            carry.apply(seed.table, seed.totals + _TRACE).regrouped(whole.ages).people
            for carry, seed in zip(carries, seeds, strict=True)
        ]
    )
    rest = np.maximum(whole.people - rows.sum(axis=0), _TRACE)
    totals = np.concatenate([*(seed.totals for seed in seeds), [others]])
    table = np.concatenate([rows, rest[None]]).reshape(len(totals), -1)
    factors = column_factors(table, totals, whole.people.ravel()).reshape(2, -1)
    return [
        replace(carry, weights=carry.weights * factors[:, _group_of(carry.ages, whole.ages)])
        for carry in carries
    ]


def like_the_whole(own: Ints, whole_then: AgeCounts, whole: AgeCounts) -> Carry:
    """Return the carry that changes each of a table's `own` ages as the whole's changed.

    Within a group that the table and the whole share, the whole's finer groups are followed where
    it has them, and otherwise each place's own.
    """
    whole, shared = _filled(whole), np.intersect1d(own, whole.ages)
    whole_is_finer = np.bincount(_group_of(whole.ages, shared)) > 1
    table_ages = np.union1d(shared, own[~whole_is_finer[_group_of(own, shared)]])
    ages = np.union1d(table_ages, whole.ages)
    then = _filled(whole_then).regrouped(shared).people[:, _group_of(ages, shared)]
    return Carry(table_ages, ages, whole.people[:, _group_of(ages, whole.ages)] / then)


def _group_of(ages: Ints, groups: Ints) -> Ints:
    return np.searchsorted(groups, ages, side="right") - 1


def _filled(counts: AgeCounts) -> AgeCounts:
    return AgeCounts(counts.ages, np.add(counts.people, _TRACE, dtype=float))

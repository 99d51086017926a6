"""People by sex and age group, and what is read from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike

from projections.methods.age_groups import pool, spread_counts
from projections.tables import Floats, Ints


@dataclass(frozen=True, eq=False)
class AgeCounts:
    ages: Ints  # the first age of each group, from 0; the last group is open
    people: Floats  # [..., sex, age], men first

    @cached_property
    def total(self) -> float:
        return float(self.people.sum())

    def regrouped(self, ages: Ints) -> "AgeCounts":
        """Return the counts in other groups. A group that is cut is shared evenly by age."""
        if ages is self.ages or _same(ages, self.ages):
            return self
        starts = self.ages.searchsorted(ages)
        if _same(self.ages.take(starts, mode="clip"), ages):
            return AgeCounts(ages, np.add.reduceat(self.people, starts, axis=-1))
        single = spread_counts(self.people, self.ages, max(ages[-1], self.ages[-1]))
        return AgeCounts(ages, pool(single, np.arange(single.shape[-1]), ages))

    def whole_people(self, ages: Ints) -> Ints:
        """Return the counts in other groups, in whole people who add up to each rounded total.

        The running sum is rounded, so a band is the sum of its parts however they are cut, and
        ages with under half a person are not all lost.
        """
        people = self.regrouped(ages).people
        running = np.floor(people.reshape(*people.shape[:-2], -1).cumsum(axis=-1) + 0.5)
        whole: Ints = running.astype(np.int64)
        whole[..., 1:] -= whole[..., :-1].copy()
        return whole.reshape(people.shape)

    def aged(self, first: int, last: int | None = None) -> float | None:
        """Return the people from one age to another, both included, or to the oldest.

        Returns None where that would cut the open group. A closed one is shared evenly by age.
        """
        edges = [first] if last is None else [first, last + 1]
        if edges[-1] > self.ages[-1]:
            return None
        younger = self.younger_than(edges)
        return float((self.total if last is None else younger[1]) - younger[0])

    def younger_than(self, ages: ArrayLike) -> Floats:
        """Return the people below each exact age, not counting the open group."""
        return np.asarray(np.interp(np.asarray(ages), self.ages, self._cumulated))

    def median_age(self) -> float:
        """Return the exact age that half are younger than, at most the open group's first."""
        return float(np.interp(self.total / 2, self._cumulated, self.ages))

    @cached_property
    def _cumulated(self) -> Floats:
        both = self.people.reshape(-1, len(self.ages)).sum(axis=0)
        return np.concatenate([[0.0], np.cumsum(both[:-1])])


def _same(one: Ints, other: Ints) -> bool:
    return len(one) == len(other) and bool(one.tolist() == other.tolist())


def shared_ages(one: Ints, other: Ints) -> Ints:
    """Return the ages at which both have a group start. For so few, sets are quicker than numpy."""
    if one is other:
        return one
    shared = sorted(set(one.tolist()).intersection(other.tolist()))
    return one if len(shared) == len(one) else np.array(shared)


def add_up(parts: Sequence[AgeCounts]) -> AgeCounts:
    """Return the sum of all the parts' rows as [sex, age], in the groups that they share."""
    ages = reduce(shared_ages, (part.ages for part in parts))
    sums = [part.regrouped(ages).people.reshape(-1, 2, len(ages)).sum(axis=0) for part in parts]
    return AgeCounts(ages, reduce(np.add, sums))

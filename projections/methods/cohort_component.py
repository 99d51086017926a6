"""The two-sex cohort-component projection with migration.

INE (2003), Projecções de População Residente 2000-2050; Preston, Heuveline and Guillot (2001),
Demography, chapter 6. The last two axes are sex and age. Axes before those named, such as places
or scenarios, are broadcast and projected together.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from projections.tables import Floats, Ints

__all__ = ["FEMALE", "MALE", "Assumptions", "Conventions", "project", "survival_ratios"]

MALE, FEMALE = 0, 1


@dataclass(frozen=True, slots=True)
class Conventions:
    """How a step is taken. The defaults are INE's. The open age is the population's last."""

    step: int = 1  # years; also the width of every closed age group
    sex_ratio: float = 1.06  # boys born for each girl
    birth_timing: float = 0.5  # mothers are the women at the start (0), the end (1), or between
    migrant_mothers: bool = True  # whether a step's migrants count among its women at the end

    def __post_init__(self) -> None:
        if self.step < 1 or not self.sex_ratio > 0 or not 0 <= self.birth_timing <= 1:
            raise ValueError("The step and the sex ratio are positive, and the timing is 0 to 1.")

    @property
    def birth_shares(self) -> Floats:
        return np.asarray(np.array([self.sex_ratio, 1]) / (1 + self.sex_ratio))


@dataclass(frozen=True, eq=False)
class Assumptions:
    """What happens in each step. A step axis of length 1 holds for every step."""

    survival: Floats  # [..., step, sex, age], from `survival_ratios`
    fertility: Floats  # [..., step, age]; births for each woman and year
    migration: Floats | None = None  # [..., step, sex, age]; net people, by age at the step's end
    conventions: Conventions = Conventions()

    def __post_init__(self) -> None:
        for name in ("survival", "fertility", "migration"):  # lists and data frames serve too
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, np.asarray(given, dtype=float))


@dataclass(frozen=True, eq=False)
class Projection:
    """The population at the base and after each step, and the events of each step."""

    population: Floats  # [..., step + 1, sex, age]
    births: Floats  # [..., step, sex]
    deaths: Floats  # [..., step, sex]
    net_migration: Floats  # [..., step, sex]; nearer zero than assumed where a cohort ran out
    assumptions: Assumptions

    @property
    def totals(self) -> Floats:
        return np.asarray(self.population.sum(axis=(-2, -1)))

    @property
    def ages(self) -> Ints:
        return np.arange(self.population.shape[-1]) * self.assumptions.conventions.step


def survival_ratios(person_years: ArrayLike, step: int = 1, radix: float = 1) -> Floats:
    """Return the share that lives to enter each age group, from a life table's L(x) [..., age].

    The first is of the step's births. The last is of the last two groups, pooled.
    """
    lived = np.asarray(person_years, dtype=float)
    before = np.empty(lived.shape)
    before[..., 0] = step * radix
    before[..., 1:] = lived[..., :-1]
    before[..., -1] += lived[..., -1]
    ratios: Floats = np.divide(lived, before, out=before, where=before > 0)
    if not 0 <= ratios.min() <= ratios.max() <= 1 + 1e-9:
        raise ValueError("L(x) must fall with age, in groups as wide as the step. Check the radix.")
    return ratios


def project(
    population: ArrayLike, assumptions: Assumptions, steps: int | None = None
) -> Projection:
    """Carry a population [..., sex, age] forward, by default through every step assumed."""
    population = np.asarray(population, dtype=float)
    if not np.all(population >= 0):
        raise ValueError("A population cannot be negative or missing.")
    rules, (*batch, count, sexes, ages) = assumptions.conventions, _shape(population, assumptions)
    steps = count if steps is None else steps
    if sexes != 2 or ages < 2 or steps < 0 or (count != 1 and steps > count):
        raise ValueError("A projection needs two sexes, two ages and assumptions for each step.")
    shape = (*batch, max(count, steps))
    survival = np.broadcast_to(assumptions.survival, (*shape, 2, ages))
    fertility = np.broadcast_to(assumptions.fertility, (*shape, ages))
    migration = assumptions.migration
    if migration is not None:
        migration = np.broadcast_to(migration, (*shape, 2, ages))

    # Time comes first in memory, so that each step works on one contiguous block.
    people = np.empty((steps + 1, *batch, 2, ages))
    people[0] = population
    births, survivors = np.empty((2, steps, *batch, 2))
    at_start = rules.step * (1 - rules.birth_timing) * rules.birth_shares
    at_end = rules.step * rules.birth_timing * rules.birth_shares
    everyone = np.ones(ages)  # a product with it is the quickest sum over ages

    for t in range(steps):
        old, new, rates = people[t], people[t + 1], fertility[..., t, :]
        new.reshape(-1)[1:] = old.reshape(-1)[:-1]
        new[..., 0] = 0
        new[..., -1] += old[..., -1]
        new *= survival[..., t, :, :]
        survivors[t] = new @ everyone
        born = np.vecdot(old[..., FEMALE, :], rates)[..., None] * at_start
        if rules.birth_timing and not rules.migrant_mothers:
            born += np.vecdot(new[..., FEMALE, :], rates)[..., None] * at_end
        if migration is not None:
            new += migration[..., t, :, :]
            new[new < 0] = 0
        if rules.birth_timing and rules.migrant_mothers:
            born += np.vecdot(new[..., FEMALE, :], rates)[..., None] * at_end
        births[t] = born
        infants = born * survival[..., t, :, 0]
        survivors[t] += infants
        if migration is not None:
            infants = np.maximum(infants + migration[..., t, :, 0], 0)
        new[..., 0] = infants

    by_sex = people @ everyone
    deaths = by_sex[:-1] + births - survivors
    moved = np.zeros_like(births) if migration is None else by_sex[1:] - survivors
    births, deaths, moved = (np.moveaxis(events, 0, -2) for events in (births, deaths, moved))
    return Projection(np.moveaxis(people, 0, -3), births, deaths, moved, assumptions)


def _shape(population: Floats, assumptions: Assumptions) -> tuple[int, ...]:
    """Return the shape [..., step, sex, age] of all the inputs together."""
    migration = () if assumptions.migration is None else assumptions.migration.shape
    try:
        return np.broadcast_shapes(
            population[..., None, :, :].shape,
            assumptions.survival.shape,
            assumptions.fertility[..., None, :].shape,
            migration,
        )
    except (IndexError, ValueError):
        raise ValueError(
            "The population is [..., sex, age], survival and migration [..., step, sex, age], and "
            "fertility [..., step, age], all with the same ages."
        ) from None

"""The indicators of a projection, defined as in INE (2003), table 3."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from projections.methods.cohort_component import FEMALE, MALE, Assumptions, Projection
from projections.tables import Floats

__all__ = ["age_structure", "dynamics", "net_reproduction_rate"]


@dataclass(frozen=True, eq=False)
class AgeStructure:
    """Each as [..., step + 1]: at the base and after each step. NaN where it divides by zero."""

    share_0_14: Floats  # percent of the population
    share_15_64: Floats
    share_65_plus: Floats
    youth_dependency: Floats  # for 100 people aged 15-64
    old_age_dependency: Floats
    total_dependency: Floats
    ageing_index: Floats  # aged 65 and over, for 100 aged 0-14


@dataclass(frozen=True, eq=False)
class Dynamics:
    """Each as [..., step]."""

    births: Floats  # in the whole step
    deaths: Floats
    net_migration: Floats
    birth_rate: Floats  # a year, for 1,000 of the step's mean population
    death_rate: Floats
    net_migration_rate: Floats
    growth_rate: Floats
    total_fertility: Floats  # children for each woman
    net_reproduction_rate: Floats  # surviving daughters for each woman
    male_life_expectancy: Floats  # years, at birth
    female_life_expectancy: Floats


def age_structure(population: ArrayLike, ages: ArrayLike | None = None) -> AgeStructure:
    """Return the indicators of a population [..., sex, age], by single age or in `ages`."""
    both = np.asarray(population, dtype=float).sum(axis=-2)
    ages = np.arange(both.shape[-1]) if ages is None else np.asarray(ages)
    young, working, old = (
        both[..., inside].sum(axis=-1)
        for inside in (ages < 15, (ages >= 15) & (ages < 65), ages >= 65)
    )
    total = young + working + old
    return AgeStructure(
        share_0_14=_ratio(100 * young, total),
        share_15_64=_ratio(100 * working, total),
        share_65_plus=_ratio(100 * old, total),
        youth_dependency=_ratio(100 * young, working),
        old_age_dependency=_ratio(100 * old, working),
        total_dependency=_ratio(100 * (young + old), working),
        ageing_index=_ratio(100 * old, young),
    )


def dynamics(projection: Projection) -> Dynamics:
    assumptions, totals = projection.assumptions, projection.totals
    step = assumptions.conventions.step
    thousands = step * (totals[..., :-1] + totals[..., 1:]) / 2 / 1000  # of person-years
    births, deaths = projection.births.sum(axis=-1), projection.deaths.sum(axis=-1)
    moved = projection.net_migration.sum(axis=-1)
    e0 = _person_years(assumptions).sum(axis=-1)

    def each_step(assumed: Floats) -> Floats:
        return np.broadcast_to(np.atleast_1d(assumed)[..., : births.shape[-1]], births.shape)

    return Dynamics(
        births=births,
        deaths=deaths,
        net_migration=moved,
        birth_rate=_ratio(births, thousands),
        death_rate=_ratio(deaths, thousands),
        net_migration_rate=_ratio(moved, thousands),
        growth_rate=_ratio(np.diff(totals), thousands),
        total_fertility=each_step(step * assumptions.fertility.sum(axis=-1)),
        net_reproduction_rate=each_step(net_reproduction_rate(assumptions)),
        male_life_expectancy=each_step(e0[..., MALE]),
        female_life_expectancy=each_step(e0[..., FEMALE]),
    )


def net_reproduction_rate(assumptions: Assumptions) -> Floats:
    """Return the rate [..., step]. Fertility divided by it replaces each generation exactly."""
    women = np.cumprod(_survival(assumptions)[..., FEMALE, :], axis=-1)
    rules = assumptions.conventions
    daughters = rules.step * rules.birth_shares[FEMALE] * np.vecdot(women, assumptions.fertility)
    return np.asarray(daughters)


def _person_years(assumptions: Assumptions) -> Floats:
    """Return the L(x) [..., step, sex, age] behind the survival ratios."""
    survival = _survival(assumptions)
    lived = assumptions.conventions.step * np.cumprod(survival, axis=-1)
    lived[..., -1] = _ratio(lived[..., -1], 1 - survival[..., -1])
    return lived


def _survival(assumptions: Assumptions) -> Floats:
    """Return the survival ratios by step and sex, even where one schedule was given for all."""
    survival = assumptions.survival
    return np.broadcast_to(survival, np.broadcast_shapes(survival.shape, (1, 2, 1)))


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.asarray(above / np.where(below > 0, below, np.nan))

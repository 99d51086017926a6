"""An official projection run again with other fertility, life expectancy and migration.

Each change is added to the official assumption of every year, so no change gives the official
projection. It builds up in equal parts over some years and then stays.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from projections.methods.cohort_component import Assumptions, project, survival_ratios
from projections.methods.life_table import from_rates
from projections.methods.migration_profile import model_profile
from projections.methods.mortality_level import with_life_expectancy
from projections.methods.replication import Replication
from projections.tables import Floats, Ints

__all__ = ["Changes", "what_if"]


@dataclass(frozen=True, slots=True)
class Changes:
    start: int  # the last year whose population is still the official one
    over: int = 1  # years until the changes are whole
    fertility: float = 0  # children for each woman; the total stops at zero
    life_expectancy: float = 0  # years at birth, for both sexes
    migration: float = 0  # net migrants a year for 1,000 of the official population


@dataclass(frozen=True, eq=False)
class Course:
    """A population through the years, and the assumptions of each step between them."""

    years: Ints
    population: Floats  # [year, sex, age]
    total_fertility: Floats  # [step]
    life_expectancy: Floats  # [step, sex]
    net_migration: Floats  # [step]; people

    @cached_property
    def totals(self) -> Floats:
        return np.asarray(self.population.sum(axis=(1, 2)))

    @property
    def peak(self) -> tuple[int, float]:
        """The year of the largest population, and that population."""
        totals = self.totals
        return int(self.years[totals.argmax()]), float(totals.max())


def official_course(replication: Replication) -> Course:
    return Course(
        years=replication.years,
        population=replication.population,
        total_fertility=replication.fertility.sum(axis=-1),
        life_expectancy=replication.life_table.e0,
        net_migration=replication.migrants.sum(axis=(1, 2)),
    )


def what_if(replication: Replication, changes: Changes) -> Course:
    official, base = official_course(replication), replication.assumptions
    assert base.migration is not None
    steps = replication.steps(changes.start, replication.last_year)
    people = official.population[steps.start :]
    share = np.minimum(np.arange(1, len(people)) / changes.over, 1)

    total_fertility = np.maximum(official.total_fertility[steps] + share * changes.fertility, 0)
    fertility = base.fertility[steps] * (total_fertility / official.total_fertility[steps])[:, None]
    life_expectancy = official.life_expectancy[steps] + share[:, None] * changes.life_expectancy
    survival = base.survival[steps]
    if changes.life_expectancy:
        table = with_life_expectancy(from_rates(replication.death_rates[steps]), life_expectancy)
        survival = survival_ratios(table.Lx)
    added = share * changes.migration / 1000 * official.totals[steps]
    migration = base.migration[steps] + added[:, None, None] * model_profile(people[1:])

    projection = project(people[0], Assumptions(survival, fertility, migration, base.conventions))
    unmet = projection.net_migration.sum(axis=-1) - migration.sum(axis=(1, 2))  # empty cohorts

    def after(past: Floats, future: Floats) -> Floats:
        return np.concatenate([past[: steps.start], future])

    return Course(
        years=official.years,
        population=after(official.population, projection.population),
        total_fertility=after(official.total_fertility, total_fertility),
        life_expectancy=after(official.life_expectancy, life_expectancy),
        net_migration=after(official.net_migration, official.net_migration[steps] + added + unmet),
    )

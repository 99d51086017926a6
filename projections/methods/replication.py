"""An official projection, rebuilt so that it can be run again under other assumptions.

Correa (2024), Decomposition of official population projections in Brazil, appendix. What the
official rates fail to give in each year, by sex and age, is added as if it were migration, so the
replication gives the official population exactly.
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from projections.methods.cohort_component import (
    Assumptions,
    Conventions,
    project,
    survival_ratios,
)
from projections.methods.life_table import LifeTable, from_rates
from projections.tables import Floats, Ints

__all__ = ["Replication"]

# The paper's matrix: the mothers are the women at the start of the year.
LESLIE = Conventions(sex_ratio=1.05, birth_timing=0, migrant_mothers=False)
_LARGEST_FACTOR = 2


class LifeTableSource(StrEnum):
    """Where a replication's death rates come from. The values are stored, so they never change."""

    LOADED = "loaded"  # the place's own life tables
    POOLED = "pooled"  # those of its UFs, weighted by their populations
    DERIVED = "derived"  # a standard, moved to the place's life expectancies


@dataclass(frozen=True, eq=False)
class Replication:
    """One place, by single age. A step goes from one year's population to the next."""

    first_year: int
    population: Floats  # [year, sex, age]; official
    death_rates: Floats  # [step, sex, age]
    fertility: Floats  # [step, age]; births for each woman
    net_migration: Floats | None = None  # [step]; official; None leaves no residual
    conventions: Conventions = LESLIE
    life_tables: LifeTableSource = LifeTableSource.LOADED

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.fertility)

    @property
    def years(self) -> Ints:
        return np.arange(self.first_year, self.last_year + 1)

    @property
    def totals(self) -> Floats:
        return np.asarray(self.population.sum(axis=(1, 2)))

    @cached_property
    def life_table(self) -> LifeTable:
        return from_rates(self.death_rates)

    @cached_property
    def assumptions(self) -> Assumptions:
        """Those that give the official population. Their migration holds the residual too."""
        survival = survival_ratios(self.life_table.Lx)
        closed = Assumptions(survival[:, None], self.fertility[:, None], None, self.conventions)
        before, after = self.population[:-1], self.population[1:]
        missed = after - project(before, closed).population[:, 1]
        if self.conventions.migrant_mothers:  # the migrants' own babies were not missed
            missed[..., 0] = 0
            with_adults = project(before, replace(closed, migration=missed[:, None]))
            missed[..., 0] = after[..., 0] - with_adults.population[:, 1, :, 0]
        return Assumptions(survival, self.fertility, missed, self.conventions)

    @cached_property
    def migrants(self) -> Floats:
        """[step, sex, age]: what the rates miss, less the residual.

        As in the paper, what is missed is scaled to the official net migration. Where its gains
        and losses nearly cancel out that factor has no bound, so it is limited, and the migrants
        still owed take the ages at which people of their sign are missed.
        """
        missed, official = self.assumptions.migration, self.net_migration
        assert missed is not None
        if official is None:
            return missed
        total = missed.sum(axis=(1, 2))
        factor = np.divide(official, total, out=np.zeros_like(total), where=total != 0)
        factor = factor.clip(0, _LARGEST_FACTOR)
        owed = (official - factor * total)[:, None, None]
        weights = np.maximum(missed * np.sign(owed), 0) + 1e-12 * self.population[1:] + 1e-30
        shares = weights / weights.sum(axis=(1, 2), keepdims=True)
        return np.asarray(factor[:, None, None] * missed + owed * shares)

    def steps(self, first: int, last: int) -> slice:
        """Return the steps that lead from one year to a later one."""
        if not self.first_year <= first < last <= self.last_year:
            raise ValueError("The years must rise, and lie within those of the replication.")
        return slice(first - self.first_year, last - self.first_year)

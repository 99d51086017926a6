"""A population's change as the effects of fertility, age structure, mortality and migration.

Correa (2024), Decomposition of official population projections in Brazil, after Andreev,
Kantorová and Bongaarts (2013). Each scenario adds a restriction to the one before it, and the gap
between two of them is the effect of what was removed.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from projections.methods.cohort_component import Assumptions, project
from projections.methods.indicators import net_reproduction_rate
from projections.methods.replication import Replication
from projections.tables import Floats, Ints

__all__ = ["decompose"]

SCENARIOS = ("official", "residual", "natural", "replacement", "momentum")


class Effect(StrEnum):
    FERTILITY = "fertility"
    AGE_STRUCTURE = "age_structure"
    MORTALITY = "mortality"
    MIGRATION = "migration"
    RESIDUAL = "residual"


@dataclass(frozen=True, eq=False)
class Decomposition:
    base_year: int
    scenarios: Floats  # [scenario, year]: the total population, in the order of SCENARIOS

    @property
    def years(self) -> Ints:
        return self.base_year + np.arange(self.scenarios.shape[1])

    @property
    def official(self) -> Floats:
        return np.asarray(self.scenarios[0])

    @property
    def cumulative(self) -> dict[Effect, Floats]:
        """People added from the base year to each year."""
        official, residual, natural, replacement, momentum = self.scenarios
        return {
            Effect.FERTILITY: natural - replacement,
            Effect.AGE_STRUCTURE: momentum - official[0],
            Effect.MORTALITY: replacement - momentum,
            Effect.MIGRATION: residual - natural,
            Effect.RESIDUAL: official - residual,
        }

    @property
    def yearly(self) -> dict[Effect, Floats]:
        """People added in the twelve months that end in each year after the base."""
        return {effect: np.diff(people) for effect, people in self.cumulative.items()}


def decompose(replication: Replication, base_year: int, end_year: int) -> Decomposition:
    """Run the four scenarios from the official population of the base year."""
    steps, rules = replication.steps(base_year, end_year), replication.conventions
    survival, fertility = replication.assumptions.survival[steps], replication.fertility[steps]
    reproduction = net_reproduction_rate(Assumptions(survival, fertility, None, rules))
    if not np.all(reproduction > 0):
        raise ValueError("Fertility of zero cannot be scaled to replacement.")
    replacing = fertility / reproduction[:, None]

    # The survival of the year's births is part of the matrix's row of births, which the momentum
    # scenario takes unchanged from the one before it. So read, the paper's table is reproduced.
    held = survival.copy()
    held[..., 1:] = survival[0, :, 1:]
    migration = np.zeros((4, *survival.shape))
    migration[0] = replication.migrants[steps]
    restricted = Assumptions(
        survival=np.stack([survival, survival, survival, held]),
        fertility=np.stack([fertility, fertility, replacing, replacing]),
        migration=migration,
        conventions=rules,
    )
    official = replication.totals[steps.start : steps.stop + 1]
    scenarios = np.vstack(
        [official, project(replication.population[steps.start], restricted).totals]
    )
    if replication.net_migration is None:
        scenarios[1] = official  # there is no residual to remove, not even a rounding error
    return Decomposition(base_year, scenarios)


def decline_begins(years: Ints, totals: Floats) -> int | None:
    """Return the first year of the fall that lasts to the end, or None if there is none."""
    falling = np.diff(np.round(totals)) < 0
    if not falling[-1]:
        return None
    (others,) = np.nonzero(~falling)
    return int(years[others[-1] + 2 if len(others) else 1])

"""A scenario's inputs for every year, and what comes of them."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from projections.methods.age_groups import pool
from projections.methods.cohort_component import (
    FEMALE,
    MALE,
    Assumptions,
    Conventions,
    Projection,
    project,
    survival_ratios,
)
from projections.methods.indicators import age_structure, dynamics
from projections.methods.life_table import from_rates
from projections.methods.segments import whole
from projections.readers.source import Source
from projections.scenarios.section import Timeline
from projections.tables import Floats, Ints


@dataclass(frozen=True, eq=False)
class Scenario:
    """By single age, up to an open one. A row of rates leads from one year's date to the next."""

    title: str
    timeline: Timeline
    population: Floats  # [sex, age], in the base year
    mortality: Floats  # [year, sex, age]; deaths for each person-year
    fertility: Floats  # [year, age]; births for each woman and year
    migration: Floats  # [year, sex, age]; net people
    conventions: Conventions = field(default_factory=Conventions)
    sources: tuple[Source, ...] = ()  # the user's own files

    @property
    def ages(self) -> Ints:
        return np.arange(self.population.shape[-1])

    def run(self) -> "Outcome":
        return Outcome(self, self._project(self.conventions.step))

    def between(self, base_year: int, last_year: int) -> "Scenario":
        """Return the same scenario from a later year or to another. Its last inputs go on."""
        if not self.timeline.base_year <= base_year < min(last_year, self.timeline.last_year):
            raise ValueError("The base year must be one of the scenario's, before the last year.")
        offset = base_year - self.timeline.base_year
        rows = np.minimum(np.arange(last_year - base_year) + offset, len(self.fertility) - 1)
        return replace(
            self,
            timeline=replace(self.timeline, base_year=base_year, last_year=last_year),
            population=self._project(step=1).population[offset] if offset else self.population,
            mortality=self.mortality[rows],
            fertility=self.fertility[rows],
            migration=self.migration[rows],
        )

    def _project(self, step: int) -> Projection:
        """Run the projection. A step of several years takes their mean rates and wider ages."""
        ages, groups = self.ages, self.ages[::step]

        def by_step(yearly: Floats) -> Floats:
            return yearly.reshape(-1, step, *yearly.shape[1:])

        lived = pool(from_rates(by_step(self.mortality).mean(axis=1)).Lx, ages, groups)
        fertility = pool(by_step(self.fertility).mean(axis=1), ages, groups) / step
        migrants = by_step(self.migration)
        aged = np.zeros((len(migrants), 2, len(ages) + step))  # by their age when the step ends
        for year in range(step):
            aged[..., step - 1 - year :][..., : len(ages)] += migrants[:, year]
        assumptions = Assumptions(
            survival_ratios(lived, step),
            fertility,
            pool(aged, np.arange(aged.shape[-1]), groups),
            replace(self.conventions, step=step),
        )
        return project(pool(self.population, ages, groups), assumptions)


@dataclass(frozen=True, eq=False)
class Outcome:
    scenario: Scenario
    projection: Projection

    @property
    def years(self) -> Ints:
        return self.scenario.timeline.years[:: self.scenario.conventions.step]

    @cached_property
    def totals(self) -> dict[int, int]:
        return dict(zip(self.years.tolist(), map(whole, self.projection.totals), strict=True))

    @cached_property
    def indicators(self) -> dict[str, Floats]:
        """Each by year. Events and rates are of the step that ends on the year's date.

        They are NaN in the base year, which no step leads to.
        """
        people = self.projection.population
        flows = vars(dynamics(self.projection))
        return {
            "population": self.projection.totals,
            "males": people[:, MALE].sum(axis=-1),
            "females": people[:, FEMALE].sum(axis=-1),
            **{name: np.append(np.nan, by_step) for name, by_step in flows.items()},
            **vars(age_structure(people, self.projection.ages)),
        }

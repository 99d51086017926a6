"""A scenario's outcome as the tables of a revision."""

import numpy as np

from projections.methods.age_groups import pool
from projections.methods.cohort_component import FEMALE, MALE
from projections.methods.life_table import from_rates
from projections.methods.segments import wholes
from projections.scenarios.scenario import Outcome
from projections.scenarios.section import interpolate
from projections.tables import Floats, Ints, Measure, Table


def tables_of(outcome: Outcome) -> dict[Measure, Table]:
    scenario, projection = outcome.scenario, outcome.projection
    years, moments, ages = scenario.timeline.years, scenario.timeline.moments, projection.ages
    people = projection.population
    # A revision's events are by calendar year, which a step from 1 July straddles.
    calendar = years[years > moments[0] - 1]

    def yearly(by_step: Floats, groups: Ints | None = None) -> Table:
        return Table(calendar, interpolate(moments, by_step, calendar), groups)

    totals = np.array(list(outcome.totals.values()), dtype=float)
    males = wholes(people[:, MALE].sum(axis=-1))
    e0 = from_rates(scenario.mortality).e0
    mothers, width = _fertile_groups(scenario.fertility)
    return {
        Measure.POPULATION: Table(years, totals),
        Measure.MALES: Table(years, males),
        Measure.FEMALES: Table(years, totals - males),
        Measure.MALES_BY_AGE: Table(years, people[:, MALE], ages),
        Measure.FEMALES_BY_AGE: Table(years, people[:, FEMALE], ages),
        Measure.BIRTHS: yearly(projection.births.sum(axis=-1)),
        Measure.MALE_BIRTHS: yearly(projection.births[:, MALE]),
        Measure.FEMALE_BIRTHS: yearly(projection.births[:, FEMALE]),
        Measure.DEATHS: yearly(projection.deaths.sum(axis=-1)),
        Measure.MALE_DEATHS: yearly(projection.deaths[:, MALE]),
        Measure.FEMALE_DEATHS: yearly(projection.deaths[:, FEMALE]),
        Measure.NET_MIGRATION: yearly(projection.net_migration.sum(axis=-1)),
        Measure.TOTAL_FERTILITY: yearly(scenario.fertility.sum(axis=-1)),
        Measure.FERTILITY_BY_AGE: yearly(pool(scenario.fertility, ages, mothers) / width, mothers),
        Measure.LIFE_EXPECTANCY: yearly(e0 @ scenario.conventions.birth_shares),
        Measure.MALE_LIFE_EXPECTANCY: yearly(e0[:, MALE]),
        Measure.FEMALE_LIFE_EXPECTANCY: yearly(e0[:, FEMALE]),
        Measure.MALE_MX: yearly(scenario.mortality[:, MALE], ages),
        Measure.FEMALE_MX: yearly(scenario.mortality[:, FEMALE], ages),
    }


def _fertile_groups(fertility: Floats) -> tuple[Ints, int]:
    """Return the first ages and the width of the widest groups that lose nothing of the rates."""
    fertile = np.append(np.flatnonzero(fertility.any(axis=0)), [15, 49])
    ages = np.arange(fertile.min() // 5 * 5, fertile.max() // 5 * 5 + 5)
    ages = ages[ages < fertility.shape[-1]]
    width = 5 if np.array_equal(fertility[:, ages], fertility[:, ages // 5 * 5]) else 1
    return ages[::width], width

"""Saving a scenario's outcome as a revision, and holding its size against the active one."""

import numpy as np

from projections.clocks.revision import Citation
from projections.messages import Finding, Refusal, Severity
from projections.methods.age_groups import pool
from projections.methods.clocks import Method
from projections.methods.cohort_component import FEMALE, MALE
from projections.methods.life_table import from_rates
from projections.methods.segments import wholes
from projections.readers.checks.size import far_from_known
from projections.revisions.models import Revision
from projections.revisions.selectors import state_sizes
from projections.revisions.services import RevisionSpec, create_revision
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


def size_warnings(outcome: Outcome) -> list[Finding]:
    """Return a warning if it is far off. The scenario names the measure, so it is not refused."""
    place, year = outcome.scenario.timeline.place, outcome.scenario.timeline.base_year
    far = place and far_from_known(place, year, outcome.scenario.population.sum(), state_sizes())
    return [Finding(Severity.WARNING, far)] if far else []


_PORTUGAL = (
    Citation("Projecções de População Residente 2000-2050", "INE (2003)", "https://www.ine.pt"),
    Citation("Portugal, 1975-2000", "Human Mortality Database", "https://www.mortality.org"),
)


def save_scenario(
    *, outcome: Outcome, slug: str, actor: str, window: tuple[int, int] | None = None
) -> Revision:
    scenario, place = outcome.scenario, outcome.scenario.timeline.place
    if empty := [year for year, people in outcome.totals.items() if not people]:
        raise Refusal("Nobody is left in {year}. End the scenario before then.", year=empty[0])
    if place is None:
        raise Refusal("To become a revision, the scenario needs the key place.")
    if scenario.conventions.step != 1:
        raise Refusal("To become a revision, the scenario needs every year: step = 1.")
    spec = RevisionSpec(
        slug,
        scenario.title,
        scope=place.scope,
        official=False,
        default_method=Method.ANCHORED,  # the only one that passes through every projected year
        window=window,
        base_year=scenario.timeline.base_year,
        # Only a bundled scenario has no files of its own.
        sources=tuple(Citation(source.name) for source in scenario.sources) or _PORTUGAL,
    )
    return create_revision(spec=spec, figures={place.code: tables_of(outcome)}, actor=actor)

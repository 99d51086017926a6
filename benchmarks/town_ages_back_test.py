"""Back-tests of towns' ages, births and deaths on real files, each beside its naive baselines."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from projections.methods.age_counts import AgeCounts, add_up
from projections.methods.life_table import LifeTable
from projections.readers.source import Source
from projections.tables import Floats, Measure
from projections.towns.ages.carrying import Parents, carry_tables
from projections.towns.ages.events import divide_events, expected_deaths, young_children
from projections.towns.ages.reading import read_tables
from projections.towns.ages.tables import AGES, TownTable

FILES = (
    *(f"datasus/POPSBR{year}.zip" for year in (14, 22, 24)),
    "datasus/nascidos_vivos_2014a2023.csv",
    "seade/obitos_sexo_idade_2019a2021.csv",
)
CARRIED, OLD_SHARES, STATE_SHARES = "carried", "keeping the old shares", "taking the UF's shares"
CHILDREN, POPULATION, REGISTERED = "share of children", "share of people", "share of earlier years"
BY_AGE = "deaths expected at its ages"
LARGE = 20_000  # people; in a smaller town a year's events are mostly chance
_FIVE_YEARS = np.arange(0, 81, 5)
_NO_PARENTS = Parents([])

Tables = dict[tuple[Measure, int], dict[str, TownTable]]
"""By measure and year, and then by UF."""


def read(paths: Sequence[Path]) -> Tables:
    tables: Tables = {}
    for table in read_tables([Source.from_path(path) for path in paths]).tables:
        tables.setdefault((table.measure, table.year), {})[table.uf] = table
    return tables


def misplaced(tables: Tables) -> dict[str, Floats]:
    """Return the percentage of each town's people of 2024 put in the wrong sex and five-year group.

    Each rule has the table of 2014, and of 2024 only the towns' totals and the UFs' ages.
    """
    errors: dict[str, list[Floats]] = {CARRIED: [], OLD_SHARES: [], STATE_SHARES: []}
    for uf, truth in tables[AGES, 2024].items():
        old = tables[AGES, 2014][uf]
        assert old.codes == truth.codes
        whole = add_up([truth.by_age])
        carried = carry_tables(
            [lambda old=old: old],
            codes=truth.codes,
            totals=truth.totals,
            total=whole.total,
            year=2024,
            state_ages={2014: add_up([old.by_age]), 2024: whole},
            parents=_NO_PARENTS,
        ).counts
        for rule, counts in ((CARRIED, carried), (OLD_SHARES, old.by_age), (STATE_SHARES, whole)):
            gaps = np.abs(_shares(counts) - _shares(truth.by_age))
            errors[rule].append(100 * gaps.sum(axis=(1, 2)) / 2)
    return {rule: np.concatenate(each) for rule, each in errors.items()}


def birth_errors(tables: Tables) -> dict[str, Floats]:
    """Return the percentage by which each rule misses a large town's share of births in 2023.

    Children and people are those of 2024. The earlier births are of 2018-2020, three years before.
    """
    births = {year: tables[Measure.BIRTHS, year] for year in (2018, 2019, 2020, 2023)}
    states = [
        _misses(
            ages,
            births[2023][uf],
            {CHILDREN: young_children(ages.by_age)},
            {year: [births[year][uf]] for year in range(2018, 2021)},
        )
        for uf, ages in tables[AGES, 2024].items()
    ]
    return {rule: np.concatenate([state[rule] for state in states]) for rule in states[0]}


def death_errors(tables: Tables, life_table: LifeTable, year: int) -> dict[str, Floats]:
    """Return the same for São Paulo's deaths in 2019, 2020 or 2021, with the people of 2022."""
    ages = tables[AGES, 2022]["SP"]
    earlier = {each: [tables[Measure.DEATHS, each]["SP"]] for each in range(2019, year)}
    by_age = {BY_AGE: expected_deaths(ages.by_age, life_table)}
    return _misses(ages, tables[Measure.DEATHS, year]["SP"], by_age, earlier)


def _misses(
    ages: TownTable,
    truth: TownTable,
    by_age: dict[str, Floats],
    earlier: dict[int, list[TownTable]],
) -> dict[str, Floats]:
    rules, [weights] = by_age | {POPULATION: ages.totals}, by_age.values()
    if earlier:
        registered = divide_events(
            towns=dict(zip(ages.codes, ages.totals.tolist(), strict=True)),
            total=ages.totals.sum(),
            by_age=weights / weights.sum(),
            registered=earlier,
            uf_count=lambda year: 0,  # not needed where every town has registrations
            parents=_NO_PARENTS,
        )
        rules = {REGISTERED: registered.values} | rules
    large = np.flatnonzero(ages.totals > LARGE)
    shares = truth.counts[[truth.rows[ages.codes[row]] for row in large]] / truth.counts.sum()
    return {
        rule: 100 * np.abs(each[large] / each.sum() / shares - 1) for rule, each in rules.items()
    }


def _shares(counts: AgeCounts) -> Floats:
    people = counts.regrouped(_FIVE_YEARS).people
    return people / people.sum(axis=(-2, -1), keepdims=True)

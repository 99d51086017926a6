"""Back-tests of towns' ages and births on DATASUS's files, each beside its naive baselines."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from projections.methods.age_counts import AgeCounts, add_up
from projections.readers.source import Source
from projections.tables import Floats, Measure
from projections.towns.ages.carrying import Parents, carry_tables
from projections.towns.ages.events import divide_events, young_children
from projections.towns.ages.reading import read_tables
from projections.towns.ages.tables import AGES, TownTable

FILES = ("POPSBR14.zip", "POPSBR24.zip", "nascidos_vivos_2014a2023.csv")
CARRIED, OLD_SHARES, STATE_SHARES = "carried", "keeping the old shares", "taking the UF's shares"
CHILDREN, POPULATION, REGISTERED = "share of children", "share of people", "share of earlier births"
LARGE = 20_000  # people; in a smaller town a year's births are mostly chance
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
    errors: dict[str, list[Floats]] = {REGISTERED: [], CHILDREN: [], POPULATION: []}
    for uf, ages in tables[AGES, 2024].items():
        towns, born = _people(ages), tables[Measure.BIRTHS, 2023][uf]
        people, children = np.array([*towns.values()]), young_children(ages.by_age)
        registered = divide_events(
            towns=towns,
            total=people.sum(),
            by_age=children / children.sum(),
            registered={year: [tables[Measure.BIRTHS, year][uf]] for year in range(2018, 2021)},
            uf_count=lambda year: 0,  # not needed where every town has registrations
            parents=_NO_PARENTS,
        )
        large = np.flatnonzero(people > LARGE)
        truth = born.counts[[born.rows[ages.codes[row]] for row in large]] / born.counts.sum()
        rules = {REGISTERED: registered.values, CHILDREN: children, POPULATION: people}
        for rule, weights in rules.items():
            errors[rule].append(100 * np.abs(weights[large] / weights.sum() / truth - 1))
    return {rule: np.concatenate(each) for rule, each in errors.items()}


def _people(table: TownTable) -> dict[str, float]:
    return dict(zip(table.codes, table.totals.tolist(), strict=True))


def _shares(counts: AgeCounts) -> Floats:
    people = counts.regrouped(_FIVE_YEARS).people
    return people / people.sum(axis=(-2, -1), keepdims=True)

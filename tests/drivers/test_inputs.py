import numpy as np
import pytest

from projections.drivers.inputs import MX, Replicator
from projections.messages import Uncovered
from projections.methods.life_table import abridge, from_rates
from projections.methods.months import TimeBasis
from projections.methods.replication import LifeTableSource
from projections.tables import BY_SEX_AND_AGE, Measure, Table
from tests.support.cohorts import (
    AGES,
    RATES,
    STATIONARY,
    history,
    life_expectancies,
    tables_of,
    without,
)

MADE = history(migrants=25.0)
TABLES = tables_of(MADE)


def replicate(tables):
    return Replicator({"RS": tables}, TimeBasis()).replicate("RS")


def with_value(measure, index, value):
    table = TABLES[measure]
    values = table.values.copy()
    values[index] = value
    return TABLES | {measure: Table(table.years, values, table.ages)}


def test_tables_give_back_the_replication_they_were_made_from():
    found = replicate(TABLES)
    assert (found.first_year, found.last_year, found.life_tables) == (
        2020,
        2050,
        LifeTableSource.LOADED,
    )
    np.testing.assert_allclose(found.assumptions.migration, 25, atol=1e-6)


def test_a_region_takes_its_ufs_death_rates_weighted_by_their_people():
    figures = {
        "PR": tables_of(history()),
        "SC": tables_of(history()),
        "RS": tables_of(history(base=2 * STATIONARY, rates=2 * RATES)),
        "SU": without(tables_of(history(base=4 * STATIONARY)), *MX),
    }
    found = Replicator(figures, TimeBasis()).replicate("SU")
    assert found.life_tables is LifeTableSource.POOLED
    assert found.death_rates[0] == pytest.approx(1.5 * RATES)
    del figures["SC"]
    with pytest.raises(Uncovered, match="tab5_tabuas_mortalidade"):
        Replicator(figures, TimeBasis()).replicate("SU")


def test_life_tables_for_a_few_years_give_way_to_life_expectancies_for_all():
    few = {measure: TABLES[measure].between(2020, 2024) for measure in MX}
    assert replicate(TABLES | few).last_year == 2025
    found = replicate(TABLES | few | life_expectancies(MADE))
    assert (found.last_year, found.life_tables) == (2050, LifeTableSource.DERIVED)
    assert found.life_table.e0 == pytest.approx(MADE.life_table.e0, abs=1e-4)


def test_indicators_that_cannot_all_be_met_leave_life_expectancy_at_birth():
    short = Table(MADE.years, np.full(len(MADE.years), 5.0))
    at_60 = {Measure.MALE_LIFE_EXPECTANCY_60: short, Measure.FEMALE_LIFE_EXPECTANCY_60: short}
    found = replicate(without(TABLES, *MX) | life_expectancies(MADE) | at_60)
    assert found.life_table.e0 == pytest.approx(MADE.life_table.e0, abs=1e-4)


def test_a_life_table_that_ends_sooner_lowers_the_open_age():
    short = abridge(from_rates(MADE.death_rates), AGES[:81])
    rates = {m: Table(MADE.years[:-1], short.mx[:, sex], AGES[:81]) for sex, m in enumerate(MX)}
    found = replicate(TABLES | rates)
    assert found.population.shape == (31, 2, 81)
    assert found.totals == pytest.approx(MADE.totals)


def test_a_gap_leaves_the_longest_run_of_years():
    found = replicate(with_value(Measure.MALES_BY_AGE, (5, 40), np.nan))
    assert (found.first_year, found.last_year) == (2026, 2050)


def test_net_migration_with_a_gap_is_not_used():
    assert replicate(with_value(Measure.NET_MIGRATION, 3, np.nan)).net_migration is None


def test_five_year_groups_are_not_enough():
    groups = {
        m: Table(MADE.years, np.add.reduceat(TABLES[m].values, AGES[::5], axis=1), AGES[::5])
        for m in BY_SEX_AND_AGE
    }
    with pytest.raises(Uncovered, match=r"single age.*idade_simples"):
        replicate(TABLES | groups)


@pytest.mark.parametrize(
    ("absent", "file", "other"),
    [
        (BY_SEX_AND_AGE, "idade_simples", "indicadores"),
        ([Measure.FERTILITY_BY_AGE], "indicadores", "idade_simples"),
        (MX, "tabuas_mortalidade", "idade_simples"),
    ],
)
def test_a_missing_table_names_its_file_and_no_other(absent, file, other):
    with pytest.raises(Uncovered, match=file) as refusal:
        replicate(without(TABLES, *absent))
    assert other not in str(refusal.value)


def test_impossible_rates_are_refused():
    with pytest.raises(Uncovered, match="not possible"):
        replicate(with_value(Measure.MALE_MX, (0, 90), 0))


def test_tables_of_different_years_are_refused():
    table = TABLES[Measure.FERTILITY_BY_AGE]
    earlier = {Measure.FERTILITY_BY_AGE: Table(table.years - 100, table.values, table.ages)}
    with pytest.raises(Uncovered, match="no two years in a row"):
        replicate(TABLES | earlier)

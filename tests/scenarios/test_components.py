import numpy as np
import pytest

from projections.methods.life_table import from_rates
from projections.scenarios import load
from projections.scenarios.services import tables_of
from projections.tables import Measure
from tests.support.hmd import A, B, K

LEE_CARTER = """model = "lee-carter"
deaths = "deaths.txt"
exposures = "exposures.txt"
years = [1980, 2000]
"""


def series(scenario, name):
    """An indicator by year."""
    outcome = scenario.run()
    return dict(zip(outcome.totals, outcome.indicators[name].tolist(), strict=True))


def test_rates_run_straight_between_their_years_and_then_hold(scenario):
    total = series(scenario(), "total_fertility")
    assert [total[2025], total[2030], total[2040]] == pytest.approx([1.75, 2.1, 2.1])


def test_a_last_group_of_mothers_keeps_its_own_width(scenario):
    total = series(scenario(fertility='table = "wide.csv"'), "total_fertility")
    assert total[2030] == pytest.approx(10 * 0.1 + 20 * 0.02)


def test_death_rates_may_be_per_1000_and_be_scaled(scenario):
    halved = scenario(mortality='table = "mx-per-1000.csv"\nper = 1000\nscale = 0.5')
    assert halved.mortality[3, :, 40] == pytest.approx([0.01, 0.005])


def test_five_year_steps_worked_on_paper(scenario):
    top = "base_year = 2020\nlast_year = 2040\nstep = 5\nsex_ratio = 1"
    parts = {"fertility": 'table = "per-1000.csv"\nper = 1000', "top": top}
    outcome = scenario(**parts, migration='model = "by-age"\ntable = "net-by-age.csv"').run()

    assert list(outcome.totals) == [2020, 2025, 2030, 2035, 2040]
    # Of five years' migrants aged 20-24, 15 parts in 25 are still so when the step ends.
    men = 5000 * np.exp(-5 * 0.02)
    assert outcome.projection.population[1, 0, 4:7] == pytest.approx(
        [men + 150, men + 100, men], 1e-4
    )
    mothers = (35_000 + 35_000 * np.exp(-5 * 0.01) - 50) / 2
    assert outcome.indicators["births"][1] == pytest.approx(5 * 0.04 * mothers, rel=1e-4)
    assert outcome.indicators["total_fertility"][1] == pytest.approx(1.4)


def test_five_year_steps_come_close_to_yearly_ones(written):
    yearly, wide = (
        written(f'extends = "base"\nbase_year = 2005\nstep = {step}').run() for step in (1, 5)
    )
    assert wide.totals[2005] == yearly.totals[2005]
    assert wide.totals[2050] == pytest.approx(yearly.totals[2050], rel=0.003)


def test_a_brazilian_step_is_half_in_each_calendar_year(scenario):
    sao_paulo = scenario(top='place = "São Paulo"\nbase_year = 2020\nlast_year = 2040')

    assert series(sao_paulo, "total_fertility")[2025] == pytest.approx(35 * 0.049)
    stored = tables_of(sao_paulo.run())
    assert stored[Measure.TOTAL_FERTILITY].by_year()[2025] == pytest.approx(35 * 0.05)
    assert stored[Measure.BIRTHS].years[0] == 2020


def test_the_lower_open_age_is_used_and_nobody_is_lost(scenario):
    assert scenario().mortality.shape == (20, 2, 91)
    pooled = scenario(mortality='table = "qx.csv"')
    assert pooled.population[0, -2:].tolist() == [1000, 11_000]
    assert from_rates(pooled.mortality).lx[0, 0, 5] == pytest.approx(0.998 * (1 - 0.002 * 1.06))


def test_a_target_is_reached_gradually_from_the_level_at_the_start(scenario):
    fertility = 'table = "per-1000.csv"\nper = 1000\ntotal = { 2031 = 2.4 }'
    total = series(scenario(fertility=fertility), "total_fertility")
    assert [total[2021], total[2026], total[2040]] == pytest.approx([1.4, 1.9, 2.4])


def test_a_sex_without_a_target_keeps_its_life_expectancy(scenario):
    moved = scenario(mortality='table = "mx.csv"\nlife_expectancy = { male = 70 }')
    assert series(moved, "male_life_expectancy")[2021] == pytest.approx(70)
    assert series(moved, "female_life_expectancy")[2021] == pytest.approx(100, abs=0.01)


def test_arima_carries_the_trend_on_between_its_limits(scenario):
    arima = 'model = "arima"\ntable = "history.csv"\norder = [0, 1, 0]\ndrift = true\npath = '
    lower, central, upper = (
        series(scenario(fertility=f'{arima}"{path}"'), "total_fertility")[2040]
        for path in ("lower", "central", "upper")
    )
    assert central == pytest.approx(20 * 0.1 * 0.98**40, rel=1e-3)
    assert upper / central == pytest.approx(np.exp(1.96 * np.log(1.01) * 20**0.5), rel=1e-3)
    assert central / lower == pytest.approx(upper / central)


def test_lee_carter_is_fitted_from_hmd_files_and_forecast(scenario):
    walk = scenario(mortality=LEE_CARTER)

    k = K[:, -1] + 40 * (K[:, -1] - K[:, 0]) / 20
    np.testing.assert_allclose(walk.mortality[-1, :, :90], np.exp(A + B * k[:, None])[:, :90], 1e-3)
    upper = scenario(mortality=LEE_CARTER + 'path = "upper"')
    assert np.all(upper.mortality > walk.mortality)
    logistic = scenario(mortality=LEE_CARTER + 'forecast = "logistic"')
    assert np.all(logistic.mortality[-1] > walk.mortality[-1])


def test_each_flow_has_its_own_ages(scenario):
    found = scenario(migration='model = "flows"\ntable = "flows.csv"\nprofile = "ages.csv"')

    assert found.migration[1, 0, [19, 20, 24, 25, 30]] == pytest.approx([0, -20, -20, 0, 40])
    assert found.migration.sum(axis=(1, 2))[[0, 1, 2, -1]] == pytest.approx([300, 200, 100, 100])


def test_net_migration_by_age_or_as_one_number(scenario):
    by_age = scenario(migration='model = "by-age"\ntable = "net-by-age.csv"\nscale = 2')
    assert by_age.migration[5, :, 22].tolist() == [20, -4]
    assert series(scenario(migration="net = -500"), "net_migration")[2030] == pytest.approx(-500)


def test_ines_model_takes_the_lower_limit_and_then_holds(scenario):
    ine = 'model = "ine"\ntable = "balance.csv"\nuntil = 2028\n'
    lower = series(scenario(migration=ine), "net_migration")
    central = series(scenario(migration=ine + 'path = "central"'), "net_migration")
    floored = series(scenario(migration=ine + "floor = 300"), "net_migration")

    # The changes are 35, 25 … -45, so φ = (875+375+75-25+75+375+875+1575) / 4200 = 1, capped.
    assert central[2021] == pytest.approx(455 - 0.98 * 45)
    assert lower[2021] < central[2021]
    assert lower[2040] == pytest.approx(lower[2028])
    assert floored[2040] == pytest.approx(300)


def test_extending_changes_only_what_is_named(written):
    base = load("base").run()
    assert written('extends = "base"').run().totals == base.totals

    later = written('extends = "ine-2003-base"\nbase_year = 2025\nlast_year = 2100\n')
    assert later.run().totals[2050] == base.totals[2050]
    assert series(later, "total_fertility")[2100] == pytest.approx(1.71)

    moved = written('extends = "base"\nfertility.total = { 2050 = 2.1 }\nmigration.scale = 2')
    assert series(moved, "total_fertility")[2004] == pytest.approx(1.39)
    assert series(moved, "net_migration")[2050] == pytest.approx(20_000)
    np.testing.assert_array_equal(moved.mortality, base.scenario.mortality)


def test_a_population_that_dies_out_has_no_rates(scenario):
    outcome = scenario(migration="net = -1_000_000_000").run()
    assert outcome.totals[2040] == 0
    assert np.isnan(outcome.indicators["birth_rate"][-1])


def test_the_highest_total_fertility_allowed_is_reached(written):
    found = written('extends = "base"\nfertility.total = 15')
    assert found.fertility.sum(axis=-1) == pytest.approx(15)

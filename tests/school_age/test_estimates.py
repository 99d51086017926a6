import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from projections.school_age.chart import stage_charts
from projections.school_age.series import SPLIT_RULE, printed_series
from tests.support import registry as r

YEARS = range(2003, 2022)
BIRTHS = "place,year,births\n" + "".join(f"BA,{year},1000\n" for year in YEARS)


def deaths(older):
    ages = {**dict.fromkeys(range(15), 1), **older}
    rows = (f"BA,{year},{age},{count}\n" for year in YEARS for age, count in ages.items())
    return "place,year,age,deaths\n" + "".join(rows)


def test_deaths_at_15_to_19_are_split_in_fifths_and_labelled():
    estimates = r.estimated(BIRTHS, deaths({"15 a 19 anos": 12}))
    # 985 reach 15; 2.4 die at each age: 982.6 + 980.2 + 977.8.
    assert r.stages_of(estimates)["BA"][2020] == [3990, 1989, 3966, 4935, 2941]
    assert r.stages_of(estimates)["BA"][2019][4] is None
    assert SPLIT_RULE in estimates.notes


def test_a_chart_marks_the_split_and_the_years_that_hold_a_provisional_cohort():
    (series,) = r.estimated(BIRTHS, deaths({"15 a 19 anos": 12})).series
    charts = stage_charts(series, None, year=2021, language="en", translate=str)
    assert [[marker.year for marker in chart.markers] for chart in charts] == [[2019], *[[]] * 4]
    assert ["split evenly" in chart.note for chart in charts] == [False] * 4 + [True]


def test_single_ages_win_over_the_group():
    estimates = r.estimated(BIRTHS, deaths({15: 1, 16: 2, 17: 3, "15-19": 50}))
    assert r.stages_of(estimates)["BA"][2020][4] == 984 + 982 + 979
    assert SPLIT_RULE not in estimates.notes


def test_deaths_that_stop_at_14_leave_the_last_stage_empty():
    estimates = r.estimated(BIRTHS, deaths({"15 a 84 anos": 500}))
    assert r.stages_of(estimates)["BA"][2021] == [3990, 1989, 3966, 4935, None]
    assert "Bahia, 2018: the deaths at age 15 and over" in estimates.warnings[0].render()


def test_the_last_three_cohorts_are_provisional():
    (series,) = r.estimated(BIRTHS, deaths({})).series
    assert [year for year in series.years if series.is_provisional(year)] == [2019, 2020, 2021]


def test_cohorts_followed_for_three_more_years_are_final():
    rows = (f"BA,{year},{later},500\n" for year in range(2003, 2008) for later in range(year, 2011))
    (series,) = r.estimated("place,year,registered,births\n" + "".join(rows), deaths({})).series
    assert series.provisional_from is None


@settings(max_examples=15)
@given(seed=st.integers(0, 2**32))
def test_from_shuffled_files_a_cohort_is_its_births_minus_its_deaths(seed):
    random = np.random.default_rng(seed)
    born = {
        (place, year, later): int(
            random.integers(500, 900) if year == later else random.integers(9)
        )
        for place in ("BA", "3550308")
        for year in YEARS
        for later in range(year, 2022)
    }
    died = {(*key[:2], age): int(random.integers(20)) for key in born for age in range(18)}

    def table(header, figures):
        rows = [",".join(map(str, (*key, count))) for key, count in figures.items()]
        return "\n".join([header, *random.permutation(rows)])

    estimates = r.estimated(
        table("place,year,year of registration,births", born), table("place,year,age,deaths", died)
    )
    assert len(estimates.series) == 2
    for series in estimates.series:
        for year in YEARS:
            alive = sum(born[series.code, year, later] for later in range(year, 2022))
            for age in range(min(18, 2022 - year)):
                alive -= died[series.code, year + age, age]
                assert series.ages[year + age - 2003, age] == alive


def test_the_papers_tables_cover_60_places_and_its_capitals_get_their_codes():
    printed = {series.code: series for series in printed_series()}
    assert len(printed) == 1 + 5 + 27 + 27
    assert {series.years for series in printed.values()} == {range(2006, 2022)}
    np.testing.assert_array_equal(
        printed["3205309"].stages[-1], [16829, 8830, 18154, 22236, np.nan]
    )

"""Which method answers when, and what follows from a clock, on figures simple enough for paper."""

import pytest

from projections.catalog import load_catalog
from projections.clocks.events import events
from projections.clocks.instants import format_instant, parse_instant
from projections.clocks.milestones import next_round_number, passings
from projections.clocks.series import Step, series
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.methods.months import customary_basis
from tests.support.invented import invented_revision

BRAZIL = customary_basis("BR")


def at(text):
    return parse_instant(text, BRAZIL)


@pytest.fixture
def loaded(db):
    invented_revision(default_method=Method.MONTHLY)
    return load_catalog()


@pytest.fixture
def acre(loaded):
    return loaded.clock("AC", "invented")


def test_anchored_answers_outside_the_window_and_says_so(acre):
    instants = ["2020-06-30T23:59:59", "2020-07-01", "2040-07-01", "2040-07-01T00:00:01"]
    methods = [acre.read(at(text)).method for text in instants]
    assert methods == ["anchored", "monthly", "monthly", "anchored"]
    assert acre.read(at("2050-07-01")).population == 900_000 + 40 * 3_650


def test_nothing_is_extrapolated(acre):
    with pytest.raises(Uncovered, match="2010-07-01 to 2050-07-01"):
        acre.read(at("2050-07-01T00:00:01"))
    with pytest.raises(Uncovered, match="2020-07-01 to 2040-07-01"):
        acre.read(at("2045-01-01"), Method.MONTHLY)


def test_the_next_segment_is_the_one_that_will_answer(acre):
    assert acre.read(at("2040-06-15")).next_segment == acre.read(at("2040-07-15")).segment
    assert acre.read(at("2050-06-15")).next_segment is None


def test_the_series_agrees_with_the_readings(acre):
    rows = series(acre, step=Step.MONTH)
    assert len(rows) == 40 * 12 + 1
    for row in rows:
        reading = acre.read(at(str(row.date)))
        assert (row.population, row.method) == (reading.population, reading.method)
    assert [row.date.year for row in rows if row.pct_month is None] == [2010]


@pytest.mark.parametrize("year", [2027, 2045])
def test_forty_births_and_twenty_deaths_a_day(acre, year):
    found = events(acre, at(f"{year}-01-11T12:10"))
    assert (found.births.today, found.births.this_year) == (17, 420)  # it is 10:10 in Acre
    assert found.deaths.this_year == 210
    assert found.births.interval == pytest.approx(86_400 / 40)
    assert found.net_migration.this_year == found.net_change.this_year - 210
    assert found.net_migration.per_second * 86_400 == pytest.approx(-10, abs=0.3)


def test_a_year_that_began_before_the_coverage_has_no_net_change(acre):
    found = events(acre, at("2010-08-01"))
    assert (found.net_change.this_year, found.net_migration.this_year) == (None, None)


def test_the_next_round_number(loaded, acre):
    coming = next_round_number(loaded, acre, at("2030-07-01"))
    assert coming.population == 974_000
    assert (acre.read(coming.at - 1).population, acre.read(coming.at).population) == (
        973_999,
        974_000,
    )


def test_one_place_passes_another(loaded, acre):
    [passing] = passings(acre, [loaded.clock("AP", "invented")])
    assert (passing.ahead.code, passing.behind.code) == ("AC", "AP")
    assert format_instant(passing.at, BRAZIL).startswith("2030-06-30T22:")

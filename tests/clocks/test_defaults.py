"""With no method named, no clock has a step, and every way of asking gives the same count."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from projections.catalog import load_catalog
from projections.clocks.events import events
from projections.clocks.instants import parse_instant
from projections.clocks.series import series
from projections.methods.clocks import Method, anchored, continuous, joined, monthly
from projections.methods.cubic import fit_cubic
from projections.methods.months import TimeBasis
from projections.revisions.services import add_tables
from projections.tables import Measure, Table
from tests.support.invented import YEARS, invented_revision

# Growth that no cubic follows, so that the methods are thousands of people apart.
WAVY = Table(YEARS, np.round(500_000 + 9_000.0 * (YEARS - 2010) + 4_000 * np.sin(YEARS)))


def largest_step(track):
    """Return the most by which a month starts away from where the one before it ended."""
    c0, c1, c2, c3 = track.coefficients.T
    s = np.diff(track.span.edges)
    return np.abs((((c3 * s + c2) * s + c1) * s + c0)[:-1] - c0[1:]).max()


@settings(max_examples=60)
@given(
    growth=st.lists(st.floats(-0.03, 0.06), min_size=30, max_size=30),
    size=st.floats(500, 9e9),
    window=st.tuples(st.integers(0, 12), st.integers(18, 30)),
    known=st.tuples(st.integers(0, 14), st.integers(16, 30)),
    basis=st.sampled_from([TimeBasis(), TimeBasis(-3 * 3600), TimeBasis(0, 12)]),
    cubic=st.sampled_from([monthly, continuous]),
)
def test_joined_tracks_have_no_step_and_keep_the_main_one(
    growth, size, window, known, basis, cubic
):
    years, people = np.arange(2000, 2030), size * np.cumprod(np.add(1, growth))
    fitted = cubic(fit_cubic(years[slice(*window)], people[slice(*window)]), basis)
    exact = anchored(years[slice(*known)], people[slice(*known)], basis)
    for main, other in ((fitted, exact), (exact, fitted)):
        path = joined(main, other)
        assert largest_step(path) < 1e-3
        first = main.span.first_month - path.span.first_month
        assert (path.coefficients[first:][: len(main.coefficients)] == main.coefficients).all()


@pytest.fixture
def every_clock(db):
    """The bundled revisions' clocks, and those of a wavy one under each default, towns too."""
    for method in (None, *Method):
        figures = {"RR": {Measure.POPULATION: WAVY}}
        invented_revision(f"wavy-{method}".lower(), figures, default_method=method)
    catalog = load_catalog()
    return [
        catalog.clock(code, slug)
        for slug, revision in catalog.revisions.items()
        for code in [*revision.places, *["1400100"] * ("RR" in revision.places)]
    ]


def test_no_default_clock_steps_in_any_revision(every_clock):
    assert len(every_clock) > 80
    for clock in every_clock:
        assert largest_step(clock.path()) < 1e-3, (clock.place.code, clock.revision.slug)


def test_a_series_rates_agree_with_its_populations(every_clock):
    for clock in (each for each in every_clock if each.revision.slug.startswith("wavy")):
        rows = series(clock)
        people = np.array([row.population for row in rows])
        implied = people[:-1] * (1 + np.array([row.pct_month for row in rows[1:]]) / 100)
        assert np.abs(implied - people[1:]).max() < 1.01  # both ends are rounded


@pytest.mark.parametrize("method", [Method.MONTHLY, Method.CONTINUOUS])
def test_the_gap_at_a_windows_edge_is_gone_by_the_next_figure(db, method):
    invented_revision(figures={"RR": {Measure.POPULATION: WAVY}}, default_method=method)
    clock = load_catalog().clock("RR", "invented")
    counts = {y: clock.read(clock.basis.instant_of_figure(y)).population for y in YEARS.tolist()}
    assert {y for y, n in WAVY.by_year().items() if counts[y] == n} == {*YEARS} - {
        *range(2020, 2041)
    }


def test_the_cubic_goes_on_where_only_some_annual_figures_are_loaded(db):
    revision = invented_revision(figures={"RR": {Measure.POPULATION: WAVY}})
    add_tables(
        revision=revision, figures={"RR": {Measure.POPULATION: WAVY.between(2010, 2025)}}, actor="t"
    )
    clock = load_catalog().clock("RR", "invented")
    readings = [clock.read(clock.basis.instant_of_figure(year)) for year in (2025, 2040)]
    assert [each.method for each in readings] == ["anchored", "monthly"]
    assert readings[0].population == WAVY.in_year(2025)
    assert largest_step(clock.path()) < 1e-3


@pytest.mark.parametrize("year", [2015, 2024, 2027])
def test_a_years_births_start_at_none_and_end_on_its_count(db, year):
    births = Table(YEARS, np.round(9e7 + 3e6 * np.sin(YEARS)))  # three a second
    tables = {Measure.POPULATION: WAVY, Measure.BIRTHS: births, Measure.DEATHS: births}
    invented_revision(figures={"RR": tables})
    clock = load_catalog().clock("RR", "invented")
    ends = [parse_instant(text, clock.basis) for text in (f"{year}", f"{year}-12-31T23:59:59")]
    assert [events(clock, at).births.this_year for at in ends] == [0, births.in_year(year)]


def test_today_goes_on_where_the_place_is_still_in_the_old_year(db):
    invented_revision()
    clock = load_catalog().clock("AC", "invented")
    found = events(clock, parse_instant("2027-01-01T01:00", clock.basis))  # 23:00 in Acre
    assert (found.year, found.births.this_year) == (2027, 1)
    assert found.births.today == pytest.approx(40 * 23 / 24, abs=1)

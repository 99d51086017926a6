import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from projections.methods.age_counts import AgeCounts, add_up
from projections.methods.carried_ages import Seed, column_factors, fit_carries, scale_rows


def fit_carry(table, totals, whole):
    [carry] = fit_carries([Seed(table, totals, add_up([table]))], whole)
    return carry


def test_a_two_by_two_table_keeps_its_odds_ratio():
    # With all margins 10 and an odds ratio of 16, x² / (10 − x)² = 16, so x = 8.
    seed, margins = np.array([[16.0, 1], [3, 3]]), np.array([10.0, 10])
    fitted = scale_rows(seed * column_factors(seed, margins, margins), margins)
    assert fitted == pytest.approx(np.array([[8, 2], [2, 8]]))


def test_rounding_keeps_the_total_and_the_ages_with_under_half_a_person():
    counts = AgeCounts(np.arange(4), np.array([[9.6, 0.3, 0.3, 0.3], [9.6, 0.3, 0.3, 0.3]]) + 0.01)
    assert counts.whole_people(np.arange(4)).tolist() == [[10, 0, 0, 1], [9, 0, 1, 0]]
    assert counts.whole_people(np.array([0, 1])).tolist() == [[10, 1], [9, 1]]


groups = st.sets(st.integers(1, 95), max_size=30).map(lambda ages: np.array([0, *sorted(ages)]))


@given(groups, groups, st.integers(1, 6), st.integers(0, 99))
def test_places_meet_their_totals_and_the_whole_in_any_groups(own, theirs, places, seed):
    random = np.random.default_rng(seed)
    table = AgeCounts(own, random.integers(1, 50, (places, 2, len(own))).astype(float))
    whole = AgeCounts(theirs, random.uniform(1, 500, (2, len(theirs))))
    totals = random.dirichlet(np.ones(places)) * whole.total
    fitted = fit_carry(table, totals, whole).apply(table, totals)
    assert fitted.people.sum(axis=(1, 2)) == pytest.approx(totals)
    assert add_up([fitted]).regrouped(theirs).people == pytest.approx(whole.people, abs=1e-3)


def test_a_place_keeps_its_own_single_ages_within_the_wholes_group():
    table = AgeCounts(np.array([0, 1, 2]), np.array([[[1.0, 3, 4]] * 2]))
    whole = AgeCounts(np.array([0, 2, 3]), np.array([[40.0, 9, 1]] * 2))
    totals = np.array([100.0])
    fitted = fit_carry(table, totals, whole).apply(table, totals)
    assert fitted.ages.tolist() == [0, 1, 2, 3]
    assert fitted.people[0, 0] == pytest.approx([10, 30, 9, 1], abs=1e-3)


def test_an_age_that_nobody_had_can_be_filled():
    table = AgeCounts(np.array([0, 90]), np.array([[[10.0, 0]] * 2] * 2))
    whole, totals = AgeCounts(table.ages, np.array([[18.0, 2]] * 2)), np.array([20.0, 20])
    assert fit_carry(table, totals, whole).apply(table, totals).people[:, :, 1] == pytest.approx(1)


def test_the_median_and_the_people_of_some_ages():
    counts = AgeCounts(np.array([0, 10, 20, 60]), np.array([[10.0, 10, 20, 10]] * 2))
    assert counts.median_age() == 30  # 40 are under 20, and 10 more are a quarter of 20-59
    assert (counts.aged(4, 17), counts.aged(60)) == (pytest.approx(28), 20)
    assert counts.aged(65) is None

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from projections.methods.aibi import fit_aibi
from projections.methods.aibi_tracks import Partition, PartTrack, sum_of_parts
from projections.methods.clocks import anchored
from projections.methods.imputation import ceded, with_later_shares
from projections.methods.months import customary_basis
from tests.support.shared import published

BRAZIL = customary_basis("BR")
array = np.array


def test_goias_report_table_2():
    state, *towns = published("aibi-goias.csv")

    def with_the_rest(column):
        counts = [float(town[column]) for town in towns]
        return array([*counts, float(state[column]) - sum(counts)])

    fit = fit_aibi(with_the_rest("census_2000"), with_the_rest("census_2010"))
    for column, area in (("projected_2020", 1_230_939), ("projected_2021", 1_252_087)):
        people = np.floor(fit.project(array([float(state[column])]))[0, :-1] + 0.5)
        assert people.tolist() == [float(town[column]) for town in towns]
        assert people.sum() == area
    assert (fit.a.sum(), fit.b.sum()) == pytest.approx((1, 0), abs=1e-6)


def test_goias_report_table_1():
    moved = ceded(array([288_085.0]), array([288_814.0]), array([4_781.0]))
    assert (moved[0], 288_085 - moved[0]) == (4_691, 283_394)


@pytest.mark.parametrize(("whole", "expected"), [(True, [0.4, 0.4, 0.2]), (False, [0.3, 0.3, 0.2])])
def test_a_part_with_no_first_count_keeps_its_later_share(whole, expected):
    shares = with_later_shares(array([0.3, 0.3, np.nan]), array([0.5, 0.1, 0.2]), whole=whole)
    assert shares == pytest.approx(expected)


@pytest.mark.parametrize("last", [[700, 300], [700, 300.5], [700, 305]])
def test_a_whole_that_hardly_changed_is_divided_by_its_latest_shares(last):
    fit = fit_aibi(array([500.0, 500.0]), array(last, dtype=float))
    assert fit.constant_shares
    assert fit.project(array([2.0 * sum(last)]))[0] == pytest.approx([1400, 2 * last[1]])


def test_a_falling_part_is_plain_down_to_a_tenth_and_then_stays_positive():
    fit = fit_aibi(array([900.0, 100.0]), array([1150.0, 50.0]))  # the second is 350 − P/4
    assert fit.plain_range()[1] == pytest.approx(1380)
    near, far = fit.project(array([1380.0, 1600.0]))
    assert near == pytest.approx([1375, 5])
    eased = 5**2 / (2 * 5 + 50)
    assert far == pytest.approx(array([1650, eased]) * 1600 / (1650 + eased))


counts = st.lists(st.tuples(st.integers(1, 10**6), st.integers(1, 10**6)), min_size=1, max_size=6)


@given(counts, st.lists(st.floats(0.3, 3), min_size=3, max_size=3))
def test_tracks_are_positive_continuous_and_add_up(pairs, factors):
    first, last = array(pairs, dtype=float).T
    whole = anchored(array([2000, 2004, 2008]), last.sum() * array(factors), BRAZIL)
    partition = Partition(whole, fit_aibi(first, last))
    parts = [PartTrack(partition, index) for index in range(len(pairs))]
    rows = array([part.coefficients for part in parts])
    lengths = np.diff(whole.span.edges)

    def at(fraction, coefficients=rows):
        return sum(coefficients[..., k] * (lengths * fraction) ** k for k in range(4))

    for fraction in np.linspace(0, 1, 9):
        assert at(fraction).min() > 0
        np.testing.assert_allclose(at(fraction).sum(0), at(fraction, whole.coefficients), 1e-9)
    np.testing.assert_allclose(at(1.0)[:, :-1], at(0.0)[:, 1:], atol=1e-5)
    for month in (0, 40, 95):
        assert parts[0].row(whole.span.first_month + month) == pytest.approx(rows[0, month])


def test_a_sum_over_two_wholes_covers_the_months_that_both_do():
    def halves(first, last, people):
        whole = anchored(array([first, last]), array([people, people]), BRAZIL)
        return Partition(whole, fit_aibi(array([1.0, 1.0]), array([2.0, 2.0]))), array([0])

    both = sum_of_parts([halves(2000, 2010, 100.0), halves(2005, 2020, 60.0)])
    assert (both.span.first_month // 12, both.span.end_month // 12) == (2005, 2010)
    assert both.populations() == pytest.approx(80)
    assert sum_of_parts([halves(2000, 2004, 100.0), halves(2005, 2020, 60.0)]) is None

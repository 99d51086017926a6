"""Properties of the shares that divide a whole, for any whole and any knots."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from projections.methods.aibi import fit_aibi
from projections.methods.clocks import anchored
from projections.methods.drift import SharedTrack, SharePaths, ShareTrack
from projections.methods.months import customary_basis
from projections.methods.uncertainty import typical_error

BRAZIL = customary_basis("BR")
YEARS = np.arange(2000, 2061)


def divided(populations, knots, base, shares):
    whole = anchored(YEARS, populations, BRAZIL)
    months = [12 * (year - 2000) for year in knots]
    first = shares[:, knots.index(base)]
    paths = SharePaths(whole.populations(), months, shares, 12 * (base - 2000), first)
    shared = SharedTrack(whole, paths, whole.span.first_month)
    return whole, [ShareTrack(shared, index) for index in range(len(shares))]


@st.composite
def cases(draw):
    """A whole whose yearly growth changes each decade, and parts that may collapse or boom."""
    rates = draw(
        st.lists(st.sampled_from([-0.03, -0.002, 0, 1e-5, 0.004, 0.05]), min_size=6, max_size=6)
    )
    populations = 1e6 * np.cumprod([1, *(1 + np.repeat(rates, 10))])
    knots = sorted(draw(st.sets(st.integers(2000, 2030), min_size=1, max_size=4)))
    row = st.lists(st.integers(1, 1000), min_size=len(knots), max_size=len(knots))
    counts = np.array(draw(st.lists(row, min_size=1, max_size=5)), dtype=float)
    base = draw(st.sampled_from(knots[:-1] or knots))
    return populations, knots, base, counts / counts.sum(axis=0)


@settings(max_examples=60)
@given(cases(), st.floats(0, 1))
def test_the_parts_add_up_at_any_instant_and_none_is_negative(case, fraction):
    whole, parts = divided(*case)
    seconds = np.diff(whole.span.edges)[:, None] * fraction
    people = np.array([(part.coefficients * seconds ** np.arange(4)).sum(axis=1) for part in parts])
    assert people.min() > 0
    expected = (whole.coefficients * seconds ** np.arange(4)).sum(axis=1)
    np.testing.assert_allclose(people.sum(axis=0), expected, rtol=1e-9)


@settings(max_examples=60)
@given(cases())
def test_each_part_passes_through_every_knot_with_no_jump(case):
    populations, knots, _, shares = case
    whole, parts = divided(*case)
    lengths = np.diff(whole.span.edges)[:, None] ** np.arange(4.0)
    years = np.array(knots) - 2000
    for part, own in zip(parts, shares, strict=True):
        people = part.populations()
        np.testing.assert_allclose(people[12 * years], own * populations[years], rtol=1e-9)
        np.testing.assert_allclose((part.coefficients * lengths).sum(axis=1), people[1:], atol=1e-5)


@settings(max_examples=60)
@given(cases())
def test_no_share_moves_against_its_trend_after_the_last_knot(case):
    _, knots, base, shares = case
    whole, parts = divided(*case)
    for part, own in zip(parts, shares, strict=True):
        later = (part.populations() / whole.populations())[12 * (knots[-1] - 2000) :]
        assert (np.diff(later) * np.sign(own[-1] - own[knots.index(base)]) > -1e-12).all()


@settings(max_examples=20)
@given(cases())
def test_one_month_has_the_same_bits_as_the_whole_track(case):
    whole, (part, *_) = divided(*case)
    months = range(whole.span.first_month, whole.span.end_month, 5)
    assert [list(part.row(month)) for month in months] == part.coefficients[::5].tolist()


def test_after_the_last_knot_it_is_plain_aibi_while_the_whole_grows():
    populations = 1000 + 10.0 * (YEARS - 2000) + 0.05 * (YEARS - 2000) ** 2
    shares = np.array([[0.3, 0.35], [0.7, 0.65]])
    _, parts = divided(populations, [2010, 2024], 2010, shares)
    aibi = fit_aibi(*(shares * populations[[10, 24]]).T).plain(populations)
    for part, expected in zip(parts, aibi.T, strict=True):
        np.testing.assert_allclose(part.populations()[288::12], expected[24:])


def test_between_knots_a_share_is_geometric_in_time_whatever_the_whole_does():
    early = np.interp(YEARS, [2010, 2012, 2020], [1000, 1500, 1500])
    _, (part, _) = divided(early, [2010, 2020], 2010, np.array([[0.1, 0.5], [0.9, 0.5]]))
    # Halfway the two are as √0.05 is to √0.45, or 1 to 3.
    assert part.populations()[12 * 15] == pytest.approx(1500 / 4)


def test_once_the_whole_shrinks_the_drift_goes_on_at_a_tenth_of_its_pace():
    # The whole gains 10 a year until 2020, and then loses 10.
    populations = 1200 - 10.0 * abs(YEARS - 2020)
    _, (part, _) = divided(populations, [2010, 2020], 2010, np.array([[0.2, 0.3], [0.8, 0.7]]))
    # d = 0.1 × 1,100 / 100, and K gains 1 a year.
    assert part.populations()[12 * 50] == pytest.approx(0.3 * 900 + 1.1 * 30, abs=0.05)
    assert part.populations()[0] == pytest.approx(0.2 * 1000)


def test_where_the_whole_did_not_grow_the_drift_follows_time():
    shares = np.array([[0.2, 0.3], [0.8, 0.7]])
    _, (part, _) = divided(np.full(61, 1000.0), [2010, 2020], 2010, shares)
    assert part.populations()[12 * 30] == pytest.approx(400)


def test_the_typical_error_is_the_back_tests_after_twelve_years():
    sizes = (20_000, 20_001, 500_000, 500_001)
    assert [typical_error(people, 12) for people in sizes] == [13, 10, 8, 7]
    assert typical_error(900, -6) == 6.5

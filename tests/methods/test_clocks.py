"""The fit, the three methods and the rates, against IBGE's note and by their properties."""

import math
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from projections.messages import Refusal
from projections.methods.clocks import anchored, continuous, monthly
from projections.methods.cubic import default_window, fit_cubic
from projections.methods.months import customary_basis, month_of, month_start
from projections.methods.segments import whole
from projections.methods.turning import crossings, peak
from tests.support.shared import published

BRAZIL = customary_basis("BR")
PORTUGAL = customary_basis("PT")
YEARS = np.arange(2020, 2041)


def instant(text):
    return int(datetime.fromisoformat(text).timestamp())


def count(track, at):
    return track.segment(track.span.month_at(at)).count(at)


@st.composite
def populations(draw):
    """21 figures whose growth drifts, so that some rise, some fall and some turn."""
    start = draw(st.integers(1_000, 300_000_000))
    growth, drift = draw(st.floats(-0.02, 0.04)), draw(st.floats(-0.002, 0.001))
    return np.round(start * np.exp(np.cumsum(growth + drift * np.arange(21))))


def test_the_fit_reproduces_ibge_2018_brazil_annual():
    rows = published("ibge-2018-brazil-annual.csv")
    years = np.array([int(row["year"]) for row in rows])
    cubic = fit_cubic(years, np.array([float(row["projected"]) for row in rows]))
    assert [whole(cubic.at(year + 0.5)) for year in years] == [int(r["fitted"]) for r in rows]
    assert (cubic.A, cubic.B, cubic.C) == (2010, 200_000_000, -5_109_318)


def test_a_first_figure_of_exactly_two_hundred_million_fits():
    cubic = fit_cubic(YEARS, 200_000_000 + 1_000_000.0 * (YEARS - 2020))
    assert whole(cubic.at(2030.0)) == 209_500_000
    assert cubic.r2 == pytest.approx(1)


def test_a_constant_population_has_no_growth_and_no_peak():
    flat = np.full(21, 812_345.0)
    cubic = fit_cubic(YEARS, flat)
    for track in (monthly(cubic, BRAZIL), continuous(cubic, BRAZIL), anchored(YEARS, flat, BRAZIL)):
        assert {whole(value) for value in track.populations()} == {812_345}
        assert not track.coefficients[:, 1:].any()
        assert peak(track) is None


def test_under_five_years_is_refused():
    with pytest.raises(Refusal, match="at least 5 years, and there are 4"):
        fit_cubic(YEARS[:4], np.array([1.0, 2, 3, 4]))


@pytest.mark.parametrize(
    ("years", "base_year", "window"),
    [
        ((2000, 2070), 2022, (2022, 2042)),
        ((2010, 2060), 2010, (2010, 2030)),
        ((1980, 2050), 2000, (2016, 2036)),
        ((2000, 2070), None, (2016, 2036)),
        ((2000, 2022), None, (2002, 2022)),
        ((2013, 2020), None, (2013, 2020)),
        ((2030, 2080), None, (2030, 2050)),
    ],
)
def test_the_default_window(years, base_year, window):
    assert default_window(*years, base_year=base_year, today=2026) == window


@given(populations(), st.floats(0, 1), st.integers(0, 239))
def test_monthly_is_geometric_within_a_month(figures, share, index):
    cubic = fit_cubic(YEARS, figures)
    month = 2020 * 12 + 6 + index
    segment = monthly(cubic, BRAZIL).segment(month)
    first, last = cubic.at(month / 12), cubic.at((month + 1) / 12)
    length = segment.end - segment.start
    gone = round(share * length)
    expected = first * (last / first) ** (gone / length)
    assert segment.value(segment.start + gone) == pytest.approx(expected, abs=0.01)


@given(populations())
def test_every_method_is_continuous_across_months_and_leap_days(figures):
    cubic = fit_cubic(YEARS, figures)
    tracks = monthly(cubic, BRAZIL), continuous(cubic, BRAZIL), anchored(YEARS, figures, BRAZIL)
    for track in tracks:
        segments = [track.segment(month) for month in track.span.months[:-1].tolist()]
        assert 29 * 86_400 in {segment.end - segment.start for segment in segments}
        for before, after in zip(segments, segments[1:], strict=False):  # noqa: RUF007
            assert before.end == after.start
            assert abs(before.value(before.end) - after.value(after.start)) < 1e-5


@given(populations(), st.integers(0, 239))
def test_the_count_follows_the_sign_of_growth(figures, index):
    cubic = fit_cubic(YEARS, figures)
    month = 2020 * 12 + 6 + index
    segment = monthly(cubic, BRAZIL).segment(month)
    counts = [segment.count(at) for at in range(segment.start, segment.end, 9_973)]
    assert counts == sorted(counts, reverse=cubic.at((month + 1) / 12) < cubic.at(month / 12))


@given(populations())
def test_anchored_passes_through_every_figure_and_never_overshoots(figures):
    values = anchored(YEARS, figures, BRAZIL).populations()
    assert [whole(value) for value in values[::12]] == figures.tolist()
    for year in range(20):
        low, high = sorted(figures[year : year + 2])
        between = values[year * 12 : year * 12 + 13]
        assert low - 1e-5 <= between.min() <= between.max() <= high + 1e-5


def test_a_portuguese_figure_stands_at_the_end_of_31_december():
    track = anchored(YEARS, 10_000_000.0 + 50_000 * (YEARS - 2020), PORTUGAL)
    assert count(track, instant("2026-01-01T00:00:00+00:00")) == 10_250_000


def test_brazilian_time_has_no_summer_time():
    start = month_start(2018 * 12, BRAZIL.utc_offset)
    assert start == instant("2018-01-01T03:00:00+00:00")
    assert month_of(start - 1, BRAZIL.utc_offset) == 2018 * 12 - 1


@given(populations(), st.floats(0.01, 0.99))
def test_a_crossing_is_the_first_second_at_which_the_level_is_reached(figures, share):
    track = continuous(fit_cubic(YEARS, figures), BRAZIL)
    values = track.populations()
    level = math.floor(values.min() + share * np.ptp(values))
    found = crossings(track, level)
    assert found or level <= whole(values.min()) or whole(values[0]) == level
    for at, rising in found:
        sign = 1 if rising else -1
        assert sign * count(track, at - 1) < sign * level <= sign * count(track, at)


def test_a_parabola_peaks_at_its_vertex_inside_a_month():
    figures = 5_000_000 - 4_000.0 * (YEARS + 0.5 - 2030.04) ** 2
    top = peak(continuous(fit_cubic(YEARS, figures), BRAZIL))
    assert top.population == 5_000_000
    vertex = instant("2020-01-01T00:00:00-03:00") + 10.04 * 365.25 * 86_400
    assert abs(top.at - vertex) <= 2

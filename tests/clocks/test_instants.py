from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from projections.clocks.instants import format_instant, parse_instant, parse_period
from projections.messages import Refusal
from projections.methods.months import customary_basis

BRAZIL = customary_basis("BR")
PORTUGAL = customary_basis("PT")
NOON = 1_797_865_200  # 2026-12-21T15:00:00Z


@pytest.mark.parametrize(
    "text",
    [
        "2026-12-21T12:00",
        "2026-12-21 12:00:00",
        " 2026-12-21t12:00:00.999 ",
        "2026-12-21T15:00:00Z",
        "2026-12-21T12:00:00-03:00",
        "2026-12-21T16:00:00+01:00",
        "2026-12-21T16:00:00 01:00",
        "20261221T120000",
        "21/12/2026 12:00",
        "21/12/2026 12:00:00",
    ],
)
def test_every_way_to_write_an_instant(text):
    assert parse_instant(text, BRAZIL) == NOON


def test_no_offset_means_the_places_clock_time():
    assert parse_instant("2026-12-21T15:00", PORTUGAL) == NOON
    assert format_instant(NOON, BRAZIL) == "2026-12-21T12:00:00-03:00"


@pytest.mark.parametrize(
    "text", ["2027-02-29", "31/04/2030", "12/25/2030", "2030-07-01T25:00", "0001-01-01", "soon"]
)
def test_an_impossible_date_is_named(text):
    with pytest.raises(Refusal, match=text):
        parse_instant(text, BRAZIL)


def test_a_year_or_month_is_a_period():
    ends = [format_instant(parse_period(text, BRAZIL)[1], BRAZIL) for text in ("2028", "2028-02")]
    assert ends == ["2028-12-31T23:59:59-03:00", "2028-02-29T23:59:59-03:00"]


@settings(max_examples=500)
@given(st.text("0123456789-/:T +ZW.,", max_size=30) | st.datetimes().map(str) | st.text())
def test_any_text_is_refused_or_read_as_an_instant_that_can_be_written_back(text):
    with suppress(Refusal):
        first, last = parse_period(text, BRAZIL)
        assert first <= last
        assert format_instant(first, BRAZIL).endswith("-03:00")

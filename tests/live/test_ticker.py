"""The ticker on a clock that the test sets."""

import asyncio
import time

import pytest

from popclock.live.runtime import Ticker


def seconds_ticked(monkeypatch, wakings, tick=lambda second: None):
    """The ticker starts at 100.5, and its timer then fires at each of these times."""
    now, ticked, wakings = 100.5, [], iter(wakings)

    async def sleep(delay):
        nonlocal now
        assert 0 < delay < 1.1
        if (now := next(wakings, None)) is None:
            raise EOFError

    def record(second):
        ticked.append(second)
        tick(second)

    with monkeypatch.context() as patch, pytest.raises(EOFError):  # noqa: PT012
        patch.setattr(time, "time", lambda: now or 0)
        patch.setattr(asyncio, "sleep", sleep)
        Ticker(record).run().send(None)
    return ticked


@pytest.mark.parametrize(
    ("wakings", "expected"),
    [
        pytest.param([100.9995, 101.001, 101.9999, 102.0], [101, 102], id="early timers"),
        pytest.param([101.9, 102.001], [101, 102], id="a late timer"),
        pytest.param([101.0, 104.2, 105.0], [101, 102, 103, 104, 105], id="a stall"),
        pytest.param([101.0, 3701.2, 3702.0], [101, 3701, 3702], id="a step forwards"),
        pytest.param([101.0, 50.3, 51.0], [101, 50, 51], id="a step back"),
        pytest.param([101.0, 100.6, 101.6, 102.0], [101, 102], id="a small correction back"),
    ],
)
def test_each_second_of_the_clock_is_ticked_once(monkeypatch, wakings, expected):
    assert seconds_ticked(monkeypatch, wakings) == expected


def test_a_tick_that_fails_does_not_stop_the_next(monkeypatch, caplog):
    assert seconds_ticked(monkeypatch, [101.0, 102.0], lambda second: 1 / 0) == [101, 102]
    assert "ZeroDivisionError" in caplog.text

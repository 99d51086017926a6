"""A clock's published series: populations on days 1 and 15, with the rates."""

from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from projections.clocks.clock import Clock
from projections.clocks.instants import format_instant, parse_period
from projections.clocks.revision import MonthlySeries
from projections.geography import MADE_OF_TOWNS
from projections.messages import Refusal
from projections.methods.clocks import Method
from projections.methods.months import DAY
from projections.methods.rates import day_15
from projections.methods.segments import wholes

Columns = list[NDArray[Any]]
"""A series as an array for each field of `Row`. A missing rate is NaN."""


class Step(StrEnum):
    YEAR = "year"
    MONTH = "month"
    FORTNIGHT = "fortnight"


class Row(NamedTuple):
    """The rates are of the month that ends on the date, so day 15 and the first row have none."""

    date: date
    population: int
    pct_month: float | None
    pct_day: float | None
    pct_minute: float | None
    pct_second: float | None
    method: Method


def series(
    clock: Clock,
    *,
    step: Step = Step.MONTH,
    start: int | None = None,
    end: int | None = None,
    method: Method | None = None,
) -> list[Row]:
    """Return the rows from `start` to `end`, both included; by default all that is covered."""
    days, people, *rates, methods = _columns(clock, step, start, end, method)
    known = [np.where(np.isnan(rate), np.array(None), rate) for rate in rates]
    return list(map(Row, *(column.tolist() for column in (days, people, *known, methods))))


def columns_between(
    clock: Clock, step: Step, start: str | None, end: str | None, method: Method | None
) -> Columns:
    """Return the series between limits as typed. A year or month may be only partly covered."""
    span = clock.span(method)

    def covered_part(text: str) -> tuple[int, int]:
        first, last = parse_period(text, clock.basis)
        if last < span.start or first > span.end:
            raise clock.uncovered(first, method)
        return max(first, span.start), min(last, span.end)

    first = covered_part(start)[0] if start else None
    return _columns(clock, step, first, covered_part(end)[1] if end else None, method)


def _columns(
    clock: Clock, step: Step, start: int | None, end: int | None, method: Method | None
) -> Columns:
    span = clock.span(method)
    for limit in (start, end):
        if limit is not None and span.month_at(limit) is None:
            raise clock.uncovered(limit, method)
    start = span.start if start is None else start
    end = span.end if end is None else end
    if start > end:
        raise Refusal(
            "The series would start at {start}, after its end at {end}.",
            start=format_instant(start, clock.basis),
            end=format_instant(end, clock.basis),
        )
    monthly, instants = _monthly(clock, method), span.edges
    people, rates = monthly.populations, np.vstack([np.full(4, np.nan), monthly.rates])
    if step is Step.FORTNIGHT:
        after = np.arange(1, len(instants))
        people = np.insert(people, after, day_15(instants, people))
        rates = np.insert(rates, after, np.nan, axis=0)
        instants = np.insert(instants, after, instants[:-1] + 14 * DAY)
    kept = (start <= instants) & (instants <= end)
    if step is Step.YEAR:
        kept &= span.months % 12 == clock.basis.reference_month % 12
    instants, rates = instants[kept], rates[kept]
    rates[~np.isfinite(rates[:, 0])] = np.nan
    main = clock.methods(method)[0]
    inside = (clock.span(main).start <= instants) & (instants <= clock.span(main).end)
    return [
        ((instants + span.utc_offset) // DAY).astype("datetime64[D]"),
        wholes(people[kept]).astype(np.int64),
        *rates.T,
        np.array([main.fallback, main], dtype=object)[inside.astype(np.intp)],
    ]


def _monthly(clock: Clock, method: Method | None) -> MonthlySeries:
    """Return what Celery precomputed. A town's series, or one of two methods, is made here."""
    code, track, (main, *others) = clock.place.code, clock.track(method), clock.methods(method)
    stored = (
        clock.place.kind not in MADE_OF_TOWNS and not others and clock.revision.series(code, main)
    )
    # Tables may have been added since the segments were read.
    if stored and len(stored.populations) == len(track.span.months):
        return stored
    return MonthlySeries.of(track)

"""Moments worth waiting for: a round number, the peak, one place passing another."""

import math
from typing import NamedTuple

import numpy as np

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.reading import Reading
from projections.geography import MADE_OF_TOWNS, Place
from projections.methods.clocks import Method
from projections.methods.months import month_of
from projections.methods.segments import Span, Track
from projections.methods.turning import crossings


class RoundNumber(NamedTuple):
    population: int
    at: int


class Passing(NamedTuple):
    at: int
    ahead: Place  # the larger from then on
    behind: Place


def next_round_number(
    catalog: Catalog, clock: Clock, at: int, method: Method | None = None, path: Track | None = None
) -> RoundNumber | None:
    """Return the next round number that the count reaches after an instant, up or down.

    It has three significant digits. A town's or area's has two, since its third is within its
    error, and must come before its horizon. A caller that has the clock's path may pass it.
    """
    reading, path = clock.read(at, method), path or clock.path(method)
    if clock.place.kind not in MADE_OF_TOWNS:
        return _next_on(path, reading, digits=3)
    horizon = month_of(catalog.municipalities.horizon(clock.place), path.span.utc_offset)
    near = cut(path, path.span.first_month, horizon)
    return _next_on(near, reading, digits=2) if near else None


def _next_on(path: Track, reading: Reading, *, digits: int) -> RoundNumber | None:
    """Return the next number of so many significant digits that the path reaches after a reading.

    Where the count turns or ends before it, return one of another digit that comes on the way.
    """
    count, farther = reading.population, None
    for each in (digits, digits + 1):
        found = _next_multiple(path, reading.at, count, digits=each)
        if found and (found.population - count) * reading.per_second > 0:
            return found
        farther = found if each == digits else farther
    return farther


def _next_multiple(path: Track, now: int, count: int, *, digits: int) -> RoundNumber | None:
    step = 10 ** max(1, math.floor(math.log10(max(count, 1))) + 1 - digits)
    coming = [
        RoundNumber(level, crossing.at)
        for level in ((count // step + 1) * step, (count - 1) // step * step)
        for crossing in crossings(path, level, since=now)
        if crossing.at > now
    ]
    return min(coming, key=lambda each: each.at, default=None)


def cut(path: Track, first_month: int, end_month: int) -> Track | None:
    """Return the part of a path between the starts of two months, if it has any."""
    span = path.span
    first, end = max(first_month, span.first_month), min(end_month, span.end_month)
    if first >= end:
        return None
    rows = path.coefficients[first - span.first_month : end - span.first_month]
    return Track(Span(first, end, span.utc_offset), rows)


def passings(clock: Clock, others: list[Clock], method: Method | None = None) -> list[Passing]:
    """Return each time the place passes one of the others or is passed by it, in order."""
    path = clock.path(method)
    found = []
    for other in others:
        if gap := _difference(path, other.path(method)):
            for at, rising in crossings(gap, 0):
                pair = (clock.place, other.place) if rising else (other.place, clock.place)
                found.append(Passing(at, *pair))
    return sorted(found, key=lambda each: each.at)


def _difference(one: Track, other: Track) -> Track | None:
    """Return one track minus another, whose months may begin some hours apart from its own."""
    ours = cut(one, other.span.first_month, other.span.end_month)
    theirs = cut(other, one.span.first_month, one.span.end_month)
    if not ours or not theirs:
        return None
    s, (c0, c1, c2, c3) = theirs.span.utc_offset - ours.span.utc_offset, theirs.coefficients.T
    shifted = [
        ((c3 * s + c2) * s + c1) * s + c0,
        (3 * c3 * s + 2 * c2) * s + c1,
        3 * c3 * s + c2,
        c3,
    ]
    return Track(ours.span, ours.coefficients - np.column_stack(shifted))

"""What the world's pages ask of a revision: who passes whom, the billions, and the UN's ranges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from projections.clocks.clock import Clock
from projections.clocks.milestones import Passing, RoundNumber, passings
from projections.methods.clocks import Method
from projections.methods.segments import Span
from projections.methods.turning import crossings
from projections.revisions.selectors import figures_of
from projections.tables import Floats, Measure, Table

_BILLION = 10**9
_RANGES = {95: (Measure.LOWER_95, Measure.UPPER_95), 80: (Measure.LOWER_80, Measure.UPPER_80)}


class Overtaking(NamedTuple):
    passing: Passing
    rank: int  # that the one ahead takes


class Range(NamedTuple):
    """Where the UN expects the population of each 1 July to lie, with some probability."""

    percent: int
    low: Table
    high: Table


def overtakings(
    clocks: Sequence[Clock],
    at: int,
    method: Method | None = None,
    *,
    top: int | None = None,
    of: str | None = None,
    limit: int,
) -> list[Overtaking]:
    """Return the next times that one place passes another, in the `top` ranks or `of` one place."""
    spans = [clock.span(method) for clock in clocks]
    first = next(filter(None, (span.month_at(at) for span in spans)), None)
    if first is None:
        return []
    ahead = Span(first, max(span.end_month for span in spans), spans[0].utc_offset)
    people = np.array([_by_month(clock, method, ahead) for clock in clocks])
    codes = [clock.place.code for clock in clocks]
    if of:
        rows, rivals = np.array([codes.index(of)]), np.arange(len(clocks))
    else:  # only those that are ever in the top ranks can change them
        rows = rivals = np.unique(np.argsort(-people, axis=0)[:top])
    meetings = []
    for row in rows.tolist():
        others = rivals[rivals != row] if of else rivals[rivals > row]
        larger = people[others] > people[row]
        known = ~np.isnan(people[others] + people[row])
        changed = (larger[:, 1:] != larger[:, :-1]) & known[:, 1:] & known[:, :-1]
        for index, month in np.argwhere(changed).tolist():
            pair = people[[row, others[index]], month + 1]
            if top is None or (people[:, month + 1] > pair.max()).sum() < top:
                meetings.append((month, row, int(others[index])))
    found: list[Overtaking] = []
    for month, row, other in sorted(meetings)[: 2 * limit]:
        start, end = ahead.edges[month : month + 2].tolist()
        exact = passings(clocks[row], [clocks[other]], method)
        # Two counts are level, to the person, a little before the curves cross.
        near = min(exact, key=lambda each: abs(2 * each.at - start - end), default=None)
        if near and near.at > at:
            gone = (near.at - start) / (end - start)
            then = people[:, month] * (1 - gone) + people[:, month + 1] * gone
            above = np.delete(then, [row, other]) > then[row]
            found.append(Overtaking(near, 1 + int(above.sum())))
    return sorted(dict.fromkeys(found), key=lambda each: each.passing.at)[:limit]


def _by_month(clock: Clock, method: Method | None, span: Span) -> Floats:
    """Return the population at each of a span's edges, NaN where the clock has none."""
    track = clock.track(method)
    return np.interp(span.months, track.span.months, track.populations(), np.nan, np.nan)


def billions(clock: Clock, method: Method | None = None) -> list[RoundNumber]:
    """Return when the count first reaches each whole billion, from below."""
    track = clock.track(method)
    people = track.populations()
    levels = range(int(people[0] // _BILLION) + 1, int(people.max() // _BILLION) + 1)
    return [RoundNumber(n * _BILLION, crossings(track, n * _BILLION)[0].at) for n in levels]


def ranges(clock: Clock) -> list[Range]:
    """Return the place's ranges that are loaded, the widest first. It makes a query if any is."""
    code, revision = clock.place.code, clock.revision
    stored = revision.measures.get(code, frozenset())
    loaded = {percent: ends for percent, ends in _RANGES.items() if stored.issuperset(ends)}
    if not loaded:
        return []
    measures = [measure for ends in loaded.values() for measure in ends]
    own = figures_of(revision.slug, places=[code], measures=measures).get(code, {})
    return [
        Range(percent, own[low], own[high])
        for percent, (low, high) in loaded.items()
        if low in own and high in own and np.array_equal(own[low].years, own[high].years)
    ]

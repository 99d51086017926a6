"""Each part's share of a whole over time: through its knots, then onward along its trend.

Between two knots a share is geometric in time, and all are scaled to add up. After the last, AiBi
would split a part into a constant share and a drift that follows the whole, so that a whole that
shrinks would run every trend backwards. Here the drift follows K, which never falls:

    Pᵢ(t) = sᵢ(t₁) P(t) + (sᵢ(t₁) − sᵢ(t₀)) P(t₀) (K(t) − K(t₁)) / (K(t₁) − K(t₀))

Divided by P(t), that is the share sᵢ(t₁) + (sᵢ(t₁) − sᵢ(t₀)) w(t), with one weight w for all parts.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from projections.methods.aibi import KNEE, held_above_zero
from projections.methods.segments import Coefficients, Track
from projections.tables import Floats, Ints

# Bounds on K's growth in a month, as multiples of the whole's mean growth in the base period.
FLOOR = 0.1
CEILING = 3.0  # after the last knot only: a whole that hardly grew would magnify later growth
_LEAST_SHARE = 1e-15  # stands for zero, which has no logarithm


def trend_weights(totals: Floats, base: int, last: int) -> Floats:
    """Return the weight w on each 1st. It is 0 up to the last knot, and then never falls.

    `totals` is the whole on each 1st, and `base` and `last` are the positions of t₀ and t₁.
    """
    weights = np.zeros(len(totals))
    if base == last:
        return weights
    mean = (totals[last] - totals[base]) / (last - base)
    growth = np.maximum(np.diff(totals), FLOOR * mean) if mean > 0 else np.ones(len(totals) - 1)
    if mean > 0:
        growth[last:] = np.minimum(growth[last:], CEILING * mean)
    k = np.concatenate([[0.0], np.cumsum(growth)])
    weights[last:] = totals[base] / totals[last:] * (k[last:] - k[last]) / (k[last] - k[base])
    rising: Floats = np.maximum.accumulate(weights)
    return rising


def between_knots(shares: Floats, knots: Sequence[int], at: int) -> Floats:
    """Return each row's share at one time, unscaled: geometric between knots, constant outside."""
    weights = [np.interp(at, knots, row) for row in np.eye(len(knots))]
    found: Floats = np.exp(np.log(np.maximum(shares, _LEAST_SHARE)) @ weights)
    return found


def tempered(base: Floats, last: Floats) -> Floats:
    """Return base shares from which none has lost over a third. The others then gain less."""
    falls = np.clip(base - last, 0, last / 2)
    gains = np.maximum(last - base, 0)
    found: Floats = last + falls - gains * (falls.sum() / (gains.sum() or 1))
    return found


class SharePaths:
    """The shares of all the parts of one whole on each 1st. They add up to 1, and none is negative.

    A falling share is held above zero once it is below a tenth of its last knot. The rising ones
    then gain only what the falling ones still lose, so that no share ever turns.
    """

    def __init__(
        self, totals: Floats, knots: Sequence[int], shares: Floats, base: int, base_shares: Floats
    ) -> None:
        """`knots` and `base` are positions in `totals`, and `shares` is [part, knot]."""
        self.last_knot = knots[-1]
        self._starts = np.maximum(shares, _LEAST_SHARE)
        logs = np.log(self._starts)
        self._growths = np.diff(logs, append=logs[:, -1:])
        position = np.interp(np.arange(self.last_knot), knots, np.arange(len(knots)))
        self._intervals, self._fractions = position.astype(np.int64), position % 1
        self._scales = np.ones(self.last_knot)
        self._scales /= self.past(np.arange(len(shares))[:, None], np.arange(self.last_knot)).sum(0)

        self.weights = trend_weights(totals, base, self.last_knot)
        self.ends, self.changes = last, change = shares[:, -1], shares[:, -1] - base_shares
        self._knees, falling = KNEE * last, change < 0
        # The weight at which each falling share meets its knee.
        self.limits = np.full(len(last), np.inf)
        self.limits[falling] = (self._knees - last)[falling] / change[falling]
        bent = np.flatnonzero(self.weights > self.limits.min())
        self.first_bent = int(bent[0]) if len(bent) else len(totals)
        self._gains = self.weights.copy()
        if len(bent):
            held = np.flatnonzero(self.limits < self.weights[-1])
            straight = last[held, None] + change[held, None] * self.weights[bent]
            added = (held_above_zero(straight, self._knees[held, None]) - straight).sum(axis=0)
            self._gains[bent] -= added / change[change > 0].sum()

    @cached_property
    def trends(self) -> list[tuple[float, float]]:
        """`ends` and `changes` as Python's numbers, which a single reading is quicker with."""
        return list(zip(self.ends.tolist(), self.changes.tolist(), strict=True))

    def past(self, parts: Ints | int, months: Ints | int) -> Any:
        """Return shares before the last knot. Parts and months broadcast, and may be numbers."""
        at = parts, self._intervals[months]
        growth = np.exp(self._growths[at] * self._fractions[months])
        return self._starts[at] * growth * self._scales[months]

    def shares(self, parts: Ints, months: Ints) -> Floats:
        """Return the shares as these months open, as [part, month]."""
        last, change = self.ends[parts, None], self.changes[parts, None]
        shares: Floats = last + change * self.weights[months]
        if (past := months < self.last_knot).any():
            shares[:, past] = self.past(parts[:, None], months[past])
        if (bent := months >= self.first_bent).any():
            weights = np.where(change > 0, self._gains[months[bent]], self.weights[months[bent]])
            shares[:, bent] = held_above_zero(last + change * weights, self._knees[parts, None])
        return shares


class SharedTrack:
    """One whole's track, and the shares that divide it.

    In each month a part is its opening share of the whole, plus a term that is linear in time and
    brings it to the next month's share. The linear terms of all the parts cancel.
    """

    def __init__(self, whole: Track, paths: SharePaths, first_month: int) -> None:
        """`first_month` is the month at which `paths` starts."""
        self.whole, self.paths, self.first_month = whole, paths, first_month
        self._months = whole.span.months - first_month
        self._rates = whole.populations()[1:] / np.diff(whole.span.edges)  # a second, by share
        self.straight = range(first_month + paths.last_knot, first_month + paths.first_bent - 1)
        weights = paths.weights[self._months]
        self.table = np.column_stack([whole.coefficients, weights[:-1], weights[1:], self._rates])

    def coefficients(self, members: Ints, months: slice = slice(None)) -> Floats:
        """Return the segments of the sum of some parts."""
        start, end, _ = months.indices(len(self._rates))
        shares = self.paths.shares(members, self._months[start : end + 1]).sum(axis=0)
        rows: Floats = self.whole.coefficients[months] * shares[:-1, np.newaxis]
        rows[:, 1] += np.diff(shares) * self._rates[months]
        return rows

    def month(self, parts: Ints, month: int) -> Floats:
        """Return each part's segment of one month, with the same bits as its own track gives."""
        at = month - self.whole.span.first_month
        opening, closing = self.paths.shares(parts, self._months[at : at + 2]).T
        rows: Floats = opening[:, np.newaxis] * self.whole.coefficients[at]
        rows[:, 1] += (closing - opening) * self._rates[at]
        return rows


class ShareTrack(Track):
    """One part. It stores two numbers, and no series."""

    __slots__ = ("_change", "_end", "_first", "_index", "_shared", "_straight", "_table")

    def __init__(self, shared: SharedTrack, index: int) -> None:
        super().__init__(shared.whole.span, shared.whole.coefficients)
        self._shared, self._index, self._table = shared, index, shared.table
        self._first, self._straight = self.span.first_month, shared.straight
        self._end, self._change = shared.paths.trends[index]

    @property
    def coefficients(self) -> Floats:
        return self._shared.coefficients(np.array([self._index]))

    def row(self, month: int) -> Coefficients:
        c0, c1, c2, c3, weight, next_weight, rate = self._table[month - self._first].tolist()
        if month in self._straight:
            share = self._end + self._change * weight
            step = self._end + self._change * next_weight - share
        elif month + 1 < self._straight.start:
            past, at = self._shared.paths.past, month - self._shared.first_month
            share = float(past(self._index, at))
            step = float(past(self._index, at + 1)) - share
        else:
            c0, c1, c2, c3 = self._shared.month(np.array([self._index]), month)[0].tolist()
            return c0, c1, c2, c3
        return share * c0, share * c1 + step * rate, share * c2, share * c3

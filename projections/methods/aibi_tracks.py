"""A whole's monthly segments turned into those of its parts, with no series stored."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from projections.methods.aibi import AiBi
from projections.methods.drift import SharedTrack
from projections.methods.segments import Coefficients, Span, Track
from projections.tables import Floats, Ints


class Partition:
    """One whole's track, and how it is divided."""

    def __init__(self, whole: Track, fit: AiBi) -> None:
        self.whole, self.fit = whole, fit
        self.totals = whole.populations()
        low, high = fit.plain_range()
        inside = (self.totals >= low) & (self.totals <= high)
        self.is_plain = inside[:-1] & inside[1:]  # for each month
        self.plain_months = self.is_plain.data  # the same, and much faster to index

    def coefficients(self, members: Ints, months: slice = slice(None)) -> Floats:
        """Return the segments of the sum of some parts."""
        wholes = self.whole.coefficients[months]
        rows: Floats = wholes * self.fit.a[members].sum()
        rows[:, 0] += self.fit.b[members].sum()
        eased = np.flatnonzero(~self.is_plain[months])
        if len(eased):
            # The month's opening share of the whole, plus a drift that is linear in time and
            # ends on the next month's value. The drifts of all parts cancel.
            at = np.arange(len(self.is_plain))[months][eased]
            edges, position = np.unique([at, at + 1], return_inverse=True)
            people = self.fit.project(self.totals[edges])[:, members].sum(axis=1)
            opening, closing = people[position.reshape(2, -1)]
            share = opening / self.totals[at]
            rows[eased] = wholes[eased] * share[:, np.newaxis]
            rows[eased, 1] += (closing - share * self.totals[at + 1]) / self._lengths[at]
        return rows

    @cached_property
    def _lengths(self) -> Ints:
        return np.diff(self.whole.span.edges)


class PartTrack(Track):
    """One part. A month of plain AiBi costs five operations more than the whole's."""

    __slots__ = ("_a", "_b", "_first", "_index", "_is_plain", "_partition")

    def __init__(self, partition: Partition, index: int) -> None:
        super().__init__(partition.whole.span, partition.whole.coefficients)
        self._partition, self._index = partition, index
        self._a, self._b = float(partition.fit.a[index]), float(partition.fit.b[index])
        self._first, self._is_plain = self.span.first_month, partition.plain_months

    @property
    def coefficients(self) -> Floats:
        return self._partition.coefficients(np.array([self._index]))

    def row(self, month: int) -> Coefficients:
        at, a = month - self._first, self._a
        if self._is_plain[at]:
            c0, c1, c2, c3 = self._coefficients[at].tolist()
            return c0 * a + self._b, c1 * a, c2 * a, c3 * a
        rows = self._partition.coefficients(np.array([self._index]), slice(at, at + 1))
        c0, c1, c2, c3 = rows[0].tolist()
        return c0, c1, c2, c3


def sum_of_parts(groups: Sequence[tuple[Partition | SharedTrack, Ints]]) -> Track | None:
    """Add up parts of several wholes over the months that all cover, if there are any."""
    spans = [partition.whole.span for partition, _ in groups]
    first, end = max(s.first_month for s in spans), min(s.end_month for s in spans)
    if first >= end:
        return None
    rows = [
        partition.coefficients(members, slice(first - span.first_month, end - span.first_month))
        for (partition, members), span in zip(groups, spans, strict=True)
    ]
    return Track(Span(first, end, spans[0].utc_offset), np.sum(rows, axis=0))

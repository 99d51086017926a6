"""One UF divided among its municipalities under one revision."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from projections.clocks.revision import LoadedRevision
from projections.clocks.shares import BASIS, Curves, UfShares, level, levels, monthly_totals
from projections.methods.aibi import AiBi
from projections.methods.aibi_tracks import Partition, PartTrack
from projections.methods.clocks import Method
from projections.methods.drift import SharedTrack, SharePaths, ShareTrack, tempered
from projections.methods.months import YEAR
from projections.methods.segments import Track
from projections.tables import Floats, Ints

_MOST_MONTHS = 4  # whose segments are kept for all the municipalities


class Towns(NamedTuple):
    """All of a UF's municipalities at one instant."""

    codes: tuple[str, ...]
    people: Floats  # unrounded
    per_second: Floats

    @property
    def growth(self) -> Floats:
        """In percent a year, at that instant's pace."""
        return 100 * YEAR * self.per_second / np.maximum(self.people, 1)

    def some(self, rows: list[int]) -> "Towns":
        codes = tuple(map(self.codes.__getitem__, rows))
        return Towns(codes, self.people[rows], self.per_second[rows])


class Division(ABC):
    partitions: Mapping[Method | None, Partition | SharedTrack]

    def __init__(self, shares: UfShares, revision: LoadedRevision, curves: Curves) -> None:
        self.shares, self.revision = shares, revision
        self.wholes = revision.tracks.get(shares.uf, {})
        self.levels = levels(shares, lambda year: level(revision, shares.uf, year, curves))
        self.totals = self.levels[shares.base], self.levels[shares.knots[-1]]
        self._months: dict[tuple[Method | None, int], Floats] = {}

    @cached_property
    def fit(self) -> AiBi:
        """Plain AiBi over the base period."""
        return self.shares.fit(self.totals)

    @abstractmethod
    def tracks(self, index: int) -> dict[Method | None, Track]:
        """Return one municipality's tracks."""

    @abstractmethod
    def held_above_zero(self) -> Ints:
        """Return the municipalities whose trend would take them near zero at a covered time."""

    @abstractmethod
    def on_july_first(self, figures: Mapping[int, float]) -> Floats:
        """Divide the UF's figures of some years. The result is [year, part]."""

    @abstractmethod
    def _segments(self, method: Method | None, month: int) -> Floats:
        """Return every municipality's segment of one month."""

    def segments(self, month: int, method: Method | None = None) -> Floats:
        """Return [municipality, coefficient] for a month that the UF's track covers."""
        if (rows := self._months.get((method, month))) is None:
            if len(self._months) >= _MOST_MONTHS:
                self._months = {}
            rows = self._months[method, month] = self._segments(method, month)
        return rows

    def towns(self, at: int, method: Method | None = None) -> Towns | None:
        """Return all the municipalities at once, or None where the instant is not covered."""
        whole = self.wholes.get(method)
        if not whole or (month := whole.span.month_at(at)) is None:
            return None
        c0, c1, c2, c3 = self.segments(month, method).T
        s = at - whole.segment(month).start
        people = ((c3 * s + c2) * s + c1) * s + c0
        return Towns(self.shares.codes, people, (3 * c3 * s + 2 * c2) * s + c1)


class PlainDivision(Division):
    """AiBi as published."""

    partitions: dict[Method | None, Partition]

    def __init__(self, shares: UfShares, revision: LoadedRevision, curves: Curves) -> None:
        super().__init__(shares, revision, curves)
        self.partitions = {
            method: Partition(each, self.fit) for method, each in self.wholes.items()
        }

    def tracks(self, index: int) -> dict[Method | None, Track]:
        return {method: PartTrack(each, index) for method, each in self.partitions.items()}

    def held_above_zero(self) -> Ints:
        totals = [each.totals for each in self.partitions.values()] or [np.array(self.totals)]
        extremes = np.array([min(map(np.min, totals)), max(map(np.max, totals))])
        low = self.fit.plain(extremes).min(axis=0) < self.fit.knees
        return np.flatnonzero(low[: len(self.shares.codes)])

    def on_july_first(self, figures: Mapping[int, float]) -> Floats:
        return self.fit.project(np.array(list(figures.values())))

    def _segments(self, method: Method | None, month: int) -> Floats:
        partition, indexes = self.partitions[method], range(len(self.shares.codes))
        return np.array([PartTrack(partition, index).row(month) for index in indexes])


class DriftDivision(Division):
    """Shares that pass through the knots and never turn after the last.

    They are drawn once, against the UF's most exact track, and every method divides by them. So
    a municipality has the same share under each, and jumps only where its UF does.
    """

    partitions: dict[Method | None, SharedTrack]

    def __init__(self, shares: UfShares, revision: LoadedRevision, curves: Curves) -> None:
        super().__init__(shares, revision, curves)
        knots = [BASIS.month_of_figure(year) for year in shares.knots]
        spans = [each.span for each in self.wholes.values()]
        self._first = first = min([knots[0], *(span.first_month for span in spans)])
        end = max([knots[-1], *(span.end_month for span in spans)])
        years = range(shares.knots[0], end // 12 + 1)
        exact = self.wholes.get(Method.ANCHORED) or self.wholes.get(revision.default_method)
        covered = range(exact.span.first_month, exact.span.end_month + 1) if exact else ()
        outside = (year for year in years if BASIS.month_of_figure(year) not in covered)
        july = {y: people for y in outside if (people := level(revision, shares.uf, y, curves))}
        totals = monthly_totals(july | self.levels, np.arange(first, end + 2), exact)
        base = BASIS.month_of_figure(shares.base) - first
        parts, (start, last) = shares.with_rest(shares.shares), shares.with_rest(shares.trend).T
        if shares.is_superseded:  # Japurá's estimates fell to 1,755, and the census found 8,858
            start = tempered(start, last)
        self.paths = SharePaths(totals, [knot - first for knot in knots], parts, base, start)
        # The default path is most often one of the methods' own tracks.
        shared = {each: SharedTrack(each, self.paths, first) for each in set(self.wholes.values())}
        self.partitions = {method: shared[each] for method, each in self.wholes.items()}
        self._everyone = np.arange(len(shares.codes))

    def tracks(self, index: int) -> dict[Method | None, Track]:
        tracks = {each: ShareTrack(each, index) for each in set(self.partitions.values())}
        return {method: tracks[each] for method, each in self.partitions.items()}

    def held_above_zero(self) -> Ints:
        return np.flatnonzero(self.paths.limits[self._everyone] < self.paths.weights[-1])

    def on_july_first(self, figures: Mapping[int, float]) -> Floats:
        months = np.array([BASIS.month_of_figure(year) for year in figures]) - self._first
        return np.multiply(self.paths.shares(self._everyone, months), list(figures.values())).T

    def _segments(self, method: Method | None, month: int) -> Floats:
        return self.partitions[method].month(self._everyone, month)


def divide(shares: UfShares, revision: LoadedRevision, curves: Curves) -> Division:
    """Return the UF's division by the rule that it was fitted for."""
    return (PlainDivision if shares.plain else DriftDivision)(shares, revision, curves)

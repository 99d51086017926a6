"""A UF's municipalities: their shares at each knot, their figures, and the UF's own totals."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cached_property, lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from projections.clocks.revision import LoadedRevision
from projections.messages import Message
from projections.methods.aibi import AiBi, fit_aibi
from projections.methods.cubic import Cubic
from projections.methods.months import customary_basis
from projections.methods.segments import Track
from projections.tables import Floats, Ints

IBGE, DATASUS = "IBGE", "DATASUS"
COUNTRY = "BR"  # the one whose municipalities have clocks
BASIS = customary_basis(COUNTRY)
CENSUS_DAYS = {
    day.year: day
    for day in (
        *(date(year, 8, 1) for year in (1872, 2000, 2010, 2022)),
        *(date(year, 12, 31) for year in (1890, 1900)),
        *(date(year, 9, 1) for year in (1920, 1940, 1960, 1970, 1980, 1991)),
        date(1950, 7, 1),
    )
}
LATEST_CENSUS = max(CENSUS_DAYS)
# IBGE's series and the bundled parents begin here. Earlier figures are of other borders.
FIRST_KNOT = 2000
SHORTEST_TREND = 8  # years: over fewer, the differences between two sources outweigh the trend

_NOBODY = 1e-9  # a share that is only rounding


class Origin(StrEnum):
    """Where a first count that was not observed comes from. The values are stored."""

    PARENTS = "parents"
    LATER_SHARE = "later_share"


class FigureKind(StrEnum):
    """The values are stored."""

    CENSUS = "census"
    ESTIMATE = "estimate"
    PROJECTION = "projection"
    OTHER = "other"  # nothing says what it is

    @property
    def is_official(self) -> bool:
        """Whether a municipal table of this kind is one that a reporter may quote."""
        return self in (FigureKind.CENSUS, FigureKind.ESTIMATE)


@dataclass(frozen=True, slots=True)
class Heading:
    """What one table says of its figures for one UF and year. The fields are stored."""

    year: int
    kind: FigureKind
    source: str
    file: str = ""
    total: float | None = None  # the table's own row for the UF
    restated: bool = False  # recounted within the borders of a later year
    modelled: bool = False  # worked back from a fit's parameters, for later fits alone
    publisher: str = ""  # where it is known
    quoted: bool = False  # from another publication, to which it gives way

    @property
    def day(self) -> date:
        """The date that the figures refer to."""
        july = date(self.year, 7, 1)
        return CENSUS_DAYS.get(self.year, july) if self.kind is FigureKind.CENSUS else july

    @property
    def is_official(self) -> bool:
        return self.kind.is_official and not self.modelled

    @property
    def series(self) -> tuple[date, FigureKind, str, bool]:
        """What the pieces of one table have in common. A municipality has one figure in each."""
        return self.day, self.kind, self.publisher, self.restated

    @property
    def precedence(self) -> tuple[bool, int, int]:
        """Its place among the tables of its year. The clocks follow the lowest.

        The latest census superseded IBGE's earlier estimates, and DATASUS's series allows for it.
        """
        publishers = (IBGE, DATASUS) if self.year > LATEST_CENSUS else (DATASUS, IBGE)
        rank = (*publishers, self.publisher).index(self.publisher)
        return self.modelled, list(FigureKind).index(self.kind), rank

    @property
    def citation(self) -> str:
        return self.source if self.file in ("", self.source) else f"{self.source} ({self.file})"


class Parent(NamedTuple):
    """A municipality, and one of those that it was split from."""

    child: str
    parent: str
    share: float | None = None  # in any unit: it is compared with the child's other parents'

    @property
    def problem(self) -> Message | None:
        if self.child != self.parent and self.child[:2] == self.parent[:2]:
            return None
        return Message(
            "{child} cannot be split from {parent}: a parent is another municipality of its UF.",
            child=self.child,
            parent=self.parent,
        )


def with_parents(known: Iterable[Parent], new: Sequence[Parent]) -> list[Parent]:
    """Return the rows of both. The new ones replace all the others of the same child."""
    children = {row.child for row in new}
    return [*new, *(row for row in known if row.child not in children)]


class Split(NamedTuple):
    """A municipality that was made from others between two of their figures."""

    child: str
    parents: tuple[str, ...]
    year: int  # of its first figure of its own
    after: int  # the last year whose figures count its people in its parents


class YearlyTotals(NamedTuple):
    """One UF's municipalities in one year of DATASUS's series."""

    uf: str
    year: int
    file: str
    codes: tuple[str, ...]
    people: Floats


@dataclass(frozen=True, eq=False)
class UfShares:
    """Some or all of one UF's municipalities. The others are one more part, which has no clock."""

    uf: str
    knots: tuple[int, ...]  # the years that the clocks pass through, rising
    base: int  # the knot from which the trend after the last is drawn
    totals: tuple[float, ...]  # the UF's population at each knot, as the files count it
    codes: tuple[str, ...]
    names: tuple[str, ...]
    shares: Floats  # [municipality, knot]
    origins: Mapping[str, Origin]
    sources: tuple[str, ...]  # of the knots
    published: tuple[Heading, ...]
    figures: Floats  # [municipality, heading], NaN where there is none
    other_codes: tuple[str, ...] = ()  # with figures, in the last rows, and no clock
    plain: bool = False  # AiBi as published, on the two `years`
    raw: bool = False  # the same, on counts that are not scaled to the revision
    fixed_knots: bool = False  # the operator chose them, or the fit is plain
    parents: tuple[Parent, ...] = ()  # as they were known when it was fitted
    base_shares: Floats | None = None  # the trend's, where DATASUS's have become the knot

    @property
    def years(self) -> tuple[int, int]:
        """The base period. It is the same year twice where there is only one."""
        return self.base, self.knots[-1]

    @property
    def trend(self) -> Floats:
        """Each municipality's share in the two `years`."""
        own = self.shares[:, self.knots.index(self.base)]
        first = own if self.base_shares is None else self.base_shares
        return np.column_stack([first, self.shares[:, -1]])

    @property
    def is_superseded(self) -> bool:
        """Whether the last knot is an estimate that a census has since corrected."""
        return self.knots[-1] < LATEST_CENSUS and self.knots[-1] not in CENSUS_DAYS

    @cached_property
    def is_whole(self) -> bool:
        return bool(self.shares[:, -1].sum() > 1 - _NOBODY)

    @cached_property
    def censuses(self) -> tuple[int, ...]:
        """The censuses that the clocks rest on: the knots', and the one behind the last knot."""
        loaded = {each.year for each in self.published if each.kind is FigureKind.CENSUS}
        known = loaded | CENSUS_DAYS.keys()
        latest = max((year for year in known if year <= self.knots[-1]), default=self.knots[-1])
        return tuple(sorted({latest, *known.intersection(self.knots)}))

    @cached_property
    def tables(self) -> Mapping[tuple[date, FigureKind, str, bool], list[int]]:
        """The columns of `figures` that were published, by their `Heading.series`."""
        tables: dict[tuple[date, FigureKind, str, bool], list[int]] = {}
        for column, heading in enumerate(self.published):
            if not heading.modelled:
                tables.setdefault(heading.series, []).append(column)
        return tables

    @cached_property
    def splits(self) -> list[Split]:
        """The splits that the figures show: the parents have an earlier one than their child."""
        parents: dict[str, list[str]] = {}
        for child, parent, _ in self.parents:
            if child in self.codes and parent in self.codes:
                parents.setdefault(child, []).append(parent)
        splits = []
        for child, own in parents.items():
            first = min(self._counted_years(child), default=0)
            earlier = [year for code in own for year in self._counted_years(code) if year < first]
            if earlier:
                splits.append(Split(child, tuple(own), first, max(earlier)))
        return splits

    def _counted_years(self, code: str) -> list[int]:
        """Return the years in which a municipality has a figure within the borders of the day."""
        listed = np.isfinite(self.figures[self.codes.index(code)])
        headings = compress(self.published, listed.tolist())
        return [each.year for each in headings if not (each.restated or each.modelled)]

    def by_heading(self) -> Iterator[tuple[Heading, dict[str, float]]]:
        """Yield each table's heading, and the figures that it has by municipality."""
        codes = np.array([*self.codes, *self.other_codes])
        for heading, people in zip(self.published, self.figures.T, strict=True):
            known = np.isfinite(people)
            yield heading, dict(zip(codes[known].tolist(), people[known].tolist(), strict=True))

    def counts(self) -> Floats:
        """Return the shares as people, unscaled."""
        return np.multiply(self.shares, self.totals)

    def with_rest(self, shares: Floats) -> Floats:
        """Return some columns of shares, with one more row for the rest of a partial UF."""
        if self.is_whole:
            return shares
        return np.vstack([shares, np.maximum(1 - shares.sum(axis=0), 0)])

    def fit(self, totals: tuple[float, float]) -> AiBi:
        """Return AiBi for a UF that had these populations in the two `years`."""
        first, last = self.with_rest(self.trend).T
        return fit_aibi(first * totals[0], last * totals[1])


def base_census(last: int, censuses: Collection[int] = ()) -> int:
    """Return the census from which IBGE draws the trend of that year's estimates."""
    known = {*CENSUS_DAYS, *censuses}
    return max((year for year in known if year <= last - SHORTEST_TREND), default=min(known))


def default_years(years: Sequence[int], censuses: Collection[int] = ()) -> tuple[int, int]:
    """Return the base and the latest year. The base is its census, or the year nearest to that.

    Of two as near, the later, since the estimates that follow a census start from it.
    """
    last = max(years)
    earlier = sorted((year for year in years if year < last), reverse=True)
    base = base_census(last, censuses)
    return min(earlier, key=lambda year: abs(year - base), default=last), last


@dataclass(frozen=True, slots=True)
class Area:
    """Municipalities that share a clock."""

    slug: str
    name: str
    members: tuple[str, ...]


Curves = Mapping[str, Sequence[Cubic]]
"""Each UF's path from 2000 to 2070, as cubics over consecutive windows."""


def level(revision: LoadedRevision, uf: str, year: int, curves: Curves) -> float | None:
    """Return the revision's annual figure for 1 July, else its cubic's.

    A year that it does not cover takes the nearest one that it does, moved along the curves.
    """
    figures = july_figures(revision, uf)
    if year in figures or not figures:
        return figures.get(year)
    nearest = min(figures, key=lambda each: abs(each - year))
    then, there = on_curves(curves, uf, year), on_curves(curves, uf, nearest)
    return figures[nearest] * then / there if then and there else None


def levels(shares: UfShares, population: Callable[[int], float | None]) -> dict[int, float]:
    """Return what the municipalities add up to at each knot, given the UF's population by year.

    Where that is not known, the files' own totals set the growth from the nearest known knot.
    """
    own = dict(zip(shares.knots, shares.totals, strict=True))
    known = {year: people for year in own if (people := population(year))}
    if shares.raw or not known:
        return own
    nearest = {year: min(known, key=lambda each: abs(each - year)) for year in own}
    return {year: known[near] * (own[year] / own[near]) for year, near in nearest.items()}


def monthly_totals(july: Mapping[int, float], months: Ints, track: Track | None = None) -> Floats:
    """Return the UF on each 1st: the track's count, and beyond it a line between the years."""
    points = {BASIS.month_of_figure(year): people for year, people in july.items()}
    if track:
        points |= dict(zip(track.span.months.tolist(), track.populations().tolist(), strict=True))
    known = sorted(points)
    return np.interp(months, known, [points[month] for month in known])


def on_curves(curves: Curves, uf: str, year: int) -> float | None:
    # Where two windows meet, the later one answers.
    covering = [cubic for cubic in curves[uf] if cubic.first_year <= year <= cubic.last_year]
    return covering[-1].at(year + 0.5) if covering else None


@lru_cache(maxsize=1)  # `level` is asked for one UF's years in turn
def july_figures(revision: LoadedRevision, uf: str) -> Mapping[int, float]:
    """Return the UF on 1 July of every year that the revision covers."""
    figures = {}
    if cubic := revision.cubic(uf):
        years = range(cubic.first_year, cubic.last_year + 1)
        figures = {year: cubic.at(year + 0.5) for year in years}
    if table := revision.table(uf):
        figures |= table.by_year()
    return figures

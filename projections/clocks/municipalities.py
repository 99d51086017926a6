"""The clocks of municipalities and custom areas, derived from their UFs' when first asked for."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from projections.clocks.clock import Clock
from projections.clocks.division import Division, Towns, divide
from projections.clocks.revision import LoadedRevision
from projections.clocks.shares import (
    BASIS,
    COUNTRY,
    Area,
    Curves,
    Heading,
    Origin,
    Parent,
    Split,
    UfShares,
)
from projections.geography import PLACES, Kind, Place
from projections.messages import Uncovered, shortened
from projections.methods import uncertainty
from projections.methods.aibi_tracks import sum_of_parts
from projections.methods.clocks import Method
from projections.methods.months import DAY, YEAR, month_start
from projections.methods.segments import Track
from projections.municipal_codes import municipality
from projections.tables import Floats, Ints


class Basis(NamedTuple):
    """What one municipality's clock is modelled from."""

    uf: Place
    a: float
    b: float
    years: tuple[int, int]
    populations: tuple[float, float]  # in those years, scaled unless the fit is raw
    raw: bool
    constant_share: bool
    origin: Origin | None
    sources: tuple[str, ...]
    knots: tuple[int, ...]
    plain: bool


class TownFigures(NamedTuple):
    """One official figure for each municipality."""

    codes: list[str]
    people: Floats  # NaN where there is none
    headings: list[Heading | None]


class Municipalities:
    def __init__(self, ufs: Iterable[UfShares], areas: Iterable[Area], curves: Curves) -> None:
        self.ufs = {shares.uf: shares for shares in ufs}
        self.areas = {area.slug: area for area in areas}
        self._curves = curves
        self._positions = {
            code: (shares.uf, index)
            for shares in self.ufs.values()
            for index, code in enumerate(shares.codes)
        }
        self._divisions: dict[tuple[LoadedRevision, str], Division] = {}

    def __contains__(self, code: str) -> bool:
        return code in self._positions

    def places(self) -> Iterator[Place]:
        for shares in self.ufs.values():
            yield from map(municipality, shares.codes, shares.names)
        for area in self.areas.values():
            yield Place(area.slug, area.name, Kind.AREA, self._enclosing(area))

    def sizes(self) -> dict[str, float]:
        """Return each municipality's latest count."""
        return {
            code: people
            for shares in self.ufs.values()
            for code, people in zip(shares.codes, shares.counts()[:, -1].tolist(), strict=True)
        }

    @cached_property
    def parents(self) -> list[Parent]:
        return [row for shares in self.ufs.values() for row in shares.parents]

    @cached_property
    def figure_days(self) -> frozenset[date]:
        """The days on which some municipality has a figure."""
        return frozenset(each.day for shares in self.ufs.values() for each in shares.published)

    def latest_figures(self, day: date) -> TownFigures:
        """Return each municipality's last official figure on or before a day."""
        people: list[float] = []
        headings: list[Heading | None] = []
        for shares in self.ufs.values():
            columns = _latest_columns(shares, day)
            padded = np.column_stack([shares.figures, np.full(len(shares.figures), np.nan)])
            people += padded[np.arange(len(columns)), columns].tolist()
            headings += map([*shares.published, None].__getitem__, columns.tolist())
        return TownFigures(list(self._positions), np.array(people), headings)

    def split_from(self, place: Place) -> Split | None:
        """Return the split that made a municipality, if the loaded figures show one."""
        return next((each for each in self._splits(place) if each.child == place.code), None)

    def gave_land(self, place: Place) -> list[Split]:
        """Return the splits in which a municipality was a parent, the oldest first."""
        splits = (each for each in self._splits(place) if place.code in each.parents)
        return sorted(splits, key=lambda each: each.year)

    def _splits(self, place: Place) -> list[Split]:
        return self.ufs[self._positions[place.code][0]].splits if place.code in self else []

    def clock(self, place: Place, revision: LoadedRevision) -> Clock:
        tracks: dict[Method | None, Track]
        if place.kind is Kind.AREA:
            tracks = self._area_tracks(place, revision)
        else:
            uf, index = self._positions[place.code]
            tracks = self.division(uf, revision).tracks(index)
        if None not in tracks:
            raise no_figures(revision, place)
        return Clock(place, revision, tracks)

    def basis(self, code: str, revision: LoadedRevision) -> Basis:
        uf, index = self._positions[code]
        division = self.division(uf, revision)
        shares, fit = division.shares, division.fit
        first, last = (shares.trend[index] * division.totals).tolist()
        return Basis(
            uf=PLACES[uf],
            a=float(fit.a[index]),
            b=float(fit.b[index]),
            years=shares.years,
            populations=(first, last),
            raw=shares.raw,
            constant_share=fit.constant_shares if shares.plain else len(shares.knots) == 1,
            origin=shares.origins.get(code),
            sources=shares.sources,
            knots=shares.knots,
            plain=shares.plain,
        )

    def towns(
        self, uf: str, revision: LoadedRevision, at: int, method: Method | None = None
    ) -> Towns | None:
        """Return all the UF's municipalities as arrays, or None at an uncovered instant."""
        return self.division(uf, revision).towns(at, method)

    def populations(
        self, uf: str, revision: LoadedRevision, at: int, method: Method | None = None
    ) -> dict[str, float]:
        """Return the people of `towns` by code. Empty where the instant is not covered."""
        towns = self.towns(uf, revision, at, method)
        return dict(zip(towns.codes, towns.people.tolist(), strict=True)) if towns else {}

    def division(self, uf: str, revision: LoadedRevision) -> Division:
        if (division := self._divisions.get((revision, uf))) is None:
            division = self._divisions[revision, uf] = divide(self.ufs[uf], revision, self._curves)
        return division

    def members(self, place: Place) -> dict[str, Ints]:
        """Return the positions of a municipality, or of an area's members, in each of their UFs."""
        if place.kind is not Kind.AREA:
            found = self._positions.get(place.code)
            return {found[0]: np.array(found[1:])} if found else {}
        codes = self.areas[place.code].members
        members: dict[str, list[int]] = {}
        for uf, index in (self._positions[code] for code in codes if code in self):
            members.setdefault(uf, []).append(index)
        return {uf: np.array(indexes) for uf, indexes in members.items()}

    def rows(self, codes: Iterable[str]) -> dict[str, list[int]]:
        """Return, by UF and in order, the positions of those municipalities that have a clock."""
        rows: dict[str, list[int]] = {}
        for uf, row in filter(None, map(self._positions.get, set(codes))):
            rows.setdefault(uf, []).append(row)
        return {uf: sorted(own) for uf, own in rows.items()}

    def censuses(self, place: Place) -> tuple[int, ...]:
        """Return the years of the censuses behind a clock. An area has its least recent UF's."""
        return min((self.ufs[uf].censuses for uf in self.members(place)), key=max)

    def first_year(self, place: Place) -> int:
        """Return the year of the first knot, or of the place's first figure if that is later."""
        years = []
        for uf, indexes in self.members(place).items():
            shares = self.ufs[uf]
            listed = np.isfinite(shares.figures[indexes]).sum(axis=0).tolist()
            own = [each.year for each, has in zip(shares.published, listed, strict=True) if has]
            years.append(max(shares.knots[0], min(own, default=0)))
        return max(years)

    def band_start(self, place: Place) -> int:
        """Return the instant of the latest official figure, from which a band of error is drawn.

        A place with none has that of the last knot.
        """
        days = []
        for uf, rows in self.members(place).items():
            shares = self.ufs[uf]
            for column in set(self._last_columns[uf][rows].tolist()):
                last_knot = date(shares.knots[-1], 7, 1)
                days.append(shares.published[column].day if column >= 0 else last_knot)
        day = min(days)
        month = month_start(12 * day.year + day.month - 1, BASIS.utc_offset)
        return month + (day.day - 1) * DAY

    @cached_property
    def _last_columns(self) -> dict[str, Ints]:
        return {uf: _latest_columns(shares, date.max) for uf, shares in self.ufs.items()}

    def horizon(self, place: Place) -> int:
        """Return the instant past which a page says nothing of the place's future."""
        year = self.censuses(place)[-1] + uncertainty.HORIZON_YEARS
        return BASIS.instant_of_figure(year)

    def is_whole_ufs(self, place: Place) -> bool:
        """Say whether the place is all of its UFs, as Brasília is, so that nothing is divided."""
        return all(
            self.ufs[uf].is_whole and len(indexes) == len(self.ufs[uf].codes)
            for uf, indexes in self.members(place).items()
        )

    def typical_error(self, place: Place, at: int) -> float:
        """Return the error in percent within which four in five places of this size stay.

        It is the error of dividing the UF, and leaves out that of the UF's own projection.
        """
        return self.typical_errors(place, [at])[0]

    def typical_errors(self, place: Place, instants: Iterable[int]) -> list[float]:
        """Return `typical_error` at each instant. The size is the last knot's, so none jumps."""
        size = 0.0
        for uf, indexes in self.members(place).items():
            size += float(self.ufs[uf].shares[indexes, -1].sum()) * self.ufs[uf].totals[-1]
        censuses = map(BASIS.instant_of_figure, self.censuses(place))
        gaps = _years_from_nearest(tuple(instants), tuple(censuses))
        exact = self.is_whole_ufs(place)
        return [0.0 if exact else uncertainty.typical_error(size, gap) for gap in gaps]

    def _area_tracks(self, place: Place, revision: LoadedRevision) -> dict[Method | None, Track]:
        area = self.areas[place.code]
        if absent := [code for code in area.members if code not in self]:
            raise Uncovered(
                "{area} has no clock, because these of its municipalities have none: {codes}.",
                area=area.name,
                codes=shortened(absent),
            )
        groups = [
            (self.division(uf, revision).partitions, indexes)
            for uf, indexes in self.members(place).items()
        ]
        sums = {
            method: sum_of_parts([(partitions[method], indexes) for partitions, indexes in groups])
            for method in (None, *Method)
            if all(method in partitions for partitions, _ in groups)
        }
        return {method: track for method, track in sums.items() if track}

    def _enclosing(self, area: Area) -> str:
        """Return the area's UF, where it lies in one."""
        ufs = {self._positions[code][0] for code in area.members if code in self}
        return ufs.pop() if len(ufs) == 1 else COUNTRY


def no_figures(revision: LoadedRevision, place: Place) -> Uncovered:
    return Uncovered(
        "{revision} has no figures for {place}.", revision=revision.slug, place=place.names
    )


def _latest_columns(shares: UfShares, day: date) -> Ints:
    """Return the column of each municipality's last official figure up to a day, or -1."""
    usable = [(c, h) for c, h in enumerate(shares.published) if h.is_official and h.day <= day]
    usable.sort(key=lambda each: (-each[1].day.toordinal(), each[1].precedence, each[1].restated))
    listed = np.isfinite(shares.figures[: len(shares.codes), [column for column, _ in usable]])
    first = np.column_stack([listed, np.ones(len(listed), bool)]).argmax(axis=1)
    columns: Ints = np.array([*(column for column, _ in usable), -1])[first]
    return columns


@lru_cache(maxsize=64)  # the towns of a state ask about the same instants
def _years_from_nearest(instants: tuple[int, ...], censuses: tuple[int, ...]) -> list[float]:
    return [min(abs(at - census) for census in censuses) / YEAR for at in instants]

"""Births, deaths and net migration at an instant. All are modelled from yearly counts."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from projections.clocks.clock import Clock
from projections.clocks.reading import Reading
from projections.clocks.revision import LoadedRevision
from projections.geography import Kind
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.methods.cubic import Cubic
from projections.methods.months import TimeBasis, month_of, month_start
from projections.methods.segments import Track
from projections.tables import Measure

_SLACK = 1e-7  # people; a share of a count may fall short of a whole number by rounding

Part = Mapping[str, float]
"""A place's share of the births, or of the deaths, of each UF that it lies in."""


@dataclass(frozen=True, slots=True)
class Flow:
    """People who come or go. The totals are None where the year began before the coverage."""

    per_second: float
    today: int | None
    this_year: int | None
    progress: float | None = None  # from 0 to 1, toward the next birth or death

    @property
    def interval(self) -> float | None:
        """Return the seconds for each person, negative where people are lost."""
        return 1 / self.per_second if self.per_second else None


@dataclass(frozen=True, slots=True)
class Events:
    reading: Reading
    year: int  # that `this_year` counts, in the revision's zone; `today` is the place's own
    births: Flow
    deaths: Flow
    net_migration: Flow  # growth − births + deaths
    net_change: Flow


def events(
    clock: Clock, at: int, method: Method | None = None, parts: tuple[Part, Part] | None = None
) -> Events:
    """Return a place's events, or raise `Uncovered` where the revision has none for the year.

    A place with no births and deaths of its own needs `parts`: one of births, and one of deaths.
    """
    reading, midnight = clock.read(at, method), _midnight(clock, at)
    year = _Year.of(at, clock.basis)
    own = {clock.place.code: 1.0}
    of_births, of_deaths = parts or (own, own)
    births = _vital(clock, Measure.BIRTHS, of_births, at, midnight)
    deaths = _vital(clock, Measure.DEATHS, of_deaths, at, midnight)
    track = clock.track(method)
    growth = Flow(
        reading.per_second,
        _change_since(track, reading, midnight),
        _change_since(track, reading, year.start),
    )
    migration = Flow(
        growth.per_second - births.per_second + deaths.per_second,
        _balance(growth.today, births.today, deaths.today),
        _balance(growth.this_year, births.this_year, deaths.this_year),
    )
    if clock.place.kind is Kind.WORLD:  # nobody moves in or out: that balance is the curves' error
        migration = Flow(0, 0, 0)
    return Events(reading, year.number, births, deaths, migration, growth)


def yearly_count(revision: LoadedRevision, code: str, measure: Measure, year: int) -> float | None:
    """Return a place's births or deaths in a whole year: the loaded count, or else the cubic's."""
    table = revision.table(code, measure)
    if table and (count := table.in_year(year)) is not None:
        return count
    cubic = _cubic(revision, code, measure, year)
    return max(cubic.integral(year, year + 1), 0) if cubic else None


class _Year(NamedTuple):
    number: int
    start: int
    last: int  # its last second, at which its counts are complete

    @classmethod
    def of(cls, instant: int, basis: TimeBasis) -> "_Year":
        number = month_of(instant, basis.utc_offset) // 12
        start, end = (month_start(each * 12, basis.utc_offset) for each in (number, number + 1))
        return cls(number, start, end - 1)


def _midnight(clock: Clock, at: int) -> int:
    moment = datetime.fromtimestamp(at, clock.place.zone)
    return int(moment.replace(hour=0, minute=0, second=0, fold=0).timestamp())


def _cubic(revision: LoadedRevision, code: str, measure: Measure, year: int) -> Cubic | None:
    cubic = revision.cubic(code, measure)
    return cubic if cubic and cubic.first_year <= year <= cubic.last_year else None


def _so_far(clock: Clock, measure: Measure, part: Part, at: int) -> tuple[float, float]:
    """Return the count from 1 January to an instant, and the pace then, a second.

    A year's count is spread in the shape of the cubic inside its window, and outside it evenly.
    """
    year, revision = _Year.of(at, clock.basis), clock.revision
    first, gone = year.number, (at - year.start) / (year.last - year.start)
    total = pace = 0.0
    for code, share in part.items():
        count = yearly_count(revision, code, measure, first)
        if count is None:
            raise Uncovered(
                "{revision} has no births and deaths for {place} in {year}.",
                revision=revision.slug,
                place=clock.place.names,
                year=first,
            )
        done, height = gone, 1.0
        cubic = _cubic(revision, code, measure, first)
        if cubic and min(cubic.at(first + each) for each in (0, 0.5, 1)) > 0:
            area = cubic.integral(first, first + 1)
            done, height = cubic.integral(first, first + gone) / area, cubic.at(first + gone) / area
        total, pace = total + share * count * done, pace + share * count * height
    return total + _SLACK, pace / (year.last - year.start)


def _vital(clock: Clock, measure: Measure, part: Part, at: int, midnight: int) -> Flow:
    def whole_at(instant: int) -> int:
        return math.floor(_so_far(clock, measure, part, instant)[0])

    total, pace = _so_far(clock, measure, part, at)
    this_year, new_year = math.floor(total), _Year.of(at, clock.basis).start
    today = this_year - whole_at(max(midnight, new_year))
    if midnight < new_year:  # the place's day began in the revision's last year
        with suppress(Uncovered):
            today += whole_at(new_year - 1) - whole_at(midnight)
    return Flow(pace, today, this_year, total - this_year)


def _change_since(track: Track, reading: Reading, start: int) -> int | None:
    month = track.span.month_at(start)
    return None if month is None else reading.population - track.segment(month).count(start)


def _balance(growth: int | None, births: int | None, deaths: int | None) -> int | None:
    if growth is None or births is None or deaths is None:
        return None
    return growth - births + deaths

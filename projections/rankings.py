"""Ranks the towns or countries within a place by any measure, and finds what they passed."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from projections.clocks.catalog import Catalog
from projections.clocks.fpm import WITHOUT_BAND
from projections.clocks.instants import parse_instant, to_datetime
from projections.clocks.official import latest_official
from projections.clocks.ranking import Sizes, rank, sizes_within
from projections.clocks.reading import Reading
from projections.geography import ABOVE_COUNTRIES, Kind, Place
from projections.indicators import indicator_of_places
from projections.messages import Refusal, Uncovered
from projections.methods.clocks import Method
from projections.methods.fpm import CEILINGS
from projections.methods.months import DAY
from projections.tables import Floats, Ints

_ROUND = np.array([digit * 10**power for power in range(3, 11) for digit in range(1, 10)])


class By(StrEnum):
    POPULATION = "population"
    GROWTH = "growth"
    MEDIAN_AGE = "median_age"
    YOUNG = "share_0_14"
    OLD = "share_60_plus"
    AGEING = "ageing_index"
    OFFICIAL = "official"


class LevelFilter(NamedTuple):
    """A filter: the places that passed a level, upward or downward, since an earlier instant."""

    levels: str  # `round`, `fpm` or a number of people
    since: int


class PassedLevel(NamedTuple):
    level: int  # the last that was passed, as the smallest count above the line
    before: int  # the count at the earlier instant
    toss_up: bool | None  # whether the model's error reaches the level; None where it is unknown


@dataclass(frozen=True, eq=False)
class Ranking:
    sizes: Sizes
    values: Floats  # of the measure that orders them
    ranks: Ints
    passings: dict[str, PassedLevel]  # by code, under a filter

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, rows: Any) -> "Ranking":
        return Ranking(self.sizes[rows], self.values[rows], self.ranks[rows], self.passings)


def passed_since(whole: Reading, levels: str, since: str) -> LevelFilter | None:
    """Return the filter that a user typed, if any. Either half has a default."""
    levels, since = levels.strip().lower(), since.strip()
    if not (levels or since):
        return None
    instant = parse_instant(since, whole.under.basis) if since else whole.at - 365 * DAY
    return LevelFilter(levels or "round", instant)


def ranking_within(
    catalog: Catalog,
    whole: Reading,
    sizes: Sizes,
    method: Method | None,
    by: By,
    *,
    descending: bool = True,
    least: int = 0,
    passed: LevelFilter | None = None,
) -> Ranking:
    """Rank `sizes`, the members of a reading's place at its instant, from `least` people up."""
    values = measure(catalog, whole, sizes, by)
    kept = sizes.population >= least
    passings = _passings(catalog, whole, method, sizes, passed) if passed else {}
    if passed:
        kept &= np.array([code in passings for code in sizes.codes])
    return ranked(sizes[kept], values[kept], descending=descending, passings=passings)


def ranked(
    sizes: Sizes,
    values: Floats,
    *,
    descending: bool,
    passings: dict[str, PassedLevel] | None = None,
) -> Ranking:
    order, ranks = rank(sizes, values, descending=descending)
    return Ranking(sizes[order], values[order], ranks, passings or {})


def measure(catalog: Catalog, whole: Reading, sizes: Sizes, by: By) -> Floats:
    """Return each place's value, NaN where it has none. Refuse where none has one."""
    if by is By.POPULATION:
        return sizes.population.astype(float)
    if by is By.GROWTH:
        return sizes.growth
    day = to_datetime(whole.at, whole.under.basis).date()
    places = [catalog.places[code] for code in sizes.codes]
    if by is not By.OFFICIAL:
        values = indicator_of_places(catalog, whole.under, places, by, day.year).round(4)
    elif whole.place.kind in ABOVE_COUNTRIES:
        figures = (latest_official(catalog, place, day, whole.under) for place in places)
        values = np.array([figure.population if figure else np.nan for figure in figures])
    else:
        towns = catalog.municipalities.latest_figures(day)
        people = dict(zip(towns.codes, towns.people.tolist(), strict=True))
        values = np.array([people[place.code] for place in places])
    if np.isfinite(values).any():
        return values
    if by is By.OFFICIAL:
        raise Uncovered(
            "No official figure up to {year} is loaded for the places in {place}.",
            year=day.year,
            place=whole.place.names,
        )
    raise Uncovered(
        "No ages for {year} are loaded for the places in {place}.",
        year=day.year,
        place=whole.place.names,
    )


def _levels(name: str, place: Place) -> Ints:
    if name == "round":
        return _ROUND
    if name == "fpm" and place.kind not in ABOVE_COUNTRIES:
        return np.array([ceiling + 1 for ceiling in CEILINGS])
    if name.isascii() and name.isdecimal() and len(name) <= 12:
        return np.array([int(name)])
    raise Refusal(
        "passed must be round, a number of people or, for towns, fpm. It is “{text}”.",
        text=name[:60],
    )


def _passings(
    catalog: Catalog, whole: Reading, method: Method | None, sizes: Sizes, passed: LevelFilter
) -> dict[str, PassedLevel]:
    """Return the places whose counts at the two instants lie on different sides of a level."""
    levels = _levels(passed.levels, whole.place)
    if passed.since >= whole.at:
        raise Refusal("since must be earlier than the ranking's own date.")
    catalog.clock(whole.place, whole.revision).read(passed.since, method)  # names the span
    earlier = sizes_within(catalog, whole.place, whole.under, passed.since, method)
    counts = dict(zip(earlier.codes.tolist(), earlier.population.tolist(), strict=True))
    before = np.array([counts.get(each.code, each.population) for each in sizes])
    then, now = (np.searchsorted(levels, each, side="right") for each in (before, sizes.population))
    first_year, found = to_datetime(passed.since, whole.under.basis).year, {}
    for row in np.flatnonzero(then != now).tolist():
        place = catalog.places[sizes.codes[row]]
        level = int(levels[now[row] - (now[row] > then[row])])
        ends = {passed.since: int(before[row]), whole.at: int(sizes.population[row])}
        if place.kind is not Kind.MUNICIPALITY:
            found[place.code] = PassedLevel(level, ends[passed.since], None)
        elif passed.levels != "fpm" or place.code not in WITHOUT_BAND:
            split = catalog.municipalities.split_from(place)
            if not (split and split.year > first_year):
                toss_up = _is_toss_up(catalog, place, level, ends)
                found[place.code] = PassedLevel(level, ends[passed.since], toss_up)
    return found


def _is_toss_up(catalog: Catalog, town: Place, level: int, counts: dict[int, int]) -> bool:
    """Tell whether the level lies within the town's likely range at either instant.

    As on its page, the range begins after the latest official figure.
    """
    municipalities = catalog.municipalities
    start, errors = municipalities.band_start(town), municipalities.typical_errors(town, counts)
    return any(
        at > start and abs(people - level) < people * error / 100
        for (at, people), error in zip(counts.items(), errors, strict=True)
    )

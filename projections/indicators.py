"""What a place's ages, fertility and mortality come to, year by year."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.revision import LoadedRevision
from projections.geography import MADE_OF_TOWNS, Kind, Place
from projections.messages import Refusal, Uncovered
from projections.revisions.selectors import figures_of
from projections.tables import BY_SEX_AND_AGE, Floats, Ints, Mask, Measure, Table, aligned_sexes
from projections.towns.ages.estimates import estimates_of

ADULT, OLD = 15, 60  # the ages at which childhood ends and old age begins

_PUBLISHED = {  # with the factor to the unit of `Indicators`
    "median_age": (Measure.MEDIAN_AGE, 1),
    "total_fertility": (Measure.TOTAL_FERTILITY, 1),
    "life_expectancy": (Measure.LIFE_EXPECTANCY, 1),
    "infant_mortality": (Measure.INFANT_MORTALITY, 1000),
}
_MEASURES = (Measure.POPULATION_BY_AGE, *BY_SEX_AND_AGE, *(m for m, _ in _PUBLISHED.values()))
_BATCH = 40  # places whose tables are in memory at once
_STATES_KEPT = 900  # each of one year, and 13 KB on average


class Indicators(NamedTuple):
    """One place on the day of a year's figure. What is unknown is None."""

    year: int
    median_age: float | None
    share_0_14: float | None  # percent
    share_60_plus: float | None
    ageing_index: float | None  # aged 60 and over, for 100 under 15
    dependency_ratio: float | None  # under 15 or 60 and over, for 100 between
    total_fertility: float | None  # children for each woman
    life_expectancy: float | None  # years, at birth
    infant_mortality: float | None  # for 1,000 births
    status: str  # `official` where the counts behind it are published ones, else `modelled`


NAMES = Indicators._fields[1:-1]


class Crossover(NamedTuple):
    """The year from which people of 60 and over outnumber the children."""

    year: int
    earlier: bool  # they already did in the first year that is known


def indicators(
    catalog: Catalog, clock: Clock, first: int | None = None, last: int | None = None
) -> list[Indicators]:
    """Return a row for each known year from `first` to `last`, or raise `Uncovered`."""
    if first is not None and last is not None and first > last:
        raise Refusal("The first year, {first}, is after the last, {last}.", first=first, last=last)
    years = _years(catalog, clock)
    asked = [
        year
        for year in years
        if (first is None or first <= year) and (last is None or year <= last)
    ]
    if rows := [row for year in asked if (row := indicators_in(catalog, clock, year))]:
        return rows
    if asked or not years:
        raise Uncovered(
            "{revision} has no ages, fertility or mortality for {place}. An operator can add them.",
            revision=clock.revision.slug,
            place=clock.place.names,
        )
    raise Uncovered(
        "The indicators of {place} cover {first}-{last}.",
        place=clock.place.names,
        first=years[0],
        last=years[-1],
    )


def indicators_in(catalog: Catalog, clock: Clock, year: int) -> Indicators | None:
    """Return one year's row, or None where nothing is known of it."""
    if clock.place.kind is Kind.MUNICIPALITY:
        state = _of_state(catalog, clock.revision, str(clock.place.parent), year)
        row = state.codes.index(clock.place.code)
        values, official = state.values[row], bool(state.official[row])
    elif clock.place.kind is Kind.AREA:
        try:
            found = estimates_of(catalog).ages(clock, year)
        except Uncovered:
            return None
        values = _of_ages(found.counts.people.sum(axis=-2), found.counts.ages)
        official = found.official
    else:
        values = _in_year(_tables(clock.revision, [clock.place.code])[0], year)
        official = clock.revision.official
    if np.isnan(values).all():
        return None
    known = (None if math.isnan(value) else round(value, 4) for value in values.tolist())
    return Indicators._make((year, *known, "official" if official else "modelled"))


def indicator_of_places(
    catalog: Catalog, revision: LoadedRevision, places: Sequence[Place], name: str, year: int
) -> Floats:
    """Return one of `NAMES` for many towns, states or countries at once. Unknown is NaN."""
    column = NAMES.index(name)
    found: dict[str, float] = {}
    towns = [place for place in places if place.kind is Kind.MUNICIPALITY]
    for code in {str(town.parent) for town in towns} & revision.places.keys():
        state = _of_state(catalog, revision, code, year)
        found |= dict(zip(state.codes, state.values[:, column].tolist(), strict=True))
    others = [place.code for place in places if place.kind not in MADE_OF_TOWNS]
    for code, table in zip(others, _tables(revision, others), strict=True):
        found[code] = _in_year(table, year)[column]
    return np.array([found.get(place.code, np.nan) for place in places])


def old_outnumber_children(catalog: Catalog, clock: Clock) -> Crossover | None:
    """Return when the old came or will come to outnumber the children, if in a known year."""

    def index(year: int) -> float | None:
        row = indicators_in(catalog, clock, year)
        return row and row.ageing_index

    years = _years(catalog, clock)
    if clock.place.kind in MADE_OF_TOWNS:  # each year is a fit of the state, so few are tried
        start = bisect_left(years, True, key=lambda year: (index(year) or 0) > 100)
        years = years[max(start - 1, 0) : start + 1]
    known = [(year, value) for year in years if (value := index(year)) is not None]
    below = [position for position, (_, value) in enumerate(known) if value <= 100]
    if not below:
        return Crossover(known[0][0], earlier=True) if known else None
    if below[-1] == len(known) - 1:
        return None
    (before, low), (after, high) = known[below[-1] : below[-1] + 2]
    return Crossover(before + int((100 - low) / (high - low) * (after - before)) + 1, earlier=False)


def _years(catalog: Catalog, clock: Clock) -> list[int]:
    if clock.place.kind not in MADE_OF_TOWNS:
        years: list[int] = _tables(clock.revision, [clock.place.code])[0].years.tolist()
        return years
    span, of_figure = clock.span(), clock.basis.month_of_figure
    reached = estimates_of(catalog).years(clock.place)
    return [year for year in reached if span.first_month <= of_figure(year) <= span.end_month]


def _of_ages(people: Floats, ages: Ints) -> Floats:
    """Return [..., indicator] for people as [..., age]. A closed group is spread evenly."""
    younger = np.cumsum(people, axis=-1) - people  # than each group's first age
    total, widths = people.sum(axis=-1), np.diff(ages)
    young, old = (
        people[..., :-1] @ np.clip((age - ages[:-1]) / widths, 0, 1) if age <= ages[-1] else np.nan
        for age in (ADULT, OLD)
    )
    old = total - old
    values = np.full((*total.shape, len(NAMES)), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        half = total[..., None] / 2
        passed = np.where(younger < half, np.minimum((half - younger) / people, 1), 0)
        closed = (passed[..., -1] == 0) & (total > 0)  # the median is not in the open group
        values[..., 0] = np.where(closed, passed[..., :-1] @ widths, np.nan)
        values[..., 1] = 100 * young / total
        values[..., 2] = 100 * old / total
        values[..., 3] = 100 * old / young
        values[..., 4] = 100 * (young + old) / (total - young - old)
    return np.where(np.isfinite(values), values, np.nan)


class _State(NamedTuple):
    codes: tuple[str, ...]
    values: Floats  # [town, indicator]
    official: Mask


_states: WeakKeyDictionary[Catalog, dict[tuple[LoadedRevision, str, int], _State]]
_states = WeakKeyDictionary()


def _of_state(catalog: Catalog, revision: LoadedRevision, code: str, year: int) -> _State:
    """Return the indicators of all a state's towns, whose pages ask about the same few years."""
    kept = _states.setdefault(catalog, {})
    if found := kept.get((revision, code, year)):
        return found
    towns = estimates_of(catalog).of_state(revision, code, year)
    values = _of_ages(towns.counts.people.sum(axis=-2), towns.ages)
    if len(kept) >= _STATES_KEPT:
        kept.clear()
    found = kept[revision, code, year] = _State(towns.codes, values, towns.official)
    return found


_kept: WeakKeyDictionary[LoadedRevision, dict[str, Table]] = WeakKeyDictionary()


def _tables(revision: LoadedRevision, codes: Sequence[str]) -> list[Table]:
    """Return each place's indicators as [year, indicator], reading the database once for each."""
    kept = _kept.setdefault(revision, {})
    unread = [code for code in codes if code not in kept]
    stored = [code for code in unread if revision.measures.get(code, set()) & {*_MEASURES}]
    for start in range(0, len(stored), _BATCH):
        figures = figures_of(revision.slug, places=stored[start:][:_BATCH], measures=_MEASURES)
        kept |= {code: _table(own) for code, own in figures.items()}
    return [kept.get(code) or _table({}) for code in codes]


def _table(own: dict[Measure, Table]) -> Table:
    years = np.array(sorted({year for each in own.values() for year in each.years.tolist()}), int)
    values = np.full((len(years), len(NAMES)), np.nan)
    if (both := own.get(Measure.POPULATION_BY_AGE) or _sum_of_sexes(own)) and both.ages is not None:
        values[np.searchsorted(years, both.years)] = _of_ages(both.values, both.ages)
    for name, (measure, factor) in _PUBLISHED.items():
        if figures := measure in own and own[measure].by_year():
            rows = np.searchsorted(years, [*figures])
            values[rows, NAMES.index(name)] = np.multiply([*figures.values()], factor)
    known = ~np.isnan(values).all(axis=1)
    return Table(years[known], values[known])


def _sum_of_sexes(own: dict[Measure, Table]) -> Table | None:
    if (pair := aligned_sexes(own)) is None:
        return None
    males, females = pair
    return Table(males.years, males.values + females.values, males.ages)


def _in_year(table: Table, year: int) -> Floats:
    rows = table.values[table.years == year]
    return rows[0] if len(rows) else np.full(len(NAMES), np.nan)

"""The births and deaths of any place. A town's or area's are its part of its states'."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.events import Events, Part, events, yearly_count
from projections.clocks.instants import to_datetime
from projections.clocks.revision import LoadedRevision
from projections.drivers import inputs
from projections.geography import MADE_OF_TOWNS, Place
from projections.messages import Uncovered
from projections.methods.age_counts import AgeCounts
from projections.methods.clocks import Method
from projections.methods.life_table import LifeTable, abridge, from_rates
from projections.revisions.selectors import figures_of
from projections.tables import Floats, Mask, Measure
from projections.towns.ages import selectors
from projections.towns.ages.carrying import Parents, StateAges
from projections.towns.ages.estimates import TownEstimates, estimates_of, first_of_july
from projections.towns.ages.tables import REACH, TownTable, is_nearly_whole, spans

YEARS_POOLED = 3  # of registrations: one year of a small town is mostly chance
_OLDEST_CHILD = 4
_LEAST = 0.5  # of what is expected
_STATES_KEPT, _PLACES_KEPT = 250, 4000
_MORTALITY = (*inputs.QX, *inputs.MX, *inputs.EX, *inputs.E0, *inputs.E60, *inputs.INFANT_MORTALITY)

Weigh = Callable[[AgeCounts], Floats]
"""Turns people [..., sex, age] into a number [...] to which their events are proportional."""


@dataclass(frozen=True, slots=True)
class VitalShare:
    part: Part
    years: list[int]  # of the registrations that were used
    by_age: bool  # some town has no registrations

    @property
    def span(self) -> str:
        return spans(self.years)


class VitalShares(NamedTuple):
    births: VitalShare
    deaths: VitalShare


class Shares(NamedTuple):
    """Of a state's births or deaths, in the order of its municipalities."""

    values: Floats  # NaN where neither ages nor registrations are loaded
    registered: dict[int, Mask]  # by year, the towns whose registrations were used


def is_town_or_area(clock: Clock) -> bool:
    return clock.place.kind in MADE_OF_TOWNS


def events_of(catalog: Catalog, clock: Clock, at: int, method: Method | None = None) -> Events:
    """Return a place's events, or raise `Uncovered`. For a town or area it may make queries."""
    if not is_town_or_area(clock):
        return events(clock, at, method)
    clock.read(at, method)  # refuses an instant that is not covered before anything is fitted
    births, deaths = vital_shares(catalog, clock, at)
    return events(clock, at, method, parts=(births.part, deaths.part))


def vital_shares(catalog: Catalog, clock: Clock, at: int) -> VitalShares:
    """Return a town's or area's shares, which hold for a calendar year. It may make queries."""
    year, share = to_datetime(at, clock.basis).year, _town_events(catalog).share
    return VitalShares(
        share(clock.place, clock.revision, Measure.BIRTHS, year),
        share(clock.place, clock.revision, Measure.DEATHS, year),
    )


class TownEvents:
    """Divides each state's births and deaths when they are first asked for."""

    def __init__(self, estimates: TownEstimates) -> None:
        self._estimates, self._towns = estimates, estimates.catalog.municipalities
        self._of_state = lru_cache(_STATES_KEPT)(self._divide)
        self.share = lru_cache(_PLACES_KEPT)(self._share)

    def _share(
        self, place: Place, revision: LoadedRevision, measure: Measure, year: int
    ) -> VitalShare:
        """Return a town's or area's part of its states' births or deaths, or raise `Uncovered`."""
        part, used = {}, list[list[int]]()
        for uf, rows in self._towns.members(place).items():
            if not self._estimates.nearest(measure, uf, year):
                self._estimates.check_reach(place, year)
            shares, codes = self._of_state(revision, uf, measure, year), self._towns.ufs[uf].codes
            if lacking := [codes[row] for row in rows if np.isnan(shares.values[row])]:
                raise Uncovered(
                    "No table of ages, or of births and deaths, within {reach} years of {year} "
                    "has {places}.",
                    reach=REACH,
                    year=year,
                    places=self._estimates.labels(lacking),
                )
            part[uf] = float(shares.values[rows].sum())
            used += [[y for y, towns in shares.registered.items() if towns[row]] for row in rows]
        return VitalShare(part, sorted(set().union(*used)), not all(used))

    def _divide(self, revision: LoadedRevision, uf: str, measure: Measure, year: int) -> Shares:
        at = first_of_july(revision, year)
        whole = self._estimates.catalog.clock(uf, revision.slug).read(at).segment.value(at)
        towns = self._towns.towns(uf, revision, at)
        assert towns is not None
        people = dict(zip(towns.codes, towns.people.tolist(), strict=True))
        weigh: Weigh = young_children
        if measure is Measure.DEATHS:
            weigh = partial(expected_deaths, life_table=life_table_of(revision, uf, year))
        nearest, parents = self._estimates.nearest(measure, uf, year), self._estimates.parents
        registered = {
            each: [selectors.read_table(entry.key) for entry in nearest if entry.year == each]
            for each in list(dict.fromkeys(entry.year for entry in nearest))[:YEARS_POOLED]
        }
        count = yearly_count(revision, uf, measure, year)
        shares = divide_events(
            towns=people,
            total=whole,
            by_age=shares_by_age(self._estimates.of_state(revision, uf, year), weigh),
            registered=registered,
            uf_count=lambda then: yearly_count(revision, uf, measure, then) or count or 0.0,
            parents=parents,
        )
        if not count or year not in registered:
            return shares
        # A year that has its own registrations ends on them, whatever the state's projection is.
        listed = _listed(registered[year])
        newer = {code for code in people if not listed.get(code) and parents.among(code, listed)}
        own = np.array([np.nan if code in newer else listed.get(code, np.nan) for code in people])
        known = ~np.isnan(own)
        years = {each: used & ~known for each, used in shares.registered.items()}
        years[year] = known | years.get(year, False)
        return Shares(np.where(known, own / count, shares.values), years)


@lru_cache(maxsize=1)
def _town_events(catalog: Catalog) -> TownEvents:
    return TownEvents(estimates_of(catalog))


def young_children(counts: AgeCounts) -> Floats:
    """Return the children aged 0 to 4."""
    children = counts.regrouped(np.array([0, _OLDEST_CHILD + 1])).people[..., 0]
    return np.asarray(children.sum(axis=-1))


def expected_deaths(counts: AgeCounts, life_table: LifeTable) -> Floats:
    """Return the deaths in a year under a life table's rates, which are by [sex, single age]."""
    counts = counts.regrouped(np.intersect1d(counts.ages, life_table.ages))
    return np.asarray((counts.people * abridge(life_table, counts.ages).mx).sum(axis=(-2, -1)))


def life_table_of(revision: LoadedRevision, uf: str, year: int) -> LifeTable:
    """Return the UF's life table by [sex, single age], as loaded or derived from life expectancy.

    With neither it is the standard's. Its level does not matter, since it only divides a total.
    """
    from projections.scenarios import standard_life_table

    tables = figures_of(revision.slug, places=[uf], measures=_MORTALITY).get(uf, {})
    that_year = {measure: table.between(year, year) for measure, table in tables.items()}
    try:
        rates = inputs.Replicator({uf: that_year}, revision.basis).death_rates(uf)
        return from_rates(rates.values[0]) if rates else standard_life_table()
    except ValueError:  # no life table has those figures
        return standard_life_table()


def shares_by_age(state: StateAges, weigh: Weigh) -> Floats:
    """Return each town's share of the state's weight, or NaN where it has no ages."""
    if not state.groups:
        return np.full(len(state.codes), np.nan)
    weights = weigh(state.counts)
    total = float(np.nansum(weights))
    if state.others:
        whole = float(weigh(state.of_whole()))
        total += _left_over(whole - total, whole * state.others / state.total)
    return weights / (total or np.nan)


def divide_events(
    *,
    towns: Mapping[str, float],
    total: float,
    by_age: Floats,
    registered: Mapping[int, Sequence[TownTable]],
    uf_count: Callable[[int], float],
    parents: Parents,
) -> Shares:
    """Return the towns' shares of the registrations, and for a town with none its share `by_age`.

    `towns` has each one's people and `total` the UF's. `uf_count` gives the revision's events in a
    year, which are the whole where the registrations cover only part of the UF.
    """
    prior = np.where(np.isnan(by_age), np.array([*towns.values()]) / total, by_age)
    counts, wholes, known_in = np.zeros(len(towns)), np.zeros(len(towns)), {}
    for year, tables in registered.items():
        listed = _listed(tables)
        own = _in_todays_borders(listed, towns, parents)
        known = ~np.isnan(own)
        if is_nearly_whole(tables[0].uf, len(listed)):
            whole = sum(listed.values()) / max(1 - prior[~known].sum(), _LEAST)
        else:
            whole = uf_count(year)
        counts[known] += own[known]
        wholes[known] += whole
        known_in[year] = known
    counted = wholes > 0
    shares = np.divide(counts, wholes, out=prior.copy(), where=counted)
    if not shares[counted].any():
        return Shares(by_age, {})
    expected = max(1 - float(prior[counted].sum()), 0.0)  # of the rest of the UF
    rest = _left_over(1 - float(shares[counted].sum()), expected)
    shares[~counted] *= rest / (expected or 1)
    shares /= shares[counted].sum() + rest
    return Shares(np.where(counted | ~np.isnan(by_age), shares, np.nan), known_in)


def _listed(tables: Sequence[TownTable]) -> dict[str, float]:
    """Return the counts by town. Of two tables that have a town, the first is a draft's."""
    return {c: n for t in tables[::-1] for c, n in zip(t.codes, t.counts.tolist(), strict=True)}


def _left_over(remainder: float, expected: float) -> float:
    """Return the remainder, kept near what is expected: a small one is mostly others' error."""
    return min(max(remainder, expected * _LEAST), expected / _LEAST)


def _in_todays_borders(
    listed: Mapping[str, float], towns: Mapping[str, float], parents: Parents
) -> Floats:
    """Return each town's count or NaN. A newer town takes its people's part of its parents'."""
    counts = {code: listed[code] for code in towns if code in listed}
    for child, people in towns.items():
        # TabNet gives a zero for the years before a town existed.
        if not counts.get(child) and (shares := parents.among(child, counts)):
            counts[child] = 0.0
            for parent, share in shares.items():
                moved = counts[parent] * people * share / (towns[parent] + people * share or 1)
                counts[parent] -= moved
                counts[child] += moved
    return np.array([counts.get(code, np.nan) for code in towns])

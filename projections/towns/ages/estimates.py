"""The ages of a town or area, and its shares of births and deaths, under one catalog.

A UF is fitted when it is first asked for, so a server that shows no town holds no table. Each
cache is bounded, and all go with their catalog.

What a town takes from the revision: its UF's ages and death rates.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import groupby

import numpy as np

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.events import Part, yearly_count
from projections.clocks.revision import LoadedRevision
from projections.drivers import inputs
from projections.drivers.inputs import Replicator
from projections.geography import BRAZIL, Kind, Place
from projections.messages import Uncovered, shortened
from projections.methods.age_counts import AgeCounts, add_up, shared_ages
from projections.methods.clocks import Method
from projections.methods.life_table import LifeTable, from_rates
from projections.methods.months import month_start
from projections.municipal_codes import uf_of
from projections.revisions.selectors import ages_of, figures_of
from projections.tables import BY_SEX_AND_AGE, Measure
from projections.towns.ages import selectors, uf_ages
from projections.towns.ages.models import TownTables
from projections.towns.ages.tables import AGES, REACH, cited, is_nearly_whole
from projections.towns.ages.uf_ages import Parents, UfAges, fit_uf
from projections.towns.fit.selectors import stored_parents

_MORTALITY = (*inputs.QX, *inputs.MX, *inputs.EX, *inputs.E0, *inputs.E60, *inputs.INFANT_MORTALITY)


def ages_by_year(revision: LoadedRevision, place: str) -> dict[int, AgeCounts]:
    """Return a place's people by sex and age, in each year whose figures are complete."""
    if not revision.measures.get(place, frozenset()).issuperset(BY_SEX_AND_AGE):
        return {}
    try:
        males, females = ages_of(revision.slug, place)
    except Uncovered:
        return {}
    assert males.ages is not None
    years = zip(males.years.tolist(), np.stack([males.values, females.values], axis=1), strict=True)
    return {year: AgeCounts(males.ages, people) for year, people in years if people.sum() > 0}


def life_table_of(revision: LoadedRevision, uf: str, year: int) -> LifeTable:
    """Return the UF's life table by [sex, single age], as loaded or derived from life expectancy.

    With neither it is the standard's. Its level does not matter, since it only divides a total.
    """
    from projections.scenarios import standard_life_table

    tables = figures_of(revision.slug, places=[uf], measures=_MORTALITY).get(uf, {})
    that_year = {measure: table.between(year, year) for measure, table in tables.items()}
    try:
        rates = Replicator({uf: that_year}, revision.country).death_rates(uf)
        return from_rates(rates.values[0]) if rates else standard_life_table()
    except ValueError:  # no life table has those figures
        return standard_life_table()


# Minas Gerais is the largest of each: 0.65 MB a table, and 20 KB a fit. Any UF's ages are 0.1 MB.
_TABLES_KEPT, _FITS_KEPT, _UFS_KEPT, _SHARES_KEPT = 32, 250, 32, 4000


@dataclass(frozen=True, eq=False)
class TownAges:
    counts: AgeCounts  # unrounded, in the finest groups that are known
    uf_groups: AgeCounts  # the same, in the groups of the revision's table where it has one
    fitted: bool  # to the UF's ages; False where the table's own shares are kept
    tables: list[tuple[int, str]]  # the year and source of each that was used
    from_parents: bool  # some town is newer than its table


@dataclass(frozen=True, slots=True)
class VitalShare:
    part: Part
    years: list[int]  # of the registrations that were used
    by_age: bool  # some town has no registrations

    @property
    def span(self) -> str:
        return ", ".join(spans(self.years))


class TownEstimates:
    def __init__(self, catalog: Catalog, dataset: TownTables | None = None) -> None:
        """Use any dataset, a draft too; by default the active one."""
        self._catalog = catalog
        self._entries: dict[tuple[str, str], list[selectors.Entry]] = {}
        for entry in selectors.entries(dataset):
            self._entries.setdefault((entry.measure, entry.uf), []).append(entry)
        self._table = lru_cache(_TABLES_KEPT)(selectors.read_table)
        self._revision_ages = lru_cache(_UFS_KEPT)(ages_by_year)
        self._fit = lru_cache(_FITS_KEPT)(self._fit_uf)
        self._whole = lru_cache(_FITS_KEPT)(self._add_up_whole)
        self._shares = lru_cache(_FITS_KEPT)(self._divide)
        self.share = lru_cache(_SHARES_KEPT)(self._share)

    @cached_property
    def _parents(self) -> Parents:
        return Parents(stored_parents())

    def years(self, place: Place) -> list[int]:
        """Return the years that are within reach of a table of ages in each of the place's UFs."""
        reached = [
            {
                year
                for entry in self._entries.get((AGES, uf), [])
                for year in range(entry.year - REACH, entry.year + REACH + 1)
            }
            for uf in self._members(place)
        ]
        return sorted(set.intersection(*reached))

    def ages(self, clock: Clock, year: int, method: Method | None = None) -> TownAges:
        """Return the people of a town or area on 1 July, or raise `Uncovered` with what is lacking.

        They add up to `anchored` unless a method is given: only it meets the UF's annual figure.
        """
        self._check_reach(clock.place, year)
        clock.read(_first_of_july(year), method or _default_method(clock))
        parts, margins, tables, from_parents = [], [], set(), False
        for uf, codes in self._members(clock.place).items():
            fit, lacking = self._fit(clock.revision, uf, year, method), set(codes)
            for group, found, counts in fit.of(codes):
                parts.append(counts)
                tables.add((group.year, cited(group.source)))
                from_parents |= not group.table().rows.keys() >= set(found)
                lacking.difference_update(found)
            if lacking:
                raise Uncovered(
                    "No table of ages within {reach} years of {year} has {places}.",
                    reach=REACH,
                    year=year,
                    places=self._labels(sorted(lacking)),
                )
            margins.append(fit.whole)
        total = grouped = add_up(parts)
        for margin in filter(None, margins):
            grouped = grouped.regrouped(shared_ages(grouped.ages, margin.ages))
        return TownAges(total, grouped, all(margins), sorted(tables), from_parents)

    def ages_of_whole(
        self, revision: LoadedRevision, code: str, ufs: list[str], year: int
    ) -> AgeCounts | None:
        """Return the ages of Brazil or a UF: the revision's, or else its towns' in their tables."""
        return self._whole(revision, code, tuple(ufs), year)

    def _add_up_whole(
        self, revision: LoadedRevision, code: str, ufs: tuple[str, ...], year: int
    ) -> AgeCounts | None:
        if counts := self._revision_ages(revision, code).get(year):
            return counts
        parts = []
        for uf in ufs:
            nearest = self._nearest(AGES, uf, year)
            same_year = [entry for entry in nearest if entry.year == nearest[0].year]
            if not is_nearly_whole(uf, sum(entry.size for entry in same_year)):
                return None
            parts += [add_up([self._table(entry.key).by_age]) for entry in same_year]
        return add_up(parts)

    def _share(
        self, place: Place, revision: LoadedRevision, measure: Measure, year: int
    ) -> VitalShare:
        """Return a town's or area's part of its UFs' births or deaths, or raise `Uncovered`."""
        part, years, by_age = {}, set(), False
        for uf, indexes in self._catalog.municipalities.members(place).items():
            if not self._nearest(measure, uf, year):
                self._check_reach(place, year)
            shares = self._shares(revision, uf, measure, year)
            every = self._catalog.municipalities.ufs[uf].codes
            rows = sorted(indexes.tolist())
            if lacking := [every[row] for row in rows if np.isnan(shares.values[row])]:
                raise Uncovered(
                    "No table of ages, or of births and deaths, within {reach} years of {year} "
                    "has {places}.",
                    reach=REACH,
                    year=year,
                    places=self._labels(lacking),
                )
            part[uf] = float(shares.values[rows].sum())
            for row in rows:
                known = [each for each, towns in shares.registered.items() if towns[row]]
                years.update(known)
                by_age |= not known
        return VitalShare(part, sorted(years), by_age)

    def _members(self, place: Place) -> dict[str, list[str]]:
        """Return the place's municipalities by UF."""
        areas = self._catalog.municipalities.areas
        members: dict[str, list[str]] = {}
        for code in areas[place.code].members if place.kind is Kind.AREA else [place.code]:
            members.setdefault(uf_of(code) or "", []).append(code)
        return members

    def _labels(self, codes: list[str]) -> str:
        return shortened([self._catalog.places[code].label for code in codes])

    def _check_reach(self, place: Place, year: int) -> None:
        if not (years := self.years(place)):
            raise Uncovered(
                "Only the total population of {place} is modelled. Its ages, births and deaths "
                "need a table of ages by municipality, which an operator can add.",
                place=place.label,
            )
        if year not in years:
            raise Uncovered(
                "The ages, births and deaths of {place} are modelled within {reach} years of a "
                "loaded table of ages, which leaves out {year}. They cover {spans}.",
                place=place.label,
                reach=REACH,
                year=year,
                spans=", ".join(spans(years)),
            )

    def _nearest(self, measure: Measure, uf: str, year: int) -> list[selectors.Entry]:
        """Return the tables within reach, nearest first, and of two as near the later."""
        near = [e for e in self._entries.get((measure, uf), []) if abs(e.year - year) <= REACH]
        return sorted(near, key=lambda entry: (abs(entry.year - year), -entry.year))

    def _towns(
        self, revision: LoadedRevision, uf: str, year: int, method: Method | None
    ) -> tuple[dict[str, float], float]:
        """Return the UF's towns and its total on 1 July, or as near to it as the clock goes."""
        clock = self._catalog.clock(uf, revision.slug)
        method = method or _default_method(clock)
        span = clock.span(method)
        at = min(max(_first_of_july(year), span.start), span.end)
        towns = self._catalog.municipalities.populations(uf, revision, at, method)
        return towns, clock.read(at, method).segment.value(at)

    def _fit_uf(
        self, revision: LoadedRevision, uf: str, year: int, method: Method | None
    ) -> UfAges:
        towns, total = self._towns(revision, uf, year, method)
        return fit_uf(
            tables=[partial(self._table, entry.key) for entry in self._nearest(AGES, uf, year)],
            towns=towns,
            total=total,
            year=year,
            uf_ages=self._revision_ages(revision, uf),
            parents=self._parents,
        )

    def _divide(
        self, revision: LoadedRevision, uf: str, measure: Measure, year: int
    ) -> uf_ages.Shares:
        towns, total = self._towns(revision, uf, year, None)
        weigh: uf_ages.Weigh = uf_ages.young_children
        if measure is Measure.DEATHS:
            life_table = life_table_of(revision, uf, year)
            weigh = partial(uf_ages.expected_deaths, life_table=life_table)
        nearest = self._nearest(measure, uf, year)
        years = list(dict.fromkeys(entry.year for entry in nearest))[: uf_ages.YEARS_POOLED]
        return uf_ages.divide_events(
            towns=towns,
            total=total,
            by_age=uf_ages.shares_by_age(self._fit(revision, uf, year, None), [*towns], weigh),
            registered={
                each: [selectors.read_table(e.key) for e in nearest if e.year == each]
                for each in years
            },
            uf_count=lambda then: (
                yearly_count(revision, uf, measure, then)
                or yearly_count(revision, uf, measure, year)
                or 0.0
            ),
            parents=self._parents,
        )


@lru_cache(maxsize=1)
def estimates_of(catalog: Catalog) -> TownEstimates:
    """Return the estimates from the active tables. The first call for a catalog makes a query."""
    return TownEstimates(catalog)


def _first_of_july(year: int) -> int:
    return month_start(BRAZIL.month_of_figure(year), BRAZIL.utc_offset)


def _default_method(clock: Clock) -> Method | None:
    return Method.ANCHORED if Method.ANCHORED in clock.tracks else None


def spans(years: list[int]) -> Iterator[str]:
    """Yield each run of consecutive years, as `2021-2023` or `2024`."""
    for _, numbered in groupby(enumerate(years), lambda pair: pair[1] - pair[0]):
        run = [year for _, year in numbered]
        yield f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0])

"""The ages of towns and areas under one catalog.

A state is fitted when it is first asked for, so a server that shows no town holds no table. Each
cache is bounded, and all go with their catalog.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, partial, reduce
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.ranking import has_every_town, ufs_within
from projections.clocks.revision import LoadedRevision
from projections.geography import ABOVE_COUNTRIES, MADE_OF_TOWNS, Place
from projections.messages import Uncovered, shortened
from projections.methods.age_counts import AgeCounts, add_up, shared_ages
from projections.methods.clocks import Method
from projections.methods.months import month_start
from projections.revisions.selectors import ages_of
from projections.tables import BY_SEX_AND_AGE, Ints, Measure, Table
from projections.towns.ages import selectors
from projections.towns.ages.carrying import Group, Parents, StateAges, carry_tables
from projections.towns.ages.models import TownTables
from projections.towns.ages.tables import AGES, REACH, TownTable, is_nearly_whole, spans

_CELLS_KEPT = 4_000_000  # of tables, 4 bytes each: four years of all towns, or 28 of Minas Gerais
_FITS_KEPT, _STATES_KEPT = 600, 32  # a fit takes 5 KB on average, and a state's ages 100 KB


@dataclass(frozen=True, eq=False)
class TownAges:
    counts: AgeCounts  # unrounded, in the finest groups that are known
    groups: Ints  # to show them in: the table's if they are official, or else the state's
    official: bool  # in those groups, they are published cells or sums of such
    fitted: bool  # to the state's ages; False where the table's own shares are kept
    tables: list[tuple[int, str]]  # the year and source of each that was used
    from_parents: bool  # some town is newer than its table


class TownEstimates:
    def __init__(self, catalog: Catalog, dataset: TownTables | None = None) -> None:
        """Use any dataset, by default the active one. A draft is laid over the active one."""
        self.catalog = catalog
        self.parents = Parents(catalog.municipalities.parents)
        self._entries: dict[tuple[str, str], list[selectors.Entry]] = {}
        live = selectors.entries() if dataset and dataset.state == dataset.State.DRAFT else []
        for entry in (*selectors.entries(dataset), *live):
            self._entries.setdefault((entry.measure, entry.uf), []).append(entry)
        self._reached = {
            uf: {year for e in entries for year in range(e.year - REACH, e.year + REACH + 1)}
            for (measure, uf), entries in self._entries.items()
            if measure == AGES
        }
        kept = LRUCache[object, TownTable](_CELLS_KEPT, lambda table: table.counts.size)
        self._table = cached(kept, lock=Lock())(selectors.read_table)
        self._revision_ages = lru_cache(_STATES_KEPT)(ages_by_year)
        self._state = lru_cache(_FITS_KEPT)(self._carry)
        self._whole = lru_cache(_FITS_KEPT)(self._add_up_whole)

    def years(self, place: Place) -> list[int]:
        """Return the years that are within reach of a table in each of the place's states."""
        reached = [self._reached.get(uf, set()) for uf in self._members(place)]
        return sorted(set.intersection(*reached)) if reached else []

    def of_state(
        self, revision: LoadedRevision, uf: str, year: int, method: Method | None = None
    ) -> StateAges:
        """Return all the municipalities of a state on 1 July. Some or all may have no ages."""
        return self._state(revision, uf, year, method)

    def ages(self, clock: Clock, year: int, method: Method | None = None) -> TownAges:
        """Return the people of a town or area on 1 July, or raise `Uncovered` with the cause."""
        self.check_reach(clock.place, year)
        parts, used, shown, from_parents, fitted = [], list[Group](), [], False, True
        for uf, rows in self._members(clock.place).items():
            state = self.of_state(clock.revision, uf, year, method)
            if lacking := [state.codes[row] for row in rows if state.group_of[row] < 0]:
                clock.read(first_of_july(clock.revision, year), method)
                raise Uncovered(
                    "No table of ages within {reach} years of {year} has {places}.",
                    reach=REACH,
                    year=year,
                    places=self.labels(lacking),
                )
            parts.append(state.of(rows))
            groups = [state.groups[number] for number in state.group_of[rows].tolist()]
            from_parents |= any(
                state.codes[row] not in group.table().rows
                for row, group in zip(rows, groups, strict=True)
            )
            used += dict.fromkeys(groups)
            shown += [state.whole.ages] if state.whole else []
            fitted &= state.whole is not None
        counts, official = add_up(parts), all(group.official for group in used)
        if official:
            shown = [group.carry.table_ages for group in used]
        ages = reduce(shared_ages, shown, counts.ages)
        tables = sorted({(group.year, group.credit) for group in used})
        return TownAges(counts, ages, official, fitted, tables, from_parents)

    def by_year(
        self, clock: Clock, years: Iterable[int] | None = None, method: Method | None = None
    ) -> dict[int, TownAges]:
        """Return those of the years that can be given, by default of all. Refuse if none can."""
        found, refusal = {}, None
        for year in years or self.years(clock.place) or [0]:
            try:
                found[year] = self.ages(clock, year, method)
            except Uncovered as error:
                refusal = error
        if refusal and not found:
            raise refusal
        return found

    def ages_of_whole(
        self, revision: LoadedRevision, code: str, ufs: list[str], year: int
    ) -> AgeCounts | None:
        """Return a country's or state's ages: the revision's, or else its towns' nearest table."""
        return self._whole(revision, code, tuple(ufs), year)

    def _add_up_whole(
        self, revision: LoadedRevision, code: str, ufs: tuple[str, ...], year: int
    ) -> AgeCounts | None:
        if counts := self._revision_ages(revision, code).get(year):
            return counts
        parts = []
        for uf in ufs:
            nearest = self.nearest(AGES, uf, year)
            same_year = [entry for entry in nearest if entry.year == nearest[0].year]
            if not is_nearly_whole(uf, sum(entry.size for entry in same_year)):
                return None
            parts += [add_up([self._table(entry.key).by_age]) for entry in same_year]
        return add_up(parts) if parts else None

    def _members(self, place: Place) -> dict[str, Ints]:
        """Return the rows of a place's towns by state. A state or country needs all of its own."""
        towns = self.catalog.municipalities
        if place.kind in MADE_OF_TOWNS:
            return towns.members(place)
        if place.kind in ABOVE_COUNTRIES or not has_every_town(self.catalog, place):
            return {}
        return {uf: np.arange(len(towns.ufs[uf].codes)) for uf in ufs_within(self.catalog, place)}

    def labels(self, codes: Iterable[str]) -> str:
        return shortened([self.catalog.places[code].label for code in sorted(codes)])

    def check_reach(self, place: Place, year: int) -> None:
        """Refuse a year that is too far from every table of ages."""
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
                spans=spans(years),
            )

    def nearest(self, measure: Measure, uf: str, year: int) -> list[selectors.Entry]:
        """Return the tables within reach, nearest first, and of two as near the later."""
        near = [e for e in self._entries.get((measure, uf), []) if abs(e.year - year) <= REACH]
        return sorted(near, key=lambda entry: (abs(entry.year - year), -entry.year))

    def _carry(
        self, revision: LoadedRevision, uf: str, year: int, method: Method | None
    ) -> StateAges:
        clock, at = self.catalog.clock(uf, revision.slug), first_of_july(revision, year)
        codes = self.catalog.municipalities.ufs[uf].codes
        towns = self.catalog.municipalities.towns(uf, revision, at, method)
        return carry_tables(
            [partial(self._table, entry.key) for entry in self.nearest(AGES, uf, year)],
            codes=codes,
            totals=towns.people if towns else np.full(len(codes), np.nan),
            total=clock.read(at, method).segment.value(at) if towns else np.nan,
            year=year,
            state_ages=self._revision_ages(revision, uf),
            parents=self.parents,
            exact=method is not None or is_followed(clock, at),
        )


@lru_cache(maxsize=1)
def estimates_of(catalog: Catalog) -> TownEstimates:
    """Return the estimates from the active tables. The first call for a catalog makes a query."""
    return TownEstimates(catalog)


def town_tables(
    catalog: Catalog, clock: Clock, year: int | None = None, method: Method | None = None
) -> tuple[Table, Table, list[bool]]:
    """Return males, females and which years are official, in one year or all that can be given."""
    found = estimates_of(catalog).by_year(clock, None if year is None else [year], method)
    ages = reduce(shared_ages, (each.groups for each in found.values()))
    people = np.array([each.counts.whole_people(ages) for each in found.values()], float)
    males, females = (Table(np.array([*found]), people[:, sex], ages) for sex in (0, 1))
    return males, females, [each.official for each in found.values()]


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


def is_followed(clock: Clock, at: int) -> bool:
    """Tell whether a clock's count stands even where a published figure differs from it.

    Only `anchored` can meet such a figure, so a cubic gives way to it, unless its revision is not
    the active one and so was asked for by name.
    """
    covered = clock.span().month_at(at) is not None
    return not clock.revision.active or (covered and clock.method_at(at) is Method.ANCHORED)


def first_of_july(revision: LoadedRevision, year: int) -> int:
    return month_start(12 * year + 6, revision.basis.utc_offset)

"""A revision's tables, turned into the replication of each place, or into the files it lacks."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from projections.geography import PLACES, Kind
from projections.messages import Message, Refusal, Uncovered
from projections.methods.age_groups import pool, spread_rates
from projections.methods.cohort_component import Conventions
from projections.methods.derived_life_table import derive
from projections.methods.life_table import LifeTable, abridge, from_probabilities, from_rates
from projections.methods.life_table_expansion import expand
from projections.methods.months import TimeBasis
from projections.methods.replication import LESLIE, LifeTableSource, Replication
from projections.tables import BY_SEX_AND_AGE, Figures, Floats, Ints, Measure, Table


@dataclass(frozen=True, eq=False)
class ByYear:
    years: Ints
    values: Floats  # [year, ...]
    ages: Ints  # of the last axis; empty where there are none

    def at(self, years: Ints) -> Floats:
        """Return the figures of these years, all of which it must have."""
        return self.values[np.searchsorted(self.years, years)]

    def covers(self, years: Ints) -> bool:
        return bool(np.isin(years, self.years).all())


def complete(table: Table | None, *, closed_groups_only: bool = False) -> ByYear | None:
    """Return the years in which no figure is missing, or None if there is no such year."""
    if table is None:
        return None
    needed = table.values[:, :-1] if closed_groups_only else table.values
    known = np.isfinite(needed).all(axis=tuple(range(1, needed.ndim)))
    ages = np.zeros(0, dtype=np.int64) if table.ages is None else table.ages
    return ByYear(table.years[known], table.values[known], ages) if known.any() else None


def by_sex(
    tables: dict[Measure, Table], pair: tuple[Measure, Measure], *, closed_groups_only: bool = False
) -> ByYear | None:
    """Return males and females as [year, sex, ...], where both have the same ages."""
    males, females = (complete(tables.get(m), closed_groups_only=closed_groups_only) for m in pair)
    if males is None or females is None or not np.array_equal(males.ages, females.ages):
        return None
    years = shared_years(males, females)
    values = np.stack([males.at(years), females.at(years)], axis=1)
    return ByYear(years, values, males.ages) if len(years) else None


def shared_years(*figures: ByYear) -> Ints:
    return reduce(np.intersect1d, (each.years for each in figures))


def longest_run(years: Ints) -> Ints:
    """Return the longest stretch of consecutive years; of two as long, the later."""
    runs = np.split(years, np.nonzero(np.diff(years) != 1)[0] + 1)
    return max(reversed(runs), key=len)


QX = (Measure.MALE_QX, Measure.FEMALE_QX)
MX = (Measure.MALE_MX, Measure.FEMALE_MX)
EX = (Measure.MALE_EX, Measure.FEMALE_EX)
E0 = (Measure.MALE_LIFE_EXPECTANCY, Measure.FEMALE_LIFE_EXPECTANCY)
E60 = (Measure.MALE_LIFE_EXPECTANCY_60, Measure.FEMALE_LIFE_EXPECTANCY_60)
INFANT_MORTALITY = (Measure.MALE_INFANT_MORTALITY, Measure.FEMALE_INFANT_MORTALITY)
INPUTS = (
    Measure.POPULATION,
    Measure.FERTILITY_BY_AGE,
    Measure.NET_MIGRATION,
    *(*BY_SEX_AND_AGE, *QX, *MX, *EX, *E0, *E60, *INFANT_MORTALITY),
)

SINGLE_AGES = Message(
    "the population by sex and single age (IBGE's projecoes_2024_tab1_idade_simples.xlsx or "
    "projecoes_2018_populacao_idade_simples_2010_2060_20201209.xls)"
)
FERTILITY = Message(
    "fertility by age (IBGE's projecoes_2024_tab4_indicadores.xlsx or "
    "projecoes_2018_indicadores.xls)"
)
MORTALITY = Message(
    "life tables (IBGE's projecoes_2024_tab5_tabuas_mortalidade.xlsx) or life expectancy by sex "
    "(IBGE's projecoes_2024_tab4_indicadores.xlsx or projecoes_2018_indicadores.xls)"
)

Held = Mapping[str, Collection[Measure]]
"""The measures that a revision has for each place."""


def absent_tables(held: Held, place: str) -> list[Message]:
    """Return what is missing, as far as can be told without reading the tables."""

    def has(code: str, *pairs: tuple[Measure, ...]) -> bool:
        return any(map(frozenset(held.get(code, ())).issuperset, pairs))

    def can_be_pooled() -> bool:
        parts = PLACES[place].descendants(Kind.UF)
        return bool(parts) and all(
            has(uf.code, QX, MX) and has(uf.code, BY_SEX_AND_AGE) for uf in parts
        )

    present = {
        SINGLE_AGES: has(place, BY_SEX_AND_AGE),
        FERTILITY: has(place, (Measure.FERTILITY_BY_AGE,)),
        MORTALITY: has(place, QX, MX, E0) or can_be_pooled(),
    }
    return [table for table, found in present.items() if not found]


def lacking(tables: list[Message]) -> Uncovered:
    listed, *others = tables
    for table in others:
        listed = Message("{first}; {second}", first=listed, second=table)
    return Uncovered("It lacks {tables}.", tables=listed)


LOWEST_OPEN_AGE = 60  # below it the open group would come too near the mothers


def conventions_of(basis: TimeBasis) -> Conventions:
    """Return INE's conventions for figures of 31 December, and Correa's for those of mid-year."""
    return Conventions() if basis.reference_month == 12 else LESLIE


class Replicator:
    """Replicates the places of one revision, expanding each life table only once."""

    def __init__(self, figures: Figures, basis: TimeBasis) -> None:
        self._figures = figures
        self._basis = basis
        self._loaded_rates: dict[str, ByYear | None] = {}

    def replicate(self, place: str) -> Replication:
        """Replicate a place's projection, or raise `Uncovered` with what is missing or wrong."""
        try:
            with np.errstate(all="raise", under="ignore"):
                return self._replicate(place)
        except Refusal:
            raise
        except (ValueError, FloatingPointError):
            raise Uncovered(
                "Its life tables, life expectancies or populations by age are not possible ones."
            ) from None

    def death_rates(self, place: str) -> ByYear | None:
        """Return the place's death rates as [year, sex, single age], from its best source."""
        return next((rates for _, rates in self._sources(place) if rates), None)

    def _replicate(self, place: str) -> Replication:
        tables, population = self._figures.get(place, {}), self._population(place)
        fertility = complete(tables.get(Measure.FERTILITY_BY_AGE))
        absent = absent_tables(self._figures, place)
        if population is None and SINGLE_AGES not in absent:
            absent.insert(0, SINGLE_AGES)
        if absent or population is None or fertility is None:
            raise lacking(absent or [FERTILITY])

        # A step takes the rates of the year in which it starts. Portugal's starts on 1 January
        # of the year after its figure.
        lag = self._basis.reference_month // 12
        starts = population.years[np.isin(population.years + 1, population.years)]
        fertile = fertility.years[fertility.values.sum(axis=-1) > 0]
        source, rates, years = self._mortality(place, np.intersect1d(starts + lag, fertile))
        if not len(years):
            raise Uncovered(
                "It has no two years in a row with single ages, fertility and mortality."
            )

        ages = np.arange(min(len(population.ages), len(rates.ages)))
        people = population.at(np.append(years, years[-1] + 1) - lag)
        migration = complete(tables.get(Measure.NET_MIGRATION))
        # The errors of a derived life table would be taken for migrants of its wrong ages.
        if source is LifeTableSource.DERIVED:
            migration = None
        return Replication(
            first_year=int(years[0]) - lag,
            population=pool(people, population.ages, ages),
            death_rates=_closed_at(rates.at(years), ages),
            fertility=spread_rates(fertility.at(years), fertility.ages, ages),
            net_migration=migration.at(years) if migration and migration.covers(years) else None,
            conventions=conventions_of(self._basis),
            life_tables=source,
        )

    def _population(self, place: str) -> ByYear | None:
        """Return the population by sex and single age, scaled to the official total."""
        tables = self._figures.get(place, {})
        found = by_sex(tables, BY_SEX_AND_AGE)
        if found is None or not _is_single(found.ages):
            return None
        totals = tables[Measure.POPULATION].by_year() if Measure.POPULATION in tables else {}
        sums = found.values.sum(axis=(1, 2))
        scale = [
            totals.get(year, n) / n for year, n in zip(found.years.tolist(), sums, strict=True)
        ]
        return ByYear(found.years, found.values * np.array(scale)[:, None, None], found.ages)

    def _mortality(self, place: str, wanted: Ints) -> tuple[LifeTableSource, ByYear, Ints]:
        """Return the best source that has all the years wanted, or else the one with the most."""
        partial = []
        for source, rates in self._sources(place):
            if rates is not None:
                years = longest_run(np.intersect1d(wanted, rates.years))
                partial.append((source, rates, years))
                if len(years) == len(longest_run(wanted)):
                    break
        if not partial:
            raise lacking([MORTALITY])
        return max(partial, key=lambda each: len(each[2]))

    def _sources(self, place: str) -> Iterator[tuple[LifeTableSource, ByYear | None]]:
        yield LifeTableSource.LOADED, self._loaded(place)
        yield LifeTableSource.POOLED, self._pooled(place)
        yield LifeTableSource.DERIVED, self._derived(place)

    def _loaded(self, place: str) -> ByYear | None:
        if place not in self._loaded_rates:
            self._loaded_rates[place] = self._expanded(place)
        return self._loaded_rates[place]

    def _expanded(self, place: str) -> ByYear | None:
        tables = self._figures.get(place, {})
        qx = by_sex(tables, QX, closed_groups_only=True)
        mx, ex = by_sex(tables, MX), by_sex(tables, EX)
        given = qx or mx
        if given is None or given.ages[0] != 0 or given.ages[-1] < LOWEST_OPEN_AGE:
            return None
        if qx is None:
            return _rates(given.years, expand(from_rates(given.values, given.ages)))
        open_rate = None
        if ex and ex.covers(qx.years) and ex.ages[-1] == qx.ages[-1]:
            open_rate = 1 / ex.at(qx.years)[..., -1]
        elif mx and mx.covers(qx.years) and mx.ages[-1] == qx.ages[-1]:
            open_rate = mx.at(qx.years)[..., -1]
        return _rates(qx.years, expand(from_probabilities(qx.values, qx.ages, open_rate)))

    def _pooled(self, place: str) -> ByYear | None:
        """Return the deaths that the UFs' rates give, over their populations."""
        ufs = PLACES[place].descendants(Kind.UF)
        parts = [
            (rates, people)
            for uf in ufs
            if (rates := self._loaded(uf.code)) and (people := self._population(uf.code))
        ]
        if not ufs or len(parts) < len(ufs):
            return None
        inputs = [each for part in parts for each in part]
        years, ages = shared_years(*inputs), np.arange(min(len(each.ages) for each in inputs))
        weights = np.array([pool(people.at(years), people.ages, ages) for _, people in parts])
        values = np.array([_closed_at(rates.at(years), ages) for rates, _ in parts])
        return ByYear(years, np.average(values, axis=0, weights=weights + 1e-9), ages)

    def _derived(self, place: str) -> ByYear | None:
        from projections.scenarios import standard_life_table

        tables = self._figures.get(place, {})
        e0 = by_sex(tables, E0)
        if e0 is None:
            return None
        e60, infants = (
            found.at(e0.years) if found and found.covers(e0.years) else None
            for found in (by_sex(tables, E60), by_sex(tables, INFANT_MORTALITY))
        )
        try:
            table = derive(standard_life_table(), e0.values, e60, infants)
        except ValueError:  # the three cannot be met together; e0 matters most
            table = derive(standard_life_table(), e0.values)
        return _rates(e0.years, table)


def _rates(years: Ints, table: LifeTable) -> ByYear:
    return ByYear(years, table.mx, table.ages)


def _closed_at(rates: Floats, ages: Ints) -> Floats:
    """Return single-age death rates with the same or a lower open age."""
    return rates if rates.shape[-1] == len(ages) else abridge(from_rates(rates), ages).mx


def _is_single(ages: Ints) -> bool:
    return len(ages) > LOWEST_OPEN_AGE and np.array_equal(ages, np.arange(len(ages)))

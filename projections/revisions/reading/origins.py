"""Tables that remember each figure's cell, and the measure under which each quantity is kept."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from projections.geography import PLACES
from projections.messages import Message
from projections.readers.checks.totals import rounding_of_rates
from projections.readers.files.grid import NOWHERE
from projections.readers.labels.facets import COUNTS, Quantity
from projections.readers.report import Facts, name_of, spans, where
from projections.tables import PEOPLE_BY_AGE, Figures, Ints, Measure, Table


@dataclass(frozen=True, eq=False)
class Traced(Table):
    """A derived figure has the origin of one of its parts."""

    origins: Ints = field(kw_only=True)  # shaped as the values

    @classmethod
    def of(cls, table: Table) -> "Traced":
        if isinstance(table, Traced):
            return table
        origins = np.full(table.values.shape, NOWHERE)
        return cls(table.years, table.values, table.ages, origins=origins)

    def on(self, years: Ints) -> "Traced":
        """Return the same table with exactly these years, NaN where it has none."""
        if np.array_equal(years, self.years):
            return self
        shape = (len(years), *self.values.shape[1:])
        values, origins = np.full(shape, np.nan), np.full(shape, NOWHERE)
        _, here, there = np.intersect1d(self.years, years, return_indices=True)
        values[there], origins[there] = self.values[here], self.origins[here]
        return Traced(years, values, self.ages, origins=origins)

    def grouped_as(self, other: Table) -> "Traced":
        """Return the counts added up into the age groups that they share with another table."""
        if self.ages is None or other.ages is None or self.has_ages_of(other):
            return self
        ages = np.intersect1d(self.ages, other.ages)
        starts = np.searchsorted(self.ages, ages)
        values = np.add.reduceat(self.values, starts, axis=1)
        return Traced(self.years, values, ages, origins=self.origins[:, starts])

    def has_ages_of(self, other: Table) -> bool:
        return self.ages is None or other.ages is None or np.array_equal(self.ages, other.ages)

    def completed_by(self, other: "Traced") -> "Traced":
        """Return both tables' figures. Of two age groupings, the longer or else the finer stays."""
        if not self.has_ages_of(other):
            return max(self, other, key=lambda table: table.values.shape)
        years = np.union1d(self.years, other.years)
        one, other = self.on(years), other.on(years)
        missing = np.isnan(one.values)
        origins = np.where(missing, other.origins, one.origins)
        return Traced(years, np.where(missing, other.values, one.values), one.ages, origins=origins)

    def facts(self, *at: int) -> Facts:
        return {"year": self.years[at[0]], "value": self.values[at], "origin": self.origins[at]}

    def difference(self, other: "Traced", allowed: float | None) -> Facts | None:
        """Return the first figure that is too far from the other's. A rate is `allowed` None."""
        one, other = self.grouped_as(other), other.grouped_as(self).on(self.years)
        limit = rounding_of_rates(other.values) if allowed is None else allowed
        if not len(found := np.argwhere(np.abs(one.values - other.values) > limit)):
            return None
        at, years = tuple(found[0]), spans(self.years[found[:, 0]])
        source = where(other.origins[at]) or Message("the stored revision")
        return one.facts(*at) | {"other": other.values[at], "where": source, "years": years}


TracedFigures = dict[str, dict[Measure, Traced]]


def traced(figures: Figures) -> TracedFigures:
    return {p: {m: Traced.of(table) for m, table in own.items()} for p, own in figures.items()}


def first_origin(tables: Mapping[Measure, Table]) -> int:
    """Return a cell to point at, for a finding about all the tables of a place."""
    return int(Traced.of(next(iter(tables.values()))).origins.max())


Trio = tuple[Measure | None, Measure | None, Measure | None]  # both sexes, men, women
M = Measure

BY_YEAR: dict[Quantity, Trio] = {
    Quantity.POPULATION: (M.POPULATION, M.MALES, M.FEMALES),
    Quantity.BIRTHS: (M.BIRTHS, M.MALE_BIRTHS, M.FEMALE_BIRTHS),
    Quantity.DEATHS: (M.DEATHS, M.MALE_DEATHS, M.FEMALE_DEATHS),
    Quantity.MIGRATION: (M.NET_MIGRATION, None, None),
    Quantity.TOTAL_FERTILITY: (M.TOTAL_FERTILITY, None, M.TOTAL_FERTILITY),
    Quantity.E0: (M.LIFE_EXPECTANCY, M.MALE_LIFE_EXPECTANCY, M.FEMALE_LIFE_EXPECTANCY),
    Quantity.E60: (None, M.MALE_LIFE_EXPECTANCY_60, M.FEMALE_LIFE_EXPECTANCY_60),
    Quantity.INFANT_MORTALITY: (
        M.INFANT_MORTALITY,
        M.MALE_INFANT_MORTALITY,
        M.FEMALE_INFANT_MORTALITY,
    ),
    Quantity.MEDIAN_AGE: (M.MEDIAN_AGE, None, None),
}
BY_AGE: dict[Quantity, Trio] = {
    Quantity.POPULATION: (M.POPULATION_BY_AGE, M.MALES_BY_AGE, M.FEMALES_BY_AGE),
    Quantity.FERTILITY: (M.FERTILITY_BY_AGE, None, M.FERTILITY_BY_AGE),
    Quantity.QX: (None, M.MALE_QX, M.FEMALE_QX),
    Quantity.MX: (None, M.MALE_MX, M.FEMALE_MX),
    Quantity.EX: (None, M.MALE_EX, M.FEMALE_EX),
}
_BY_MEASURE = {
    measure: (quantity, trio.index(measure))
    for quantity, trio in (*BY_YEAR.items(), *BY_AGE.items())
    for measure in filter(None, trio)
}
QUANTITY_OF = {measure: quantity for measure, (quantity, _) in _BY_MEASURE.items()}
ADDITIVE = tuple(measure for measure, quantity in QUANTITY_OF.items() if quantity in COUNTS)


# Those that only a publisher's adapter gives.
_OTHER_NAMES = {
    M.NEW_YEAR_POPULATION: Message("population on 1 January"),
    M.MEDIAN_AGE: Message("median age"),
    M.INFANT_MORTALITY: name_of(Quantity.INFANT_MORTALITY),
    **dict.fromkeys((M.LOWER_80, M.UPPER_80), Message("the 80% range")),
    **dict.fromkeys((M.LOWER_95, M.UPPER_95), Message("the 95% range")),
}


def measure_name(measure: Measure) -> Message:
    if measure in _OTHER_NAMES:
        return _OTHER_NAMES[measure]
    name = name_of(*_BY_MEASURE[measure])
    return Message("{what} by age", what=name) if measure in PEOPLE_BY_AGE else name


def subject(place: str, measure: Measure) -> Facts:
    return {"place": PLACES[place].names, "what": measure_name(measure)}

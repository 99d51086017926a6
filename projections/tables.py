"""The one shape in which a revision's figures travel between readers, storage and methods."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Codes = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]


class Measure(StrEnum):
    """What a table counts. The values are stored, so they never change."""

    # By year.
    POPULATION = "population"
    NEW_YEAR_POPULATION = "new_year_population"  # on 1 January, beside that of 1 July
    LOWER_95 = "lower_95"  # the bounds of the population's prediction intervals
    LOWER_80 = "lower_80"
    UPPER_80 = "upper_80"
    UPPER_95 = "upper_95"
    MEDIAN_AGE = "median_age"
    MALES = "males"
    FEMALES = "females"
    BIRTHS = "births"
    MALE_BIRTHS = "male_births"
    FEMALE_BIRTHS = "female_births"
    DEATHS = "deaths"
    MALE_DEATHS = "male_deaths"
    FEMALE_DEATHS = "female_deaths"
    NET_MIGRATION = "net_migration"
    TOTAL_FERTILITY = "total_fertility"
    LIFE_EXPECTANCY = "life_expectancy"
    MALE_LIFE_EXPECTANCY = "male_life_expectancy"
    FEMALE_LIFE_EXPECTANCY = "female_life_expectancy"
    MALE_LIFE_EXPECTANCY_60 = "male_life_expectancy_60"
    FEMALE_LIFE_EXPECTANCY_60 = "female_life_expectancy_60"
    INFANT_MORTALITY = "infant_mortality"  # deaths for each birth, not per 1,000
    MALE_INFANT_MORTALITY = "male_infant_mortality"
    FEMALE_INFANT_MORTALITY = "female_infant_mortality"

    # By year and age; the last age group is open.
    POPULATION_BY_AGE = "population_by_age"
    MALES_BY_AGE = "males_by_age"
    FEMALES_BY_AGE = "females_by_age"
    MALE_QX = "male_qx"  # probability of dying within the age group
    FEMALE_QX = "female_qx"
    MALE_MX = "male_mx"  # deaths for each person-year
    FEMALE_MX = "female_mx"
    MALE_EX = "male_ex"  # years left to live at the start of the age group
    FEMALE_EX = "female_ex"

    # Births for each woman and year; the last age group is as wide as the one before it.
    FERTILITY_BY_AGE = "fertility_by_age"


BY_SEX_AND_AGE = (Measure.MALES_BY_AGE, Measure.FEMALES_BY_AGE)
PEOPLE_BY_AGE = (Measure.POPULATION_BY_AGE, *BY_SEX_AND_AGE)


@dataclass(frozen=True, eq=False)
class Table:
    """One measure of one place. NaN marks a missing figure."""

    years: Ints  # ascending; there may be gaps
    values: Floats  # [year], or [year, age] where there are ages
    ages: Ints | None = None  # the first age of each group, ascending

    def by_year(self) -> dict[int, float]:
        """Return the known figures of a table that has no ages."""
        known = ~np.isnan(self.values)
        return dict(zip(self.years[known].tolist(), self.values[known].tolist(), strict=True))

    def in_year(self, year: int) -> float | None:
        """Return one year's figure of a table that has no ages, if it is known."""
        found = self.values[self.years == year].tolist()
        return found[0] if found and not math.isnan(found[0]) else None

    def between(self, first: int, last: int) -> "Table":
        """Return the years from `first` to `last`, both included."""
        inside = (self.years >= first) & (self.years <= last)
        return Table(self.years[inside], self.values[inside], self.ages)


Figures = dict[str, dict[Measure, Table]]
"""A revision's tables, by place code and measure."""


def aligned_sexes(tables: Mapping[Measure, Table]) -> tuple[Table, Table] | None:
    """Return a place's males and females over the years and age groups that both have, if any."""
    males, females = (tables.get(measure) for measure in BY_SEX_AND_AGE)
    if males is None or females is None or males.ages is None or females.ages is None:
        return None
    years = np.intersect1d(males.years, females.years)
    ages = np.intersect1d(males.ages, females.ages)

    def aligned(table: Table, own_ages: Ints) -> Table:
        rows = table.values[np.searchsorted(table.years, years)]
        return Table(years, np.add.reduceat(rows, np.searchsorted(own_ages, ages), axis=1), ages)

    return (aligned(males, males.ages), aligned(females, females.ages)) if len(years) else None

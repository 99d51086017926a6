"""One quantity of one place by year, sex and age, as scenarios and life tables need it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

import numpy as np

from projections.messages import Message, Refusal, Rejected, Severity
from projections.readers.arrays import arrange, present
from projections.readers.files.grid import Grid
from projections.readers.labels.ages import ALL_AGES, AgeGroup
from projections.readers.labels.facets import Dimension, Quantity, Sex
from projections.readers.layout.row_kinds import Sheet
from projections.readers.layout.tables import Table
from projections.readers.observations import Observations, Request
from projections.readers.reading import File, TableReader, find_tables
from projections.readers.report import Facts, Report
from projections.readers.source import Source
from projections.tables import Floats, Ints

_KEYS = ("year", "sex", "age")
_NO_SOURCE = Source("", b"")  # of grids that were opened already
SEXES = ("male", "female")


@dataclass(frozen=True, eq=False)
class Cube:
    """An axis that the table does not have is of length 1, and has no labels."""

    values: Floats  # [year, sex, age], men first
    years: Ints = field(default_factory=lambda: np.arange(0))
    ages: Ints = field(default_factory=lambda: np.arange(0))  # the first age of each group
    end: int | None = None  # the age after the last group, where its label is a range

    @property
    def by_sex(self) -> bool:
        return bool(self.values.shape[1] == 2)

    def require(self, *, ages: bool, sexes: bool | None = None) -> Self:
        """Refuse unless these axes are there or not, as said. None allows either."""
        if ages and not len(self.ages):
            raise Refusal("The table needs a column of ages.")
        if not ages and len(self.ages):
            raise Refusal("The table must not be by age.")
        if sexes and not self.by_sex:
            raise Refusal("The table needs columns male and female, or a column sex.")
        if sexes is False and self.by_sex:
            raise Refusal("The table must not be by sex.")
        return self

    def consecutive_years(self, fewest: int) -> Ints:
        if len(self.years) < fewest or np.any(np.diff(self.years) != 1):
            raise Refusal("The model needs {count} years or more, without gaps.", count=fewest)
        return self.years

    def closed(self) -> "Cube":
        """Add a group of zeros after a last one such as 40-49, which so keeps its width."""
        if self.end is None:
            return self
        values = np.pad(self.values, [(0, 0), (0, 0), (0, 1)])
        return Cube(values, self.years, np.append(self.ages, self.end))


def find_cube_tables(grids: Sequence[Grid]) -> list[Table]:
    """Return the first table by year, sex or age, with any that continue it."""
    files = find_tables(_NO_SOURCE, map(Sheet.of, grids), ())
    tables = [table for file in files for table in file.tables if any(map(table.says, _KEYS))]
    if not tables:
        Report(*(finding for file in files for finding in file.findings)).raise_errors()
        raise Rejected([grids[0].error(Message("No header names a year, an age or a sex."))])
    firsts: dict[object, Table] = {}
    for table in (table for table in tables if table.layout == tables[0].layout):
        firsts.setdefault(tuple(map(table.headings[0].said.get, _KEYS)), table)
    return list(firsts.values())


def select_for_cube(
    tables: list[Table], quantity: Quantity, also: Sequence[Quantity] = ()
) -> Observations:
    """Return the tables' figures by year, sex and age. Raises `Rejected`, even for a warning."""
    reader, no_table = TableReader([]), Message("The table has no figures.")
    keep = Dimension.SEX, Dimension.AGE
    request = Request(quantity, keep, also, whole=False, located=False, no_table=no_table)
    file = File(tables[0].grid.file, _NO_SOURCE, [tables[0].block.sheet], tables)
    found = reader.select(request, [file])
    if findings := reader.report.findings:
        raise Rejected([replace(finding, severity=Severity.ERROR) for finding in findings])
    return found


def cube_of(found: Observations, name: str, low: float, high: float, gaps: bool = False) -> Cube:
    """Return the figures as a cube. With `gaps`, a missing one is NaN instead of an error."""
    report, corner = Report(), found.tables[0].table.corner
    found = found.take((found.sex >= 0) & (found.age >= 0))
    for facet, total in (("sex", Sex.BOTH), ("age", ALL_AGES)):
        if (parts := getattr(found, facet) != total).any():
            found = found.take(parts)
    # A year without any figure is one that the quantity does not cover.
    found = found.take(np.isin(found.year, found.known().year))
    if not len(found):
        report.error(Message("The table has no figures for {name}.", name=name), corner)
    beyond = Message("The table holds {text}, but its figures must be from {low} to {high}.")
    outside = (found.value < low) | (found.value > high)
    report.each(outside, beyond, found.facts, low=f"{low}", high=f"{high}")
    report.each(np.isnan(found.value) & (not gaps), Message("A figure is missing."), found.facts)
    years, ages, groups = present(found.year), present(found.age), found.age_groups
    if index := _first_gap(groups):
        gap = Message("The ages have a gap or an overlap between {age} and {next}.")
        origin = found.origin[found.age == ages[index]][0]
        report.error(gap, origin, age=groups[index - 1].first, next=groups[index].first)
    report.raise_errors()

    sexes = [Sex.MALE, Sex.FEMALE] if found.sex.any() else [Sex.BOTH]
    at = arrange((found.year, years), (found.sex, sexes), (found.age, ages))

    def lacking(year: int, sex: int, age: int) -> Facts:
        keys = years[year] or "", SEXES[sex] * any(sexes), groups[age].first if groups else ""
        return {"keys": ", ".join(filter(None, map(str, keys))), "origin": corner}

    report.each(at < 0, Message("There is no row for {keys}."), lacking)
    report.raise_errors()
    end = next((last + 1 for first, last in groups[-1:] if last and last > first), None)
    firsts = np.array([group.first for group in groups], dtype=np.int64)
    return Cube(found.value[at], np.setdiff1d(years, 0), firsts, end)


def _first_gap(groups: list[AgeGroup]) -> int:
    """Return the group after the first gap or overlap, or 0: a lost row must not widen a group."""
    ages = [group.first for group in groups]
    width = np.diff(ages[2:] if ages[:3] == [0, 1, 5] else ages).min(initial=200)
    ranges = any(group.last not in (None, group.first) for group in groups)
    for index, (group, following) in enumerate(pairwise(groups), start=1):
        apart = not 0 < following.first - group.first <= width
        if (group.last != following.first - 1) if ranges else apart:
            return index
    return 0

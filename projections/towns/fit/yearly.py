"""A fit's figures for 1 July of each year, of everyone or of some ages."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from projections.clocks.division import Division
from projections.clocks.shares import UfShares, july_figures, levels
from projections.methods.aibi import AiBi
from projections.methods.segments import whole
from projections.readers.labels.ages import AgeGroup
from projections.sheets import Sheet
from projections.tables import BY_SEX_AND_AGE, Floats, Measure, Table


class Yearly(NamedTuple):
    place: str
    name: str
    uf: str
    a: float
    b: float
    populations: dict[int, int]


def of_ages(tables: Mapping[Measure, Table], ages: AgeGroup) -> dict[int, float]:
    """Return a UF's people of these ages by year, or nothing if its groups do not break there."""
    for measures in ([Measure.POPULATION_BY_AGE], BY_SEX_AND_AGE):
        parts = [_between(tables.get(measure), ages) for measure in measures]
        years = [year for year in parts[0] if all(year in part for part in parts)]
        if years:
            return {year: sum(part[year] for part in parts) for year in years}
    return {}


def _between(table: Table | None, ages: AgeGroup) -> dict[int, float]:
    if table is None or table.ages is None or ages.first not in table.ages:
        return {}
    if ages.last is not None and ages.last + 1 not in table.ages:
        return {}
    inside = (table.ages >= ages.first) & (table.ages <= (999 if ages.last is None else ages.last))
    return Table(table.years, table.values[:, inside].sum(axis=1)).by_year()


def project_years(division: Division) -> list[Yearly]:
    """Return each municipality on 1 July of every year that the revision covers."""
    figures = dict(sorted(july_figures(division.revision, division.shares.uf).items()))
    return _rows(division.shares, division.fit, list(figures), division.on_july_first(figures))


def project_part(shares: UfShares, figures: Mapping[int, float]) -> list[Yearly]:
    """Divide a sub-population's `figures` by plain AiBi."""
    totals, years = levels(shares, figures.get), sorted(figures)
    fit = shares.fit((totals[shares.base], totals[shares.knots[-1]]))
    return _rows(shares, fit, years, fit.project(np.array([figures[year] for year in years])))


def _rows(shares: UfShares, fit: AiBi, years: list[int], people: Floats) -> list[Yearly]:
    columns = shares.codes, shares.names, fit.a.tolist(), fit.b.tolist(), people.T.tolist()
    return [
        Yearly(code, name, shares.uf, a, b, dict(zip(years, map(whole, row), strict=True)))
        # The arrays have one more part where the UF is not whole.
        for code, name, a, b, row in zip(*columns, strict=False)
    ]


def to_sheet(rows: Iterable[Yearly]) -> Sheet:
    rows = list(rows)
    years = sorted({year for row in rows for year in row.populations})
    return Sheet(
        "municipalities",
        [*Yearly._fields[:-1], *map(str, years)],
        [[*row[:-1], *map(row.populations.get, years)] for row in rows],
    )

"""Period tables by single year and age, in the text format of the Human Mortality Database."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

import numpy as np

from projections.messages import Message, Refusal, Rejected
from projections.methods.age_groups import pool
from projections.readers.cube import cube_of, find_cube_tables, select_for_cube
from projections.readers.files.opening import load_grids
from projections.readers.labels import facets
from projections.readers.source import Source
from projections.tables import Floats, Ints

__all__ = ["mortality_history", "read_hmd"]


class Quantity(StrEnum):
    DEATHS = "deaths"
    EXPOSURES = "exposures"
    RATES = "rates"


_TITLES = {"death rates": Quantity.RATES, "exposure": Quantity.EXPOSURES, "deaths": Quantity.DEATHS}


@dataclass(frozen=True, eq=False)
class HmdTable:
    file: str
    quantity: Quantity | None  # None where the title has been removed
    years: Ints
    values: Floats  # [sex, year, age], men first; the last age is open; NaN where missing


@dataclass(frozen=True, eq=False)
class MortalityHistory:
    """Each as [sex, year, age], with nothing missing."""

    years: Ints
    deaths: Floats
    exposures: Floats
    rates: Floats


def read_hmd(file: Source | Path | str) -> HmdTable:
    """Read one file, as downloaded or as a spreadsheet saved it. A `Refusal` names the cell."""
    source = file if isinstance(file, Source) else Source.from_path(file)
    tables = find_cube_tables(load_grids(source))
    grid, title = tables[0].grid, " ".join(tables[0].block.titles).lower()
    if "cohort" in title:
        raise Rejected([grid.error(Message("This table is by cohort; one by period is needed."))])
    found = select_for_cube(tables[:1], facets.Quantity.OTHER, also=list(facets.Quantity))
    cube = cube_of(found, "figures", 0, 10**10, gaps=True).require(ages=True, sexes=True)
    if not len(cube.years):
        raise Rejected([grid.error(Message("The table needs a column of years."))])
    if cube.end or not np.array_equal(cube.ages, np.arange(len(cube.ages))):
        single = Message("The ages must be single, from 0. Use the database's 1x1 files.")
        raise Rejected([grid.error(single)])
    quantity = next((quantity for words, quantity in _TITLES.items() if words in title), None)
    return HmdTable(source.name, quantity, cube.years, cube.values.swapaxes(0, 1))


def mortality_history(
    tables: Mapping[Quantity, HmdTable], first: int, last: int, open_age: int = 100
) -> MortalityHistory:
    """Return the years `first` to `last` of any two of the three quantities, or of all three."""
    if len(tables) < 2:
        raise Refusal("Lee-Carter needs two of these files: deaths, exposures and rates.")
    years = np.arange(first, last + 1)
    for table in tables.values():
        for year in np.setdiff1d(years, table.years):
            raise Refusal("{file} has no figures for {year}.", file=table.file, year=int(year))
    if len({table.values.shape[-1] for table in tables.values()}) > 1:
        raise Refusal("The mortality files do not end at the same age.")
    given = {name: t.values[:, np.searchsorted(t.years, years)] for name, t in tables.items()}
    deaths, exposures, rates = (given.get(quantity) for quantity in Quantity)
    with np.errstate(all="ignore"):
        if exposures is None:
            exposures = given[Quantity.DEATHS] / given[Quantity.RATES]
        implied = given[Quantity.DEATHS] if rates is None else rates * exposures

    count = exposures.shape[-1]
    open_age = min(open_age, count - 1)

    def closed(counts: Floats) -> Floats:
        # Past the open age, a missing figure means that nobody was alive.
        nobody = ~np.isfinite(counts) & (np.arange(count) > open_age)
        return pool(np.where(nobody, 0, counts), np.arange(count), np.arange(open_age + 1))

    exposures, implied = closed(exposures), closed(implied)
    deaths = implied if deaths is None else closed(deaths)
    for _, year, age in np.argwhere(~(np.isfinite(deaths + implied + exposures) & (exposures > 0))):
        raise Refusal(
            "Deaths or exposure are missing at age {age} in {year}. Fit other years, or choose a "
            "lower open age.",
            age=int(age),
            year=int(years[year]),
        )
    if np.median(implied / exposures) > 1:
        raise Refusal("There are more deaths than people. Are two of the files swapped?")
    return MortalityHistory(years, deaths, exposures, implied / exposures)

"""INE's seven scenarios for Portugal, and the tables that come with them."""

from functools import cache
from pathlib import Path

import numpy as np

from projections.data import DATA, PUBLISHED, read_csv
from projections.messages import Refusal
from projections.methods.lee_carter import LeeCarter
from projections.methods.life_table import LifeTable, from_rates
from projections.readers.files.opening import load_grids
from projections.readers.source import Source
from projections.scenarios.reading import ScenarioTable
from projections.tables import Floats, Ints

FOLDER = DATA / "scenarios"
REVISION_PREFIX = "ine-2003-"
BUNDLED = (
    "base",
    "base-no-migration",
    "base-low-teen-fertility",
    "high",
    "ageing",
    "rejuvenation",
    "low",
)


def scenario_path(name: str) -> Path | None:
    """Return the file of the bundled scenario that has this name or whose revision has it."""
    short = name.lower().removeprefix(REVISION_PREFIX)
    return FOLDER / f"{short}.toml" if short in BUNDLED else None


def is_ines(revision: str) -> bool:
    """Tell whether the revision with this slug is one of INE's seven."""
    return revision.startswith(REVISION_PREFIX) and scenario_path(revision) is not None


@cache
def table(name: str) -> ScenarioTable:
    paths = {p.name: p for p in (*PUBLISHED.glob("portugal-*.csv"), *FOLDER.glob("*.csv"))}
    if name not in paths:
        raise Refusal(
            "No bundled table is called {name}. They are: {names}.",
            name=name,
            names=", ".join(sorted(paths)),
        )
    return ScenarioTable.find(load_grids(Source.from_path(paths[name])))


def lee_carter() -> LeeCarter:
    """Return Portugal's Lee-Carter model by sex, fitted to 1975-2000."""
    ages, years = (read_csv(FOLDER / f"portugal-lee-carter-{by}.csv") for by in ("ages", "years"))
    a, b = (np.array([row[name] for row in ages], dtype=float).reshape(2, -1) for name in "ab")
    k = np.array([[row[sex] for row in years] for sex in ("male", "female")], dtype=float)
    return LeeCarter(np.array([row["year"] for row in years], dtype=np.int64), a, b, k)


@cache
def standard_life_table() -> LifeTable:
    """Return Portugal's smoothed rates of 2000, as [sex, age] up to 100 and over."""
    model = lee_carter()
    return from_rates(model.rates(model.k)[:, -1])


def populations(scenario: str) -> tuple[Ints, Floats]:
    """Return the twelve printed years, and the population [year, sex, age] in each."""
    rows = table("portugal-scenarios-by-age.csv").where("scenario", scenario)
    cube = rows.read("population", counts=True)
    return cube.years, cube.values


def totals(scenario: str) -> dict[int, int]:
    """Return the population that INE printed for each year."""
    rows = read_csv(PUBLISHED / "portugal-scenario-totals.csv")
    return {int(row["year"]): int(row["total"]) for row in rows if row["scenario"] == scenario}

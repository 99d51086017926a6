"""INE's seven scenarios for Portugal, and the tables that come with them.

What INE (2003) printed, as arrays.
"""

from functools import cache
from pathlib import Path

from projections.data import DATA, PUBLISHED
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
    a, b = (table("portugal-lee-carter-ages.csv").read(name).values[0] for name in "ab")
    k = table("portugal-lee-carter-years.csv").read("k")
    return LeeCarter(k.years, a, b, k.values[..., 0].T)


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
    rows = table("portugal-scenario-totals.csv").where("scenario", scenario)
    cube = rows.read("total", bare=False, counts=True)
    return dict(zip(cube.years.tolist(), map(int, cube.values.ravel()), strict=True))

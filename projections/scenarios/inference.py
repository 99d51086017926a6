"""The inputs that INE (2003) used and did not print, and Portugal's bundled parameters."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from projections.messages import Refusal
from projections.methods import lee_carter
from projections.methods.age_groups import spread_rates
from projections.methods.cohort_component import MALE, Assumptions, project, survival_ratios
from projections.methods.lee_carter import LeeCarter
from projections.methods.life_table import from_rates
from projections.readers.cube import SEXES, Cube
from projections.readers.hmd import HmdTable, Quantity, mortality_history, read_hmd
from projections.scenarios import bundled
from projections.scenarios import bundled as printed
from projections.scenarios.section import interpolate
from projections.tables import Floats, Ints

YEARS = np.arange(2004, 2051)  # those projected from the printed population of 2003
AGES = np.arange(101)
_UNADJUSTED_MEN_2050 = 78.5  # years; the only printed figure of that hypothesis
_LAST_MIGRANT_AGE = 95  # past it the printed cohorts are too small to tell migrants from rounding
# A scenario that has the hypothesis, and one that differs from it in fertility alone.
_EVIDENCE = {
    "low": ("ageing", "base-no-migration"),
    "high": ("high", "base"),
    "optional": ("base-low-teen-fertility", "base"),
}


@dataclass(frozen=True, eq=False)
class MigrantAges:
    """Each as [sex, age], adding up to 1 within a sex."""

    emigrants: Floats
    immigrants: Floats

    def net(self) -> Floats:
        """Return the printed flows as net people [year, sex, age]."""
        leaving, arriving = _flows()
        return arriving[..., None] * self.immigrants - leaving[..., None] * self.emigrants


def migrant_ages() -> MigrantAges:
    """Return the profiles that best explain the gap between `base` and `base-no-migration`.

    The scenario without migration gives each cohort's survival between two printed years, and
    what the other gains over that is its migrants. Emigration is 14% of immigration in 2004 and
    40% from 2010, which is what tells the two profiles apart.
    """
    (years, with_migrants), (_, without) = map(printed.populations, ("base", "base-no-migration"))
    leaving, arriving = _flows()
    profiles = [
        _solve_profiles(
            years, with_migrants[:, sex], without[:, sex], -leaving[:, sex], arriving[:, sex]
        )
        for sex in range(2)
    ]
    return MigrantAges(*np.swapaxes(profiles, 0, 1))


def _solve_profiles(years: Ints, migrating: Floats, closed: Floats, *flows: Floats) -> Floats:
    from scipy.optimize import nnls

    count = _LAST_MIGRANT_AGE + 1
    equations, gains = [], []
    for interval, span in enumerate(np.diff(years)):
        first = years[interval] + 1 - YEARS[0]
        for age in range(span, count):
            survival = closed[interval + 1, age] / closed[interval, age - span]
            gains.append(migrating[interval + 1, age] - survival * migrating[interval, age - span])
            weights = np.zeros((len(flows), count))
            for left in range(span):  # years from the move to the end of the interval
                moved = np.array(flows)[:, first + span - 1 - left]
                weights[:, age - left] = moved * survival ** (left / span)
            equations.append(weights.ravel())

    # Infant migrants cannot be told from births, so they are as many as those aged 1. Emigrants
    # are few, so their profile is kept from following the noise of rounding.
    steps = np.diff(np.eye(count), axis=0)
    priors = np.vstack([np.kron(np.eye(2), 1e5 * steps[:1]), np.kron([[1, 0]], 2e3 * steps)])
    shares = nnls(np.vstack([*equations, priors]), np.append(gains, np.zeros(len(priors))))[0]
    profiles = np.pad(shares.reshape(2, count), [(0, 0), (0, len(AGES) - count)])
    return np.asarray(profiles / profiles.sum(axis=-1, keepdims=True))


def unadjusted_life_expectancy(model: LeeCarter) -> Floats:
    """Return the printed path [year, sex], less what the adjustment gives men in each year.

    The model gives how that worth grows over the years, and INE's figure for 2050 its size.
    """
    e0 = _summary("e0")
    levels = _adjusted(model).k_for(e0.T)
    worth = e0[:, MALE] - from_rates(model.rates(levels)).e0[MALE]
    e0[:, MALE] -= worth / worth[-1] * (e0[-1, MALE] - _UNADJUSTED_MEN_2050)
    return e0


def fertility_paths(model: LeeCarter, migrants: MigrantAges) -> dict[str, Floats]:
    """Infer total fertility [year] under the hypotheses whose path is not printed.

    Each is the printed central path, times the ratio of what its own scenario's children imply
    to what those of a central scenario imply. The ratio cancels our error in child mortality.
    """
    central = _summary("tfr")[:, 0]
    return {
        hypothesis: central
        * implied_fertility(scenario, hypothesis, model, migrants)
        / implied_fertility(reference, "central", model, migrants)
        for hypothesis, (scenario, reference) in _EVIDENCE.items()
    }


def implied_fertility(
    scenario: str, hypothesis: str, model: LeeCarter, migrants: MigrantAges
) -> Floats:
    """Infer the total fertility [year] that gives each cohort its size in its first table."""
    years, people = printed.populations(scenario)
    table = np.searchsorted(years, YEARS)
    age = years[table] - YEARS
    wanted = people[table, :, age].sum(axis=-1)

    adjusted = _adjusted(model)
    rates = adjusted.rates(adjusted.k_for(_summary("e0").T)).swapaxes(0, 1)
    migration = None if scenario in ("base-no-migration", "ageing", "low") else migrants.net()
    pattern = _fertility_pattern(hypothesis)
    assumptions = Assumptions(survival_ratios(from_rates(rates).Lx), pattern, migration)
    total = np.full(len(YEARS), 1.5)
    for _ in range(12):  # a cohort is nearly proportional to its year's fertility
        tried = replace(assumptions, fertility=pattern * total[:, None])
        found = project(people[0], tried).population[years[table] - years[0], :, age]
        total *= wanted / found.sum(axis=-1)
    return total


def _adjusted(model: LeeCarter) -> LeeCarter:
    return model.without_rise(np.array([(AGES >= 26) & (AGES <= 36), AGES < 0]))


def _fertility_pattern(hypothesis: str) -> Floats:
    table = bundled.table("portugal-fertility.csv").only(["observed_2000", f"{hypothesis}_2050"])
    cube = table.read("rate")
    rates = spread_rates(interpolate(cube.years, cube.values[:, 0], YEARS), cube.ages, AGES)
    return np.asarray(rates / rates.sum(axis=-1, keepdims=True))


def _flows() -> tuple[Floats, Floats]:
    """Return the emigrants and the immigrants [year, sex]."""
    table = bundled.table("portugal-migration.csv")
    leaving, net = (_each_year(table.read(name)) for name in ("emigrants", "net"))
    return leaving, net + leaving


def _summary(name: str) -> Floats:
    return _each_year(bundled.table("portugal-summary.csv").where("scenario", "base").read(name))


def _each_year(cube: Cube) -> Floats:
    return interpolate(cube.years, cube.values[..., 0], YEARS)


FITTED_YEARS = (1975, 2000)  # INE's


def read_folder(folder: Path) -> dict[Quantity, HmdTable]:
    """Read deaths, exposures and rates, from the one file of each under the folder."""
    tables = {}
    for quantity, word in zip(Quantity, ("Deaths", "Exposures", "Mx"), strict=True):
        name = f"*{word}_1x1.txt"
        paths = list(folder.rglob(name))
        if len(paths) != 1:
            raise Refusal("{folder} must hold one file {name}.", folder=str(folder), name=name)
        tables[quantity] = read_hmd(paths[0])
    return tables


def rebuild(tables: dict[Quantity, HmdTable]) -> dict[str, str]:
    """Return the text of each bundled file, by its name. None of them is read."""
    past = mortality_history(tables, *FITTED_YEARS)
    model = lee_carter.fit(past.years, past.deaths, past.exposures, past.rates)
    migrants = migrant_ages()
    paths = fertility_paths(model, migrants)
    e0 = unadjusted_life_expectancy(model)
    sexes_and_ages = [(i, sex, age) for i, sex in enumerate(SEXES) for age in AGES]
    return {
        "portugal-lee-carter-ages.csv": _csv(
            "sex,age,a,b",
            (f"{sex},{x},{model.a[i, x]:.6f},{model.b[i, x]:.8f}" for i, sex, x in sexes_and_ages),
        ),
        "portugal-lee-carter-years.csv": _csv(
            "year,male,female",
            (f"{y},{m:.5f},{f:.5f}" for y, m, f in zip(model.years, *model.k, strict=True)),
        ),
        "portugal-inferred-migrant-ages.csv": _csv(
            "sex,age,emigrants,immigrants",
            (
                f"{sex},{x},{migrants.emigrants[i, x]:.6f},{migrants.immigrants[i, x]:.6f}"
                for i, sex, x in sexes_and_ages
            ),
        ),
        "portugal-inferred-fertility.csv": _csv(
            "hypothesis,year,tfr",
            (
                f"{hypothesis},{year},{total:.4f}"
                for hypothesis, path in paths.items()
                for year, total in zip(YEARS, path, strict=True)
            ),
        ),
        "portugal-inferred-life-expectancy.csv": _csv(
            "year,male,female",
            (f"{y},{m:.2f},{f:.2f}" for y, (m, f) in zip(YEARS, e0, strict=True)),
        ),
    }


def _csv(header: str, lines: Iterable[str]) -> str:
    return "\n".join([header, *lines, ""])

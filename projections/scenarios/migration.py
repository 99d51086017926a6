"""A scenario's `[migration]`: net people, as [step, sex, age]."""

from dataclasses import dataclass

import numpy as np

from projections.messages import Message, Refusal
from projections.methods import migration_forecast as ine
from projections.methods.age_groups import spread_counts
from projections.methods.migration_profile import model_profile
from projections.readers.cube import Cube
from projections.scenarios.paths import Bound, read_path
from projections.scenarios.reading import ScenarioTable
from projections.scenarios.scenario import Scenario
from projections.scenarios.section import INHERITED, YEARS, Section, Timeline
from projections.tables import Floats

_MOST = 10**9  # people in a year
_SIGNS = {"emigrants": -1, "immigrants": 1, "foreign_immigrants": 1, "returning": 1}
_KEYS = {
    "none": (),
    "by-age": ("table",),
    "flows": ("table",),
    "ine": ("table", "until", "path", "level", "floor", "returning_share"),
}


@dataclass(frozen=True, eq=False)
class _Profiles:
    """The sexes and ages of each flow: from the scenario's table, or else from the model."""

    section: Section
    table: ScenarioTable | None
    population: Floats

    def spread(self, flow: str, people: Floats) -> Floats:
        """Spread people [step, sex], or [step, 1] for both sexes, over [step, sex, age]."""
        with self.section.blaming("profile"):
            weights = self._weights(flow)
            total = weights.sum(axis=-1 if people.shape[1] == 2 else None, keepdims=True)
            if not total.all():
                raise Refusal("The profile of {flow} is all zeros.", flow=flow)
        return np.asarray(people[..., None] * weights / total)

    def _weights(self, flow: str) -> Floats:
        if self.table is None:
            return model_profile(self.population)
        names = [flow] if flow == "emigrants" else [flow, "immigrants", "foreign_immigrants"]
        cube = self.table.read(next(filter(self.table.has, names), "share"), (0, _MOST))
        cube = cube.require(ages=True, sexes=True).closed()
        return spread_counts(cube.values.sum(axis=0), cube.ages, self.population.shape[-1] - 1)


def read_migration(
    section: Section, timeline: Timeline, population: Floats, parent: Scenario | None
) -> Floats:
    model = section.model(_KEYS, common=("net", "profile", "scale"), inherits=True)
    if "profile" in section and "net" not in section and model not in ("flows", "ine"):
        raise section.mistake("profile", Message("It spreads flows or net, and there is neither."))
    table = section.table("profile") if "profile" in section else None
    profiles, open_age = _Profiles(section, table, population), population.shape[-1] - 1
    people = np.zeros((len(timeline.moments), *population.shape))
    with section.blaming("table"):
        if parent and model == INHERITED:
            people = spread_counts(parent.migration, parent.ages, open_age)
        elif model == "by-age":
            cube = section.table("table").read("net", (-_MOST, _MOST), counts=True)
            cube = cube.require(ages=True, sexes=True).closed()
            people = timeline.each_step(cube.years, spread_counts(cube.values, cube.ages, open_age))
        elif model in ("flows", "ine"):
            flows = _given_flows(section) if model == "flows" else _ine_flows(section)
            for flow, cube in flows.items():
                yearly = timeline.each_step(cube.years, cube.values[..., 0])
                people += _SIGNS[flow] * profiles.spread(flow, yearly)

    if "net" in section:
        path = read_path(section, "net", "net", (-_MOST, _MOST), counts=True)
        own = people.sum(axis=-1) if path.by_sex else people.sum(axis=(-2, -1))[:, None]
        wanted = timeline.towards(path.years, path.values[..., 0], own)
        people = people + profiles.spread("net", wanted - own)
    return people * section.number("scale", 0, 100, default=1)


def _given_flows(section: Section) -> dict[str, Cube]:
    table = section.table("table")
    names = [flow for flow in _SIGNS if table.has(flow)]
    if not names:
        raise Refusal("The table needs one of these columns: {names}.", names=", ".join(_SIGNS))
    if {"immigrants", "foreign_immigrants"} <= set(names):
        names.remove("immigrants")  # it is then the sum of the other two
    return {flow: _counts(table, flow, lowest=0) for flow in names}


def _ine_flows(section: Section) -> dict[str, Cube]:
    table = section.table("table")
    net, emigrants = _counts(table, "net", -_MOST), _counts(table, "emigrants", lowest=1)
    past = net.consecutive_years(ine.FEWEST_YEARS)
    last = int(past[-1])
    until = section.whole("until", last + 1, YEARS[-1], default=last + 9)  # INE's was 2002-2010
    years = np.arange(past[0], until + 1)

    history = net.values.sum(axis=(1, 2))
    bound = Bound.read(section, default="lower")
    ahead = bound.of(ine.forecast_balance(history, until - last, bound.level))
    floor = section.number("floor", -_MOST, _MOST, default=-_MOST)
    balance = np.append(ine.smooth_balance(history), np.maximum(ahead, floor))
    if not len(emigrants.years):
        raise Refusal("The table needs a column of years.")
    leaving = ine.forecast_emigration(
        emigrants.years, emigrants.values.sum(axis=(1, 2)), np.maximum(years, emigrants.years[0])
    )
    leaving = np.maximum(leaving, -balance)  # or the immigrants would be fewer than none
    returning = section.number("returning_share", 0, 1, default=0) * (balance + leaving)
    flows = {
        "emigrants": leaving,
        "foreign_immigrants": balance + leaving - returning,
        "returning": returning,
    }
    return {flow: Cube(people[:, None, None], years) for flow, people in flows.items()}


def _counts(table: ScenarioTable, name: str, lowest: float) -> Cube:
    return table.read(name, (lowest, _MOST), bare=False, counts=True).require(ages=False)

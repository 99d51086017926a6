"""A scenario's `[fertility]`, `[mortality]` and `[migration]`, as arrays by step, sex and age."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from projections.messages import Message, Refusal
from projections.methods import lee_carter
from projections.methods import migration_forecast as ine
from projections.methods.age_groups import spread_counts, spread_rates
from projections.methods.fertility_arima import Arima, forecast_fertility
from projections.methods.forecast import Forecast
from projections.methods.life_table import from_probabilities, from_rates
from projections.methods.life_table_expansion import expand
from projections.methods.migration_profile import model_profile
from projections.methods.mortality_forecast import fit_logistic, forecast_random_walk
from projections.methods.mortality_level import with_life_expectancy
from projections.readers.cube import SEXES, Cube
from projections.readers.hmd import HmdTable, Quantity, mortality_history, read_hmd
from projections.readers.labels.dates import parse_year
from projections.scenarios.reading import ScenarioTable
from projections.scenarios.scenario import Scenario
from projections.scenarios.section import INHERITED, YEARS, Section, Timeline
from projections.tables import Floats


@dataclass(frozen=True, slots=True)
class Bound:
    """The centre of a forecast or one of its limits, from the keys `path` and `level`."""

    path: str
    level: float

    @classmethod
    def read(cls, section: Section, default: str = "central") -> Self:
        path = section.choice("path", ("central", "lower", "upper"), default)
        return cls(path, section.number("level", 0.01, 0.999, default=0.95))

    def of(self, forecast: Forecast) -> Floats:
        return np.asarray(getattr(forecast, self.path))


def is_table(section: Section, key: str) -> bool:
    value = section.get(key)
    return isinstance(value, str) or (isinstance(value, dict) and "file" in value)


def read_path(
    section: Section, key: str, column: str, within: tuple[float, float], *, counts: bool = False
) -> Cube:
    """Read a level by year: one number, `{ 2030 = 1.5, 2050 = 1.7 }`, or a table's column."""
    if is_table(section, key):
        with section.blaming(key):
            return section.table(key).read(column, within, counts=counts).require(ages=False)
    if not isinstance(section.get(key), dict) or not section.get(key):
        return Cube(np.full((1, 1, 1), section.number(key, *within)))
    points, levels = section.section(key), {}
    for name in points.values:
        if (year := parse_year(name)) is None:
            raise points.mistake(name, Message("It must be a year."))
        levels[year] = points.number(name, *within)
    years = sorted(levels)
    return Cube(np.array([levels[year] for year in years]).reshape(-1, 1, 1), np.array(years))


def read_rates(section: Section, column: str, most: float) -> Cube:
    """Read the section's table, divided by its key `per`. No rate may be above `most`."""
    table, per = section.table("table"), section.number("per", 1, 100_000, default=1)
    highest = table.read(column).values.max()
    if per == 1 and highest > most:
        problem = Message(
            "The table has rates above {most}. If they are per 1,000, say per = 1000.", most=most
        )
        raise section.mistake("per", problem)
    if per >= 1000 and 0 < highest <= 1:
        problem = Message("No rate in the table is above 1, so they are per person already.")
        raise section.mistake("per", problem)
    cube = table.read(column, (0, round(most * per)))
    return replace(cube, values=cube.values / per)


_MOST_CHILDREN = 15
_FERTILITY_KEYS = {
    "rates": ("table", "per"),
    "arima": ("table", "per", "order", "drift", "path", "level"),
}


def read_fertility(
    section: Section, timeline: Timeline, open_age: int, parent: Scenario | None
) -> Floats:
    model = section.model(_FERTILITY_KEYS, common=("total", "scale"), inherits=parent is not None)
    if parent and model == INHERITED:
        rates = spread_rates(parent.fertility, parent.ages, range(open_age + 1))
    else:
        with section.blaming("table"):
            table = _table(section)
            table = _with_forecast(section, table, timeline) if model == "arima" else table
        by_group = timeline.each_step(table.years, table.values[:, 0])
        rates = spread_rates(by_group, table.ages, range(open_age + 1))

    if "total" in section:
        own = rates.sum(axis=-1, keepdims=True)
        with section.blaming("total"):
            path = read_path(section, "total", "tfr", (0, _MOST_CHILDREN))
            path.require(ages=False, sexes=False)
            if not own.all():
                raise Refusal("Rates that are all zero cannot be scaled to a total.")
        rates = rates / own * timeline.towards(path.years, path.values[:, 0], own)
    rates = rates * section.number("scale", 0, 10, default=1)
    if not rates.sum(axis=-1).max() <= _MOST_CHILDREN + 1e-9:
        problem = Message("It gives more than {count} children a woman.", count=_MOST_CHILDREN)
        culprit = next((key for key in ("scale", "path", "drift") if key in section), "table")
        raise section.mistake(culprit, problem)
    return rates


def _table(section: Section) -> Cube:
    table = read_rates(section, "rate", most=1).require(ages=True, sexes=False).closed()
    mothers = table.ages[table.values.any(axis=(0, 1))]
    if len(table.ages) < 2 or np.any((mothers < 10) | (mothers > 59)):
        raise Refusal("The table needs two age groups or more, with mothers aged 10 to 59.")
    return table


def _with_forecast(section: Section, history: Cube, timeline: Timeline) -> Cube:
    p, d, q = section.wholes("order", 3, range(4), default=[1, 1, 0])
    model, bound = Arima((p, d, q), section.flag("drift")), Bound.read(section)
    years = history.consecutive_years(model.fewest_years)
    ahead = np.arange(years[-1], max(timeline.last_year, years[-1] + 1)) + 1
    with np.errstate(over="ignore"):
        forecast = forecast_fertility(history.values[:, 0], len(ahead), model, bound.level)
    future = np.minimum(bound.of(forecast)[:, None], _MOST_CHILDREN)
    return Cube(np.concatenate([history.values, future]), np.append(years, ahead), history.ages)


_LIFE_EXPECTANCY = (20, 110)
_FITTING, _FITTED = (*Quantity, "years", "open_age"), ("by_age", "by_year")
_COMMON = ("life_expectancy", "scale")
_MORTALITY_KEYS = {
    "rates": ("table", "per"),
    "lee-carter": (*_FITTING, *_FITTED, "forecast", "path", "level", "no_rise"),
}


def read_mortality(section: Section, timeline: Timeline, parent: Scenario | None) -> Floats:
    model = section.model(_MORTALITY_KEYS, common=_COMMON, inherits=parent is not None)
    pattern = np.ones(1)
    if parent and model == INHERITED:
        rates = parent.mortality
    elif model == "rates":
        with section.blaming("table"):
            rates = _from_table(section, timeline)
    else:
        fitted = _parameters(section) if set(_FITTED) & set(section.values) else _fit(section)
        fitted = _without_rise(section.section("no_rise"), fitted)
        with section.blaming("forecast"), np.errstate(over="ignore"):
            forecast = fitted.rates(_forecast(section, fitted, timeline)).swapaxes(0, 1)
            rates, pattern = from_rates(forecast).mx, fitted.b
    if "life_expectancy" in section:
        with section.blaming("life_expectancy"):
            standard = from_rates(rates)
            targets = _targets(section, timeline, standard.e0)
            rates = with_life_expectancy(standard, targets, pattern).mx
    return rates * section.number("scale", 0.1, 10, default=1)


def _from_table(section: Section, timeline: Timeline) -> Floats:
    table = section.table("table")
    probabilities = table.has("qx") and not table.has("mx")
    cube = read_rates(section, *(("qx", 1) if probabilities else ("mx", 10)))
    cube.require(ages=True, sexes=True)
    build = from_probabilities if probabilities else from_rates
    # Mortality falls by a share each year, so it is its logarithm that runs straight.
    logs = np.log(np.maximum(expand(build(cube.values, cube.ages)).mx, 1e-12))
    return np.exp(timeline.each_step(cube.years, logs))


def _fit(section: Section) -> lee_carter.LeeCarter:
    tables = {quantity: _hmd(section, quantity) for quantity in Quantity if quantity in section}
    if len(tables) < 2:
        problem = Message("Lee-Carter needs two of these files: deaths, exposures and rates.")
        raise section.mistake(next(q for q in Quantity if q not in tables), problem)
    first, last = section.span("years", range(1700, YEARS.stop))
    with section.blaming("years"):
        past = mortality_history(tables, first, last, section.whole("open_age", 65, 130, 100))
        return lee_carter.fit(past.years, past.deaths, past.exposures, past.rates)


def _hmd(section: Section, quantity: Quantity) -> HmdTable:
    with section.blaming(quantity):
        table = read_hmd(section.file(quantity))
        if table.quantity not in (None, quantity):
            raise Refusal(
                "By its title, {file} belongs under the key {key}.",
                file=table.file,
                key=str(table.quantity),
            )
    return table


def _parameters(section: Section) -> lee_carter.LeeCarter:
    section.only(
        *(key for key in _MORTALITY_KEYS["lee-carter"] if key not in _FITTING), "model", *_COMMON
    )
    with section.blaming("by_age"):
        a, b = (section.table("by_age").read(name, bare=False) for name in "ab")
        for cube in (a, b):
            cube.require(ages=True, sexes=True)
            if len(cube.values) > 1 or cube.ages.tolist() != list(range(a.values.shape[-1])):
                raise Refusal("The table needs one row for each sex and single age from 0.")
    with section.blaming("by_year"):
        k = section.table("by_year").read("k").require(ages=False, sexes=True)
        years = k.consecutive_years(3)
    return lee_carter.LeeCarter(years, a.values[0], b.values[0], k.values[..., 0].T)


def _without_rise(section: Section, model: lee_carter.LeeCarter) -> lee_carter.LeeCarter:
    section.only(*SEXES)
    held = np.zeros(model.a.shape, dtype=bool)
    for sex in section.values:
        first, last = section.span(sex, range(131))
        held[SEXES.index(sex), first : last + 1] = True
    return model.without_rise(held)


def _forecast(section: Section, model: lee_carter.LeeCarter, timeline: Timeline) -> Floats:
    """Forecast Lee-Carter's k [sex, step]."""
    if section.choice("forecast", ("random-walk", "logistic"), "random-walk") == "logistic":
        for key in ("path", "level"):
            if key in section:
                raise section.mistake(key, Message("Only the random walk has an interval."))
        return np.array([fit_logistic(model.years, k).at(timeline.moments) for k in model.k])
    bound = Bound.read(section)
    return bound.of(forecast_random_walk(model.years, model.k, timeline.moments, bound.level))


def _targets(section: Section, timeline: Timeline, own: Floats) -> Floats:
    """Return the life expectancy [step, sex] to aim at. A sex not named keeps its `own`."""
    key = "life_expectancy"
    if is_table(section, key):
        path = read_path(section, key, "e0", _LIFE_EXPECTANCY).require(ages=False, sexes=True)
        return timeline.towards(path.years, path.values[..., 0], own)
    if not isinstance(section.get(key), dict):
        raise Refusal("Give it by sex, as in {example}.", example="{ male = 79, female = 85 }")
    by_sex, targets = section.section(key), own.copy()
    by_sex.only(*SEXES)
    for sex in by_sex.values:
        path, i = read_path(by_sex, sex, "e0", _LIFE_EXPECTANCY), SEXES.index(sex)
        targets[:, i] = timeline.towards(path.years, path.values[:, i * path.by_sex, 0], own[:, i])
    return targets


_MOST = 10**9  # people in a year
_SIGNS = {"emigrants": -1, "immigrants": 1, "foreign_immigrants": 1, "returning": 1}
_MIGRATION_KEYS = {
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
    model = section.model(_MIGRATION_KEYS, common=("net", "profile", "scale"), inherits=True)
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

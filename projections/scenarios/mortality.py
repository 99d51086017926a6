"""A scenario's `[mortality]`: death rates, as [step, sex, age]."""

import numpy as np

from projections.messages import Message, Refusal
from projections.methods import lee_carter
from projections.methods.life_table import from_probabilities, from_rates
from projections.methods.life_table_expansion import expand
from projections.methods.mortality_forecast import fit_logistic, forecast_random_walk
from projections.methods.mortality_level import with_life_expectancy
from projections.readers.cube import SEXES
from projections.readers.hmd import HmdTable, Quantity, mortality_history, read_hmd
from projections.scenarios.paths import Bound, is_table, read_path, read_rates
from projections.scenarios.scenario import Scenario
from projections.scenarios.section import INHERITED, YEARS, Section, Timeline
from projections.tables import Floats

_LIFE_EXPECTANCY = (20, 110)
_FITTING, _FITTED = (*Quantity, "years", "open_age"), ("by_age", "by_year")
_COMMON = ("life_expectancy", "scale")
_KEYS = {
    "rates": ("table", "per"),
    "lee-carter": (*_FITTING, *_FITTED, "forecast", "path", "level", "no_rise"),
}


def read_mortality(section: Section, timeline: Timeline, parent: Scenario | None) -> Floats:
    model = section.model(_KEYS, common=_COMMON, inherits=parent is not None)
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
    section.only(*(key for key in _KEYS["lee-carter"] if key not in _FITTING), "model", *_COMMON)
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

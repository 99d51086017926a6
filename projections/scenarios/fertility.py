"""A scenario's `[fertility]`: births for each woman, as [step, age]."""

import numpy as np

from projections.messages import Message, Refusal
from projections.methods.age_groups import spread_rates
from projections.methods.fertility_arima import Arima, forecast_fertility
from projections.readers.cube import Cube
from projections.scenarios.paths import Bound, read_path, read_rates
from projections.scenarios.scenario import Scenario
from projections.scenarios.section import INHERITED, Section, Timeline
from projections.tables import Floats

_MOST_CHILDREN = 15
_KEYS = {
    "rates": ("table", "per"),
    "arima": ("table", "per", "order", "drift", "path", "level"),
}


def read_fertility(
    section: Section, timeline: Timeline, open_age: int, parent: Scenario | None
) -> Floats:
    model = section.model(_KEYS, common=("total", "scale"), inherits=parent is not None)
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

"""Keys that the components share: a path, a line of a forecast, or rates."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from projections.messages import Message
from projections.methods.forecast import Forecast
from projections.readers.cube import Cube
from projections.readers.labels.dates import parse_year
from projections.scenarios.section import Section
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

"""Numbers, years and lists as findings write them."""

import re
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from projections.messages import Message
from projections.readers.cells.ages import ALL_AGES, AgeGroup
from projections.readers.facets import QUANTITY_NAMES, Quantity, Sex
from projections.readers.grid import excerpt, whereabouts


def filled(message: Message, /, **facts: Any) -> Message:
    """Return the message with its blanks filled from the facts. A `{text}` is a cell."""
    values = dict(message.values)
    for name in (each for each in re.findall(r"{(\w+)", message.template) if each not in values):
        fact = excerpt(facts[name]) if name == "text" else facts[name]
        fact = fact.item() if isinstance(fact, np.generic) else fact
        values[name] = figure(fact) if isinstance(fact, float) else fact
    return Message(message.template, **values)


def where(origin: int) -> str:
    return ", ".join(filter(None, whereabouts(origin)))


def figure(value: float) -> str:
    """Write a number grouped by spaces, which reads the same in Portuguese and in English."""
    if abs(value) >= 1000 and float(value).is_integer():
        return f"{value:,.0f}".replace(",", "\N{NO-BREAK SPACE}")
    return f"{value:.10g}"


def spans(years: Iterable[int]) -> str:
    """Write years as `2001–2006, 2008`."""
    ordered = np.unique(list(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    parts = [f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs if len(run)]
    return ", ".join(parts if len(parts) <= 8 else [*parts[:6], "…", parts[-1]])


def listed(names: Sequence[Message | str]) -> Message | str:
    return reduce(lambda first, then: Message("{first}, {then}", first=first, then=then), names)


def name_of(quantity: int, sex: int = Sex.BOTH, age: int = ALL_AGES) -> Message:
    """Say what a figure counts, as in `deaths (men) at age 5-9`."""
    name = QUANTITY_NAMES[Quantity(quantity)]
    if sex == Sex.MALE:
        name = Message("{what} (men)", what=name)
    elif sex == Sex.FEMALE:
        name = Message("{what} (women)", what=name)
    if age >= 0 and age != ALL_AGES:
        return Message("{what} at age {age}", what=name, age=str(AgeGroup.of(age)))
    return name

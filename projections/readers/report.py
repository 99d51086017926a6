"""Collects findings, one for each kind of fault, and words their numbers, years and lists."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from projections.messages import Finding, Message, Rejected, Severity
from projections.readers.files.grid import NOWHERE, excerpt, whereabouts
from projections.readers.labels.ages import ALL_AGES, AgeGroup
from projections.readers.labels.facets import QUANTITY_NAMES, Quantity, Sex
from projections.tables import Mask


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


_DESCRIBED = 100  # of the cells that one check finds; the others are only counted
_CELLS_LISTED = 5

Facts = dict[str, Any]
"""What fills the blanks of a message, and the `origin` of the figure that it is about."""


class Report:
    def __init__(self, *findings: Finding) -> None:
        # By severity, file and sentence. Each finding has the number of those not described.
        self._kinds: dict[tuple[Severity, str, Hashable], dict[Finding, int]] = {}
        self.add(*findings)

    @property
    def findings(self) -> list[Finding]:
        """One finding for each kind and file, errors first."""
        found = map(_as_one, self._kinds.values())
        return sorted(found, key=lambda finding: finding.severity is not Severity.ERROR)

    @property
    def failed(self) -> set[str]:
        """The files that have an error. One that is in no file counts under an empty name."""
        return {file for severity, file, _ in self._kinds if severity is Severity.ERROR}

    def raise_errors(self) -> None:
        if self.failed:
            raise Rejected(self.findings)

    def add(self, *findings: Finding, unlisted: int = 0) -> None:
        for finding in findings:
            key = finding.severity, finding.file, _templates(finding.message)
            alike = self._kinds.setdefault(key, {})
            alike[finding] = alike.get(finding, 0) + unlisted

    def error(self, message: Message, origin: int | str = NOWHERE, **facts: Any) -> None:
        self.add(finding_at(origin, filled(message, **facts)))

    def warning(self, message: Message, origin: int | str = NOWHERE, **facts: Any) -> None:
        self.add(finding_at(origin, filled(message, **facts), warn=True))

    def each(
        self,
        mask: Mask,
        message: Message | None,
        about: Callable[..., Facts] = lambda *indices: {},
        warn: bool = False,
        **more: Any,
    ) -> None:
        """Report each true element of the mask.

        Its facts are `about(*indices)` and its own element of each array in `more`. With no
        `message`, each has its own as the fact `fault`.
        """
        found = np.flatnonzero(mask)
        for number, position in enumerate(found[:_DESCRIBED], start=1):
            at = tuple(map(int, np.unravel_index(position, mask.shape)))
            facts = about(*at) | {n: np.broadcast_to(a, mask.shape)[at] for n, a in more.items()}
            said = filled(message or facts["fault"], **facts)
            rest = len(found) - number if number == _DESCRIBED else 0
            self.add(finding_at(facts["origin"], said, warn), unlisted=rest)


def finding_at(origin: int | str, message: Message, warn: bool = False) -> Finding:
    """Return an error or a warning about a cell, or about the file of this name."""
    where = (origin,) if isinstance(origin, str) else whereabouts(origin)
    return Finding(Severity.WARNING if warn else Severity.ERROR, message, *where)


def _as_one(alike: dict[Finding, int]) -> Finding:
    first, *others = alike
    if not (count := len(others) + sum(alike.values())):
        return first
    near = dict.fromkeys(each.cell for each in others if each.sheet == first.sheet)
    cells = [cell for cell in near if cell not in ("", first.cell)]
    message = Message("{first} And {count} more like it.")
    if listing := ", ".join(cells[:_CELLS_LISTED]):
        listing += "…" * (count > _CELLS_LISTED)
        message = Message("{first} And {count} more like it ({cells}).", cells=listing)
    return replace(first, message=filled(message, first=first.message, count=count))


def _templates(message: Message) -> Hashable:
    """Return what tells one kind of finding from another: its sentence and those within it."""
    within = [each for each in message.values.values() if isinstance(each, Message)]
    return message.template, *(_templates(each) for each in within if "{place}" in each.template)

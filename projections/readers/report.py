"""The findings of a reading: one for each kind of fault, however many cells share it."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from projections.messages import Finding, Message, Rejected, Severity
from projections.readers.grid import NOWHERE, whereabouts
from projections.readers.wording import filled
from projections.tables import Mask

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

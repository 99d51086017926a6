"""What the municipal files hold."""

from dataclasses import dataclass, field
from typing import NamedTuple

from projections.messages import Finding, Message
from projections.tables import Ints


@dataclass(frozen=True, eq=False)
class Edition:
    """One year as one file gives it."""

    year: int
    file: str
    title: str
    people: dict[str, float]  # by seven-digit code
    totals: dict[str, float]  # by UF, where the file has such rows
    restated: bool = False  # recounted within the borders of a later year
    by_age: bool = False  # only the ages that were asked for
    origins: Ints = field(kw_only=True)  # of the `people`, as in `readers.grid`


class Parent(NamedTuple):
    child: str
    parent: str
    share: float | None = None  # in any unit: it is compared with the child's other parents'


@dataclass(frozen=True, eq=False)
class Counts:
    editions: list[Edition] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    parents: list[Parent] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)  # codes and names that were left out
    findings: list[Finding] = field(default_factory=list)
    understood: list[Message] = field(default_factory=list)  # a line for each table

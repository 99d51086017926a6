"""What the files of a load say: their figures year by year, what each is, and who published it."""

import json
from dataclasses import dataclass, field

import numpy as np

from projections.clocks.shares import FigureKind, Parent
from projections.messages import Finding, Message
from projections.readers.files.grid import NOWHERE
from projections.tables import Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Edition:
    """One year as one file gives it."""

    year: int
    file: str
    title: str
    kind: FigureKind
    publisher: str
    people: dict[str, float]  # by seven-digit code
    totals: dict[str, float]  # by UF, where the file has such rows
    marked: list[str]  # codes whose cell has a footnote mark, where the file has `totals`
    restated: bool  # recounted within the borders of a later year
    quoted: bool = False  # from another publication, to which it gives way
    by_age: bool  # only the ages that were asked for
    origins: Ints  # of the `people`, as in `readers.files.grid`

    @property
    def series(self) -> tuple[int, FigureKind, str, bool]:
        """What it has in common with the editions that may contradict it."""
        return self.year, self.kind, self.publisher, self.restated


@dataclass(frozen=True, eq=False)
class Counts:
    editions: list[Edition]
    names: dict[str, str]  # the files', and those known before
    new_names: list[str]  # the codes whose name only the files give
    parents: list[Parent]
    unknown: list[str] = field(default_factory=list)  # codes and names that were left out
    findings: list[Finding] = field(default_factory=list)
    understood: list[Message] = field(default_factory=list)  # a line for each table

    def to_json(self) -> str:
        """Return what a draft keeps until it goes live."""
        listed = set(self.new_names).union(*(each.people for each in self.editions))
        data = {
            "editions": [vars(each) | {"origins": None} for each in self.editions],
            "names": {code: name for code, name in self.names.items() if code in listed},
            "new_names": self.new_names,
            "parents": self.parents,
        }
        return json.dumps(data)

    @classmethod
    def from_json(cls, text: str, known: dict[str, str]) -> "Counts":
        """Return a draft's counts beside the names that are `known` now."""
        data, editions = json.loads(text), []
        for each in data["editions"]:
            origins = np.full(len(each["people"]), NOWHERE)
            editions.append(
                Edition(**each | {"kind": FigureKind(each["kind"]), "origins": origins})
            )
        names = data["names"] | known | {code: data["names"][code] for code in data["new_names"]}
        return cls(editions, names, data["new_names"], [Parent(*row) for row in data["parents"]])

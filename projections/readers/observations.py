"""Figures in arrays, each with all that is said of it and the cell that it came from."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

import numpy as np

from projections.geography import Kind, Place
from projections.messages import Message
from projections.readers.arrays import arrange, group_ids, present
from projections.readers.files.grid import Cell, cell_of, text_of
from projections.readers.labels.ages import ALL_AGES, AgeGroup
from projections.readers.labels.facets import NOT_STATED, TOTAL, Dimension, Quantity
from projections.readers.labels.words import has_mark
from projections.readers.layout.kinds import StatedKind, stated_kind
from projections.readers.layout.tables import Table
from projections.readers.report import Facts, name_of
from projections.tables import Codes, Floats, Ints, Mask

ARRAYS = {
    **dict.fromkeys(("table", "place", "age"), np.int32),
    **dict.fromkeys(("quantity", "restated", "sex"), np.int8),
    **dict.fromkeys(("year", "day", "cohort"), np.int16),
    "value": np.float64,
    "origin": np.int64,
}


class UnknownPlaces(Enum):
    """What becomes of the figures of a place that cannot be identified, as the finding says."""

    REFUSE = Message("Correct or delete it.")
    LEAVE_OUT = Message("It was left out.")
    KEEP = Message("It is kept under that name.")


@dataclass(frozen=True)
class Request:
    """What a command asks of tables. The place and the year are always kept.

    Every dimension that is not kept is a stated total, or is added up from a complete set of its
    parts, or is refused.
    """

    quantity: Quantity  # which is also taken to be that of a table that names none
    keep: Sequence[Dimension] = ()  # of SEX, AGE and COHORT
    also: Sequence[Quantity] = ()
    unknown_places: UnknownPlaces = UnknownPlaces.LEAVE_OUT
    by_file: bool = False  # files may disagree, and each keeps its own figures
    restated: bool = False  # a census within later borders is kept beside the count
    whole: bool = True  # a count must be a whole number from zero up
    located: bool = True  # if not, a table needs no place and no year
    wary: bool = True  # a title that qualifies the measure is in doubt, as a header that does
    at_year_end: Container[str] = ()  # the places whose figures are of 31 December, not 1 July
    no_table: Message = Message(  # noqa: RUF009
        "No table was found. The simplest one has the headers place, year and population."
    )


@dataclass(eq=False)
class Taken:
    """What one table was taken to be."""

    table: Table
    unnamed: bool = False  # nothing in it names its measure
    doubt: str = ""  # a label of all its figures that was not understood
    scale: int = 1
    added: list[Message | str] = field(default_factory=list)  # dimensions that were added up
    left_out: list[Message | str] = field(default_factory=list)

    @property
    def file(self) -> str:
        return self.table.grid.file

    def leave_out(self, labels: Iterable[Cell]) -> None:
        self.left_out += filter(None, (text_of(label)[:40] for label in labels))


@dataclass(frozen=True, eq=False)
class Observations:
    """Every array has one element for each figure."""

    places: list[Place]
    tables: list[Taken]
    categories: dict[str, int]  # the codes of all subgroups: 0 is the total and 1 the unstated
    table: Codes
    place: Codes
    quantity: Codes
    restated: Codes  # 1 for a census that was counted again within later borders
    year: Codes
    day: Codes  # as in `cells.dates`; 0 where the table gives none
    cohort: Codes  # the year of birth; 0 for all
    sex: Codes  # a `Sex`, or `UNSTATED`
    age: Codes  # the code of an `AgeGroup`, or `UNSTATED`
    value: Floats  # NaN where there is no figure
    origin: Ints  # as in `grid`; a sum has that of one of its parts
    parts: dict[str, Codes] = field(default_factory=dict)  # by subgroup, until they are added up

    @classmethod
    def empty(cls, places: list[Place]) -> "Observations":
        arrays: dict[str, Any] = {name: np.zeros(0, dtype) for name, dtype in ARRAYS.items()}
        return cls(places, [], {TOTAL: 0, NOT_STATED: 1}, **arrays)

    def __len__(self) -> int:
        return len(self.value)

    @property
    def file(self) -> Codes:
        """The position of each figure's file, by name."""
        return np.unique([each.file for each in self.tables], return_inverse=True)[1][self.table]

    @property
    def used(self) -> list[Taken]:
        """The tables that the figures are from."""
        return [self.tables[number] for number in present(self.table)]

    @property
    def age_groups(self) -> list[AgeGroup]:
        """The groups that the figures are of, in order. All ages together are none."""
        return [AgeGroup.of(code) for code in present(self.age[self.age >= 0]) if code != ALL_AGES]

    def of_kind(self, kind: Kind) -> Mask:
        """Return which figures are of a place of this kind."""
        return np.array([place.kind is kind for place in self.places], dtype=bool)[self.place]

    def take(self, which: Mask | Codes) -> "Observations":
        if which.dtype == bool and which.all():
            return self
        arrays: dict[str, Any] = {name: getattr(self, name)[which] for name in ARRAYS}
        return replace(self, **arrays, parts={n: codes[which] for n, codes in self.parts.items()})

    def known(self) -> "Observations":
        """Return those that have a figure."""
        return self.take(~np.isnan(self.value))

    def split(self, *facets: str) -> Iterator["Observations"]:
        """Yield the figures of each combination of the facets, in sorted order."""
        ids, size = group_ids(*(getattr(self, facet) for facet in facets))
        order = np.argsort(ids.astype(np.min_scalar_type(size)), kind="stable")
        return map(self.take, np.split(order, np.cumsum(np.bincount(ids)))[:-1])

    def summed(self, key: Codes, parts: list[int], *by: Codes) -> "Observations":
        """Add up these codes of a key, for each combination of the others that has them all."""
        ids, size = group_ids(*by)
        at = arrange((ids, range(size)), (key, parts))
        at = at[(at >= 0).all(axis=1)]
        blank = np.isnan(self.value[at]).argmax(axis=1)  # the part to point at, if one is
        return replace(self.take(at[np.arange(len(at)), blank]), value=self.value[at].sum(axis=1))

    def joined(self, pieces: list["Observations"]) -> "Observations":
        """Return these figures and some more, which share their places and tables."""
        if len(pieces) == 1 and not len(self):
            return pieces[0]
        every = [self, *pieces]
        arrays: dict[str, Any] = {n: np.concatenate([getattr(p, n) for p in every]) for n in ARRAYS}
        parts = {
            name: np.concatenate([p.parts.get(name, np.zeros(len(p), np.int32)) for p in every])
            for name in dict.fromkeys(name for piece in every for name in piece.parts)
        }
        return replace(self, **arrays, parts=parts)

    def cell(self, index: int) -> Cell:
        cell: Cell = self.tables[self.table[index]].table.grid.cells[cell_of(self.origin[index])]
        return cell

    def marked(self) -> Mask:
        """Return which figures have a footnote mark, as one that a court has set does."""
        return np.array([has_mark(self.cell(index)) for index in range(len(self))], dtype=bool)

    def stated_kind(self, index: int) -> StatedKind:
        """Return what its table calls a figure, or nothing. It is never told from the year."""
        table = self.tables[self.table[index]].table
        return stated_kind(table, int(self.origin[index]), int(self.year[index]))

    def facts(self, index: int) -> Facts:
        """Return what a finding may say of a figure. `what` is as in `Acre, deaths, 2020`."""
        what = name_of(self.quantity[index], self.sex[index], self.age[index])
        place, year = self.places[self.place[index]].names, int(self.year[index])
        if place and year:
            what = Message("{where}, {what}, {year}", where=place, what=what, year=year)
        elif year:
            what = Message("{what}, {year}", what=what, year=year)
        cell = {"origin": self.origin[index], "text": self.cell(index), "value": self.value[index]}
        return {"what": what, "place": place, "year": year, **cell}

"""What the files of a load say year by year, and which of those years the clocks pass through."""

import json
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from projections.clocks.shares import (
    CENSUS_DAYS,
    SHORTEST_TREND,
    FigureKind,
    Parent,
    base_census,
    default_years,
)
from projections.messages import Finding, Message, Refusal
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


def parse_years(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*(\d{4})\s*[-–,;/ ]\s*(\d{4})\s*", text, re.ASCII)
    if not found or found[1] == found[2]:
        raise Refusal("“{text}” is not two different years, such as 2010,2024.", text=text[:60])
    first, last = sorted(map(int, found.groups()))
    return first, last


def default_knots(years: Sequence[int], censuses: Collection[int]) -> tuple[list[int], int]:
    """Return the knots among the years, and the base. `censuses` are those of the years that are.

    The knots are the base, each census year before it, and each year after the latest census. That
    census is no knot while later estimates are loaded, which correct it for undercount, and it
    supersedes the estimates before it.
    """
    base, last = default_years(years, censuses)
    known = {*CENSUS_DAYS, *censuses}
    knots = {year for year in years if year > max(known) or (year in known and year < base)}
    return sorted({base, last, *knots}), base


def check_years(years: Sequence[int], asked: Sequence[int]) -> None:
    """Refuse a year that has no figures."""
    for year in asked:
        if year not in years:
            raise Refusal(
                "The files have no municipal figures for {year}. They have {years}.",
                year=str(year),
                years=", ".join(map(str, years)),
            )


def weakness(first: int, last: int) -> Message | None:
    """Return why two years give poor trends, if they do."""
    census = str(base_census(last))
    if first == last:
        return Message(
            "The files have only {year}, so each municipality keeps its share of its UF. For "
            "trends of their own, load them together with the census of {census}.",
            year=str(last),
            census=census,
        )
    if last - first < SHORTEST_TREND:
        return Message(
            "{first} and {last} are so close that any difference of method or borders between "
            "them is carried on as a trend. A fit on {census} and {last} is much steadier.",
            first=str(first),
            last=str(last),
            census=census,
        )
    return None

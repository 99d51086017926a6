"""A UF's figures while they are being loaded: one column for each table and year.

What the municipal files hold.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat

import numpy as np

from projections.clocks.shares import Heading, Parent, UfShares
from projections.messages import Finding, Message, Severity
from projections.municipal_codes import fewest_municipalities
from projections.readers.files.grid import NOWHERE, whereabouts
from projections.tables import Floats, Ints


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


@dataclass(frozen=True, eq=False)
class Counts:
    editions: list[Edition] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    parents: list[Parent] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)  # codes and names that were left out
    findings: list[Finding] = field(default_factory=list)
    understood: list[Message] = field(default_factory=list)  # a line for each table


ROUNDING = 1e-4  # by which a UF's own row may exceed its municipalities, and none be missing
_OWN_TREND = 5  # years that loaded figures must span to take the place of the bundled ones


@dataclass(frozen=True, eq=False)
class Column:
    heading: Heading
    people: dict[str, float] = field(default_factory=dict)  # by code
    edition: Edition | None = None  # where it was read; None for what an earlier load stored

    @property
    def year(self) -> int:
        return self.heading.year

    def corrects(self, other: Mapping[str, float]) -> list[str]:
        """Return the municipalities that have another figure there."""
        if not other or self.people == other:
            return []
        return [code for code, people in self.people.items() if other.get(code, people) != people]

    def finding(self, severity: Severity, message: Message, code: str) -> Finding:
        """Return a finding that points at a municipality's cell."""
        edition, origin = self.edition, NOWHERE
        if edition and code in edition.people:
            origin = edition.origins[list(edition.people).index(code)]
        file = self.heading.file or self.heading.source
        return Finding(severity, message, file, *whereabouts(origin)[1:])


def stored_columns(shares: UfShares) -> list[Column]:
    """Return the figures that a fit keeps."""
    codes = np.array([*shares.codes, *shares.other_codes])
    columns = []
    for heading, people in zip(shares.published, shares.figures.T, strict=True):
        known = np.isfinite(people)
        pairs = zip(codes[known].tolist(), people[known].tolist(), strict=True)
        columns.append(Column(heading, dict(pairs)))
    return columns


def as_array(columns: Sequence[Column], codes: Sequence[str]) -> Floats:
    """Return the figures as [municipality, column], with NaN where there is none."""
    return np.array([list(map(each.people.get, codes, repeat(np.nan))) for each in columns]).T


def _is_quoted(column: Column, columns: Sequence[Column]) -> bool:
    """Say whether the column is a census as counted, in a file that also restates it."""
    restated = ((each.heading.file, each.year) for each in columns if each.heading.restated)
    return not column.heading.restated and (column.heading.file, column.year) in restated


def without_quoted(stored: Sequence[Column], new: Sequence[Column]) -> list[Column]:
    """Return the new columns, less what they only quote of a census that is stored."""
    originals = [c for c in stored if not c.heading.modelled and not c.heading.restated]
    originals = [c for c in originals if not _is_quoted(c, stored)]
    left = []
    for column in new:
        if not _is_quoted(column, new):
            left.append(column)
            continue
        known = {code for c in originals if c.year == column.year for code in c.people}
        if people := {code: n for code, n in column.people.items() if code not in known}:
            left.append(replace(column, people=people))
    return left


def add_columns(uf: str, stored: Iterable[Column], new: Sequence[Column]) -> list[Column]:
    """Return the stored figures with the new ones, which replace any of the same place and year."""
    kept = list(stored)
    for column in new:
        alike = [each for each in kept if each.year == column.year]
        kept = [each for each in kept if each.year != column.year]
        kept += _without(uf, alike, column)
    return sorted([*new, *kept], key=lambda each: (each.year, each.heading.restated))


def _without(uf: str, stored: list[Column], new: Column) -> list[Column]:
    """Return what is left of one year's stored columns once `new` is loaded."""
    same = [each for each in stored if each.heading.restated == new.heading.restated]
    before = {code: people for each in same for code, people in each.people.items()}
    listed = sum(before.values())
    corrected = new.corrects(before)
    # A table of the whole UF has its own borders, so nothing of the other one may stay beside it.
    is_whole = len(new.people) >= fewest_municipalities(uf, new.year) and (
        sum(new.people.values()) >= (1 - ROUNDING) * (new.heading.total or listed)
    )
    left = []
    for each in stored:
        heading, dropped = each.heading, set(new.people)
        if each in same:
            if is_whole:
                continue
            if corrected and heading.total and listed >= (1 - ROUNDING) * heading.total:
                heading = replace(heading, total=None)  # it was the sum of what is now corrected
        elif heading.restated:
            # A correction also holds where the later borders had changed nothing.
            dropped = {code for code in corrected if each.people.get(code) == before[code]}
        elif not heading.modelled:
            dropped = set()
        people = {code: count for code, count in each.people.items() if code not in dropped}
        if people or (heading.total and not each.people):
            left.append(Column(heading, people))
    return left


def without_bundled(columns: Sequence[Column], bundled: Sequence[str]) -> list[Column]:
    """Drop the bundled figures of each municipality whose loaded ones give it a trend.

    `bundled` has the sources of the bundled fit.
    """

    def is_bundled(column: Column) -> bool:
        return column.heading.modelled and column.heading.source in bundled

    def has_trend(code: str) -> bool:
        years = [each.year for each in columns if code in each.people and not is_bundled(each)]
        return bool(years) and max(years) - min(years) >= _OWN_TREND

    left = []
    for column in columns:
        if not is_bundled(column):
            left.append(column)
        elif people := {code: n for code, n in column.people.items() if not has_trend(code)}:
            left.append(replace(column, people=people))
    return left

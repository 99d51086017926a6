"""A UF's figures while they are being loaded: one column for each table and year."""

from bisect import bisect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat

import numpy as np

from projections.clocks.shares import FIRST_KNOT, SHORTEST_TREND, FigureKind, Heading, UfShares
from projections.messages import Finding, Message, Severity
from projections.municipal_codes import fewest_municipalities, uf_of
from projections.readers.files.grid import NOWHERE, whereabouts
from projections.tables import Floats
from projections.towns.fit import bundle
from projections.towns.fit.editions import Edition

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

    @property
    def is_bundled(self) -> bool:
        return self.heading.modelled and self.heading.source in bundle.SOURCES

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
    return [Column(heading, people) for heading, people in shares.by_heading()]


def as_array(columns: Sequence[Column], codes: Sequence[str]) -> Floats:
    """Return the figures as [municipality, column], with NaN where there is none."""
    return np.array([list(map(each.people.get, codes, repeat(np.nan))) for each in columns]).T


def named(code: str, names: Mapping[str, str]) -> str:
    return f"{names[code]} ({code})" if code in names else code


def merge_editions(
    editions: Sequence[Edition], names: Mapping[str, str]
) -> tuple[dict[str, list[Column]], dict[int, list[Finding]]]:
    """Return each UF's columns, and what was found about each year.

    Where files of one series differ, the one with more municipalities stands, since its borders
    are newer. One that only quotes a census gives way to any other.
    """
    # The name breaks a tie in the same way in any order, and IBGE's names end with a date.
    ranked = sorted(
        editions, key=lambda e: (not e.quoted, len(e.people), e.file.casefold()), reverse=True
    )
    columns: dict[str, list[Column]] = {}
    findings: dict[int, list[Finding]] = {}
    givers: dict[object, dict[str, Edition]] = {}
    for edition in ranked:
        given = givers.setdefault(edition.series, {})
        fresh = edition.people
        differing: dict[Edition, list[str]] = {}
        if given:
            quotes = edition.quoted and edition.kind is FigureKind.CENSUS
            for code, count in () if quotes else fresh.items():
                if code in given and given[code].people[code] != count:
                    differing.setdefault(given[code], []).append(code)
            fresh = {code: count for code, count in fresh.items() if code not in given}
        given |= dict.fromkeys(fresh, edition)
        # Another file's row for the UF may complete this one, if it has the same borders.
        alike = [edition, *(each for each in ranked if each.series == edition.series)]
        for uf, own in _by_uf(fresh):
            total = next((each.totals[uf] for each in alike if uf in each.totals), None)
            columns.setdefault(uf, []).append(Column(_heading(edition, total), own, edition))
        findings.setdefault(edition.year, []).extend(
            _disagreement(edition, winner, codes, names) for winner, codes in differing.items()
        )
    return columns, findings


def _heading(edition: Edition, total: float | None = None) -> Heading:
    fields = edition.year, edition.kind, edition.title, edition.file, total, edition.restated
    return Heading(*fields, publisher=edition.publisher, quoted=edition.quoted)


def _by_uf(people: Mapping[str, float]) -> Iterator[tuple[str, dict[str, float]]]:
    """Yield each UF's figures. A code starts with its UF's number."""
    codes, start = sorted(people), 0
    while start < len(codes):
        end = bisect(codes, codes[start][:2] + "99999", start + 1)
        own, start = codes[start:end], end
        yield uf_of(own[0]) or "", dict(zip(own, map(people.__getitem__, own), strict=True))


def _disagreement(
    loser: Edition, winner: Edition, codes: list[str], names: Mapping[str, str]
) -> Finding:
    year, same_file = str(loser.year), loser.file == winner.file
    if not same_file and len(loser.people) != len(winner.people):
        message = Message(
            "For {year}, {file} was preferred to this file, because its borders are newer or it "
            "lists more municipalities. Figures that differ: {count}.",
            year=year,
            file=winner.file,
            count=len(codes),
        )
        # New borders move people between municipalities, and only a whole table can show that.
        if _moved(loser, winner, codes):
            return Finding(Severity.WARNING, message, loser.file)
    elif not same_file and not sum(winner.people[code] - loser.people[code] for code in codes):
        message = Message(
            "For {year}, this file and {file} put the same people on different sides of a border, "
            "and {file} was used. Leave it out to use this one. Figures that differ: {count}.",
            year=year,
            file=winner.file,
            count=len(codes),
        )
        return Finding(Severity.WARNING, message, loser.file)
    code = max(codes, key=lambda each: abs(winner.people[each] - loser.people[each]))
    message = Message(
        "{code} has {here} people in {year} here, and {there} in {file}. Leave one out.",
        code=named(code, names),
        year=year,
        here=round(loser.people[code]),
        there=round(winner.people[code]),
        file=winner.file,
    )
    return Column(_heading(loser), edition=loser).finding(Severity.ERROR, message, code)


def _moved(loser: Edition, winner: Edition, codes: list[str]) -> bool:
    """Say whether what the winner lacks in these municipalities may be in ones that only it has."""
    ufs = {code[:2] for code in codes}
    extra = sum(n for c, n in winner.people.items() if c[:2] in ufs and c not in loser.people)
    return 0 <= sum(loser.people[code] - winner.people[code] for code in codes) <= extra


def replaces(new: Heading, stored: Heading) -> bool:
    """Say whether a table takes the place of a stored one, rather than standing beside it.

    One whose publisher is unknown may be meant as a correction, which the gate then asks about.
    """
    corrects = new.publisher == stored.publisher or not (new.publisher or new.quoted)
    alike = new.kind is stored.kind and corrects
    return new.year == stored.year and (alike or stored.modelled)


def gives_way(new: Heading, stored: Heading) -> bool:
    """Say whether a table only quotes a census that is stored from another one."""
    quotes = new.quoted and new.kind is FigureKind.CENSUS and new.source != stored.source
    original = stored.restated == new.restated and not stored.modelled
    return quotes and original and replaces(new, stored)


def without_quoted(stored: Sequence[Column], new: Sequence[Column]) -> list[Column]:
    """Return the new columns, less what they only quote."""
    left = []
    for column in new:
        originals = [each.people for each in stored if gives_way(column.heading, each.heading)]
        known = set().union(*originals)
        if people := {code: n for code, n in column.people.items() if code not in known}:
            left.append(replace(column, people=people))
    return left


def has_older_borders(new: Column, stored: Sequence[Column]) -> bool:
    """Say whether a stored table of its series has the same people in more municipalities."""
    own = (e for e in stored if e.heading.series == new.heading.series and not e.heading.modelled)
    before = {code: people for each in own for code, people in each.people.items()}
    return before.keys() > new.people.keys() and sum(before.values()) == sum(new.people.values())


def add_columns(uf: str, stored: Iterable[Column], new: Sequence[Column]) -> list[Column]:
    """Return the stored figures with the new ones, less those that they replace."""
    kept = list(stored)
    for column in new:
        if column.heading.is_official:
            kept = list(filter(None, (_without_same(each, column) for each in kept)))
        alike = [each for each in kept if replaces(column.heading, each.heading)]
        if column.heading.kind is FigureKind.CENSUS and not column.heading.restated:
            alike = [each for each in alike if not each.is_bundled]  # it has today's borders
        if alike:
            kept = [each for each in kept if each not in alike] + _without(uf, alike, column)
    return sorted([*new, *kept], key=lambda each: (each.year, each.heading.restated))


def _without_same(stored: Column, new: Column) -> Column | None:
    """Return a column less the figures of no stated kind that have now come with one."""
    if (stored.year, stored.heading.kind) != (new.year, FigureKind.OTHER):
        return stored
    people = {code: n for code, n in stored.people.items() if new.people.get(code) != n}
    return replace(stored, people=people) if people else None


def _without(uf: str, stored: list[Column], new: Column) -> list[Column]:
    """Return what is left of the stored columns that `new` replaces."""
    same = [each for each in stored if each.heading.restated == new.heading.restated]
    before = {code: people for each in same for code, people in each.people.items()}
    listed = sum(before.values())
    corrected = new.corrects(before)
    is_correction = not all(each.heading.quoted for each in same)
    # A table of the whole UF has its own borders, so nothing of the other one may stay beside it.
    is_whole = len(new.people) >= fewest_municipalities(uf, new.year) and (
        sum(new.people.values()) >= (1 - ROUNDING) * (new.heading.total or listed)
    )
    is_whole &= not new.heading.quoted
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
            unchanged = {code for code in corrected if each.people.get(code) == before[code]}
            dropped = unchanged if is_correction else set()
        elif not heading.modelled:
            dropped = set()
        people = {code: count for code, count in each.people.items() if code not in dropped}
        if people or (heading.total and not each.people):
            left.append(Column(heading, people))
    return left


def without_bundled(columns: Sequence[Column]) -> list[Column]:
    """Drop the bundled figures of each municipality whose loaded ones give it a recent trend."""

    def has_trend(code: str) -> bool:
        own = (each for each in columns if code in each.people and not each.is_bundled)
        years = [each.year for each in own if each.year >= FIRST_KNOT] or [0]
        is_recent = max(years) >= bundle.YEARS[-1] - SHORTEST_TREND
        return is_recent and max(years) - min(years) >= _OWN_TREND

    left = []
    for column in columns:
        if not column.is_bundled:
            left.append(column)
        elif people := {code: n for code, n in column.people.items() if not has_trend(code)}:
            left.append(replace(column, people=people))
    return left

"""Births by cohort and deaths by single age, in arrays that can say why a figure is missing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import SupportsInt

import numpy as np

from projections.messages import Message, Refusal
from projections.methods.school_age import AGES, split_evenly
from projections.readers.arrays import arrange
from projections.readers.files.grid import NOWHERE
from projections.readers.labels.ages import AgeGroup
from projections.readers.labels.facets import UNSTATED, Dimension
from projections.readers.layout.tables import Table
from projections.readers.observations import Observations
from projections.readers.report import Facts, Report, filled
from projections.tables import Codes, Ints, Mask

MAX_CELLS = 15_000_000  # 5,570 municipalities over 50 years of registration and of birth
_UNAVAILABLE = ("...", "..", "…")  # unlike X or a blank, these may mean a place not yet created
_NOT_AVAILABLE = Message("{what} are not available (“{text}”).")
_NO_FIGURE = {
    "": Message("{what} are missing: the cell is blank."),
    "X": Message("{what} are suppressed (“{text}”)."),
}


@dataclass(eq=False)
class Gaps:
    """A gap is a missing or impossible figure: an error, unless the user accepts empty results."""

    report: Report
    allowed: bool = False
    found: bool = False

    def add(self, mask: Mask, message: Message | None, about: Callable[..., Facts]) -> None:
        self.found |= bool(mask.any())
        self.report.each(mask, message, about, warn=self.allowed)


class Tally:
    """The arrays are [place, year, column]. The last column is of those who cannot be placed."""

    def __init__(
        self, found: Observations, years: Ints, keys: tuple[Codes, Codes], names: dict[int, Message]
    ) -> None:
        """`keys` has each figure's year and column, and `names` says what each column counts."""
        self.found, self.years, self._names = found, years, list(names.values())
        if (count := len(found.places)) * len(years) * len(names) > MAX_CELLS:
            raise Refusal(
                "{places} places from {first} to {last} are too many to hold at once. Check the "
                "years, or split the files by place.",
                places=count,
                first=int(years[0]),
                last=int(years[-1]),
            )
        self.at = arrange((found.place, range(count)), (keys[0], years), (keys[1], list(names)))
        self.listed: Mask = self.at >= 0
        self.counts = np.append(found.value, np.nan)[self.at]  # NaN where there is no figure
        unavailable = np.zeros(len(found) + 1, dtype=bool)
        for index in np.flatnonzero(np.isnan(found.value)).tolist():
            unavailable[index] = found.cell(index) in _UNAVAILABLE
        self.given: Mask = self.listed & ~unavailable[self.at]  # if only as a withheld figure

    def facts(self, place: int, year: int = 0, column: int = 0) -> Facts:
        """Say `what` a cell counts, and give the `fault` that it has if there is no figure.

        Where the table has no such cell, the origin is that of the place's nearest in time.
        """
        found, index, calendar_year = self.found, self.at[place, year, column], self.years[year]
        facts = {"place": found.places[place].names, "year": calendar_year, "origin": NOWHERE}
        facts["what"] = filled(self._names[column], **facts, later=calendar_year + column)
        if index >= 0:
            fault = _NO_FIGURE.get(str(found.cell(index)).upper(), _NOT_AVAILABLE)
            return found.facts(index) | facts | {"origin": found.origin[index], "fault": fault}
        if len(own := np.argwhere(self.listed[place])):
            facts["origin"] = found.origin[self.at[place, *own[np.abs(own[:, 0] - year).argmin()]]]
        return facts | {"fault": Message("{what} are missing. If there were none, write 0.")}

    def warn_of_unstated(self, report: Report) -> None:
        counts = np.nan_to_num(self.counts[:, :, -1]).astype(int)
        message, about = Message("{what} ({count}) were left out."), partial(self.facts, column=-1)
        report.each(counts > 0, message, about, warn=True, count=counts)


def within(present: Mask) -> Mask:
    """Return [place, year], true from each place's first true year to its last."""
    since = np.logical_or.accumulate(present, axis=1)
    return since & np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]


def ends(present: Mask, years: Ints) -> tuple[Ints, Ints]:
    """Return each place's first true year, and its last."""
    return years[present.argmax(axis=1)], years[::-1][present[:, ::-1].argmax(axis=1)]


def span_text(first: SupportsInt, last: SupportsInt) -> str:
    return f"{int(first)}" if first == last else f"{int(first)}-{int(last)}"


_IN_TIME = Message("{place}, {year}: the births")
_LATE = Message("{place}, {year}: the births registered in {later}")
_UNSTATED = Message("{place}, {year}: births with no year of birth")
_EARLY = Message("{place}, {year}: these births are registered in {earlier}, before they happened.")
_UNLISTED = Message(
    "{place}, {year}: the table has no row for this year's births registered in {later}. Only the "
    "registrations that it lists were counted."
)
_NO_COHORTS = Message(
    "{place}, {years}: the births are by year of registration, with no year of birth, so late "
    "registrations cannot be put in their cohorts. In SIDRA's table 2609, select each year under "
    "“Ano de nascimento”, not only Total."
)


class Births(Tally):
    """Its years are of birth, with a column for each year of delay in registering."""

    def __init__(self, found: Observations, years: Ints, gaps: Gaps) -> None:
        registered, born = found.year, _years_of_birth(found)
        # Of a cohort born before the first year of registration only late registrations are here.
        delay = np.where((born >= registered.min()) & (born <= registered), registered - born, -2)
        delays, unstated = np.arange(delay.max(initial=0) + 1), born == UNSTATED
        names = {int(each): _LATE if each else _IN_TIME for each in delays} | {UNSTATED: _UNSTATED}
        keys = np.where(unstated, registered, born), np.where(unstated, UNSTATED, delay)
        super().__init__(found, years, keys, names)

        counts, listed = self.counts[:, :, :-1], self.listed[:, :, :-1]
        self.covered = within(self.given[:, :, 0])  # [place, year]: from first figure to last
        seen = _by_registration(listed)
        # A year of registration that a place lacks altogether hides some of every older cohort.
        lacking = (within(seen) & ~seen)[:, np.arange(len(years))[:, None] + delays]
        needed = (listed | lacking | (delays == 0)) & self.covered[:, :, None]
        gaps.add(needed & np.isnan(counts), None, self.facts)
        self.cohorts = np.where(self.covered, np.where(needed, counts, 0).sum(axis=2), np.nan)
        given = _by_registration(self.given[:, :, :-1])[:, : len(years)]
        self.registered_until = ends(given, years)[1]

        self.warn_of_unstated(gaps.report)
        absent = self.covered[:, :, None] & ~needed & (years[:, None] + delays <= registered.max())
        later = years + absent.argmax(axis=2)
        gaps.report.each(np.asarray(absent.any(2)), _UNLISTED, self.facts, warn=True, later=later)
        # SIDRA fills with `...` the years before a municipality existed, so they are no gap.
        outside = listed[:, :, 0] & ~self.covered
        outside[:, 1:] &= ~outside[:, :-1]
        gaps.report.each(outside, None, self.facts, warn=True)


def _by_registration(listed: Mask) -> Mask:
    """Turn [place, year of birth, delay] into [place, year of registration]."""
    places, years, delays = listed.shape
    seen = np.zeros((places, years + delays), dtype=bool)
    for delay in range(delays):
        seen[:, delay : delay + years] |= listed[:, :, delay]
    return seen


def _years_of_birth(found: Observations) -> Codes:
    """Return each figure's year of birth, which is its year in a table that has only one."""

    def by_registration(table: Table) -> bool:
        named = table.having(Dimension.REGISTRATION) or "registrados no ano" in table.subject
        return bool(named) or table.says("cohort")

    registered = np.array([by_registration(taken.table) for taken in found.tables])
    return np.where(registered[found.table], found.cohort, found.year)


def has_years_of_birth(found: Observations, report: Report) -> bool:
    """Report births registered before they happened, and places with no year of birth."""

    def about(place: int) -> Facts:
        own = found.take(found.place == place)
        return own.facts(0) | {"years": span_text(own.year.min(), own.year.max())}

    born = _years_of_birth(found)
    early = (born > found.year) & (found.value > 0)
    report.each(early, _EARLY, found.facts, year=born, earlier=found.year)
    undated = (np.bincount(found.place) > 0) & (np.bincount(found.place, born > 0) == 0)
    report.each(undated, _NO_COHORTS, about)
    return not (early.any() or undated.any())


# Table 2654 has no single age from 15 on. These groups are split; any other is only a subtotal.
_SPLIT_GROUPS = (AgeGroup(15, 17), AgeGroup(15, 19))
_FIRST_SPLIT_AGE, _SINGLE_AGES = 15, 20
_SELECT_AGES = Message(
    "In SIDRA's table 2654, select each age from “Menos de 1 ano” to “14 anos”, and “15 a 19 anos”."
)
_NO_AGES = Message(
    "{place}, {years}: the deaths are not given by single age under 18. {advice}",
    advice=_SELECT_AGES,
)
_GROUPED = Message(
    "{what} are given as an age group, but the method needs single ages. {advice}",
    advice=_SELECT_AGES,
)
_ONE_YEAR = Message(
    "{place}, {year}: this is the only year of deaths, but the method needs every year since the "
    "first births."
)
_UNEQUAL = Message("{what} are not the sum of their single ages. The single ages were used.")
_UNSPLIT = Message("{what} cannot be split, because they disagree with the single ages given.")


class Deaths(Tally):
    """Its columns are `groups`: the single ages, and then the groups that the files have."""

    def __init__(self, found: Observations, years: Ints) -> None:
        self.groups = [AgeGroup(age, age) for age in range(_SINGLE_AGES)]
        self.groups += [g for g in found.age_groups if g.first < AGES and g.first != g.last]
        name = Message("{place}, {year}: the deaths at age {age}")
        names = {each.code: Message(name.template, age=str(each)) for each in self.groups}
        names[UNSTATED] = Message("{place}, {year}: deaths of unknown age")
        super().__init__(found, years, (found.year, found.age), names)
        self.covered = within(np.asarray(self.given.any(axis=2)))  # from first figure to last

        counts, unlisted = self.counts[..., :_SINGLE_AGES].copy(), ~self.listed[..., :_SINGLE_AGES]
        split = np.zeros_like(unlisted)
        for group in filter(self.groups.__contains__, _SPLIT_GROUPS):
            ages, column = slice(group.first, 1 + (group.last or 0)), self.groups.index(group)
            unknown = (unlisted & ~split)[:, :, ages] & self.listed[:, :, column, None]
            counts[:, :, ages] = split_evenly(self.counts[..., column], counts[..., ages], unknown)
            split[:, :, ages] |= unknown
        self.by_age, self.split = counts[:, :, :AGES], split[:, :, :AGES]  # a share of a group

    @property
    def ages(self) -> int:
        """How many ages, from 0, the files speak of. An open group is a remainder, not an age."""
        listed = compress(self.groups, np.ravel(self.listed.any(axis=(0, 1))))
        usable = (*self.groups[:_SINGLE_AGES], *_SPLIT_GROUPS)
        ends = [group.end for group in listed if group.end <= _FIRST_SPLIT_AGE or group in usable]
        return int(min(max(ends, default=0), AGES))

    def has_single_ages(self, report: Report) -> bool:
        """Report a table that has no single ages, and warn of subtotals that differ from them."""
        first, last = self.found.year.min(), self.found.year.max()
        if not self.listed[:, :, :-1].any():
            report.error(_NO_AGES, **self.found.facts(0), years=span_text(first, last))
            return False
        self.warn_of_unstated(report)
        differs = np.zeros(self.counts.shape, dtype=bool)
        for column, (youngest, oldest) in enumerate(self.groups):
            if oldest is not None and youngest < oldest < _SINGLE_AGES:
                parts = self.counts[:, :, youngest : oldest + 1].sum(axis=2)
                differs[:, :, column] = np.abs(parts - self.counts[:, :, column]) > 0
        report.each(differs, _UNEQUAL, self.facts, warn=True)
        singles = self.listed[:, :, 1:_FIRST_SPLIT_AGE].any()
        grouped = self._grouped(np.full(self.split.shape, not singles))
        report.each(grouped, _GROUPED, self.facts)
        if grouped.any() and first == last:
            report.error(_ONE_YEAR, **self.found.facts(0))
        return not grouped.any()

    def report_gaps(self, needed: Mask, gaps: Gaps) -> None:
        """Say why each needed [place, year, age] has no figure, once for each cause."""
        missing = needed & np.isnan(self.by_age)
        no_year = np.asarray(missing.any(axis=2) & ~self.listed.any(axis=2))
        message = Message("{place}, {year}: the whole year is missing from the deaths.")
        gaps.add(no_year, message, self.facts)
        missing &= ~no_year[:, :, None]
        gaps.add(self._grouped(missing), _GROUPED, self.facts)
        unsplit = self.listed & [*(group in _SPLIT_GROUPS for group in self.groups), False]
        unsplit &= (missing & self.split).any(axis=2, keepdims=True)
        gaps.add(unsplit & np.isnan(self.counts), None, self.facts)
        gaps.add(unsplit & ~np.isnan(self.counts), _UNSPLIT, self.facts)
        gaps.add(missing & ~self.split, None, self.facts)

    def _grouped(self, missing: Mask) -> Mask:
        """Return [place, year, column]: the narrowest groups that stand in for missing ages.

        Those ages are cleared from `missing`.
        """
        listed, grouped = self.listed, np.zeros_like(self.listed)
        for group in sorted(self.groups, key=lambda group: group.end - group.first):
            first, column = group.first, self.groups.index(group)
            if first < _FIRST_SPLIT_AGE and first != group.last:
                ages = slice(first, int(min(_FIRST_SPLIT_AGE, group.end)))
                alone = listed[:, :, column] & ~listed[:, :, max(first, 1) : ages.stop].any(axis=2)
                grouped[:, :, column] = alone & missing[:, :, ages].any(axis=2)
                missing[:, :, ages] &= ~alone[:, :, None]
        return grouped

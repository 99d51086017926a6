"""Deaths by single age, from a table that may mix single ages with their subtotals."""

from itertools import compress

import numpy as np

from projections.messages import Message
from projections.methods.school_age import AGES, split_evenly
from projections.readers.labels.ages import AgeGroup
from projections.readers.labels.facets import UNSTATED
from projections.readers.observations import Observations
from projections.readers.report import Report
from projections.school_age.reading.tally import Gaps, Tally, span_text, within
from projections.tables import Ints, Mask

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

"""Births by year of birth, with the late registrations added in."""

import numpy as np

from projections.messages import Message
from projections.readers.labels.facets import UNSTATED, Dimension
from projections.readers.layout.tables import Table
from projections.readers.observations import Observations
from projections.readers.report import Facts, Report
from projections.school_age.reading.tally import Gaps, Tally, ends, span_text, within
from projections.tables import Codes, Ints, Mask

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

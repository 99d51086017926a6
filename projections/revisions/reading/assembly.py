"""The observations of one file, gathered into a table for each place and measure.

Totals of ages, sexes and places: derived where they are missing, checked where they are not.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import combinations
from typing import Any

import numpy as np

from projections.geography import PLACES, REGIONS, UFS, ufs_of
from projections.messages import Message
from projections.readers.arrays import arrange, present
from projections.readers.checks.totals import part_with_no_whole
from projections.readers.files.grid import NOWHERE
from projections.readers.labels.ages import ALL_AGES, AgeGroup, cover, first_gap, span_to_cover
from projections.readers.labels.facets import COUNTS, UNSTATED, Quantity
from projections.readers.observations import Observations
from projections.readers.report import Report, name_of, spans
from projections.revisions.reading.origins import (
    ADDITIVE,
    BY_AGE,
    BY_YEAR,
    Traced,
    TracedFigures,
    subject,
)
from projections.tables import Measure

_BY_SEX = [
    (both, men, women)
    for both, men, women in (*BY_YEAR.values(), *BY_AGE.values())
    if both in ADDITIVE and both and men and women
]
_UNEQUAL = Message(
    "{place}, {what}, {year}: the {parts} add up to {summed}, not to the total of {total}. "
    "Years that differ: {years}."
)


def check_sum(
    total: Traced | None, summed: Traced, count: int, report: Report, **about: Any
) -> Traced:
    """Return the total, completed by the sum of its `count` parts. Each may have been rounded."""
    if total is None:
        return summed
    if facts := total.difference(summed, (count + 1) / 2):
        report.warning(_UNEQUAL, **facts, **about, total=facts["value"], summed=facts["other"])
    return total.completed_by(summed)


def derive_totals(figures: TracedFigures, report: Report) -> None:
    """Add both sexes, the regions and Brazil wherever all their parts are there."""

    def derive(place: str, measure: Measure, parts: list[Traced | None], name: Message) -> None:
        if summed := _sum(parts):
            own, about = figures.setdefault(place, {}), subject(place, measure) | {"parts": name}
            own[measure] = check_sum(own.get(measure), summed, len(parts), report, **about)

    for place, tables in figures.items():
        for both, men, women in _BY_SEX:
            derive(place, both, [tables.get(men), tables.get(women)], Message("sexes"))
    wholes = [(code, ufs_of(code), Message("UFs")) for code in (*(r.code for r in REGIONS), "BR")]
    for measure in ADDITIVE:
        from_ufs = all(measure in figures.get(uf.code, {}) for uf in UFS)
        for whole, places, name in wholes + [("BR", REGIONS, Message("regions"))] * (not from_ufs):
            derive(whole, measure, [figures.get(p.code, {}).get(measure) for p in places], name)


def _sum(parts: list[Traced | None]) -> Traced | None:
    """Return the sum for the years and ages that the parts share, unless one is missing."""
    if len(tables := list(filter(None, parts))) < len(parts):
        return None
    years = reduce(np.intersect1d, (table.years for table in tables))
    first = reduce(Traced.grouped_as, tables).on(years)
    values = np.sum([table.grouped_as(first).on(years).values for table in tables], axis=0)
    return replace(first, values=values) if len(years) else None


_RATES = (Quantity.FERTILITY, Quantity.INFANT_MORTALITY, Quantity.QX, Quantity.MX)
_GAP = Message(
    "{place}, {what}: no age group starts at {age}, so the figures by age cannot be used. The "
    "groups must cover every age, up to an open one such as 90+."
)
_CUT = Message(
    "The oldest age groups are empty in {years}, although the totals count them. Only the totals "
    "were kept for those years."
)


def assemble(found: Observations, report: Report) -> TracedFigures:
    figures: TracedFigures = {}
    for own in map(Observations.known, _restated(found).split("place", "quantity", "sex")):
        if len(own) and own.sex[0] != UNSTATED:
            for measure, table in _tables(own, report):
                figures.setdefault(own.places[own.place[0]].code, {})[measure] = table
    return {code: figures[code] for code in PLACES if code in figures}


def _restated(found: Observations) -> Observations:
    """Give each quantity the one form in which it is kept."""
    if found.quantity.max(initial=0) <= Quantity.MIGRATION:
        return found
    quantity, value = found.quantity.copy(), found.value.copy()
    quantity[(quantity == Quantity.E0) & (found.age != ALL_AGES)] = Quantity.EX
    for rate in _RATES:
        rows = np.flatnonzero((quantity == rate) & ~np.isnan(value))
        for table in np.unique(found.table[rows]):
            own = rows[found.table[rows] == table]
            # None of these passes 1, except the death rate of the very old.
            value[own] /= 1000 if np.quantile(value[own], 0.75) > 1 else 1
    dying = np.isin(found.table, found.table[quantity == Quantity.QX])
    surviving = (quantity == Quantity.PX) & ~dying
    value[surviving], quantity[surviving] = 1 - value[surviving], Quantity.QX
    return replace(found, quantity=quantity, value=value)


def _tables(own: Observations, report: Report) -> Iterator[tuple[Measure, Traced]]:
    """Yield the tables by year and by age of one place, quantity and sex."""
    quantity, sex = Quantity(own.quantity[0]), own.sex[0]
    about = {"place": own.places[own.place[0]].name, "what": name_of(quantity, sex)}
    by_year, by_age = (each.get(quantity, [None] * 3)[sex] for each in (BY_YEAR, BY_AGE))
    groups, ages = own.age_groups, None
    total = _table(own, ALL_AGES) if ALL_AGES in own.age else None
    span = span_to_cover(groups, quantity in (Quantity.FERTILITY, Quantity.BIRTHS))
    if len(groups) == 1 and not total:
        part = part_with_no_whole(own, 0, "age")
        report.warning(part["fault"], part["origin"])
    elif groups and (by_age or by_year) and not (total and _are_selected(groups)):
        if len(chain := cover(groups, span)) > 1:
            ages = _table(own, *(group.code for group in chain))
        else:
            origin = own.origin[own.age == groups[0].code].max()
            report.warning(_GAP, origin, **about, age=first_gap(groups, span.first))
    if ages and total and quantity is Quantity.POPULATION:
        # The oldest groups may be zero, as in SIDRA's table 7358 before 2010.
        cut = (ages.values[:, -1] == 0) & (total.values - ages.values.sum(axis=1) > len(chain))
        if cut.any():
            report.warning(_CUT, ages.origins[cut][0, -1], years=spans(ages.years[cut]))
        ages = ages.on(ages.years[~cut])
    if ages and quantity in COUNTS:  # those of unknown age count only in the total
        sums = ages.values.sum(axis=1) + np.nan_to_num(_table(own, UNSTATED).on(ages.years).values)
        summed = Traced(ages.years, sums, origins=ages.origins[:, 0])
        total = check_sum(total, summed, len(groups), report, **about, parts=Message("ages"))
    for measure, table in ((by_year, total), (by_age, ages)):
        if measure and table and not (blank := np.isnan(table.values)).all():
            yield measure, table.on(table.years[~blank.reshape(len(blank), -1).all(axis=1)])


def _table(own: Observations, *ages: int) -> Traced:
    """Return the figures by year and by these ages, or by year alone for one."""
    years, firsts = present(own.year), np.array([AgeGroup.of(code).first for code in ages])
    at = arrange((own.year, years), (own.age, list(ages)))[:, slice(None) if ages[1:] else 0]
    values, origins = np.append(own.value, np.nan)[at], np.append(own.origin, NOWHERE)[at]
    return Traced(np.array(years), values, firsts if ages[1:] else None, origins=origins)


def _are_selected(groups: list[AgeGroup]) -> bool:
    """Whether the groups are a few that cross, as 15-64 and 60+ do, and so are no pyramid."""
    if len(groups) > 20 or len(cover(groups, AgeGroup(0, None))) > 3:
        return False
    ends = [(group.first, group.end) for group in groups]
    return any(a < c < b < d for (a, b), (c, d) in combinations(sorted(ends), 2))

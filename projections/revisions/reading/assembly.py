"""Gathers observations into a table for each place and measure, and derives their totals."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import combinations
from typing import Any

import numpy as np

from projections.geography import PLACES, WORLD, Kind, Place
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
_PARTS = {Kind.UF: Message("UFs"), Kind.COUNTRY: Message("countries")}
_REGIONS = Message("regions")
_OFF_THE_SUM = 0.002
_UNEQUAL = Message(
    "{place}, {what}, {year}: the {parts} add up to {summed}, not to the total of {total}. "
    "Years that differ: {years}."
)


def check_sum(
    total: Traced | None, summed: Traced, slack: float, report: Report, **about: Any
) -> Traced:
    """Return the total, completed by the sum of its parts, which rounding may put `slack` off."""
    if total is None:
        return summed
    if facts := total.difference(summed, slack):
        report.warning(_UNEQUAL, **facts, **about, total=facts["value"], summed=facts["other"])
    return total.completed_by(summed)


def derive_totals(figures: TracedFigures, scope: str, report: Report) -> None:
    """Add both sexes, and each place within the scope, wherever all their parts are there."""
    for place, tables in figures.items():
        for both, men, women in _BY_SEX:
            if summed := _sum([tables.get(men), tables.get(women)]):
                about = subject(place, both) | {"parts": Message("sexes")}
                tables[both] = check_sum(tables.get(both), summed, 1.5, report, **about)
    for measure in ADDITIVE:
        _add_places(PLACES[scope], measure, figures, scope, report)


def _add_places(
    place: Place, measure: Measure, figures: TracedFigures, scope: str, report: Report
) -> None:
    """Add a place up from its smallest parts that are all there, after doing so for each part."""
    smallest = Kind.COUNTRY if scope == WORLD else Kind.UF
    for child in place.children() if place.kind is not smallest else ():
        _add_places(child, measure, figures, scope, report)
    for parts in (
        (place.descendants(smallest), place.children()) if place.kind is not smallest else ()
    ):
        if parts and (summed := _sum([figures.get(p.code, {}).get(measure) for p in parts])):
            own, name = figures.setdefault(place.code, {}), _PARTS.get(parts[0].kind, _REGIONS)
            about = subject(place.code, measure) | {"parts": name}
            # Between two 1 Januaries, the UN's countries do not quite add up to its regions.
            slack = _OFF_THE_SUM * np.nanmax(np.abs(summed.values)) if scope == WORLD else 0
            slack += (len(parts) + 1) / 2
            own[measure] = check_sum(own.get(measure), summed, slack, report, **about)
            return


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
    about = {"place": own.places[own.place[0]].names, "what": name_of(quantity, sex)}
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
        total = check_sum(
            total, summed, (len(groups) + 1) / 2, report, **about, parts=Message("ages")
        )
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

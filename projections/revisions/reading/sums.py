"""Totals of ages, sexes and places: derived where they are missing, checked where they are not."""

from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from projections.geography import REGIONS, UFS, ufs_of
from projections.messages import Message
from projections.readers.report import Report
from projections.revisions.reading.measures import ADDITIVE, BY_AGE, BY_YEAR, subject
from projections.revisions.reading.traced import Traced, TracedFigures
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

"""Refusing a municipality's figure that its other figures contradict."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from projections.clocks.shares import FIRST_KNOT
from projections.messages import Finding, Message, Severity
from projections.towns.fit.columns import Column, as_array, named

# The most that a population may be multiplied or divided by between two neighbouring figures.
# In IBGE's tables since 2000 the largest step is 5.05, where a census corrected an estimate.
_MOST = 8.0
_MOST_A_YEAR = 1.12  # over a long gap
_MOST_FINDINGS = 10  # in one UF
_OVER_TOTAL = 1.001


def implausible_figures(
    columns: Sequence[Column], names: Mapping[str, str], knots: Collection[int]
) -> list[Finding]:
    """Return a finding for each new figure that is too far from its neighbour in time.

    It is an error in the years of `knots`, where it would bend a clock. Figures from before 2000
    are not judged: frontier towns grew tenfold, and others were cut to a tenth.
    """
    columns = [each for each in columns if each.year >= FIRST_KNOT]
    codes = sorted({code for each in columns for code in each.people})
    if not codes:
        return []
    people = as_array(columns, codes)
    years = np.array([each.year for each in columns])
    is_new = np.array([each.edition is not None for each in columns])
    rows, previous = np.arange(len(codes)), np.full(len(codes), -1)
    found: dict[str, Finding] = {}
    for index, column in enumerate(columns):
        listed = np.isfinite(people[:, index])
        gap = column.year - years[previous]
        limit = np.maximum(_MOST, _MOST_A_YEAR**gap)
        ratio = people[:, index] / people[rows, previous]
        odd = (previous >= 0) & (is_new[previous] | is_new[index])
        for row in np.flatnonzero(odd & ((ratio > limit) | (ratio < 1 / limit))).tolist():
            finding = _too_far(codes[row], names, columns[previous[row]], column, knots)
            if codes[row] not in found or finding.severity is Severity.ERROR:
                found[codes[row]] = finding
        previous[listed] = index
    return sorted(found.values(), key=lambda each: each.severity)[:_MOST_FINDINGS]


def _too_far(
    code: str, names: Mapping[str, str], earlier: Column, later: Column, knots: Collection[int]
) -> Finding:
    here, there = (later, earlier) if later.edition else (earlier, later)
    bends = any(each.edition and each.year in knots for each in (earlier, later))
    severity = Severity.ERROR if bends else Severity.WARNING
    message = Message(
        "{place} has {here} people in {year} here, and {there} in {other_year} ({where}). No "
        "municipality changes that much: correct the figure that is wrong.",
        place=named(code, names),
        here=round(here.people[code]),
        year=str(here.year),
        there=round(there.people[code]),
        other_year=str(there.year),
        where=there.finding(severity, Message(""), code).where,
    )
    return here.finding(severity, message, code)


def over_their_total(
    uf: str, columns: Sequence[Column], names: Mapping[str, str]
) -> Iterator[Finding]:
    """Yield an error for each new table whose municipalities exceed its own row for the UF.

    IBGE marks a figure that a court has set and leaves it out of that row: then it is a warning.
    """
    for column in columns:
        listed, stated = sum(column.people.values()), column.heading.total
        if not (column.edition and stated and listed > stated * _OVER_TOTAL):
            continue
        marked = {c: column.people[c] for c in column.edition.marked if c in column.people}
        if sum(marked.values()) > listed - stated:
            code = suspect(replace(column, people=marked), columns)
            message = Message(
                "In {year} the municipalities of {uf} add up to {excess} more than its own row. "
                "{place} has a footnote mark, as a figure set by a court does, and was loaded as "
                "it stands.",
                year=str(column.year),
                uf=uf,
                excess=round(listed - stated),
                place=named(code, names),
            )
            yield column.finding(Severity.WARNING, message, code)
        else:
            code = suspect(column, columns)
            message = Message(
                "In {year} the municipalities of {uf} add up to {listed}, and its own row has "
                "{stated}. Check {place} first.",
                year=str(column.year),
                uf=uf,
                listed=round(listed),
                stated=round(stated),
                place=named(code, names),
            )
            yield column.finding(Severity.ERROR, message, code)


def suspect(column: Column, columns: Sequence[Column]) -> str:
    """Return the municipality of a column that is furthest, in people, from what it should have.

    That is its nearest other figure, changed as the column's municipalities typically change.
    """
    others = [each for each in columns if each.year != column.year]
    nearest: dict[str, float] = {}
    for other in sorted(others, key=lambda each: -abs(each.year - column.year)):
        nearest |= other.people
    ratios = [people / nearest[code] for code, people in column.people.items() if nearest.get(code)]
    typical = float(np.median(ratios)) if len(ratios) > 2 else 1.0
    return max(column.people, key=lambda c: abs(column.people[c] - nearest.get(c, 0) * typical))

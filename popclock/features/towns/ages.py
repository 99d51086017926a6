"""The ages of a town or area beside its state's, as the context of the section "ages"."""

from dataclasses import replace
from typing import Any, NamedTuple

from django.utils.translation import gettext

from popclock.site import wording
from popclock.site.visit import Visit
from projections.geography import PLACES, Kind, Place
from projections.indicators import OLD
from projections.methods.age_counts import AgeCounts
from projections.towns.ages.chart import compared_pyramid
from projections.towns.ages.estimates import estimates_of

_SCHOOL_AGE = (4, 17)  # compulsory schooling


class Group(NamedTuple):
    people: float
    share: float  # percent
    share_in_whole: float | None


def build(visit: Visit) -> dict[str, Any] | None:
    """Return the context for the visit's year, or raise `Uncovered`."""
    year, estimates = visit.moment.year, estimates_of(visit.catalog)
    found = estimates.ages(visit.clock, year, visit.method)
    counts = found.counts
    if counts.total < 1:
        return None
    whole = _compared_with(visit)
    states = [each.code for each in whole.states()]
    theirs = estimates.ages_of_whole(visit.revision, whole.code, states, year)
    other = (_label(whole), theirs) if theirs else None
    chart = compared_pyramid(wording.label(visit.place), counts, other, gettext)
    tables = "; ".join(dict.fromkeys(name for _, name in found.tables))
    source = tables if found.official else f"{visit.provenance} {tables}"
    note = gettext("On 1 July {year}.").format(year=year)
    return {
        "year": year,
        "found": found,
        "whole": whole if theirs else None,
        "chart": replace(chart, note=note, source=source),
        "median": counts.median_age(),
        "median_in_whole": theirs and theirs.median_age(),
        "school_age": _group(counts, theirs, *_SCHOOL_AGE),
        "old": _group(counts, theirs, OLD),
    }


def _compared_with(visit: Visit) -> Place:
    """Return the place's state, or its country where it lies in several or is all of one."""
    place = visit.place
    is_whole = visit.catalog.municipalities.is_whole_ufs(place)
    return PLACES[place.scope if is_whole else str(place.parent)]


def _label(whole: Place) -> str:
    """Return the name for a legend, in which a state must not be taken for its capital."""
    name = wording.label(whole)
    return gettext("{name} (state)").format(name=name) if whole.kind is Kind.UF else name


def _group(
    counts: AgeCounts, whole: AgeCounts | None, first: int, last: int | None = None
) -> Group | None:
    if (people := counts.aged(first, last)) is None:
        return None
    theirs = whole and whole.aged(first, last)
    return Group(
        people,
        100 * people / counts.total,
        100 * theirs / whole.total if whole and theirs else None,
    )

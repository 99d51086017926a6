"""The ages of a town or area beside its state's, as the context of the section "ages"."""

from contextlib import suppress
from typing import Any, NamedTuple

from django.utils.translation import gettext

from popclock.site import wording
from popclock.site.visit import Visit
from projections.geography import BRAZIL, PLACES, Kind, Place, ufs_of
from projections.messages import Message, Uncovered
from projections.methods.age_counts import AgeCounts
from projections.methods.school_age import STAGES
from projections.school_age.chart import STAGE_NAMES
from projections.school_age.series import NO_MIGRATION
from projections.towns.ages.chart import compared_pyramid
from projections.towns.ages.estimates import estimates_of
from projections.towns.ages.school import registered_stages

_SCHOOL_AGE = (4, 17)  # compulsory schooling in Brazil
_OLD = 60
_ONE_TOWN_UF = "DF"


class Group(NamedTuple):
    people: float
    share: float  # percent
    share_in_whole: float | None


class StageRow(NamedTuple):
    name: Message
    modelled: float | None
    modelled_then: float | None  # in the registry's year
    registered: float | None


def build(visit: Visit) -> dict[str, Any] | None:
    """Return the context for the visit's year, or raise `Uncovered`."""
    year, estimates = visit.moment.year, estimates_of(visit.catalog)
    found = estimates.ages(visit.clock, year, visit.method)
    counts = found.counts
    if counts.total < 1:
        return None
    whole = _compared_with(visit.place)
    ufs = [whole.code] if whole.kind is Kind.UF else [uf.code for uf in ufs_of(whole.code)]
    theirs = estimates.ages_of_whole(visit.revision, whole.code, ufs, year)
    other = (_label(whole), theirs) if theirs else None
    return {
        "year": year,
        "found": found,
        "whole": whole if theirs else None,
        "chart": compared_pyramid(wording.label(visit.place), counts, other, gettext),
        "median": counts.median_age(),
        "median_in_whole": theirs and theirs.median_age(),
        "school_age": _group(counts, theirs, *_SCHOOL_AGE),
        "old": _group(counts, theirs, _OLD),
        **_stages(visit, counts),
    }


def _compared_with(place: Place) -> Place:
    """Return the place's UF, or Brazil where it lies in several or is all of one."""
    return PLACES[BRAZIL.code if place.parent in (None, _ONE_TOWN_UF) else str(place.parent)]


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


def _stages(visit: Visit, counts: AgeCounts) -> dict[str, Any]:
    """Return the school stages, with the registry's and ours for its year where it is loaded."""
    registry, then = registered_stages(visit.catalog, visit.place, visit.moment.year), None
    if registry and registry.year != visit.moment.year:
        with suppress(Uncovered):
            then = estimates_of(visit.catalog).ages(visit.clock, registry.year, visit.method).counts
    rows = [
        StageRow(
            name,
            counts.aged(*stage),
            then.aged(*stage) if then else None,
            registry and registry.stages[n],
        )
        for n, (name, stage) in enumerate(zip(STAGE_NAMES, STAGES, strict=True))
    ]
    return {"stages": rows, "registry": registry, "then": then, "no_migration": NO_MIGRATION}

"""The next round number, the peak, and UFs that pass one another."""

from functools import partial
from typing import Any

from django.utils.translation import gettext_lazy

from popclock.site.population_span import course_of
from popclock.site.section import Section, remember
from popclock.site.visit import Visit
from projections.clocks.instants import to_datetime
from projections.clocks.milestones import Passing, next_round_number_on, passings
from projections.geography import UFS, Kind, ufs_of
from projections.methods.months import DAY

_MOST_PASSINGS = 4
_LONGEST_COUNTDOWN = 366 * DAY  # further off, a projection's error moves the date by years


def build(visit: Visit) -> dict[str, Any] | None:
    course, country = course_of(visit), visit.place.country
    context: dict[str, Any] = {}
    # A municipality's third digit is within its error.
    if coming := next_round_number_on(course.path, visit.reading, digits=2 if visit.derived else 3):
        context |= {
            "round": coming,
            "round_at": to_datetime(coming.at, country),
            "rising": coming.population > visit.reading.population,
        }
        if not visit.derived and coming.at - visit.at <= _LONGEST_COUNTDOWN:
            minutes, seconds = divmod(coming.at - visit.at, 60)
            hours, minutes = divmod(minutes, 60)
            context["left"] = (*divmod(hours, 24), minutes, seconds)
    if course.peak:
        context |= {"peak": course.peak, "peak_at": course.peak_moment}
    key = ("passings", visit.revision.slug, visit.method)
    if ours := _ours(visit):
        context["passings"] = [
            (to_datetime(each.at, country), each)
            for each in remember(visit, key, partial(_all_passings, visit))
            if each.at > visit.at and ours & {each.ahead.code, each.behind.code}
        ][:_MOST_PASSINGS]
    return context if any(context.values()) else None


def _ours(visit: Visit) -> set[str]:
    if visit.place.kind is Kind.UF:
        return {visit.place.code}
    return {uf.code for uf in ufs_of(visit.place.code)}


def _all_passings(visit: Visit) -> list[Passing]:
    clocks = [clock for uf in UFS if visit.read(uf) and (clock := visit.clock_of(uf))]
    sizes = [clock.path(visit.method).populations() for clock in clocks]
    ranges = [(size.min(), size.max()) for size in sizes]
    found = []
    for index, (low, high) in enumerate(ranges):
        # Only UFs whose ranges overlap can meet, which leaves a few of the 351 pairs.
        rivals = [
            clock
            for clock, (other_low, other_high) in zip(clocks[:index], ranges, strict=False)
            if other_low <= high and low <= other_high
        ]
        found += passings(clocks[index], rivals, visit.method)
    return sorted(found, key=lambda each: each.at)


SECTION = Section("place/milestones", gettext_lazy("Milestones"), build, cached=False)

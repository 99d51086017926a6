"""The next round number, the peak, and the states that pass one another."""

from functools import partial
from typing import Any

from django.utils.translation import gettext_lazy

from popclock.site.population_span import path_of, span_of
from popclock.site.section import Section, remember
from popclock.site.visit import Visit
from projections.clocks.instants import to_datetime
from projections.clocks.milestones import Passing, next_round_number, passings
from projections.geography import PLACES
from projections.methods.months import DAY

_MOST_PASSINGS = 4
_LONGEST_COUNTDOWN = 366 * DAY  # further off, a projection's error moves the date by years


def build(visit: Visit) -> dict[str, Any] | None:
    span, basis = span_of(visit), visit.clock.basis
    context: dict[str, Any] = {}
    coming = next_round_number(visit.catalog, visit.clock, visit.at, visit.method, path_of(visit))
    if coming and visit.reading.has_direction:
        context |= {
            "round": coming,
            "round_at": visit.at_instant(coming.at).local,
            "rising": coming.population > visit.reading.population,
        }
        if not visit.derived and coming.at - visit.at <= _LONGEST_COUNTDOWN:
            minutes, seconds = divmod(coming.at - visit.at, 60)
            hours, minutes = divmod(minutes, 60)
            context["left"] = (*divmod(hours, 24), minutes, seconds)
    if span.peak:
        context |= {"peak": span.peak, "peak_at": span.peak_moment}
    place = visit.place
    if ours := set(place.states()):
        key = ("passings", place.scope, visit.revision.slug, visit.method)
        context["passings"] = [
            (to_datetime(each.at, basis), each)
            for each in remember(visit, key, partial(_passings_of_states, visit))
            if each.at > visit.at and ours & {each.ahead, each.behind}
        ][:_MOST_PASSINGS]
    return context if any(context.values()) else None


def _passings_of_states(visit: Visit) -> list[Passing]:
    states = PLACES[visit.place.scope].states()
    clocks = [clock for each in states if visit.read(each) and (clock := visit.clock_of(each))]
    sizes = [clock.path(visit.method).populations() for clock in clocks]
    ranges = [(size.min(), size.max()) for size in sizes]
    found = []
    for index, (low, high) in enumerate(ranges):
        # Only states whose ranges overlap can meet, which leaves few of the pairs.
        rivals = [
            clock
            for clock, (other_low, other_high) in zip(clocks[:index], ranges, strict=False)
            if other_low <= high and low <= other_high
        ]
        found += passings(clocks[index], rivals, visit.method)
    return sorted(found, key=lambda each: each.at)


SECTION = Section("place/milestones", gettext_lazy("Milestones"), build, folded=True, cached=False)

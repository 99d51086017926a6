"""The section “You and…”: a place on the day of a visitor's birth.

The page carries the figures for every day, so the date is never sent anywhere.
"""

from functools import cache
from typing import Any

import numpy as np
from django.utils.translation import gettext, ngettext

from popclock.site import wording
from popclock.site.population_span import figures_of
from popclock.site.section import Section
from popclock.site.visit import Visit
from projections.clocks.instants import to_datetime
from projections.clocks.shares import FigureKind
from projections.data import PUBLISHED, read_csv
from projections.geography import MADE_OF_TOWNS, Kind
from projections.methods.months import first_day
from projections.methods.segments import whole
from projections.towns.ages.estimates import ages_by_year, estimates_of

_BUNDLED_CENSUSES = {"BR": "brazil-censuses.csv"}  # IBGE, SIDRA table 1286
# A projection corrects the undercount, so a census just before it would make a false leap.
_LEAST_GAP = 3  # years
_NEAR_AGES = 5  # years from today, of a table of ages that still answers
_LEAST_REACH = 18  # years; figures that begin later would answer no adult


def build(visit: Visit) -> dict[str, Any] | None:
    """Return the section's context on a live page whose figures reach far enough back."""
    if not visit.live:
        return None
    span = visit.clock.span(visit.method)
    start = to_datetime(span.start, visit.clock.basis)
    censuses = sorted(
        each for each in _censuses(visit).items() if each[0] + _LEAST_GAP <= start.year
    )
    if (censuses[0][0] if censuses else start.year) + _LEAST_REACH > visit.moment.year:
        return None
    figures = {
        "censuses": censuses,
        "start": first_day(span.first_month).isoformat(),
        "zone": visit.place.zone.key,
        "months": _months(visit),
        "ages": _ages(visit),
        "words": _words(visit),
    }
    title = gettext("You and {place}").format(place=wording.in_full(visit.place))
    return {"title": title, "figures": figures, "censuses": censuses, "start": start}


def _censuses(visit: Visit) -> dict[int, int]:
    loaded = (each for each in figures_of(visit) if each.kind is FigureKind.CENSUS)
    bundled = _BUNDLED_CENSUSES.get(visit.place.code)
    return {each.date.year: each.population for each in loaded} | (
        _read(bundled) if bundled else {}
    )


@cache
def _read(name: str) -> dict[int, int]:
    return {int(row["year"]): int(row["population"]) for row in read_csv(PUBLISHED / name)}


def _months(visit: Visit) -> list[tuple[int, int, int]]:
    """Return each month as its first count, its gain, and how far its middle is off a line.

    Three small whole numbers follow the clock closely, in a quarter of the bytes.
    """
    path, rows = visit.clock.path(visit.method), []
    end = min(path.span.end_month, (visit.moment.year + 2) * 12)  # a page may be kept for a while
    for segment in map(path.segment, range(path.span.first_month, end)):
        first, last = segment.value(segment.start), segment.value(segment.end)
        middle = segment.value((segment.start + segment.end) // 2)
        rows.append((whole(first), whole(last) - whole(first), whole(middle - (first + last) / 2)))
    return rows


def _ages(visit: Visit) -> list[tuple[int, float]] | None:
    """Return the percentage of the people who are below each age, where ages are loaded."""
    place, year = visit.place, visit.moment.year
    if states := [each.code for each in place.states()]:
        counts = estimates_of(visit.catalog).ages_of_whole(visit.revision, place.code, states, year)
    else:
        known = ages_by_year(visit.revision, place.code)
        near = (each for each in known if abs(each - year) <= _NEAR_AGES)
        counts = known.get(min(near, key=lambda each: abs(each - year), default=year))
    if counts is None:
        return None
    younger = np.round(100 * counts.younger_than(counts.ages) / counts.total, 2)
    return list(zip(counts.ages.tolist(), younger.tolist(), strict=True))


def _words(visit: Visit) -> dict[str, str]:
    had = ngettext(
        "On {date}, {place} had {count} people.",
        "On {date}, {place} had {count} people.",
        wording.verb_count(visit.place),
    )
    return {
        "then": had,
        "place": wording.in_full(visit.place),
        "about": gettext("about {count}"),
        "roughly": gettext("On {date}, the population {of_place} was roughly {count}."),
        "of_place": wording.of(visit.place),
        "over": gettext("over {share}"),
        "invalid": gettext("Type a whole date that exists: day, month and year."),
        "future": gettext("That day has not come yet."),
        "early": gettext("The figures begin on {date}."),
    }


SECTION = Section(
    "place/you",
    "",
    build,
    kinds=[kind for kind in Kind if kind not in MADE_OF_TOWNS],
    folded=True,
    database=True,
    scripts=("popclock/you.js",),
)

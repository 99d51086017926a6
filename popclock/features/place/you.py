"""The section “You and Brazil”: the country on the day of a visitor's birth.

The page carries the figures for every day, so the date is never sent anywhere.
"""

from functools import cache
from typing import Any

import numpy as np
from django.utils.translation import gettext, gettext_lazy

from popclock.site.section import Section
from popclock.site.visit import Visit
from projections.clocks.instants import to_datetime
from projections.data import PUBLISHED, read_csv
from projections.geography import BRAZIL, UFS
from projections.methods.months import first_day
from projections.methods.segments import whole
from projections.towns.ages.estimates import estimates_of

# A projection corrects the undercount, so a census just before it would make a false leap.
_LEAST_GAP = 3  # years


@cache
def _censuses() -> list[tuple[int, int]]:
    rows = read_csv(PUBLISHED / "brazil-censuses.csv")
    return [(int(row["year"]), int(row["population"])) for row in rows]


def build(visit: Visit) -> dict[str, Any] | None:
    """Return the section's context, on the live page of Brazil only."""
    if visit.place.code != BRAZIL.code or not visit.live:
        return None
    span = visit.clock.span(visit.method)
    start = to_datetime(span.start, BRAZIL)
    censuses = [(year, count) for year, count in _censuses() if year + _LEAST_GAP <= start.year]
    figures = {
        "censuses": censuses,
        "start": first_day(span.first_month).isoformat(),
        "months": _months(visit),
        "ages": _ages(visit),
        "words": _words(),
    }
    return {"figures": figures, "censuses": censuses, "start": start}


def _months(visit: Visit) -> list[tuple[int, int, int]]:
    """Return each month as its first count, its gain, and how far its middle is off a line.

    Three small whole numbers follow the clock to a person or two, in a quarter of the bytes.
    """
    path, rows = visit.clock.path(visit.method), []
    end = min(path.span.end_month, (visit.moment.year + 2) * 12)  # a page may be kept for a while
    for segment in map(path.segment, range(path.span.first_month, end)):
        first, last = segment.value(segment.start), segment.value(segment.end)
        middle = segment.value((segment.start + segment.end) // 2)
        rows.append((whole(first), whole(last) - whole(first), whole(middle - (first + last) / 2)))
    return rows


def _ages(visit: Visit) -> list[tuple[int, float]] | None:
    """Return the percentage of Brazil that is below each age, where its ages are loaded."""
    ufs, estimates = [uf.code for uf in UFS], estimates_of(visit.catalog)
    counts = estimates.ages_of_whole(visit.revision, BRAZIL.code, ufs, visit.moment.year)
    if counts is None:
        return None
    younger = np.round(100 * counts.younger_than(counts.ages) / counts.total, 2)
    return list(zip(counts.ages.tolist(), younger.tolist(), strict=True))


def _words() -> dict[str, str]:
    return {
        "then": gettext("On {date}, Brazil had {count} people."),
        "roughly": gettext("On {date}, Brazil had roughly {count} people."),
        "about": gettext("about {count}"),
        "million": gettext("{count} million"),
        "over": gettext("over {share}"),
        "invalid": gettext("Type a whole date that exists: day, month and year."),
        "future": gettext("That day has not come yet."),
        "early": gettext("The figures begin on {date}."),
    }


SECTION = Section(
    "place/you",
    gettext_lazy("You and Brazil"),
    build,
    database=True,
    scripts=("popclock/you.js",),
    styles=("popclock/you.css",),
)

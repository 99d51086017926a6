"""Telling when the newest municipal estimate is old, in the admin panel and `popclock check`."""

from typing import Any

from django.core import checks
from django.db import DatabaseError
from django.utils import timezone

from projections.geography import BRAZIL
from projections.messages import Message
from projections.methods.months import customary_basis
from projections.towns.fit.selectors import newest_estimate_year

STALE_MONTHS = 15  # estimates are for 1 July, and come out by the end of August


def staleness_warning() -> Message | None:
    """Return a warning if the newest loaded estimates are over 15 months old."""
    if (year := newest_estimate_year()) is None:
        return None
    today = timezone.localdate()
    months = today.year * 12 + today.month - 1 - customary_basis(BRAZIL.code).month_of_figure(year)
    if months < STALE_MONTHS:
        return None
    return Message(
        "The newest municipal estimates are for 1 July {year}, over 15 months ago. IBGE publishes "
        "new ones each August.",
        year=str(year),
    )


@checks.register("data")
def check_freshness(**options: Any) -> list[checks.CheckMessage]:
    try:
        warning = staleness_warning()
    except DatabaseError:  # checks also run before the first migration
        return []
    hint = "Run `popclock fetch municipalities`, or set POPCLOCK_DAILY_CHECK=on."
    return [checks.Warning(str(warning), hint=hint, id="projections.W002")] if warning else []

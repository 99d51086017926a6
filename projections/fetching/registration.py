"""Registers the system check on the age of the estimates."""

from typing import Any

from django.core import checks
from django.db import DatabaseError

from projections.fetching.selectors import staleness_warning


@checks.register("data")
def check_freshness(**options: Any) -> list[checks.CheckMessage]:
    try:
        warning = staleness_warning()
    except DatabaseError:  # checks also run before the first migration
        return []
    hint = "Run `popclock fetch municipalities`, or set POPCLOCK_DAILY_CHECK=on."
    return [checks.Warning(str(warning), hint=hint, id="projections.W002")] if warning else []

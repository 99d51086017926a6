"""Warnings of a revision whose clock does not run today, or soon stops."""

import time
from typing import Any

from django.core import checks
from django.db import DatabaseError

from projections.clocks.instants import format_instant
from projections.clocks.revision import LoadedRevision
from projections.messages import Message
from projections.revisions.selectors import ready_revisions

_YEAR = 366 * 86400  # seconds


def coverage_warning(revision: LoadedRevision) -> Message | None:
    """Return a warning if the revision's clock does not run now, or stops within a year."""
    span, now = revision.common_span, time.time()
    start, end = (format_instant(each, revision.basis)[:10] for each in (span.start, span.end))
    if not span.start <= now <= span.end:
        return Message(
            "{name} covers {start} to {end}, so it has no count for today.",
            name=revision.slug,
            start=start,
            end=end,
        )
    if span.end - now <= _YEAR:
        return Message(
            "The clock of {name} stops on {end}, within a year. Load its full tables or a newer "
            "revision.",
            name=revision.slug,
            end=end,
        )
    return None


def active_coverage_warnings() -> list[Message]:
    warnings = (coverage_warning(each) for each in ready_revisions() if each.active)
    return [warning for warning in warnings if warning]


@checks.register("data")
def check_coverage(**kwargs: Any) -> list[checks.CheckMessage]:
    try:
        warnings = active_coverage_warnings()
    except DatabaseError:  # checks also run before the first migration
        return []
    hint = "Use the admin panel, `popclock fetch` or `popclock load`."
    return [checks.Warning(str(each), hint=hint, id="projections.W001") for each in warnings]

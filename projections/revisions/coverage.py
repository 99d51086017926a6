"""What a revision leaves without a figure: places, and times."""

import time
from collections.abc import Collection

from projections.clocks.instants import format_instant
from projections.clocks.revision import LoadedRevision
from projections.geography import PLACES
from projections.messages import Message, shortened
from projections.revisions.models import Fit
from projections.revisions.selectors import ready_revisions
from projections.tables import Measure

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


def lost_places(*, name: str, country: str, places: Collection[str]) -> Message | None:
    """Return a warning that names the places that would lose their clocks under `name`."""
    fits = Fit.objects.filter(
        revision__active=True, revision__country=country, measure=Measure.POPULATION
    )
    lost = set(fits.values_list("place", flat=True)) - set(places)
    if not lost:
        return None
    return Message(
        "{name} lacks places that the active revision has. While it is active, these have no "
        "clock: {places}.",
        name=name,
        places=shortened([place.name for code, place in PLACES.items() if code in lost]),
    )


def activation_cautions(revision: LoadedRevision) -> list[Message]:
    lost = lost_places(name=revision.slug, country=revision.scope, places=revision.tracks)
    return [caution for caution in (lost, coverage_warning(revision)) if caution]

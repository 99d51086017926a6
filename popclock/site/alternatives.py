"""A place's clocks under the other revisions that a visitor may turn to."""

from contextlib import suppress

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.revision import LoadedRevision
from projections.geography import Place
from projections.messages import Uncovered
from projections.methods.clocks import Method


def alternatives(catalog: Catalog, place: Place, shown: LoadedRevision) -> list[Clock]:
    """Return a place's clocks: under the active revision, then the official ones, newest first."""
    clocks = []
    newest_first = list(catalog.revisions.values())[::-1]
    for revision in sorted(newest_first, key=lambda each: not each.active):
        if revision is not shown and (revision.official or revision.active):
            with suppress(Uncovered):
                clocks.append(catalog.clock(place, revision.slug))
    return clocks


def covers(clock: Clock, at: int, method: Method | None = None) -> bool:
    try:
        clock.read(at, method)
    except Uncovered:
        return False
    return True

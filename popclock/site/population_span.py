"""The stretch of a place's clock that its page speaks of, so that all its sentences agree."""

from datetime import datetime, timedelta
from typing import NamedTuple

from popclock.site.section import remember
from popclock.site.visit import Visit
from projections.clocks.instants import to_datetime
from projections.clocks.milestones import cut
from projections.clocks.official import Official, official_figures
from projections.messages import Uncovered
from projections.methods.months import TimeBasis, month_of
from projections.methods.segments import Track
from projections.methods.turning import Peak, peak


class PopulationSpan(NamedTuple):
    path: Track
    peak: Peak | None
    peak_moment: datetime | None


def figures_of(visit: Visit) -> list[Official]:
    """Return every figure that was loaded for the place, oldest first."""
    return official_figures(visit.catalog, visit.place, visit.revision)


def path_of(visit: Visit) -> Track:
    """Return all that the place's clock covers, as one track."""
    key = ("path", visit.place, visit.revision.slug, visit.method)
    return remember(visit, key, lambda: visit.clock.path(visit.method))


def span_of(visit: Visit) -> PopulationSpan:
    """Return all that is covered or, of a municipality, from its first figure to its horizon."""
    key = ("span", visit.place, visit.revision.slug, visit.method, visit.reading.miss)
    return remember(visit, key, lambda: _span(visit))


def _span(visit: Visit) -> PopulationSpan:
    path, place, basis = path_of(visit), visit.place, visit.clock.basis
    if visit.derived:
        municipalities = visit.catalog.municipalities
        first = basis.month_of_figure(municipalities.first_year(place))
        shown = cut(path, first, month_of(municipalities.horizon(place), basis.utc_offset))
        if shown is None:
            raise Uncovered(
                "The clock of {place} starts too long after its last census.", place=place.label
            )
        path = shown
    top, ends = peak(path), path.populations()[[0, -1]]
    # A rise that is within the curve's own miss may not be in the figures at all.
    if top is None or top.population - ends.max() < visit.reading.miss:
        return PopulationSpan(path, None, None)
    moment = to_datetime(top.at, basis)
    if (moment.month, moment.day) == (1, 1) and _belongs_to_old_year(path, top.at, basis):
        moment = moment.replace(hour=0, minute=0, second=0) - timedelta(seconds=1)
    return PopulationSpan(path, top, moment)


def _belongs_to_old_year(path: Track, at: int, basis: TimeBasis) -> bool:
    """Say whether, of the two years that meet at a peak, the earlier has the higher figure."""
    month = month_of(at, basis.utc_offset) + basis.reference_month - path.span.first_month
    old, new = path.populations().take([month - 12, month], mode="clip")
    return bool(old >= new)

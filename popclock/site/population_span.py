"""The stretch of a place's clock that its page speaks of, so that all its sentences agree."""

from datetime import datetime
from typing import NamedTuple

from popclock.site.section import remember
from popclock.site.visit import Visit
from projections.clocks.instants import to_datetime
from projections.clocks.milestones import cut
from projections.clocks.official import Official, official_figures
from projections.geography import Country
from projections.messages import Uncovered
from projections.methods.months import month_of
from projections.methods.segments import Track
from projections.methods.turning import Peak, peak


class Course(NamedTuple):
    path: Track
    peak: Peak | None
    country: Country

    @property
    def peak_moment(self) -> datetime | None:
        """The peak's date. A figure for 31 December belongs to the year that it ends."""
        year_end = self.country.reference_month == 12
        return to_datetime(self.peak.at - year_end, self.country) if self.peak else None


def figures_of(visit: Visit) -> list[Official]:
    """Return the censuses and estimates of a municipality or an area."""
    key = ("official", visit.place.code)
    return remember(visit, key, lambda: official_figures(visit.catalog, visit.place))


def path_of(visit: Visit) -> Track:
    """Return all that the place's clock covers, as one track."""
    key = ("path", visit.place.code, visit.revision.slug, visit.method)
    return remember(visit, key, lambda: visit.clock.path(visit.method))


def course_of(visit: Visit) -> Course:
    """Return all that is covered or, of a municipality, from its first figure to its horizon."""
    key = ("course", visit.place.code, visit.revision.slug, visit.method)
    return remember(visit, key, lambda: _course(visit))


def _course(visit: Visit) -> Course:
    path, place = path_of(visit), visit.place
    if visit.derived:
        municipalities = visit.catalog.municipalities
        first = municipalities.first_year(place)
        end = month_of(municipalities.horizon(place), place.country.utc_offset)
        shown = cut(path, place.country.month_of_figure(first), end)
        if shown is None:
            raise Uncovered(
                "The clock of {place} starts too long after its last census.", place=place.label
            )
        path = shown
    return Course(path, peak(path), place.country)

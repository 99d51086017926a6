"""One place under one revision, and which method answers when.

How far the fitted cubic is from the figures that it was fitted to.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from projections.clocks.instants import format_instant
from projections.clocks.reading import Reading
from projections.clocks.revision import LoadedRevision
from projections.geography import Place
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.methods.segments import Segment, Span, Track
from projections.tables import Measure


@dataclass(frozen=True, slots=True)
class Clock:
    place: Place
    revision: LoadedRevision
    tracks: Mapping[Method, Track]

    def methods(self, asked: Method | None = None) -> tuple[Method, ...]:
        """Return those that may answer, in order: the one asked, or the default and `anchored`."""
        if asked is None:
            default = self.revision.default_method
            if default is Method.ANCHORED or Method.ANCHORED not in self.tracks:
                return (default,)
            return default, Method.ANCHORED
        if asked not in self.tracks:
            raise Uncovered(
                "The method {method} needs the annual figures of {revision}, which are not loaded."
                " An operator can add them from any of that revision's population tables.",
                method=asked.value,
                revision=self.revision.slug,
            )
        return (asked,)

    def span(self, method: Method | None = None) -> Span:
        """Return all that is covered."""
        spans = [self.tracks[each].span for each in self.methods(method)]
        first, end = min(s.first_month for s in spans), max(s.end_month for s in spans)
        return Span(first, end, self.place.country.utc_offset)

    def read(self, at: int, method: Method | None = None) -> Reading:
        methods = self.methods(method)
        for answering in methods:
            track = self.tracks[answering]
            if (month := track.span.month_at(at)) is not None:
                following = self._segment(month + 1, methods)
                slug = self.revision.slug
                return Reading(self.place, at, slug, answering, track.segment(month), following)
        raise self.uncovered(at, method)

    def _segment(self, month: int, methods: tuple[Method, ...]) -> Segment | None:
        for method in methods:
            track = self.tracks[method]
            if track.span.first_month <= month < track.span.end_month:
                return track.segment(month)
        return None

    def path(self, method: Method | None = None) -> Track:
        """Return the whole span as one track, each month from the method that answers for it."""
        span = self.span(method)
        coefficients = np.empty((span.end_month - span.first_month, 4))
        for each in reversed(self.methods(method)):
            track = self.tracks[each]
            rows = track.coefficients
            first = track.span.first_month - span.first_month
            coefficients[first : first + len(rows)] = rows
        return Track(span, coefficients)

    def uncovered(self, at: int, method: Method | None = None) -> Uncovered:
        span, country = self.span(method), self.place.country
        return Uncovered(
            "{revision} has no figure for {place} at {at}. With {methods} it covers {start} to "
            "{end}.",
            revision=self.revision.slug,
            place=self.place.label,
            at=format_instant(at, country),
            methods=" + ".join(self.methods(method)),
            start=format_instant(span.start, country)[:10],
            end=format_instant(span.end, country)[:10],
        )


class Residual(NamedTuple):
    year: int
    population: float
    fitted: float
    residual: float


def residuals(clock: Clock) -> list[Residual]:
    """Return one for each year of the window; none where the annual figures are not loaded."""
    cubic = clock.revision.fits.get(clock.place.code, {}).get(Measure.POPULATION)
    table = clock.revision.annual.get(clock.place.code, {}).get(Measure.POPULATION)
    if cubic is None or table is None:
        return []
    found = []
    for year, figure in table.between(cubic.first_year, cubic.last_year).by_year().items():
        fitted = cubic.at(clock.place.country.month_of_figure(year) / 12)
        found.append(Residual(year, figure, fitted, figure - fitted))
    return found

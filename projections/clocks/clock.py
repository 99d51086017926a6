"""One place under one revision, and which method answers when."""

from dataclasses import dataclass, field
from typing import NamedTuple

from projections.clocks.instants import format_instant
from projections.clocks.reading import Reading
from projections.clocks.revision import LoadedRevision, Tracks
from projections.geography import Place
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.methods.months import TimeBasis
from projections.methods.segments import Span, Track


@dataclass(frozen=True, slots=True)
class Clock:
    place: Place
    revision: LoadedRevision
    tracks: Tracks
    _last: dict[Method | None, Reading] = field(default_factory=dict, compare=False, repr=False)

    @property
    def basis(self) -> TimeBasis:
        return self.revision.basis

    def track(self, method: Method | None = None) -> Track:
        """Return the track of a method, or the one that answers where none is named."""
        if track := self.tracks.get(method):
            return track
        raise Uncovered(
            "The method {method} needs the annual figures of {revision}, which are not loaded."
            " An operator can add them from any of that revision's population tables.",
            method=str(method),
            revision=self.revision.slug,
        )

    def methods(self, asked: Method | None = None) -> tuple[Method, ...]:
        """Return those that answer: the one asked, or the default and what continues it."""
        span, default = self.span(asked), asked or self.revision.default_method
        if default not in self.tracks:
            return (default.fallback,)
        return (default,) if self.tracks[default].span == span else (default, default.fallback)

    def method_at(self, at: int) -> Method:
        """Return the method that answers for a covered instant where none is named."""
        default = self.revision.default_method
        track = self.tracks.get(default)
        return default if track and track.span.start <= at <= track.span.end else default.fallback

    def span(self, method: Method | None = None) -> Span:
        """Return all that is covered."""
        return self.track(method).span

    def path(self, method: Method | None = None) -> Track:
        """Return the track with all its months computed, as a town's are not."""
        track = self.track(method)
        return Track(track.span, track.coefficients)

    def read(self, at: int, method: Method | None = None) -> Reading:
        last = self._last.get(method)
        if last and last.segment.start <= at < last.segment.end:
            return Reading(last.place, at, *last[2:])
        track = self.track(method)
        month = track.span.month_at(at)
        if month is None:
            raise self.uncovered(at, method)
        following = track.segment(month + 1) if month + 1 < track.span.end_month else None
        answering, revision = method or self.method_at(at), self.revision
        segment = track.segment(month)
        reading = Reading(self.place, at, revision.slug, answering, segment, following, revision)
        # A method's last instant is the first of a month for which another may answer.
        if method or self.method_at(segment.start) is self.method_at(segment.end - 1):
            self._last[method] = reading
        return reading

    def uncovered(self, at: int, method: Method | None = None) -> Uncovered:
        span = self.span(method)
        return Uncovered(
            "{revision} has no figure for {place} at {at}. With {methods} it covers {start} to "
            "{end}.",
            revision=self.revision.slug,
            place=self.place.names,
            at=format_instant(at, self.basis),
            methods=" + ".join(self.methods(method)),
            start=format_instant(span.start, self.basis)[:10],
            end=format_instant(span.end, self.basis)[:10],
        )


class Residual(NamedTuple):
    year: int
    population: float
    fitted: float
    residual: float


def residuals(clock: Clock) -> list[Residual]:
    """Return one for each year of the window; none where the annual figures are not loaded."""
    cubic, table = clock.revision.cubic(clock.place.code), clock.revision.table(clock.place.code)
    if cubic is None or table is None:
        return []
    found = []
    for year, figure in table.between(cubic.first_year, cubic.last_year).by_year().items():
        fitted = cubic.at(clock.basis.month_of_figure(year) / 12)
        found.append(Residual(year, figure, fitted, figure - fitted))
    return found

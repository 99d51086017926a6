"""A place's population at one second."""

from typing import Any, NamedTuple

from projections.clocks.instants import format_instant
from projections.geography import Place
from projections.methods.clocks import Method
from projections.methods.months import TimeBasis
from projections.methods.segments import Segment


class Reading(NamedTuple):
    place: Place
    at: int
    revision: str
    method: Method
    segment: Segment
    next_segment: Segment | None  # lets a client that is cut off cross into the new month
    basis: TimeBasis

    @property
    def population(self) -> int:
        return self.segment.count(self.at)

    @property
    def per_second(self) -> float:
        return self.segment.per_second(self.at)

    def to_json(self) -> dict[str, Any]:
        """Return the shape that the API, the sockets and the commands all give."""
        basis = self.basis
        return {
            "place": self.place.code,
            "name": self.place.name,
            "at": format_instant(self.at, basis),
            "population": self.population,
            "revision": self.revision,
            "method": self.method.value,
            "per_second": self.per_second,
            "segment": _segment_json(self.segment, basis),
            "next_segment": self.next_segment and _segment_json(self.next_segment, basis),
        }


def _segment_json(segment: Segment, basis: TimeBasis) -> dict[str, Any]:
    return {
        "start": format_instant(segment.start, basis),
        "end": format_instant(segment.end, basis),
        "coefficients": list(segment.coefficients),
    }

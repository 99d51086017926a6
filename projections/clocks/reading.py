"""A place's population at one second."""

from typing import Any, NamedTuple

from projections.clocks.instants import format_instant
from projections.clocks.revision import LoadedRevision
from projections.geography import Kind, Place
from projections.methods.clocks import Method
from projections.methods.months import YEAR, TimeBasis
from projections.methods.segments import Segment

_LEAST_MISS = 0.0005  # of the count; a smaller miss cannot hide a change that a reader would see


class Reading(NamedTuple):
    place: Place
    at: int
    revision: str
    method: Method
    segment: Segment
    next_segment: Segment | None  # lets a client that is cut off cross into the new month
    under: LoadedRevision

    @property
    def basis(self) -> TimeBasis:
        return self.under.basis

    @property
    def population(self) -> int:
        return self.segment.count(self.at)

    @property
    def per_second(self) -> float:
        return self.segment.per_second(self.at)

    @property
    def miss(self) -> float:
        """The most people by which the cubic misses the figures, or 0 where that is negligible."""
        if self.method is Method.ANCHORED:
            return 0
        cubic = self.under.cubic(self.place.code)
        miss = abs(cubic.largest_residual) if cubic else 0
        return miss if miss > _LEAST_MISS * self.population else 0

    @property
    def has_direction(self) -> bool:
        """Whether the pace can be taken for the place's own: a year of it is over half the miss."""
        miss = self.miss
        return not miss or abs(self.per_second) * YEAR >= miss / 2

    def to_json(self) -> dict[str, Any]:
        """Return the shape that the API, the sockets and the commands all give."""
        place, basis = self.place, self.under.basis
        return {
            "place": place.code,
            "name": place.name,
            "at": format_instant(self.at, basis),
            "population": self.population,
            "revision": self.revision,
            "method": self.method.value,
            "per_second": self.per_second,
            "segment": _segment_json(self.segment, basis),
            "next_segment": self.next_segment and _segment_json(self.next_segment, basis),
            "name_en": place.english_name or place.name,
            "uf": place.parent if place.kind is Kind.MUNICIPALITY else None,
            "time_zone": place.zone.key,
            "based_on": self.under.title,
        }


def _segment_json(segment: Segment, basis: TimeBasis) -> dict[str, Any]:
    return {
        "start": format_instant(segment.start, basis),
        "end": format_instant(segment.end, basis),
        "coefficients": list(segment.coefficients),
    }

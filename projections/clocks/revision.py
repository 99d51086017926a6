"""A revision as it is held in memory."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from projections.geography import WORLD, WORLD_NAMES, Kind, fold
from projections.messages import Refusal, Unknown
from projections.methods.clocks import Method, knots
from projections.methods.cubic import Cubic
from projections.methods.months import TimeBasis
from projections.methods.rates import growth_rates
from projections.methods.segments import Span, Track
from projections.tables import Figures, Floats, Measure, Table

Tracks = Mapping[Method | None, Track]
"""A place's track under each method and, under None, the one that answers by default."""


@dataclass(frozen=True, slots=True)
class Citation:
    title: str
    publisher: str = ""
    url: str = ""


@dataclass(frozen=True, slots=True)
class MonthlySeries:
    """A track's populations and rates, as IBGE's note tabulates them."""

    populations: Floats  # unrounded, on each 1st and at the end
    rates: Floats  # for each month, in percent: a month, day, minute, second

    @classmethod
    def of(cls, track: Track) -> "MonthlySeries":
        populations = track.populations()
        return cls(populations, growth_rates(track.span.edges, populations))


class Content(NamedTuple):
    """The bulk of a revision, by place code."""

    tracks: Mapping[str, Tracks]
    fits: Mapping[str, Mapping[Measure, Cubic]]  # population, births and deaths
    annual: Figures  # the same measures and the population on 1 January, where they are loaded


@dataclass(frozen=True, eq=False)
class LoadedRevision:
    slug: str
    title: str
    scope: str  # the code of a country, or of the world
    basis: TimeBasis
    active: bool
    official: bool  # the annual figures are a statistics office's, not a scenario's
    default_method: Method
    window: tuple[int, int]
    base_year: int | None
    sources: tuple[Citation, ...]
    places: Mapping[str, Span]  # all that is covered for each one that has a clock
    methods: frozenset[Method]  # that some place has
    measures: Mapping[str, frozenset[Measure]]  # every stored table of each place
    content: Callable[[], Content]  # its first call reads the database
    series: Callable[[str, Method], MonthlySeries | None]

    @property
    def tracks(self) -> Mapping[str, Tracks]:
        return self.content().tracks

    @property
    def fits(self) -> Mapping[str, Mapping[Measure, Cubic]]:
        return self.content().fits

    @property
    def annual(self) -> Figures:
        return self.content().annual

    @property
    def common_span(self) -> Span:
        """The time for which every one of its places has a figure."""
        spans = self.places.values()
        first, end = max(s.first_month for s in spans), min(s.end_month for s in spans)
        return Span(first, end, self.basis.utc_offset)

    def cubic(self, code: str, measure: Measure = Measure.POPULATION) -> Cubic | None:
        return self.fits.get(code, {}).get(measure)

    def table(self, code: str, measure: Measure = Measure.POPULATION) -> Table | None:
        """Return a place's yearly figures, where they are loaded."""
        return self.annual.get(code, {}).get(measure)

    def is_estimate(self, year: int) -> bool:
        """Tell whether the publisher calls a year's figures estimates, as the UN does its past."""
        return self.scope == WORLD and year < (self.base_year or 0)

    def knots(self, code: str) -> dict[int, float]:
        """Return a place's loaded populations, by the month at whose start each stands."""
        if annual := self.table(code):
            return knots(annual, self.table(code, Measure.NEW_YEAR_POPULATION), self.basis)
        return {}


def unknown_revision(slug: str, known: Iterable[str]) -> Unknown:
    """Return the error for a name that no public revision has."""
    return Unknown(
        "There is no revision “{text}”. The revisions are {revisions}.",
        text=slug[:60],
        revisions=", ".join(known),
    )


def parse_scope(text: str) -> str:
    """Return the code of the country that a user named, or of the world."""
    place = WORLD_NAMES.get(fold(text[:120]))
    if place is None or place.kind not in (Kind.COUNTRY, Kind.WORLD):
        raise Refusal(
            "“{text}” is not a country. Give its name, its three-letter code, or world.",
            text=text[:60],
        )
    return place.code

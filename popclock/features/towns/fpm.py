"""A municipality's FPM band, and how far it is from the bands beside it."""

from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy

from popclock.site.population_span import figures_of, path_of
from popclock.site.section import Section
from popclock.site.visit import Visit
from projections import formats
from projections.clocks.fpm import fpm_standing
from projections.clocks.instants import to_datetime
from projections.geography import Kind
from projections.methods.fpm import Band

_SIDE = 18  # percent of the strip's width that a neighbouring band takes


class Stretch(NamedTuple):
    """A band on the strip, in percent of its width."""

    coefficient: str
    start: int
    width: int
    own: bool

    @property
    def middle(self) -> int:
        return self.start + self.width // 2


def build(visit: Visit) -> dict[str, Any] | None:
    known = figures_of(visit), path_of(visit)
    standing = fpm_standing(visit.catalog, visit.clock, visit.at, visit.method, *known)
    if standing is None:
        return None
    figure, band, move, until = standing
    start, end = _SIDE if band.below else 0, 100 - _SIDE if band.above else 100
    stretches = [
        Stretch(formats.number(each.coefficient, 1), left, right - left, each == band)
        for each, left, right in (
            (band.below, 0, start),
            (band, start, end),
            (band.above, end, 100),
        )
        if each
    ]
    position = start + (end - start) * _fraction(figure.population, band)
    return {
        "figure": figure,
        "band": band,
        "to_rise": band.above and band.above.lower - figure.population,
        "to_fall": band.below and figure.population - band.lower + 1,
        "move": move,
        "moved": move and move.at <= visit.at,
        "year": str(to_datetime(move.at if move else until - 1, visit.clock.basis).year),
        "stretches": stretches,
        "start": start,
        "end": end,
        "position": f"{position:.1f}",
        "anchor": "start" if position < 25 else "end" if position > 75 else "middle",
    }


def _fraction(population: int, band: Band) -> float:
    """Return how far along its band a population is. The top band has no end to reach."""
    if band.upper is None:
        return 0.95 * (1 - band.lower / population)
    return (population - band.lower) / (band.upper - band.lower)


SECTION = Section(
    "towns/fpm", gettext_lazy("FPM band"), build, kinds=(Kind.MUNICIPALITY,), folded=True
)

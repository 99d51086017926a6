"""A municipality's FPM band, and when its clock leaves it."""

from typing import NamedTuple

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.instants import parse_instant
from projections.clocks.official import Official, latest, official_figures
from projections.clocks.shares import FigureKind
from projections.geography import Kind
from projections.methods.clocks import Method
from projections.methods.fpm import Band, band_of
from projections.methods.segments import Track
from projections.methods.turning import crossings
from projections.municipal_codes import CAPITALS

# A district of Pernambuco, with no town hall: IBGE counts it as a municipality, the fund does not.
_FERNANDO_DE_NORONHA = "2605459"
WITHOUT_BAND = frozenset({*CAPITALS, _FERNANDO_DE_NORONHA})


class Move(NamedTuple):
    at: int
    band: Band


class FpmStanding(NamedTuple):
    figure: Official  # that sets the band
    band: Band
    move: Move | None  # may lie in the past, where the clock has left the band since the figure
    until: int  # the instant up to which a move was sought


def fpm_standing(
    catalog: Catalog,
    clock: Clock,
    now: int,
    method: Method | None = None,
    figures: list[Official] | None = None,
    path: Track | None = None,
) -> FpmStanding | None:
    """Return the band of the latest official figure, or None where no band applies or is known.

    A caller that has the place's official figures, or the clock's path, may pass them.
    """
    place = clock.place
    if place.kind is not Kind.MUNICIPALITY or place.code in WITHOUT_BAND:
        return None
    figures = figures or official_figures(catalog, place)
    found = filter(
        None, (latest(figures, each) for each in (FigureKind.ESTIMATE, FigureKind.CENSUS))
    )
    figure = max(found, key=lambda each: each.date, default=None)
    if figure is None:
        return None
    band, path = band_of(figure.population), path or clock.path(method)
    since = parse_instant(figure.date.isoformat(), clock.basis)
    until = min(catalog.municipalities.horizon(place), path.span.end)
    return FpmStanding(figure, band, leaving(path, band, since=since, now=now, until=until), until)


def leaving(path: Track, band: Band, *, since: int, now: int, until: int) -> Move | None:
    """Return when a count leaves a band that it was in at `since`, looking as far as `until`.

    A count that is outside the band at `now` left it earlier, and that instant is returned. A clock
    may miss the official figure by a few people, and so have left at `since` already.
    """
    now = min(max(now, since), until)
    counts, moves = path.populations(), []
    for other, upward in ((band.above, True), (band.below, False)):
        if other is None:
            continue
        edge = other.lower if upward else band.lower - 1
        near = counts.min() - 1 <= edge <= counts.max() + 1  # most edges need no search
        crossed = crossings(path, edge) if near else []
        exits = [at for at, rising in crossed if rising == upward and at <= until]
        if _is_leaving(path, now, edge, upward=upward):
            return Move(max([since, *(at for at in exits if at <= now)]), other)
        moves += [Move(at, other) for at in exits if at > now]
    return min(moves, key=lambda move: move.at, default=None)


def _is_leaving(path: Track, now: int, edge: int, *, upward: bool) -> bool:
    """Tell whether the count has reached an edge, and is not on its way back."""
    if (month := path.span.month_at(now)) is None:
        return False
    segment, sign = path.segment(month), 1 if upward else -1
    return sign * (segment.count(now) - edge) >= 0 and sign * segment.per_second(now) >= 0

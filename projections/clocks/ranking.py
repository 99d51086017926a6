"""The towns or countries within a place at one instant, as arrays, and their order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from projections.clocks.catalog import Catalog
from projections.clocks.reading import Reading
from projections.clocks.revision import LoadedRevision
from projections.geography import ABOVE_COUNTRIES, Kind, Place
from projections.messages import Refusal, Uncovered
from projections.methods.clocks import Method
from projections.methods.months import YEAR
from projections.methods.segments import wholes
from projections.municipal_codes import uf_of
from projections.tables import Floats, Ints


class Size(NamedTuple):
    """A place's count at an instant, and how fast it changes."""

    code: str
    population: int
    growth: float  # percent a year, at the instant's pace; NaN where the curve cannot tell
    change: float  # people a year, at the same pace


@dataclass(frozen=True, eq=False)
class Sizes:
    """Many places' counts at one instant. Iterating gives each one's `Size`."""

    codes: NDArray[np.object_]
    population: Ints
    per_second: Floats

    @property
    def change(self) -> Floats:
        return self.per_second * YEAR

    @property
    def growth(self) -> Floats:
        return 100 * self.change / np.maximum(self.population, 1)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Any) -> "Sizes":
        """Return the rows that a slice, a mask or a list of positions chooses."""
        return Sizes(self.codes[rows], self.population[rows], self.per_second[rows])

    def __iter__(self) -> Iterator[Size]:
        columns = self.codes, self.population, self.growth, self.change
        return map(Size, *(column.tolist() for column in columns))


def size_of(reading: Reading) -> Size:
    """Return the size and growth in a reading of any place."""
    people, change = reading.population, _pace(reading) * YEAR
    return Size(reading.place.code, people, 100 * change / max(people, 1), change)


def sizes_of(readings: Iterable[Reading]) -> Sizes:
    rows = [(each.place.code, each.population, _pace(each)) for each in readings]
    codes, people, per_second = np.array(rows, dtype=object).reshape(-1, 3).T
    return Sizes(codes, people.astype(np.int64), per_second.astype(float))


def _pace(reading: Reading) -> float:
    return reading.per_second if reading.has_direction else np.nan


def ufs_within(catalog: Catalog, place: Place) -> list[str]:
    """Return the UFs in which a place's municipalities lie."""
    if place.kind is Kind.AREA:
        return _ufs_of_towns(catalog.municipalities.areas[place.code].members)
    if place.kind is Kind.MUNICIPALITY:
        raise Refusal(
            "{place} is a municipality. Ask for those of Brazil, a region, a state or an area.",
            place=place.names,
        )
    return [uf.code for uf in place.states()]


def has_every_town(catalog: Catalog, place: Place) -> bool:
    """Tell whether all the municipalities within a place have a clock."""
    loaded, ufs = catalog.municipalities.ufs, ufs_within(catalog, place)
    whole = (uf in loaded and loaded[uf].is_whole for uf in ufs)
    return place.kind is Kind.AREA or (bool(ufs) and all(whole))


def sizes_within(
    catalog: Catalog, place: Place, revision: LoadedRevision, at: int, method: Method | None = None
) -> Sizes:
    """Return the countries of a part of the world, or the towns of any other place.

    Those with no figure are left out. Where none has one, refuse.
    """
    if place.kind in ABOVE_COUNTRIES:
        countries = (
            each for each in place.descendants(Kind.COUNTRY) if each.code in revision.places
        )
        clocks = (catalog.clock(each, revision.slug) for each in countries)
        covered = (each for each in clocks if each.span(method).month_at(at) is not None)
        if sizes := sizes_of(clock.read(at, method) for clock in covered):
            return sizes
        raise Uncovered("No country of {place} has a clock on this site.", place=place.names)
    if place.kind is Kind.AREA:
        members = catalog.municipalities.areas[place.code].members
        sizes = read_towns(catalog, members, revision, at, method)
    else:
        sizes = _of_states(catalog, ufs_within(catalog, place), revision, at, method)
    if not sizes:
        raise Uncovered("No municipality of {place} has a clock on this site.", place=place.names)
    return sizes


def read_towns(
    catalog: Catalog,
    codes: Iterable[str],
    revision: LoadedRevision,
    at: int,
    method: Method | None = None,
) -> Sizes:
    """Return those of some municipalities that have a figure, UF by UF."""
    rows = catalog.municipalities.rows(codes)
    return _of_states(catalog, sorted(rows), revision, at, method, only=rows)


def rank(sizes: Sizes, values: Floats | Ints, *, descending: bool) -> tuple[Ints, Ints]:
    """Return the positions of the places that have a value, in order, and the rank of each.

    Equals share a rank, and the next is skipped. Of equals, the larger comes first.
    """
    known = np.flatnonzero(np.isfinite(values))
    keys = -values[known] if descending else values[known]
    order = np.lexsort((-sizes.population[known], keys))
    return known[order], np.searchsorted(keys[order], keys[order]) + 1


def _of_states(
    catalog: Catalog,
    ufs: list[str],
    revision: LoadedRevision,
    at: int,
    method: Method | None,
    only: dict[str, list[int]] | None = None,
) -> Sizes:
    municipalities, states = catalog.municipalities, []
    for uf in ufs:
        if uf in municipalities.ufs and (towns := municipalities.towns(uf, revision, at, method)):
            states.append(towns.some(only[uf]) if only else towns)
    if not states:
        return sizes_of([])
    codes = np.array([code for state in states for code in state.codes], dtype=object)
    people = wholes(np.concatenate([state.people for state in states])).astype(np.int64)
    return Sizes(codes, people, np.concatenate([state.per_second for state in states]))


def _ufs_of_towns(codes: Iterable[str]) -> list[str]:
    prefixes = {code[:2]: code for code in codes}  # a town's code begins with its UF's
    return sorted(filter(None, map(uf_of, prefixes.values())))

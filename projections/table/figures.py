"""A table's figures on 1 July, each with whether it is published and where it comes from.

All are worked out before any is written, so a refusal never comes in the middle of a file.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.official import credit_of, official_on
from projections.clocks.shares import FigureKind
from projections.geography import MADE_OF_TOWNS, Kind
from projections.messages import Uncovered
from projections.methods.age_counts import AgeCounts
from projections.methods.clocks import Method
from projections.methods.segments import wholes
from projections.revisions.selectors import figures_of
from projections.table.options import YEARS, Band, Options
from projections.tables import BY_SEX_AND_AGE, Ints, Measure
from projections.towns.ages.estimates import estimates_of, first_of_july, is_followed
from projections.towns.ages.tables import spans

_JULY = 6  # months after 1 January
_ALL_AGES = Band(0, None)


class Origin(NamedTuple):
    """Where the figures of one place and year come from."""

    sources: tuple[str, ...]
    published: frozenset[int] = frozenset()  # the first age of each group that is as published

    def is_official(self, band: Band) -> bool:
        return band.edges <= self.published


@dataclass(frozen=True, eq=False)
class Figures:
    options: Options
    people: NDArray[np.integer[Any]]  # [place, year, sex, band]; one place where they are summed
    origins: list[Origin]
    origin_of: Ints  # [place, year]: a position in `origins`

    @property
    def bands(self) -> Sequence[Band]:
        return self.options.bands or [_ALL_AGES]

    @property
    def sources(self) -> list[str]:
        used = (self.origins[number] for number in np.unique(self.origin_of).tolist())
        return list(dict.fromkeys(source for origin in used for source in origin.sources))


class _Year(NamedTuple):
    """Some places in one year."""

    counts: AgeCounts  # [place, sex, age], unrounded; NaN where a place has none
    origins: list[Origin]
    origin_of: Ints | int = 0


_Years = Callable[[int], _Year | None]


def figures_for(catalog: Catalog, options: Options) -> Figures:
    """Return the table's figures, or raise `Uncovered` with the years that can be given."""
    bands, clocks, years = options.bands or [_ALL_AGES], options.clocks, options.years
    edges = np.array(sorted({0}.union(*(band.edges for band in bands))))
    wanted = np.searchsorted(edges, [band.first for band in bands])
    only_towns = all(clock.place.kind is Kind.MUNICIPALITY for clock in clocks)
    shape = len(clocks), len(years), 1 + options.by_sex, len(bands)
    people = np.zeros(shape, np.int32 if only_towns else np.int64)
    origins, origin_of = dict[Origin, int](), np.zeros(shape[:2], np.int64)
    for rows in _batches(clocks):
        batch = [clocks[row] for row in rows]
        if not _is_detailed(options) and batch[0].place.kind is not Kind.MUNICIPALITY:
            counts, own = zip(*(_total(catalog, batch[0], year) for year in years), strict=True)
            if (unknown := np.isnan(counts)).any():
                raise _uncovered(catalog, batch[0], years[int(unknown.argmax())], options)
            people[rows, :, 0, 0] = counts
            origin_of[rows] = [origins.setdefault(each, len(origins)) for each in own]
            continue
        in_year = _years_of(catalog, batch, options)
        for column, year in enumerate(years):
            found = in_year(year)
            known = _known(found, len(batch))
            if found is None or not known.all():
                raise _uncovered(catalog, batch[known.argmin()], year, options)
            if edges[-1] > found.counts.ages[-1]:
                raise Uncovered(
                    "The ages of {place} in {year} end in one group, {age}+, which cannot be cut.",
                    place=batch[0].place.names,
                    year=year,
                    age=int(found.counts.ages[-1]),
                )
            whole = found.counts.whole_people(edges)[..., wanted]
            people[rows, column] = whole if options.by_sex else whole.sum(axis=1, keepdims=True)
            numbers = [origins.setdefault(each, len(origins)) for each in found.origins]
            origin_of[rows, column] = np.array(numbers)[found.origin_of]
    figures = Figures(options, people, [*origins], origin_of)
    return _summed(figures) if options.summed else figures


def years_covered(catalog: Catalog, clock: Clock, options: Options) -> list[int]:
    """Return the years in which a place has figures by the sex and age that the options ask for."""
    if not _is_detailed(options) and clock.place.kind is not Kind.MUNICIPALITY:
        return [year for year in YEARS if not np.isnan(_total(catalog, clock, year)[0])]
    in_year = _years_of(catalog, [clock], options)
    return [year for year in YEARS if _known(in_year(year), 1).all()]


def _batches(clocks: Sequence[Clock]) -> Iterator[list[int]]:
    """Yield the positions of the clocks that are worked out together: a state's towns."""

    def key(row: int) -> tuple[str, int]:
        place = clocks[row].place
        return (str(place.parent), 0) if place.kind is Kind.MUNICIPALITY else ("", row)

    return (list(rows) for _, rows in groupby(sorted(range(len(clocks)), key=key), key))


def _known(found: _Year | None, places: int) -> NDArray[np.bool_]:
    if found is None:
        return np.zeros(places, bool)
    return np.asarray(~np.isnan(found.counts.people[:, 0, 0]))


def _is_detailed(options: Options) -> bool:
    return options.by_sex or bool(options.bands)


def _years_of(catalog: Catalog, batch: Sequence[Clock], options: Options) -> _Years:
    clock = batch[0]
    if clock.place.kind is Kind.MUNICIPALITY:
        codes = catalog.municipalities.ufs[str(clock.place.parent)].codes
        positions = {code: row for row, code in enumerate(codes)}
        rows = np.array([positions[each.place.code] for each in batch])
        of_towns = _ages_of_towns if _is_detailed(options) else _totals_of_towns
        return lambda year: of_towns(catalog, clock, rows, year)
    own = {} if clock.place.kind in MADE_OF_TOWNS else _ages_in_revision(clock, options)
    return lambda year: _on_1_july(clock, own, year) or _sum_of_towns(catalog, clock, year)


def _count(clock: Clock, year: int) -> float:
    at, track = first_of_july(clock.revision, year), clock.track()
    month = track.span.month_at(at)
    return np.nan if month is None else track.segment(month).count(at)


def _total(catalog: Catalog, clock: Clock, year: int) -> tuple[float, Origin]:
    """Return the clock's count, or the published figure where the clock cannot meet any."""
    count, at = _count(clock, year), first_of_july(clock.revision, year)
    figure = official_on(catalog, clock.place, date(year, 7, 1), clock.revision)
    if figure and (
        figure.population == count
        or not is_followed(clock, at)
        or (figure.kind is FigureKind.PROJECTION and clock.method_at(at) is not Method.ANCHORED)
    ):
        return figure.population, Origin((figure.credit,), frozenset({0}))
    return count, Origin((clock.revision.title,))


def _totals_of_towns(catalog: Catalog, clock: Clock, rows: Ints, year: int) -> _Year:
    """Return `_total` for many towns of a state at once."""
    uf, at = str(clock.place.parent), first_of_july(clock.revision, year)
    shares, towns = (
        catalog.municipalities.ufs[uf],
        catalog.municipalities.towns(uf, clock.revision, at),
    )
    people = wholes(towns.people[rows]) if towns else np.full(len(rows), np.nan)
    origins, origin_of = [Origin((clock.revision.title,))], np.zeros(len(rows), np.int64)
    for column, heading in sorted(enumerate(shares.published), key=lambda c: c[1].precedence):
        if heading.is_official and heading.day == date(year, 7, 1):
            figures = wholes(shares.figures[rows, column])
            taken = figures == people if is_followed(clock, at) else figures > 0
            taken &= origin_of == 0
            people[taken], origin_of[taken] = figures[taken], len(origins)
            origins.append(Origin((credit_of(heading),), frozenset({0})))
    return _Year(AgeCounts(np.array([0]), people[:, None, None]), origins, origin_of)


def _ages_of_towns(catalog: Catalog, clock: Clock, rows: Ints, year: int) -> _Year | None:
    estimates, uf = estimates_of(catalog), str(clock.place.parent)
    if not estimates.nearest(Measure.POPULATION_BY_AGE, uf, year):
        return None
    state = estimates.of_state(clock.revision, uf, year)
    origins = [
        Origin((group.credit,), frozenset(group.carry.table_ages.tolist()))
        if group.official
        else Origin((group.credit, clock.revision.title))
        for group in state.groups
    ]
    return _Year(state.of(rows), origins, state.group_of[rows])


def _sum_of_towns(catalog: Catalog, clock: Clock, year: int) -> _Year | None:
    """Return the ages of an area, or of a place whose revision has none, from its towns'."""
    try:
        found = estimates_of(catalog).ages(clock, year)
    except Uncovered:
        return None
    sources = tuple(source for _, source in found.tables)
    origin = Origin((*sources, clock.revision.title))
    if found.official:
        origin = Origin(sources, frozenset(found.groups.tolist()))
    return _Year(AgeCounts(found.counts.ages, found.counts.people[None]), [origin])


def _ages_in_revision(clock: Clock, options: Options) -> dict[int, AgeCounts]:
    """Return each year's [sex, age], from the finest of the revision's tables that will do."""
    choices = [
        BY_SEX_AND_AGE,
        *([] if options.by_sex else [(Measure.POPULATION_BY_AGE,)]),
        *([] if options.bands else [(Measure.MALES, Measure.FEMALES)]),
    ]
    measures, code = [measure for each in choices for measure in each], clock.place.code
    tables = figures_of(clock.revision.slug, places=[code], measures=measures).get(code, {})
    found: dict[int, AgeCounts] = {}
    for choice in (each for each in reversed(choices) if tables.keys() >= set(each)):
        sexes = [tables[measure] for measure in choice]
        groups = [np.array([0]) if table.ages is None else table.ages for table in sexes]
        ages, years = np.intersect1d(groups[0], groups[-1]), sexes[0].years
        years = np.intersect1d(years, sexes[-1].years)
        people = [
            AgeCounts(own, table.values[np.isin(table.years, years)].reshape(len(years), len(own)))
            for table, own in zip(sexes, groups, strict=True)
        ]
        stacked = np.stack([each.regrouped(ages).people for each in people], axis=1)
        counts = (AgeCounts(ages, each) for each in stacked)
        found |= {y: each for y, each in zip(years.tolist(), counts, strict=True) if each.total > 0}
    return found


def _on_1_july(clock: Clock, by_year: dict[int, AgeCounts], year: int) -> _Year | None:
    """Return a revision's ages. Those of two 31 Decembers are averaged, to the clock's count."""
    revision = clock.revision
    if (counts := by_year.get(year)) is None:
        return None
    if revision.basis.reference_month == _JULY:
        published = frozenset(counts.ages.tolist() if revision.official else ())
        return _Year(
            AgeCounts(counts.ages, counts.people[None]), [Origin((revision.title,), published)]
        )
    people = counts.people + by_year.get(year - 1, counts).regrouped(counts.ages).people
    people *= _count(clock, year) / people.sum()
    return _Year(AgeCounts(counts.ages, people[None]), [Origin((revision.title,))])


def _uncovered(catalog: Catalog, clock: Clock, year: int, options: Options) -> Uncovered:
    about: dict[str, Any] = {"place": clock.place.label, "revision": clock.revision.slug}
    if not (covered := years_covered(catalog, clock, options)):
        return Uncovered(
            "No table by sex and age is loaded for {place} under {revision}. An operator can add "
            "one.",
            **about,
        )
    return Uncovered(
        "These figures of {place} cannot be given for {year}. Under {revision} they cover {spans}.",
        year=year,
        spans=spans(covered),
        **about,
    )


def _summed(figures: Figures) -> Figures:
    """Add the places up. A sum is official in the groups in which all its parts are."""
    origins = []
    for numbers in figures.origin_of.T:
        parts = [figures.origins[number] for number in np.unique(numbers).tolist()]
        sources = dict.fromkeys(source for part in parts for source in part.sources)
        origins.append(
            Origin(tuple(sources), frozenset.intersection(*(p.published for p in parts)))
        )
    people = figures.people.sum(axis=0, keepdims=True, dtype=np.int64)
    return replace(figures, people=people, origins=origins, origin_of=np.arange(len(origins))[None])

"""A place's children by school stage: from the civil registry, and in a revision's projection."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from django.db.models import Q, QuerySet
from django.db.models.functions import Length

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.directory import AmbiguousPlace, UnknownPlace
from projections.datasets.models import Dataset
from projections.geography import MADE_OF_TOWNS, Kind, Place, fold
from projections.messages import Uncovered, Unknown
from projections.methods.clocks import Method
from projections.methods.school_age import AGES, STAGES, by_stage
from projections.methods.segments import wholes
from projections.municipal_codes import with_check_digit
from projections.revisions.selectors import figures_of
from projections.school_age.models import SchoolAgeSeries, SchoolAgeSet
from projections.school_age.series import Series, counts
from projections.tables import PEOPLE_BY_AGE, Floats, Measure, Table
from projections.towns.ages.estimates import estimates_of

_EDGES = np.array([*(stage.first for stage in STAGES), AGES])


class Found(NamedTuple):
    dataset: SchoolAgeSet
    series: Series


class Projected(NamedTuple):
    """One year's children by stage, from a revision and not from the registry."""

    year: int
    stages: list[int | None]
    official: bool
    sources: tuple[str, ...]


def public_series(dataset: str | None = None) -> QuerySet[SchoolAgeSeries]:
    """Return the series of a named set; or the active set's, then the paper's for the rest."""
    rows = SchoolAgeSeries.objects.select_related("dataset")
    if not dataset:
        rows = rows.filter(Q(dataset__active=True) | Q(dataset__printed=True))
        return rows.order_by("-dataset__active", "pk")
    ready = {each.slug: each for each in SchoolAgeSet.objects.filter(state=Dataset.State.READY)}
    if (chosen := ready.get(dataset.strip().lower())) is None:
        raise Unknown(
            "There are no school-age estimates called “{text}”. There are: {names}.",
            text=dataset[:60],
            names=", ".join(ready),
        )
    return rows.filter(dataset=chosen)


def series_of(catalog: Catalog, place: Place, rows: QuerySet[SchoolAgeSeries]) -> Found | None:
    """Find a place's series: by its code or, if the files only named it, by name and UF."""
    if place.kind is Kind.AREA:
        return _of_area(catalog, place, rows)
    same = Q(code=place.code)
    if place.kind is Kind.MUNICIPALITY:
        same |= Q(folded_name=fold(place.label))
    row = rows.filter(same).first()
    return None if row is None else Found(row.dataset, row.to_series())


def public_series_of(catalog: Catalog, place: Place) -> Found | None:
    """Return a place's public series. A place that has none costs no query."""
    codes, names = _public_places(catalog.generation)
    listed = place.code in codes or fold(place.label) in names
    if place.kind is Kind.AREA:
        listed = codes.issuperset(catalog.municipalities.areas[place.code].members)
    return series_of(catalog, place, public_series()) if listed else None


@lru_cache(maxsize=1)
def _public_places(generation: str) -> tuple[set[str], set[str]]:
    """Return the codes and folded names of the public series, in a generation of the catalog."""
    rows = list(public_series().order_by().values_list("code", "folded_name"))
    return {code for code, _ in rows}, {name for _, name in rows}


def _of_area(catalog: Catalog, place: Place, rows: QuerySet[SchoolAgeSeries]) -> Found | None:
    """Return the sum of an area's municipalities, in their shared years, if a set has all."""
    members = catalog.municipalities.areas[place.code].members
    found = list(rows.filter(code__in=members))
    every = [row for row in found if row.dataset == found[0].dataset]
    if len(every) < len(members):
        return None
    parts = [row.to_series() for row in every]
    first, end = max(s.years.start for s in parts), min(s.years.stop for s in parts)
    if first >= end:
        return None
    series = Series(
        code=place.code,
        name=place.label,
        first_year=first,
        stages=np.sum([s.stages[first - s.first_year : end - s.first_year] for s in parts], axis=0),
        provisional_from=min(filter(None, (s.provisional_from for s in parts)), default=None),
        split=any(s.split for s in parts),
    )
    return Found(every[0].dataset, series)


def find_series(
    text: str, catalog: Catalog, rows: QuerySet[SchoolAgeSeries]
) -> tuple[Place | None, Found | None]:
    """Find a place and its series. The place is None if it has estimates and no clock."""
    try:
        place = catalog.places.find(text)
    except UnknownPlace:
        if found := _without_clock(text[:120], rows):
            return None, found
        raise
    return place, series_of(catalog, place, rows)


def _without_clock(text: str, rows: QuerySet[SchoolAgeSeries]) -> Found | None:
    key = fold(text)
    code = with_check_digit(key) if len(key) == 6 and key.isascii() and key.isdecimal() else key
    whole = Q(code__in=[code, text.replace("\0", "")]) | Q(folded_name=key)
    matches = list(rows.filter(whole)) or [
        row
        for row in rows.filter(folded_name__startswith=f"{key} ").defer("ages", "stages")
        if fold(row.name.rpartition(" (")[0]) == key
    ]
    matches = [row for row in matches if row.dataset == matches[0].dataset]
    if len(matches) > 1:
        raise AmbiguousPlace(
            "Several places are called “{text}”: {places}.",
            text=text,
            places=", ".join(f"{row.name} = {row.code}" for row in matches),
        )
    return Found(matches[0].dataset, matches[0].to_series()) if matches else None


def projected_stages(
    catalog: Catalog, clock: Clock, years: range | None = None, method: Method | None = None
) -> list[Projected]:
    """Return a place's children in those of the years that are known, by default in all.

    They are sums of the revision's single ages or, for a town or area, of its own ages on 1 July.
    """
    revision = clock.revision
    if clock.place.kind not in MADE_OF_TOWNS:
        table = _in_revision(revision.slug, clock.place.code)
        rows = zip(table.years.tolist(), counts(table.values), strict=True) if table else ()
        wanted = (row for row in rows if years is None or row[0] in years)
        return [Projected(*row, revision.official, (revision.title,)) for row in wanted]
    try:
        found = estimates_of(catalog).by_year(clock, years, method)
    except Uncovered:
        return []
    return [
        Projected(
            year,
            ages.counts.whole_people(_EDGES).sum(axis=0)[:-1].tolist(),
            ages.official and set(_EDGES.tolist()) <= set(ages.groups.tolist()),
            (*(source for _, source in ages.tables), *([] if ages.official else [revision.title])),
        )
        for year, ages in found.items()
        if ages.counts.ages[-1] >= AGES
    ]


def _in_revision(revision: str, place: str) -> Table | None:
    """Return the revision's children [year, stage], where it has single ages up to 17."""
    tables = figures_of(revision, places=[place], measures=PEOPLE_BY_AGE).get(place, {})
    single = {measure: table for measure, table in tables.items() if _has_school_ages(table)}
    if Measure.POPULATION_BY_AGE in single:
        parts = [single[Measure.POPULATION_BY_AGE]]
    elif len(single) == 2:
        parts = list(single.values())
    else:
        return None
    years = np.intersect1d(parts[0].years, parts[-1].years)
    people: Floats = np.sum(
        [part.values[np.searchsorted(part.years, years), :AGES] for part in parts], axis=0
    )
    return Table(years, wholes(by_stage(people))) if len(years) else None


def _has_school_ages(table: Table) -> bool:
    # Age 17 is single only if a group starts at 18.
    return table.ages is not None and table.ages[: AGES + 1].tolist() == list(range(AGES + 1))


def count_places(dataset: SchoolAgeSet) -> int:
    return dataset.series.count()


def live_series() -> QuerySet[SchoolAgeSeries]:
    """Return the active set's series, unless they are the paper's."""
    return SchoolAgeSeries.objects.filter(dataset__active=True, dataset__printed=False)


def live_places_by_year() -> dict[int, set[str]]:
    """Return the codes of the places that have loaded estimates on the site, by year."""
    found: dict[int, set[str]] = {}
    for code, first, size in live_series().values_list("code", "first_year", Length("stages")):
        for year in range(first, first + size // (8 * len(STAGES))):  # a figure is 8 bytes
            found.setdefault(year, set()).add(code)
    return found


def search_places(dataset: SchoolAgeSet, search: str) -> QuerySet[SchoolAgeSeries]:
    """Return the dataset's places whose name holds the text, or whose code it is."""
    every = dataset.series.order_by("pk")
    return every.filter(folded_name__contains=fold(search)) | every.filter(code__iexact=search)


def place_to_preview(dataset: SchoolAgeSet, code: str, search: str) -> Series:
    """Return the series of this code, or else the first that the search finds, or the first."""
    every = dataset.series.order_by("pk")
    return (
        every.filter(code=code).first() or search_places(dataset, search).first() or every[0]
    ).to_series()

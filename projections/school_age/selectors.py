"""A place's children by school stage: from the civil registry, and in a revision's projection."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from django.db.models import Q, QuerySet
from django.db.models.functions import Length

from projections.clocks.catalog import Catalog
from projections.clocks.directory import AmbiguousPlace, Directory, UnknownPlace
from projections.datasets.models import Dataset
from projections.geography import Kind, Place, fold
from projections.messages import Unknown
from projections.methods.school_age import AGES, STAGES, by_stage
from projections.methods.segments import wholes
from projections.municipal_codes import with_check_digit
from projections.revisions.selectors import figures_of
from projections.school_age.models import SchoolAgeSeries, SchoolAgeSet
from projections.school_age.series import Series
from projections.tables import PEOPLE_BY_AGE, Floats, Measure, Table


class Found(NamedTuple):
    dataset: SchoolAgeSet
    series: Series


class Registered(NamedTuple):
    dataset: SchoolAgeSet
    year: int
    stages: Floats  # NaN where unknown
    provisional: bool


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


def series_of(place: Place, rows: QuerySet[SchoolAgeSeries]) -> Found | None:
    """Find a place's series: by its code or, if the files only named it, by name and UF."""
    same = Q(code=place.code)
    if place.kind is Kind.MUNICIPALITY:
        same |= Q(folded_name=fold(place.label))
    row = rows.filter(same).first()
    return None if row is None else Found(row.dataset, row.to_series())


@lru_cache(maxsize=4)  # two sections of a page ask for it
def public_series_of(place: Place, generation: str) -> Found | None:
    """Return a place's public series. A place that has none costs no query."""
    codes, names = _public_places(generation)
    listed = place.code in codes or fold(place.label) in names
    return series_of(place, public_series()) if listed else None


@lru_cache(maxsize=1)
def _public_places(generation: str) -> tuple[set[str], set[str]]:
    """Return the codes and folded names of the public series, in a generation of the catalog."""
    rows = list(public_series().order_by().values_list("code", "folded_name"))
    return {code for code, _ in rows}, {name for _, name in rows}


def registered_stages(catalog: Catalog, place: Place, until: int) -> Registered | None:
    """Return the registry's latest year up to `until`. An area needs all its municipalities."""
    if place.kind is Kind.AREA:
        members = catalog.municipalities.areas[place.code].members
        rows = list(public_series().filter(code__in=members))
        rows = [row for row in rows if row.dataset == rows[0].dataset]
        if not rows or len(rows) < len(members):
            return None
        dataset, every = rows[0].dataset, [row.to_series() for row in rows]
    elif found := public_series_of(place, catalog.generation):
        dataset, every = found.dataset, [found.series]
    else:
        return None
    first, last = max(s.years[0] for s in every), min(until, *(s.years[-1] for s in every))
    for year in range(last, first - 1, -1):
        stages = np.sum([series.stages[year - series.first_year] for series in every], axis=0)
        if not np.isnan(stages).all():
            return Registered(dataset, year, stages, any(s.is_provisional(year) for s in every))
    return None


def find_series(
    text: str, places: Directory, rows: QuerySet[SchoolAgeSeries]
) -> tuple[Place | None, Found | None]:
    """Find a place and its series. The place is None if it has estimates and no clock."""
    try:
        place = places.find(text)
    except UnknownPlace:
        if found := _without_clock(text[:120], rows):
            return None, found
        raise
    return place, series_of(place, rows)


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


def projected_stages(revision: str, place: str) -> Table | None:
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

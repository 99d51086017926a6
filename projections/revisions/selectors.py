"""Reading revisions and their tables out of the database."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import fields
from functools import cache, lru_cache, partial

import numpy as np
from django.db import InterfaceError, OperationalError
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast, Length
from django.utils import timezone

from projections.clocks.catalog import answering
from projections.clocks.revision import (
    Citation,
    Content,
    LoadedRevision,
    MonthlySeries,
    unknown_revision,
)
from projections.datasets.columns import unpack
from projections.datasets.models import BundledPart, Dataset
from projections.geography import HOME, PLACES
from projections.messages import Uncovered, Unknown
from projections.methods.clocks import Method, joined
from projections.methods.cubic import Cubic
from projections.methods.fitting import FITTED, Fits, position_in_year
from projections.methods.segments import Span, Track
from projections.revisions.models import Revision, Series, StoredTable
from projections.tables import BY_SEX_AND_AGE, Figures, Ints, Measure, Table, aligned_sexes

_SEGMENT_BYTES = 4 * 8
_KNOWN_AHEAD = 10  # years
_IN_MEMORY = (*FITTED, Measure.NEW_YEAR_POPULATION)


def ready_revisions() -> list[LoadedRevision]:
    """Return every public revision, by scope and then oldest first, with its content unread."""
    ready = Revision.objects.filter(state=Dataset.State.READY).order_by("country", "pk")
    return _unread(list(ready))


def public_revision(slug: str | None = None) -> LoadedRevision | None:
    """Return the public revision of this name, or else the home country's active one, if any."""
    ready = {each.slug: each for each in ready_revisions()}
    if not slug:
        return next((r for r in ready.values() if r.active and r.scope == HOME), None)
    if named := ready.get(slug.strip().lower()):
        return named
    raise unknown_revision(slug, ready)


def stored_revision(slug: str) -> Revision | None:
    """Return the row of the revision of this name, a draft too."""
    return Revision.objects.filter(slug=slug).first()


def is_bundled(revision: Revision) -> bool:
    """Tell whether it has the name of one that came with Popclock, and that `fetch` completes."""
    return BundledPart.objects.filter(name=revision.slug).exists()


def active_revision(scope: str) -> Revision | None:
    return Revision.objects.filter(active=True, country=scope).first()


def load_revision(revision: Revision) -> LoadedRevision:
    """Return a computed revision, a draft too, as it is now."""
    [loaded] = _unread([revision])
    loaded.content()
    return loaded


def _unread(revisions: list[Revision]) -> list[LoadedRevision]:
    """Return revisions with what they cover and which tables they have, in two queries."""
    months: dict[int, dict[str, tuple[int, int]]] = defaultdict(dict)
    methods: dict[int, set[Method]] = defaultdict(set)
    series = Series.objects.filter(revision__in=revisions).order_by("pk")
    columns = "revision", "place", "method", "first_month", Length("segments")
    for pk, place, method, first, size in series.values_list(*columns):
        own = first, first + size // _SEGMENT_BYTES
        before = months[pk].get(place, own)
        months[pk][place] = min(before[0], own[0]), max(before[1], own[1])
        methods[pk].add(Method(method))
    tables: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    stored = StoredTable.objects.filter(revision__in=revisions)
    for pk, place, measure in stored.values_list("revision", "place", "measure"):
        tables[pk][place].append(measure)
    span = cache(Span)  # most places have the same span, and the same tables
    measures = cache(lambda *names: frozenset(map(Measure, names)))
    return [
        LoadedRevision(
            slug=each.slug,
            title=each.title,
            scope=each.country,
            basis=each.basis,
            active=each.active,
            official=each.official,
            default_method=Method(each.default_method),
            window=each.window,
            base_year=each.base_year,
            sources=tuple(Citation(**source) for source in each.sources),
            places={code: span(*own, each.utc_offset) for code, own in months[each.pk].items()},
            methods=frozenset(methods[each.pk]),
            measures={code: measures(*names) for code, names in tables[each.pk].items()},
            content=cache(partial(_read_content, each)),
            series=lru_cache(maxsize=32)(partial(_read_series, each)),
        )
        for each in revisions
    ]


def _read_content(revision: Revision) -> Content:
    tracks: dict[str, dict[Method | None, Track]] = {}
    rows = revision.series.order_by("pk").values_list("place", "method", "first_month", "segments")
    for place, method, first, blob in rows:
        segments = unpack(blob, 4)
        span = Span(first, first + len(segments), revision.utc_offset)
        tracks.setdefault(place, {})[Method(method)] = Track(span, segments)
    if not tracks:
        raise Unknown("{name} was deleted.", name=revision.slug)
    default = Method(revision.default_method)
    for own in tracks.values():
        main, *other = (own[method] for method in (default, default.fallback) if method in own)
        own[None] = joined(main, *other) if other else main
    annual = _figures_in(revision.tables.filter(measure__in=_IN_MEMORY))
    return Content(tracks, fits_of(revision), annual)


def _read_series(revision: Revision, place: str, method: Method) -> MonthlySeries | None:
    """Return a stored series, or None while the database is away: the segments give it too."""
    with suppress(OperationalError, InterfaceError):
        stored = revision.series.filter(place=place, method=method)
        if row := stored.values_list("populations", "rates").first():
            return MonthlySeries(unpack(row[0]), unpack(row[1], 4))
    return None


def fits_of(revision: Revision) -> Fits:
    fits: Fits = {}
    columns = ("place", "measure", *(field.name for field in fields(Cubic)))
    for place, measure, *parameters in revision.fits.order_by("pk").values_list(*columns):
        fits.setdefault(place, {})[Measure(measure)] = Cubic(*parameters)
    return fits


def figures_of(
    revision: str,
    *,
    places: Iterable[str] | None = None,
    measures: Iterable[Measure] | None = None,
) -> Figures:
    """Return the tables of the revision with this slug: all, or those asked for that exist."""
    rows = StoredTable.objects.filter(revision__slug=revision)
    if places is not None:
        rows = rows.filter(place__in=list(places))
    if measures is not None:
        rows = rows.filter(measure__in=list(measures))
    return _figures_in(rows)


def _figures_in(rows: "QuerySet[StoredTable]") -> Figures:
    @cache  # most tables have the same years, and share one array
    def numbers(text: str) -> Ints:
        array = np.array(json.loads(text), dtype=np.int64)
        array.flags.writeable = False
        return array

    figures: Figures = {}
    columns = "place", "measure", Cast("years", TextField()), "ages", "values"
    for place, measure, years, ages, blob in rows.order_by("pk").values_list(*columns):
        table = Table(numbers(years), unpack(blob, ages and len(ages)), ages and np.array(ages))
        figures.setdefault(place, {})[Measure(measure)] = table
    return figures


def state_sizes(measure: Measure = Measure.POPULATION) -> Callable[[str], dict[int, float]]:
    """Return what gives a place's figures under the active revision that it follows.

    It leaves out the far future, where sound revisions part ways: in 2052, IBGE's of 2018 and of
    2024 are half apart on Amapá.
    """
    horizon = timezone.now().year + _KNOWN_AHEAD

    @cache
    def active() -> dict[str, LoadedRevision]:
        return {each.scope: each for each in ready_revisions() if each.active}

    def figures(code: str) -> dict[int, float]:
        revision = answering(active(), PLACES[code]) if code in PLACES else None
        if revision is None or (cubic := revision.cubic(code, measure)) is None:
            return {}
        years = np.arange(cubic.first_year, cubic.last_year + 1)
        fitted = cubic.at(np.add(years, position_in_year(measure, revision.basis), dtype=float))
        table = revision.table(code, measure)
        own = table.by_year() if table else {}
        every = dict(zip(years.tolist(), fitted.tolist(), strict=True)) | own
        return {year: value for year, value in every.items() if year <= horizon}

    return figures


def ages_of(revision: str, place: str, *, year: int | None = None) -> tuple[Table, Table]:
    """Return males and females, over the same years and age groups."""
    tables = figures_of(revision, places=[place], measures=BY_SEX_AND_AGE).get(place, {})
    if (pair := aligned_sexes(tables)) is None:
        raise Uncovered(
            "{revision} has no table of {place} by sex and age. An operator can add one.",
            revision=revision,
            place=place,
        )
    if year is None:
        return pair
    males, females = pair
    if year not in males.years.tolist():
        raise Uncovered(
            "{revision} has no ages for {year}. They cover {first}-{last}.",
            revision=revision,
            year=year,
            first=int(males.years[0]),
            last=int(males.years[-1]),
        )
    return males.between(year, year), females.between(year, year)

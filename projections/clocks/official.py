"""The figures that were published for a place, as opposed to those that its clock computes."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from functools import lru_cache
from textwrap import shorten
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from projections.clocks.catalog import Catalog, answering
from projections.clocks.revision import LoadedRevision
from projections.clocks.shares import COUNTRY, FIRST_KNOT, IBGE, FigureKind, Heading, UfShares
from projections.geography import MADE_OF_TOWNS, Place
from projections.methods.months import first_day
from projections.methods.segments import whole
from projections.municipal_codes import fewest_municipalities
from projections.tables import Ints

_SURVEYS = {FigureKind.CENSUS: "Censo Demográfico", FigureKind.ESTIMATE: "Estimativas da População"}
_LONGEST_CREDIT = 80  # characters
_MOST_PLACES = 600  # whose figures are kept for one catalog
_shorten = lru_cache(maxsize=64)(shorten)  # a table asks it of one title for each of its cells


class Official(NamedTuple):
    date: date
    population: int
    kind: FigureKind
    source: str
    publisher: str = ""

    @property
    def credit(self) -> str:
        """The source as a reporter would cite it. IBGE's own titles run to several lines."""
        if self.publisher == IBGE and self.kind in _SURVEYS:
            return f"{IBGE}, {_SURVEYS[self.kind]} {self.date.year}"
        credit = _shorten(self.source, _LONGEST_CREDIT, placeholder="…")
        return credit if self.publisher in credit else f"{self.publisher}, {credit}"


class _Sum(NamedTuple):
    people: float
    headings: list[Heading]


class _Published(NamedTuple):
    figures: list[Official]  # oldest first
    official: dict[date, Official]  # one a day, oldest first


_Sums = Mapping[tuple[date, FigureKind, str, bool], _Sum]  # by `Heading.series`
_kept: WeakKeyDictionary[Catalog, dict[tuple[str, LoadedRevision | None], _Published]]
_kept = WeakKeyDictionary()


def official_figures(
    catalog: Catalog, place: Place, revision: LoadedRevision | None = None
) -> list[Official]:
    """Return each loaded figure as it was published, of any kind, oldest first.

    A place made of others has the sum of theirs, on the dates for which all have one. The
    projection is that of `revision`, by default the active one.
    """
    return list(_published(catalog, place, revision).figures)


def official_on(
    catalog: Catalog, place: Place, day: date, revision: LoadedRevision | None = None
) -> Official | None:
    """Return the official figure of a day. Of several, it is the one that the clock follows."""
    if place.kind in MADE_OF_TOWNS and day not in catalog.municipalities.figure_days:
        return None
    return _published(catalog, place, revision).official.get(day)


def latest_official(
    catalog: Catalog, place: Place, day: date, revision: LoadedRevision | None = None
) -> Official | None:
    """Return the last official figure on or before a day."""
    figures = reversed(_published(catalog, place, revision).official.values())
    return next((each for each in figures if each.date <= day), None)


def credit_of(table: Heading) -> str:
    """Return the credit that each figure of a municipal table has."""
    return Official(table.day, 0, table.kind, table.citation, table.publisher).credit


def latest(figures: Iterable[Official], kind: FigureKind) -> Official | None:
    """Return the most recent figure of a kind. Of one day's, the first, as the clock prefers."""
    own = (each for each in figures if each.kind is kind)
    return max(own, key=lambda each: each.date, default=None)


def _published(catalog: Catalog, place: Place, revision: LoadedRevision | None) -> _Published:
    kept = _kept.setdefault(catalog, {})
    if found := kept.get((place.code, revision)):
        return found
    projected = _projected(revision or answering(catalog.active, place), place)
    loaded = _loaded(catalog, place)
    official = [*projected, *(each for each in loaded if each.kind.is_official)]
    by_day = {each.date: each for each in reversed(official)}
    figures = sorted([*projected, *loaded], key=lambda each: each.date)
    if len(kept) >= _MOST_PLACES:
        kept.clear()
    found = kept[place.code, revision] = _Published(figures, dict(sorted(by_day.items())))
    return found


def _loaded(catalog: Catalog, place: Place) -> list[Official]:
    """Return what the municipal tables give for a place. Of one day's, the preferred is first."""
    if place.scope != COUNTRY:
        return []
    ufs = catalog.municipalities.ufs
    if place.kind in MADE_OF_TOWNS:
        members = catalog.municipalities.members(place)
        parts = [_of_members(ufs[uf], rows) for uf, rows in members.items()]
    else:
        parts = [_of_uf(ufs[uf.code]) if uf.code in ufs else {} for uf in place.states()]
    found: dict[tuple[date, FigureKind, str], Official] = {}
    shared = [key for part in parts[:1] for key in part if all(key in each for each in parts)]
    # A census as it was counted comes before its restatement in later borders, and hides it.
    for key in sorted(shared, key=lambda key: (parts[0][key].headings[0].precedence, key)):
        day, kind, publisher, _ = key
        sources = dict.fromkeys(each.citation for part in parts for each in part[key].headings)
        people = whole(sum(part[key].people for part in parts))
        found.setdefault(key[:3], Official(day, people, kind, "; ".join(sources), publisher))
    return list(found.values())


def _of_members(shares: UfShares, rows: Ints) -> _Sums:
    """Return the sums of the tables that have all of these municipalities."""
    people = shares.figures[rows]
    listed = np.isfinite(people)
    counts, sums = listed.sum(axis=0).tolist(), np.where(listed, people, 0).sum(axis=0).tolist()
    return {
        key: _Sum(
            sum(sums[column] for column in columns),
            [shares.published[column] for column in columns if counts[column]],
        )
        for key, columns in shares.tables.items()
        if sum(counts[column] for column in columns) == len(rows)
    }


def _of_uf(shares: UfShares) -> _Sums:
    """Return the UF's own rows, or else the sums of tables that have all its municipalities."""
    found = {}
    listed = np.isfinite(shares.figures)
    for key, columns in shares.tables.items():
        year, headings = key[0].year, [shares.published[column] for column in columns]
        if stated := next((each for each in headings if each.total), None):
            found[key] = _Sum(stated.total or 0, [stated])
            continue
        present = listed[:, columns].any(axis=1)
        if year < FIRST_KNOT or present.sum() < fewest_municipalities(shares.uf, year):
            continue
        # Those that no table lists until later did not exist yet.
        earlier = [
            FIRST_KNOT <= each.year <= year and not each.restated for each in shares.published
        ]
        missing = listed[:, earlier].any(axis=1) & ~present
        if not np.asarray(missing)[: len(shares.codes)].any():
            found[key] = _Sum(float(np.nansum(shares.figures[:, columns])), headings)
    return found


def _projected(revision: LoadedRevision | None, place: Place) -> list[Official]:
    if revision is None or not revision.official:
        return []
    # A figure for 31 December stands at the first instant of the next year.
    back = timedelta(days=revision.basis.reference_month == 12)
    source = ", ".join(dict.fromkeys((revision.title, *(s.title for s in revision.sources[:1]))))
    publisher = revision.sources[0].publisher if revision.sources else ""
    return [
        Official(
            first_day(month) - back,
            whole(people),
            FigureKind.ESTIMATE if revision.is_estimate(month // 12) else FigureKind.PROJECTION,
            source,
            publisher,
        )
        for month, people in revision.knots(place.code).items()
    ]

"""Reading the tables by municipality out of the database."""

import sys
from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import QuerySet

from projections.clocks.shares import DATASUS, FigureKind, YearlyTotals
from projections.datasets.columns import unpack
from projections.messages import Uncovered
from projections.tables import Measure
from projections.towns.ages.models import StoredTownTable, TownTables
from projections.towns.ages.tables import AGES, MEASURES, TownTable


class Entry(NamedTuple):
    """What a stored table holds, without its counts."""

    key: int
    measure: str
    uf: str
    year: int
    size: int  # municipalities
    total: float
    source: str


class Holding(NamedTuple):
    """All the tables of one measure and year."""

    measure: Measure
    year: int
    municipalities: int
    ufs: list[str]
    total: float
    sources: list[str]


def stored_tables(dataset: TownTables | None = None) -> QuerySet[StoredTownTable]:
    """Return the rows of any dataset, a draft too; by default of the active one."""
    wanted = {"datasets": dataset} if dataset else {"datasets__active": True}
    return StoredTownTable.objects.filter(**wanted).order_by("pk")


def entries(dataset: TownTables | None = None) -> list[Entry]:
    return [Entry(*row) for row in stored_tables(dataset).values_list("pk", *Entry._fields[1:])]


def read_table(key: int) -> TownTable:
    if row := StoredTownTable.objects.filter(pk=key).first():
        return row.to_table()
    raise Uncovered("The tables by municipality have just been replaced. Try again.")


def holdings(tables: Iterable[Entry | StoredTownTable]) -> list[Holding]:
    """Return what the tables add up to, by measure and then by year."""
    groups: dict[tuple[int, int], list[Entry | StoredTownTable]] = {}
    for each in tables:
        groups.setdefault((MEASURES.index(Measure(each.measure)), each.year), []).append(each)
    return [
        Holding(
            measure=MEASURES[measure],
            year=year,
            municipalities=sum(each.size for each in group),
            ufs=sorted({each.uf for each in group}),
            total=sum(each.total for each in group),
            sources=list(dict.fromkeys(each.source for each in group)),
        )
        for (measure, year), group in sorted(groups.items())
    ]


def yearly_totals() -> list[YearlyTotals]:
    """Return the towns' totals in each active table of DATASUS's, without reading their ages."""
    rows = stored_tables().filter(measure=AGES, publisher=DATASUS)
    return [
        YearlyTotals(uf, year, file, tuple(map(sys.intern, codes)), unpack(totals))
        for uf, year, file, codes, totals in rows.values_list(
            "uf", "year", "source", "codes", "totals"
        ).iterator(50)
    ]


def codes_by_year(
    dataset: TownTables | None = None, *, official: bool = False
) -> dict[tuple[Measure, int], set[str]]:
    """Return the municipalities that have figures, or official ones, by measure and year."""
    rows = stored_tables(dataset)
    if official:
        rows = rows.filter(kind__in=[kind for kind in FigureKind if kind.is_official])
    found: dict[tuple[Measure, int], set[str]] = {}
    for measure, year, codes in rows.values_list("measure", "year", "codes").iterator(50):
        found.setdefault((Measure(measure), year), set()).update(map(sys.intern, codes))
    return found

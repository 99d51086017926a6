"""Reading the tables by municipality out of the database."""

from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import QuerySet

from projections.messages import Uncovered
from projections.tables import Measure
from projections.towns.ages.models import StoredTownTable, TownTables
from projections.towns.ages.tables import MEASURES, TownTable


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
    wanted = {"dataset": dataset} if dataset else {"dataset__active": True}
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


def missing_from(dataset: TownTables) -> list[Holding]:
    """Return what the active dataset has and this one lacks, as when another was loaded since."""
    own = codes_by_year(dataset)
    lost = [
        entry._replace(size=len(absent))
        for entry, codes in _with_codes(None)
        if (absent := set(codes) - own.get((entry.measure, entry.year), set()))
    ]
    return holdings(lost)


def codes_by_year(dataset: TownTables | None) -> dict[tuple[str, int], set[str]]:
    """Return the municipalities that have figures, by measure and year."""
    found: dict[tuple[str, int], set[str]] = {}
    for entry, codes in _with_codes(dataset):
        found.setdefault((entry.measure, entry.year), set()).update(codes)
    return found


def _with_codes(dataset: TownTables | None) -> list[tuple[Entry, list[str]]]:
    rows = stored_tables(dataset).values_list("codes", "pk", *Entry._fields[1:])
    return [(Entry(*fields), codes) for codes, *fields in rows]

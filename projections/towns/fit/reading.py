"""What a municipal fit asks of tables: each municipality's population by year, file by file."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from projections.geography import Kind
from projections.messages import Message
from projections.readers.arrays import present
from projections.readers.checks.size import Known, check_size
from projections.readers.files.grid import Cells
from projections.readers.labels.ages import ALL_AGES, AgeGroup, cover
from projections.readers.labels.facets import Dimension, Quantity
from projections.readers.layout.mentions import Sort
from projections.readers.layout.tables import Table
from projections.readers.observations import Observations, Request
from projections.readers.reading import File, Reading
from projections.readers.report import Report, finding_at
from projections.readers.source import Source
from projections.tables import Mask
from projections.towns.fit.columns import Counts, Edition, Parent
from projections.towns.fit.parents_table import find_columns, read_parents

_MOST_UNKNOWN = 20  # places in a file, unless it has more that are known
_LONGEST_TITLE = 200
_NO_TABLE = Message(
    "There are no municipal populations here. A table needs a column of municipalities or their "
    "codes, and either one column a year or the columns year and population."
)
_OTHER_AGES = Message("The age groups of {year} do not add up to the ages that are wanted, {ages}.")
_REQUEST = Request(Quantity.POPULATION, by_file=True, restated=True, no_table=_NO_TABLE)


def read_municipal(
    sources: Iterable[Source],
    *,
    known: Mapping[str, str] | None = None,
    ages: AgeGroup | None = None,
    sizes: Known | None = None,
    any_size: bool = False,
) -> Counts:
    """Return the populations, names and parents in the files. Raises `Rejected`.

    `known` has the names of earlier loads by code, and `sizes` the figures to hold the tables
    against. With `ages`, a table by age gives an edition of those ages too.
    """
    reading = Reading(sources, known=known)
    report = reading.report
    parents, own = _take_parents(reading)
    own = _without_lists_of_names(own, reading)
    found = reading.select(replace(_REQUEST, keep=[Dimension.AGE] if ages else []), own)
    if sizes and len(found):
        check_size(found, sizes, report, override=any_size)
    editions = list(_editions(found.known(), ages, report))
    for file in own:
        _check_places(file, [each for each in editions if each.file == file.name], reading)
    report.raise_errors()
    unknown = [text for texts in reading.unknown.values() for text in texts]
    names = reading.gazetteer.names
    return Counts(editions, names, parents, unknown, report.findings, reading.understood)


def _take_parents(reading: Reading) -> tuple[list[Parent], list[File]]:
    """Read the tables of parents. Return them, and the files that have other tables."""
    found = {s: c for file in reading.files for s in file.sheets if (c := find_columns(s.grid))}
    for file in reading.files:
        file.tables = [table for table in file.tables if table.block.sheet not in found]
        file.name_lists = [table for table in file.name_lists if table.block.sheet not in found]
    parents = [row for sheet, own in found.items() for row in read_parents(sheet, own, reading)]
    return parents, [f for f in reading.files if f.tables or found.keys().isdisjoint(f.sheets)]


def _without_lists_of_names(files: list[File], reading: Reading) -> list[File]:
    """Leave out the files that only give names to the codes of the others."""

    def has_names(table: Table) -> bool:
        mentions = reading.mentions[table]
        return bool(mentions and any(each.code and each.name for each in mentions.each))

    def is_list(file: File) -> bool:
        dated = any(table.says("year") or "pop" in table.subject for table in file.tables)
        return not dated and any(map(has_names, (*file.tables, *file.name_lists)))

    lists = list(filter(is_list, files))
    if len(lists) == len(files) and any(file.tables for file in lists):
        return files
    message = Message("Only the names were read: no column's header says that it holds people.")
    reading.report.add(*(finding_at(file.name, message, warn=True) for file in lists))
    return [file for file in files if file not in lists]


def _check_places(file: File, editions: list[Edition], reading: Reading) -> None:
    """Refuse a file that has no municipality, or more unknown places than known ones."""
    report, unknown = reading.report, reading.unknown.get(file.name, [])
    known = len({code for edition in editions for code in edition.people})
    if len(unknown) > (max(_MOST_UNKNOWN, known) if known else 0):
        message = Message(
            "Most of its places, such as “{text}”, are not known by name. Add a column of IBGE's "
            "codes, or a file that has both codes and names, such as IBGE's estimates."
        )
        report.error(message, file.name, text=unknown[0])
    elif not known and file.name == file.source.name and file.name not in report.failed:
        found = (reading.mentions[table] for table in file.tables)
        if not any(mentions and Sort.TOWN in mentions.sorts for mentions in found):
            report.error(_NO_TABLE, file.name)


def _editions(found: Observations, ages: AgeGroup | None, report: Report) -> Iterator[Edition]:
    codes = np.array([place.code for place in found.places], dtype=object)
    for year in found.split("file", "year", "restated"):
        everyone = _of_ages(year, AgeGroup(0, None)) if ages else year
        # A whole population of zero is how some tables say "not created yet".
        yield from _edition(everyone.take(everyone.value > 0), codes, by_age=False)
        if ages and (year.age != ALL_AGES).any():
            if not len(some := _of_ages(year, ages)):
                report.error(_OTHER_AGES, **year.facts(0), ages=str(ages))
            yield from _edition(some, codes, by_age=True)


def _of_ages(year: Observations, ages: AgeGroup) -> Observations:
    """Return each place's sum of the widest groups that tile the ages."""
    groups = map(AgeGroup.of, present(year.age[year.age >= 0]))
    tiles = [group.code for group in cover(groups, ages, finest=False)]
    return year.summed(year.age, tiles, year.place) if tiles else year.take(np.arange(0))


def _edition(year: Observations, codes: Cells, by_age: bool) -> Iterator[Edition]:
    """Yield the edition of one file's figures for one year, unless it has no municipality."""

    def by_code(which: Mask) -> dict[str, float]:
        return dict(zip(codes[year.place[which]].tolist(), year.value[which].tolist(), strict=True))

    towns = year.of_kind(Kind.MUNICIPALITY)
    for first in np.flatnonzero(towns)[:1]:
        table = year.tables[year.table[first]].table
        variables = [axis.labels[0] for axis in table.having(Dimension.VARIABLE)]
        yield Edition(
            int(year.year[first]),
            table.grid.file,
            str([*table.block.titles, *variables, table.grid.file][0])[:_LONGEST_TITLE],
            people=by_code(towns),
            totals=by_code(year.of_kind(Kind.UF)),
            restated=bool(year.restated[first]),
            by_age=by_age,
            origins=year.origin[towns],
        )

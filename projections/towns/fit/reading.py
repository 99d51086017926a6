"""What a municipal fit asks of tables: each municipality's population by year, file by file."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import compress

import numpy as np

from projections.clocks.shares import CENSUS_DAYS, IBGE, LATEST_CENSUS, FigureKind, Parent
from projections.geography import Kind, fold
from projections.messages import Message
from projections.readers.arrays import present
from projections.readers.checks.size import Known, check_size
from projections.readers.files.grid import Cells
from projections.readers.labels.ages import ALL_AGES, AgeGroup, cover
from projections.readers.labels.facets import Dimension, Quantity
from projections.readers.layout.mentions import Sort
from projections.readers.layout.tables import Table
from projections.readers.observations import Observations, Request
from projections.readers.reading import File, TableReader
from projections.readers.report import Report, finding_at
from projections.readers.source import Source
from projections.tables import Mask
from projections.towns.fit.editions import Counts, Edition
from projections.towns.fit.parents import find_columns, read_parents

_MOST_UNKNOWN = 20  # places in a file, unless it has more that are known
_LONGEST_TITLE = 200
_NO_TABLE = Message(
    "There are no municipal populations here. A table needs a column of municipalities or their "
    "codes, and either one column a year or the columns year and population."
)
_OTHER_AGES = Message("The age groups of {year} do not add up to the ages that are wanted, {ages}.")
_NO_CENSUS = Message(
    "There was no census in {year}. Load a table's censuses and its other years apart."
)
_SOONEST_CENSUS = LATEST_CENSUS + 5
_SOURCE = re.compile(r"(?i)(?:fontes?|sources?) ?: ?(?:[\d ,e–-]+: )?(.*)")
_JOINT = re.compile(r"(?i);|elabora|adapta")  # IBGE's figures, reworked by someone else
_IBGE = re.compile(r"(?i)\bIBGE\b|instituto brasileiro de geografia")
_IBGE_REPLY = re.compile(rb'"(?:resultados|D1C)"')  # of its data service, which names no source
_PRELIMINARY = re.compile(r"\b(?:previa|preliminar\w*)\b")
_LONGEST_PUBLISHER = 60
_REQUEST = Request(Quantity.POPULATION, by_file=True, restated=True, no_table=_NO_TABLE)


def read_municipal(
    sources: Iterable[Source],
    *,
    known: Mapping[str, str] | None = None,
    ages: AgeGroup | None = None,
    sizes: Known | None = None,
    any_size: bool = False,
    kind: FigureKind | None = None,
    stated: Mapping[str, Mapping[str, str]] | None = None,
) -> Counts:
    """Return the populations, names and parents in the files. Raises `Rejected`.

    `known` has the names of earlier loads by code, and `sizes` the figures to hold the tables
    against. With `ages`, a table by age gives an edition of those ages too. `kind` is that of
    the tables that do not say what they are, and `stated` has the `kind` and `source` of the files
    that were fetched, by name.
    """
    reader = TableReader(sources, known=known)
    report = reader.report
    parents, own = _take_parents(reader)
    own = _without_lists_of_names(own, reader)
    found = reader.select(replace(_REQUEST, keep=[Dimension.AGE] if ages else []), own)
    if sizes and len(found):
        check_size(found, sizes, report, override=any_size)
    read, editions = list(_editions(found.known(), ages, report)), list[Edition]()
    for file in own:
        of_file = [each for each in read if each.file == file.name]
        _check_places(file, of_file, reader)
        editions += _identified(of_file, file, kind, (stated or {}).get(file.source.name), report)
    report.raise_errors()
    unknown = [text for texts in reader.unknown.values() for text in texts]
    names = reader.gazetteer.names
    new = [code for code, name in names.items() if (known or {}).get(code) != name]
    return Counts(editions, names, new, parents, unknown, report.findings, reader.understood)


def _take_parents(reader: TableReader) -> tuple[list[Parent], list[File]]:
    """Read the tables of parents. Return them, and the files that have other tables."""
    found = {s: c for file in reader.files for s in file.sheets if (c := find_columns(s.grid))}
    for file in reader.files:
        file.tables = [table for table in file.tables if table.block.sheet not in found]
        file.name_lists = [table for table in file.name_lists if table.block.sheet not in found]
    parents = [row for sheet, own in found.items() for row in read_parents(sheet, own, reader)]
    return parents, [f for f in reader.files if f.tables or found.keys().isdisjoint(f.sheets)]


def _without_lists_of_names(files: list[File], reader: TableReader) -> list[File]:
    """Leave out the files that only give names to the codes of the others."""

    def has_names(table: Table) -> bool:
        mentions = reader.mentions[table]
        return bool(mentions and any(each.code and each.name for each in mentions.each))

    def is_list(file: File) -> bool:
        dated = any(table.says("year") or "pop" in table.subject for table in file.tables)
        return not dated and any(map(has_names, (*file.tables, *file.name_lists)))

    lists = list(filter(is_list, files))
    if len(lists) == len(files) and any(file.tables for file in lists):
        return files
    message = Message("Only the names were read: no column's header says that it holds people.")
    reader.report.add(*(finding_at(file.name, message, warn=True) for file in lists))
    return [file for file in files if file not in lists]


def _check_places(file: File, editions: list[Edition], reader: TableReader) -> None:
    """Refuse a file that has no municipality, or more unknown places than known ones."""
    report, unknown = reader.report, reader.unknown.get(file.name, [])
    known = len({code for edition in editions for code in edition.people})
    if len(unknown) > (max(_MOST_UNKNOWN, known) if known else 0):
        message = Message(
            "Most of its places, such as “{text}”, are not known by name. Add a column of IBGE's "
            "codes, or a file that has both codes and names, such as IBGE's estimates."
        )
        report.error(message, file.name, text=unknown[0])
    elif not known and file.name == file.source.name and file.name not in report.failed:
        found = (reader.mentions[table] for table in file.tables)
        if not any(mentions and Sort.TOWN in mentions.sorts for mentions in found):
            report.error(_NO_TABLE, file.name)


def _identified(
    editions: list[Edition],
    file: File,
    kind: FigureKind | None,
    stated: Mapping[str, str] | None,
    report: Report,
) -> Iterator[Edition]:
    """Yield a file's editions, with what its address, its format or the operator says of them."""
    is_reply = bool(_IBGE_REPLY.search(file.source.content, 0, 2000))
    restated = {each.year for each in editions if each.restated}
    # Censuses beside other figures, or a long series of them, come from other publications.
    censuses = {each.year for each in editions if each.kind is FigureKind.CENSUS}
    compiled = len({each.kind for each in editions}) > 1 or len(censuses) > 2
    for each in editions:
        own, publisher = each.kind, IBGE if is_reply else each.publisher
        if stated:
            own, publisher = FigureKind(stated["kind"]), stated["source"]
        elif own is FigureKind.OTHER and kind:
            own = kind
            if kind is FigureKind.CENSUS and not _may_be_census(each.year):
                report.error(_NO_CENSUS, file.name, year=each.year)
        elif own is FigureKind.OTHER and is_reply and _is_resident_count(each):
            own = FigureKind.CENSUS
        elif kind and own is not kind:
            message = Message(
                "This table says what its figures are, so the stated kind is ignored."
            )
            report.warning(message, file.name)
        if compiled and own is not FigureKind.CENSUS and not stated:
            publisher = ""  # TabNet's estimates, for one, are not quite those of their source
        quoted = compiled or (each.year in restated and not each.restated)
        yield replace(each, kind=own, publisher=publisher, quoted=quoted)


def _may_be_census(year: int) -> bool:
    return year in CENSUS_DAYS or year >= _SOONEST_CENSUS


def _is_resident_count(edition: Edition) -> bool:
    """Tell whether a reply of IBGE's has its variable 93, which only censuses measure."""
    return fold(edition.title) == "populacao residente" and _may_be_census(edition.year)


def _kind(year: Observations, first: int, title: str) -> FigureKind:
    """Return what a table calls its figures. A census's preliminary results are not the census."""
    kind = FigureKind(year.stated_kind(first) or FigureKind.OTHER)
    is_final = _may_be_census(int(year.year[first])) and not _PRELIMINARY.search(fold(title))
    return kind if is_final or kind is not FigureKind.CENSUS else FigureKind.OTHER


def _publisher(table: Table) -> str:
    """Return the source that is named under a table, or IBGE if the titles name it."""
    notes = table.notes()
    for note, following in zip(notes, [*notes[1:], ""], strict=False):
        if found := _SOURCE.match(f"{note} {following}" if note.endswith(":") else note):
            source = found[1][:_LONGEST_TITLE]
            if _IBGE.match(source) and not _JOINT.search(source):
                return IBGE
            name = source if _IBGE.match(source) else re.split(r"[.,;(]| [–-] ", source)[0]
            return name.strip(" .")[:_LONGEST_PUBLISHER]
    return IBGE if any(map(_IBGE.search, table.block.titles)) else ""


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
        title = str([*table.block.titles, *variables, table.grid.file][0])[:_LONGEST_TITLE]
        people, totals = by_code(towns), by_code(year.of_kind(Kind.UF))
        yield Edition(
            year=int(year.year[first]),
            file=table.grid.file,
            title=title,
            kind=_kind(year, int(first), title),
            publisher=_publisher(table),
            people=people,
            totals=totals,
            marked=list(compress(people, year.take(towns).marked())) if totals else [],
            restated=bool(year.restated[first]),
            by_age=by_age,
            origins=year.origin[towns],
        )

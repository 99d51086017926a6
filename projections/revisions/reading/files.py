"""From a revision's files to its checked figures."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from projections.geography import HOME, NATIONAL_PLACES, PLACES, UFS, WORLD, fold
from projections.messages import Message, Rejected, Severity, shortened
from projections.methods.months import customary_basis
from projections.readers.checks.size import Known, check_size
from projections.readers.files.grid import excerpt
from projections.readers.files.limits import MAX_REVISION_CELLS
from projections.readers.labels.dates import parse_year, years_in
from projections.readers.labels.facets import Dimension, Quantity
from projections.readers.layout.mentions import Mention, Mentions, Sort
from projections.readers.layout.titles import EDITION
from projections.readers.observations import Observations, Request, UnknownPlaces
from projections.readers.reading import File, TableReader
from projections.readers.report import Report, finding_at
from projections.readers.source import Source
from projections.revisions.reading.assembly import assemble, derive_totals
from projections.revisions.reading.origins import TracedFigures
from projections.revisions.reading.result import (
    RevisionTables,
    add_figures,
    check_series,
    check_values,
)
from projections.tables import Figures, Measure

# The census that each of IBGE's revisions starts from.
BASE_YEARS = {2008: 2000, 2013: 2000, 2018: 2010, 2024: 2022}
# The older workbooks do not name their revision, but their titles give its span.
SPANS = {(1980, 2050): 2008, (2000, 2060): 2013, (2010, 2060): 2018, (2000, 2070): 2024}

_REGISTRY = re.compile(
    r"registro civil|(nascidos vivos|obitos) (registrados|ocorridos)|(lugar|ano) do registro"
)
_OF_REGISTRY = Message(
    "This is a table of the civil registry, not a population projection. Load it under "
    "“School-age estimates” in the admin panel, or with the school-age command."
)
_OF_TOWNS = Message(
    "This is a table of municipalities, and a revision holds a country, its regions and its UFs. "
    "Load it under “Municipal fits” in the admin panel, or with the municipalities command."
)
_BOTH = Message(
    "The table has both Brazil and Portugal, and {country} was taken. To take another, or the "
    "whole world, choose it (--country)."
)
_LEFT_OUT = Message(
    "These are neither countries nor regions of the UN, and were left out: {places}."
)
_REQUEST = Request(
    Quantity.POPULATION,
    keep=(Dimension.SEX, Dimension.AGE),
    also=[quantity for quantity in Quantity if quantity is not Quantity.OTHER],
    unknown_places=UnknownPlaces.REFUSE,
    by_file=True,
    whole=False,
    wary=False,
    no_table=Message(
        "No table of a population projection was found. The simplest one has the headers place, "
        "year and population, or place and then the years."
    ),
)


def read_revision(
    sources: Sequence[Source],
    progress: Callable[[float, Message], None] = lambda done, doing: None,
    *,
    scope: str = HOME,
    sizes: Known | None = None,
    any_size: bool = False,
) -> RevisionTables:
    """Return the figures of the files. Raises `Rejected`, with every finding, for an error.

    `scope` is the world, or the country to take from a table of many. A table of Brazil alone or
    of Portugal alone is taken for either. `sizes` has the populations to hold the tables against.
    """
    abroad = scope not in NATIONAL_PLACES

    def opening(source: Source) -> None:
        done = sources.index(source) / len(sources)
        progress(0.7 * done, Message("Opening {file}", file=source.name))

    reader = TableReader(
        sources, municipal=False, countries=abroad, most_cells=MAX_REVISION_CELLS, opening=opening
    )
    report = reader.report
    if not sources:
        report.error(Message("No file was given."))
    progress(0.7, Message("Checking the figures"))
    files = [file for file in reader.files if not _belongs_elsewhere(file, reader)]
    for mentions in (reader.mentions[table] for file in files for table in file.tables):
        if mentions and (abroad or Sort.FOREIGN in mentions.sorts):
            _choose_places(mentions, scope, report)
    late = [code for code in NATIONAL_PLACES if customary_basis(code).reference_month == 12]
    found = reader.select(replace(_REQUEST, at_year_end=() if abroad else late), files)
    if sizes and len(found):
        check_size(found, sizes, report, override=any_size, trusting=True)
    figures = _merged(found, report)
    given = set(figures)
    scope = scope if abroad or not figures else PLACES[next(iter(figures))].scope
    derive_totals(figures, scope, report)
    check_series(figures, scope, report)
    if not figures and not report.failed:
        unusable = Message("A revision keeps none of these figures.")
        causes = report.findings or [finding_at(reader.files[0].name, unusable)]
        raise Rejected([replace(each, severity=Severity.ERROR) for each in causes])
    edition = 0 if abroad else _edition(found, reader)
    report.raise_errors()
    if derived := [place.names for code, place in PLACES.items() if code in figures.keys() - given]:
        added = Message("Added up from their parts: {places}.", places=shortened(derived))
        reader.understood.append(added)
    ordered: Figures = {code: {**figures[code]} for code in PLACES if code in figures}
    base_year = BASE_YEARS.get(edition or _edition_by_span(ordered))
    facet = "sex" if found.sex[0] and found.quantity[0] == Quantity.POPULATION else "quantity"
    label = found.tables[found.table[0]].table.label(found.origin[0], facet)
    return RevisionTables(ordered, report.findings, reader.understood, base_year, scope, label)


def _belongs_elsewhere(file: File, reader: TableReader) -> bool:
    """Refuse a file of the civil registry or of municipalities, and say which command takes it."""
    for table in file.tables:
        sorts = mentions.sorts if (mentions := reader.mentions[table]) else set()
        registered = _REGISTRY.search(table.subject) or table.having(Dimension.COHORT)
        if registered or (Sort.TOWN in sorts and Sort.STATE not in sorts):
            reader.report.error(_OF_REGISTRY if registered else _OF_TOWNS, table.corner)
            return True
    return False


def _choose_places(mentions: Mentions, scope: str, report: Report) -> None:
    """Leave out the places of a table of the world that are not within the scope."""
    if scope == WORLD:
        unknown = [n for n, each in enumerate(mentions.each) if each.sort is Sort.FOREIGN]
        if 0 < len(unknown) < len(mentions.each):
            names = shortened([excerpt(mentions.each[index].name) for index in unknown])
            report.warning(_LEFT_OUT, mentions.origins[unknown[0]], places=names)
        return
    own = {each.code for each in mentions.each if each.sort is Sort.STATE}
    national = scope in NATIONAL_PLACES
    for index, each in enumerate(mentions.each if len(own) > 1 or not national else ()):
        if each.sort is Sort.STATE and each.code != scope:
            mentions.each[index] = Mention(Sort.FOREIGN, name=PLACES[each.code].name)
            if national:
                report.warning(_BOTH, mentions.origins[index], country=PLACES[scope].names)


def _merged(found: Observations, report: Report) -> TracedFigures:
    """Return the figures of all the files, which must agree where they overlap."""
    figures: TracedFigures = {}
    files = np.array([taken.file for taken in found.tables], dtype=object)
    for in_file in (files == file for file in dict.fromkeys(files)):
        own = assemble(found.take(in_file[found.table]), report)
        for place, tables in own.items():
            for measure, table in tables.items():
                check_values(place, measure, table, report)
        add_figures(figures, own, report)
    return figures


def _edition(found: Observations, reader: TableReader) -> int:
    """Return the revision that the titles name, or 0, and warn where they name several."""
    editions: dict[int, str] = {}
    for table in (taken.table for taken in found.used):
        years = [*map(_edition_in, table.block.titles)]
        years += [parse_year(c) for axis in table.having(Dimension.EDITION) for c in axis.labels]
        named = filter(BASE_YEARS.__contains__ if len(set(years)) > 3 else None, years)
        editions = dict.fromkeys(filter(None, named), table.grid.file) | editions
    if len(editions) == 1:
        said = Message("The titles are those of revision {year}.", year=max(editions))
        reader.understood.append(said)
    elif editions:
        names = shortened([f"{year} ({file})" for year, file in sorted(editions.items())])
        reader.report.warning(Message("The files name different revisions: {named}.", named=names))
    return max(editions, default=0)


def _edition_in(title: str) -> int | None:
    label = fold(title[:300])
    if found := EDITION.search(label):
        return int(found[1])
    years = years_in(label)
    return SPANS.get((years[0], years[1])) if len(years) == 2 and "projec" in label else None


def _edition_by_span(figures: Figures) -> int:
    """Return the revision whose years a whole table of IBGE's has, if it has lost its titles."""
    tables = [figures.get(uf.code, {}).get(Measure.POPULATION) for uf in UFS]
    covered = {(int(t.years[0]), int(t.years[-1])) if t else (0, 0) for t in tables}
    return SPANS.get(covered.pop(), 0) if len(covered) == 1 else 0

"""What towns ask of the table reader: ages by sex, births and deaths, and which files hold them."""

import io
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from enum import Enum, auto
from itertools import repeat

import numpy as np

from projections.clocks.shares import DATASUS, FigureKind
from projections.geography import Kind
from projections.messages import Finding, Message
from projections.readers.arrays import arrange, first_seen, present
from projections.readers.checks.size import Known, check_size, report_far
from projections.readers.extraction import facet_of, measure_of
from projections.readers.files.dbase import is_dbase
from projections.readers.labels.ages import ALL_AGES, AgeGroup, cover, first_gap
from projections.readers.labels.facets import Dimension, Quantity, Sex
from projections.readers.layout.tables import Table
from projections.readers.observations import Observations, Request, Taken
from projections.readers.reading import TableReader
from projections.readers.report import Report
from projections.readers.source import Source
from projections.tables import Codes, Floats, Ints, Measure
from projections.towns.ages.tables import AGES, TownTable, split_by_uf
from projections.towns.fit.selectors import load_municipalities, stored_names


class Content(Enum):
    POPULATION = auto()  # of all ages together
    AGES = auto()
    AGES_BY_SEX = auto()  # comes with AGES
    BIRTHS = auto()
    DEATHS = auto()


def contents(reader: TableReader) -> dict[Source, set[Content]]:
    """Return what each source holds."""
    found: dict[Source, set[Content]] = {}
    for file in reader.files:
        found.setdefault(file.source, set()).update(*map(_of_table, file.tables))
    return found


def _of_table(table: Table) -> list[Content]:
    """Return what a table holds. One that has years and names no measure is of population."""
    request = Request(Quantity.POPULATION, also=(Quantity.BIRTHS, Quantity.DEATHS))
    quantity, wanted = measure_of(Taken(table), request)
    ages, people = facet_of(table, "age", ALL_AGES), quantity == Quantity.POPULATION
    by_age = people & (ages != ALL_AGES) & (ages >= 0)
    masks = {
        Content.POPULATION: people & (ages == ALL_AGES),
        Content.AGES: by_age,
        Content.AGES_BY_SEX: by_age & (facet_of(table, "sex") > 0),
        Content.BIRTHS: quantity == Quantity.BIRTHS,
        Content.DEATHS: quantity == Quantity.DEATHS,
    }
    labelled = table.says("year") or table.says("quantity")
    return [content for content, mask in masks.items() if labelled and (mask & wanted).any()]


@dataclass(frozen=True, eq=False)
class Pyramid:
    year: int
    file: str
    kind: str  # what the table calls itself, if anything
    codes: list[str]  # of the municipalities
    ages: Ints  # the first age of each group; the last group is open
    people: Floats  # [place, sex, age], men first


def pyramids(found: Observations, report: Report) -> list[Pyramid]:
    """Return each year's municipalities in the finest complete set of age groups.

    A year without both sexes and every age is an error. So is a municipality that lacks some of
    them, but not one that has no figure at all: it may not have existed yet.
    """
    known = found.of_kind(Kind.MUNICIPALITY) & ~np.isnan(found.value)
    aged = known & (found.age >= 0) & (found.age != ALL_AGES)
    years = present(found.year[aged])
    made = (_pyramid(found, np.flatnonzero(aged & (found.year == year)), report) for year in years)
    return [pyramid for pyramid in made if pyramid]


def _pyramid(found: Observations, own: Codes, report: Report) -> Pyramid | None:
    year, origin = int(found.year[own[0]]), int(found.origin[own[0]])
    own = own[found.sex[own] >= Sex.MALE]
    if not len(own):
        report.error(Message("The ages of {year} are not given by sex.", year=year), origin)
        return None
    firsts, place = first_seen(found.place[own])
    counts = np.bincount(found.age[own])
    groups = [AgeGroup.of(code) for code in np.flatnonzero(counts)]
    common = [group for group in groups if counts[group.code] == counts.max()]
    chain = cover(common, AgeGroup(0, None)) or cover(groups, AgeGroup(0, None))
    if len(chain) < 2:
        message = Message(
            "No age group of {year} starts at {age}. The groups must cover every age, up to an "
            "open one such as 80+.",
            year=year,
            age=first_gap(groups, 0),
        )
        report.error(message, origin)
        return None
    at = arrange(
        (place, range(len(firsts))),
        (found.sex[own], [Sex.MALE, Sex.FEMALE]),
        (found.age[own], [group.code for group in chain]),
    )
    people = np.where(at >= 0, found.value[own][at], np.nan)
    lacking = np.asarray((at < 0).any(axis=(1, 2)))
    message = Message("{place}, {year}: a sex or an age group has no figure.")
    report.each(lacking, message, lambda index: found.facts(int(own[firsts[index]])))
    places = [found.places[n] for n in found.place[own[firsts]]]
    file = found.tables[found.table[own[0]]].file
    ages = np.array([group.first for group in chain], dtype=np.int64)
    return Pyramid(
        year, file, found.stated_kind(own[0]), [place.code for place in places], ages, people
    )


_NO_TABLE = Message(
    "No table of ages, births or deaths by municipality was found. The simplest ones have the "
    "headers place, year, sex, age and population; or place, year and births; or place, year and "
    "deaths."
)
BY_SEX_AND_AGE = Request(
    Quantity.POPULATION, keep=(Dimension.SEX, Dimension.AGE), no_table=_NO_TABLE
)
_REQUESTS = {
    AGES: (Content.AGES, BY_SEX_AND_AGE),
    Measure.BIRTHS: (Content.BIRTHS, Request(Quantity.BIRTHS, no_table=_NO_TABLE)),
    Measure.DEATHS: (Content.DEATHS, Request(Quantity.DEATHS, no_table=_NO_TABLE)),
}
# By the mother's residence, no municipality had a year without births in 2014-2023.
_MOST_WITHOUT, _FEWEST_TO_JUDGE = 0.1, 20
_DATASUS_FIELDS, _HEADER = (b"COD_MUN", b"ANO", b"SEXO", b"IDADE", b"POP"), 512  # bytes


@dataclass(frozen=True, slots=True)
class Read:
    tables: list[TownTable]
    warnings: list[Finding]
    understood: list[Message]


def read_tables(
    sources: Sequence[Source],
    *,
    names: Mapping[str, str] | None = None,
    sizes: Mapping[Measure, Known] | None = None,
    stated: Callable[[str], tuple[str, str]] = lambda file: ("", ""),
    any_size: bool = False,
    opening: Callable[[Source], None] = lambda source: None,
) -> Read:
    """Return the files' tables by measure, year and state, or raise `Rejected` with every fault.

    `stated` gives a file's kind and publisher, where these are known from outside it.
    """
    # Each year of DATASUS's is read alone, since all together would take gigabytes.
    yearly = [source for source in sources if is_datasus(source)]
    others = [source for source in sources if source not in yearly]
    batches = [([source], lambda file: (FigureKind.ESTIMATE, DATASUS)) for source in yearly]
    report, tables, understood = Report(), list[TownTable](), list[Message]()
    for batch, told in [*batches, (others, stated)]:
        reader = TableReader(batch, known=names, opening=opening)
        tables += _read(reader, sizes, told, any_size)
        report.add(*reader.report.findings)
        understood += reader.understood
        del reader
    tables = _without_repeats(tables, report)
    if not tables and not report.failed:
        report.error(_NO_TABLE)
    report.raise_errors()
    return Read(tables, report.findings, understood)


def _read(
    reader: TableReader,
    sizes: Mapping[Measure, Known] | None,
    stated: Callable[[str], tuple[str, str]],
    any_size: bool,
) -> Iterator[TownTable]:
    held, report = contents(reader), reader.report
    unread = list(held)
    for measure, (content, request) in _REQUESTS.items():
        if not (own_sources := [source for source in held if content in held[source]]):
            continue
        unread = [source for source in unread if source not in own_sources]
        found = reader.select(request, reader.files_of(own_sources))
        if report.failed:
            continue
        known = sizes[measure] if sizes else lambda code: {}
        check_size(found, known, report, override=any_size, quantity=request.quantity)
        own = [*_ages(found, report, stated)] if measure is AGES else [*_events(found, measure)]
        if measure is Measure.BIRTHS:
            _check_residence(own, report, any_size)
        _check_municipal(found, report)
        yield from own
    for source in unread:
        files = reader.files_of([source])
        report.add(*(finding for file in files for finding in file.findings))
        if report.failed.isdisjoint(file.name for file in files):
            report.error(_NO_TABLE, source.name)


def _without_repeats(tables: Sequence[TownTable], report: Report) -> list[TownTable]:
    """Keep a municipality's figures of a year once, and report files that disagree on them."""
    message = Message("Its figures for {year} differ from those of {file}. Load only one of them.")
    kept: dict[tuple[Measure, str, int], list[TownTable]] = {}
    for table in tables:
        earlier, rest = kept.setdefault((table.measure, table.uf, table.year), []), table
        for other in earlier:
            both = other.rows.keys() & table.rows.keys()
            if any(
                not np.array_equal(other.counts[other.rows[code]], table.counts[table.rows[code]])
                for code in both
            ):
                report.error(message, table.source, year=table.year, file=other.source)
            rest = rest.without(both)
        earlier += [rest] if rest.codes else []
    return [table for same in kept.values() for table in same]


def _ages(
    found: Observations, report: Report, stated: Callable[[str], tuple[str, str]]
) -> Iterator[TownTable]:
    for year in pyramids(found, report):
        lived_in = np.flatnonzero(year.people.sum(axis=(1, 2)) > 0)  # the others came later
        kind, publisher = stated(year.file)
        yield from split_by_uf(
            AGES,
            year.year,
            [year.codes[row] for row in lived_in],
            year.people[lived_in].astype(np.float32),  # as in `StoredTownTable.to_table`
            ages=year.ages,
            source=year.file,
            kind=FigureKind(kind or year.kind or FigureKind.OTHER),
            publisher=publisher,
        )


def _events(found: Observations, measure: Measure) -> Iterator[TownTable]:
    for own in _of_towns(found).split("table", "year"):
        codes, year = [own.places[place].code for place in own.place], int(own.year[0])
        yield from split_by_uf(measure, year, codes, own.value, source=own.used[0].file)


def _of_towns(found: Observations) -> Observations:
    return found.take(found.of_kind(Kind.MUNICIPALITY) & ~np.isnan(found.value))


def _check_municipal(found: Observations, report: Report) -> None:
    """Refuse a file whose figures are all of states or larger places."""
    message = Message(
        "It has no municipality. The figures of states belong to a revision: load them there."
    )
    municipal = {taken.file for taken in _of_towns(found).used}
    for name in sorted({taken.file for taken in found.used} - municipal):
        report.error(message, name)


def _check_residence(births: Sequence[TownTable], report: Report, any_size: bool) -> None:
    """Refuse births by place of occurrence, which leave every town without a hospital empty."""
    for source in dict.fromkeys(table.source for table in births):
        counts = np.concatenate([table.counts for table in births if table.source == source])
        if len(counts) >= _FEWEST_TO_JUDGE and (empty := np.mean(counts == 0)) > _MOST_WITHOUT:
            doubt = Message(
                "{percent}% of its figures are zero, as when births are counted where they "
                "happened. They must be counted by the mother's residence.",
                percent=round(100 * float(empty)),
            )
            report_far(doubt, source, report, refused=True, override=any_size)


def are_town_tables(sources: Sequence[Source]) -> list[bool]:
    """Judge several files at a time, so that some are read while others' workbooks are opened."""
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(is_town_table, sources, repeat(stored_names())))


def is_town_table(source: Source, known: Mapping[str, str] | None = None) -> bool:
    """Tell whether a file has people by sex and age, or has births or deaths and no people.

    A table of totals with only some ages beside them is one of totals.
    """
    if is_datasus(source):
        return True
    reader = TableReader([source], known=known)
    reader.leave_open()
    held = contents(reader).get(source, set())
    if Content.AGES_BY_SEX not in held:
        return bool(held) and held <= {Content.BIRTHS, Content.DEATHS}
    if Content.POPULATION not in held:
        return True
    found = reader.select(BY_SEX_AND_AGE)
    return bool(reader.report.failed or pyramids(found, reader.report))


def tables_for_clocks(sources: Sequence[Source], *, asked: bool) -> list[Source]:
    """Return the tables of ages whose totals should also be fitted as clocks.

    They are if a fit was `asked` for, if they have several years, or if most of their towns have
    no clock. DATASUS's never are, since they give towns their knots by themselves.
    """
    reader = TableReader([each for each in sources if not is_datasus(each)], known=stored_names())
    reader.leave_open()
    aged = [source for source, held in contents(reader).items() if Content.AGES in held]
    years = pyramids(reader.select(BY_SEX_AND_AGE, reader.files_of(aged)), reader.report)
    if not years:
        return []
    codes, clocks = years[0].codes, load_municipalities()
    if asked or len(years) > 1 or 2 * sum(code in clocks for code in codes) < len(codes):
        return aged
    return []


def is_datasus(source: Source) -> bool:
    """Tell DATASUS's series of towns by the fields of its dBase table, without opening it."""
    start = source.content[:_HEADER]
    if zipfile.is_zipfile(content := io.BytesIO(source.content)):
        try:
            with zipfile.ZipFile(content) as archive:
                [member] = (name for name in archive.namelist() if name.lower().endswith(".dbf"))
                start = archive.open(member).read(_HEADER)
        except Exception:  # the reader says what is wrong with the archive
            return False
    return is_dbase(start) and all(name + b"\0" in start.upper() for name in _DATASUS_FIELDS)

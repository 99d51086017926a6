"""What this feature asks of the table reader: ages by sex, births and deaths, by municipality."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from projections.geography import Kind
from projections.messages import Finding, Message
from projections.readers.facets import Dimension, Quantity
from projections.readers.observations import Observations, Request
from projections.readers.reading import Reading
from projections.readers.report import Report
from projections.readers.size import Known, check_size, report_far
from projections.readers.source import Source
from projections.tables import Measure
from projections.town_ages.contents import Content, contents
from projections.town_ages.pyramids import pyramids
from projections.town_ages.tables import AGES, TownTable, split_by_uf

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
    any_size: bool = False,
    opening: Callable[[Source], None] = lambda source: None,
) -> Read:
    """Return the files' tables by measure, year and UF, or raise `Rejected` with every fault."""
    reading = Reading(sources, known=names, opening=opening)
    held, report = contents(reading), reading.report
    tables: list[TownTable] = []
    unread = list(held)
    for measure, (content, request) in _REQUESTS.items():
        if not (own_sources := [source for source in held if content in held[source]]):
            continue
        unread = [source for source in unread if source not in own_sources]
        found = reading.select(request, reading.files_of(own_sources))
        if report.failed:
            continue
        check_size(
            found,
            sizes[measure] if sizes else lambda code: {},
            report,
            override=any_size,
            quantity=request.quantity,
        )
        own = [*_ages(found, report)] if measure is AGES else [*_events(found, measure)]
        if measure is Measure.BIRTHS:
            _check_residence(own, report, any_size)
        _check_municipal(found, report)
        tables += own
    for source in unread:
        files = reading.files_of([source])
        report.add(*(finding for file in files for finding in file.findings))
        if report.failed.isdisjoint(file.name for file in files):
            report.error(_NO_TABLE, source.name)
    if not tables and not report.failed:
        report.error(_NO_TABLE)
    report.raise_errors()
    return Read(tables, report.findings, reading.understood)


def _ages(found: Observations, report: Report) -> Iterator[TownTable]:
    for year in pyramids(found, report):
        lived_in = np.flatnonzero(year.people.sum(axis=(1, 2)) > 0)  # the others came later
        codes = [year.codes[row] for row in lived_in]
        people = year.people[lived_in]
        yield from split_by_uf(AGES, year.year, codes, people, ages=year.ages, source=year.file)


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

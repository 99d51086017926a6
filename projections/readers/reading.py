"""The one reader of tables: opens a load's files, and gives a command the figures it asks for.

bytes → Grid (`files`) → Table (`layout`, with the vocabulary of `labels`)
      → Observations (`extraction`) → one figure for each thing that the command keeps (`checks`)
"""

from collections.abc import Callable, Container, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache, partial

import numpy as np

from projections.geography import WORLD_NAMES, Kind, Place, fold
from projections.messages import Finding, Message, Refusal, Rejected, Severity
from projections.municipal_codes import CAPITALS
from projections.readers.arrays import first_seen, group_ids, latest, present
from projections.readers.checks.summary import summarise
from projections.readers.checks.totals import add_up
from projections.readers.extraction import Extractor, facet_of, has_central_variant
from projections.readers.files.grid import distinct, excerpt
from projections.readers.files.limits import MAX_CELLS, Allowance
from projections.readers.files.opening import open_source
from projections.readers.labels.ages import ALL_AGES, implied_groups
from projections.readers.labels.facets import Quantity
from projections.readers.labels.places import near_places
from projections.readers.layout.axes import NO_LABEL
from projections.readers.layout.blocks import find_blocks
from projections.readers.layout.countries import read_countries
from projections.readers.layout.gazetteer import Gazetteer, Match
from projections.readers.layout.mentions import Mention, Mentions, Sort, read_mentions
from projections.readers.layout.row_kinds import Sheet
from projections.readers.layout.tables import Table, make_table
from projections.readers.observations import Observations, Request, UnknownPlaces
from projections.readers.report import Report, filled, finding_at
from projections.readers.source import Source
from projections.tables import Codes

_NO_PLACE = Place("", "", Kind.AREA)
_CUT = 0.2  # a figure that lost a digit is at most a tenth of what it was
_CUT_SHORT = Message(
    "The file ends in the middle of a number ({value}). It was cut short: download it again."
)
_NO_PLACE_SAID = Message(
    "The table does not say which place it is of. It needs a column of places, or the place's name "
    "in its title."
)
_OTHER_COUNTRIES = Message(
    "The table is of countries, such as “{text}”, and has neither Brazil nor Portugal. To take "
    "them all, choose the world (--country world). If these are UFs, head them “UF”."
)
_NO_COUNTRY = Message(
    "None of the table's places, such as “{text}”, is a country that was asked for."
)


@dataclass(eq=False)
class File:
    """A source, or one member of an archive."""

    name: str
    source: Source
    sheets: list[Sheet] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    name_lists: list[Table] = field(default_factory=list)  # tables with no column of figures
    findings: list[Finding] = field(default_factory=list)  # made while it was opened


def find_tables(
    source: Source, sheets: Iterable[Sheet], towns: Container[str], findings: Iterable[Finding] = ()
) -> list[File]:
    """Return the files that a source's sheets and findings are of, each with its tables."""
    files: dict[str, File] = {}
    for finding in findings:
        files.setdefault(finding.file, File(finding.file, source)).findings.append(finding)
    for sheet in sheets:
        file = files.setdefault(sheet.grid.file, File(sheet.grid.file, source))
        file.sheets.append(sheet)
        try:
            blocks, skipped = find_blocks(sheet, towns)
            file.findings += skipped
            for table in filter(None, map(make_table, blocks)):
                (file.tables if len(table.columns) else file.name_lists).append(table)
        except Rejected as rejected:
            file.findings += rejected.findings
        except Refusal as refusal:
            file.findings.append(sheet.grid.error(refusal.message))
    return list(files.values())


@lru_cache(maxsize=1)
def _folded(*names: str) -> frozenset[str]:
    return frozenset(map(fold, [*names, *CAPITALS.values()]))


class TableReader:
    """The tables of a load's files. A bad file raises nothing here: see `report`."""

    def __init__(
        self,
        sources: Iterable[Source],
        *,
        known: Mapping[str, str] | None = None,
        municipal: bool = True,
        states_first: bool = False,
        countries: bool = False,
        most_cells: int = MAX_CELLS,
        opening: Callable[[Source], None] = lambda source: None,
    ) -> None:
        """Open the sources. Only with `municipal` are towns kept, and a doubtful name a town's.

        With `states_first`, a row of a UF and its capital is the UF's even so. With
        `countries`, the places are the world's countries and regions, and all others are left out.
        """
        self.report, self.files = Report(), list[File]()
        self.understood: list[Message] = []
        self.unknown: dict[str, list[str]] = {}  # by file, the places that are not known
        self.places: list[Place] = []
        self._known, self._municipal = known or {}, municipal
        self._states_first = states_first or not municipal
        self._towns = _folded(*self._known.values()) if municipal else frozenset[str]()
        self._countries = countries
        if countries:
            self._towns = frozenset(WORLD_NAMES)
        self._positions: dict[str, int] = {}  # by code
        # Two at a time, so that one is read while the other's workbook is opened.
        sources, allowance = list(dict.fromkeys(sources)), Allowance(most_cells)
        own = partial(self._open, allowance)
        opened = ThreadPoolExecutor(2).map(own, sources) if len(sources) > 1 else map(own, sources)
        for source in sources:
            opening(source)
            self.files += next(opened)

    def _open(self, allowance: Allowance, source: Source) -> list[File]:
        """Take what an earlier reading left open, and its tables too if it knew the same towns."""
        towns, files = source.opened.pop() if source.opened else (None, list[File]())
        sheets = [sheet for file in files for sheet in file.sheets]
        if not files or (cells := sum(sheet.kinds.size for sheet in sheets)) > allowance.cells:
            grids, findings = open_source(source, allowance)
            return find_tables(source, map(Sheet.of, grids), self._towns, findings)
        allowance.spend_cells(cells)
        unopened = (finding for file in files if not file.sheets for finding in file.findings)
        return files if towns == self._towns else find_tables(source, sheets, self._towns, unopened)

    def leave_open(self) -> None:
        """Spare the next reading of these sources from opening them again."""
        for source in dict.fromkeys(file.source for file in self.files):
            source.opened[:] = [(self._towns, [f for f in self.files if f.source is source])]

    @cached_property
    def mentions(self) -> dict[Table, Mentions | None]:
        tables = (table for file in self.files for table in (*file.tables, *file.name_lists))
        if self._countries:
            return {table: read_countries(table) for table in tables}
        return {t: read_mentions(t, self._municipal, self._states_first) for t in tables}

    @cached_property
    def gazetteer(self) -> Gazetteer:
        def age(table: Table) -> tuple[int, int]:
            return int(facet_of(table, "year").max(initial=0)), len(table.rows)

        # Municipalities are renamed, so the newest table has the last word.
        found = filter(None, map(self.mentions.get, sorted(self.mentions, key=age)))
        newest_first = dict.fromkeys(reversed([each for own in found for each in own.each]))
        return Gazetteer(self._known, reversed(newest_first))

    def select(self, request: Request, files: Iterable[File] | None = None) -> Observations:
        """Return what the request asks for, from these files or from all. See `report` too."""
        found, pieces = Observations.empty(self.places), list[Observations]()
        reasons: dict[File, Finding] = {}  # to give if a file has none of the figures
        for file in self.files if files is None else files:
            self.report.add(*file.findings)
            others = []
            central = request.located and any(map(has_central_variant, file.tables))
            for table in file.tables:
                extractor = Extractor(table, request, found, self.report, central=central)
                if not extractor.wanted.any():
                    others.append(extractor.other_measure())
                    continue
                extractor.skip_unlabelled()
                place = self._places_of(extractor) if request.located else self._position(_NO_PLACE)
                pieces += filter(None, [extractor.extract(np.asarray(place))])
            reasons[file] = others[0] if others else finding_at(file.name, request.no_table)
        found, pieces = found.joined(pieces), []
        if request.located:
            _widen_ages(found)
        self._check_ends(found)
        found = add_up(found, request, self.report) if len(found) else found
        self._explain_silence(found, reasons)
        self.understood += summarise(found)
        return found

    def files_of(self, sources: Container[Source]) -> list[File]:
        return [file for file in self.files if file.source in sources]

    def _position(self, place: Place) -> int:
        if place.code not in self._positions:
            self._positions[place.code] = len(self.places)
            self.places.append(place)
        return self._positions[place.code]

    def _places_of(self, extractor: Extractor) -> Codes | int:
        """Return each figure's position in `places`, or -1 where it is to be left out."""
        table, mentions = extractor.table, self.mentions[extractor.table]
        if mentions is None:
            self.report.error(_NO_PLACE_SAID, table.corner)
            return -1
        if mentions.sorts == {Sort.FOREIGN}:
            said = _NO_COUNTRY if self._countries else _OTHER_COUNTRIES
            self.report.error(said, mentions.origins[0], text=mentions.each[0].name)
            return -1
        matches = self.gazetteer.identify(mentions)
        positions, left_out = np.full(len(matches), -1, dtype=np.int32), []
        lived_in = cache(lambda: extractor.with_people(mentions.codes))
        for index, (mention, match) in enumerate(zip(mentions.each, matches, strict=True)):
            doubtful = match.note or not match.known or mention.sort is Sort.BLANK
            origin = mentions.origins[index]
            if doubtful and not self._keeps(mention, match, extractor, origin, index in lived_in()):
                left_out.append(mention.name or mention.code)
            elif match.place and (self._municipal or match.place.kind is not Kind.MUNICIPALITY):
                positions[index] = self._position(match.place)
            elif match.place:
                left_out.append(match.place.label)
        extractor.taken.leave_out(left_out)
        return positions[mentions.codes]

    def _keeps(
        self, mention: Mention, match: Match, extractor: Extractor, origin: int, has_people: bool
    ) -> bool:
        """Report what is amiss with a place, and return whether its figures are kept."""
        unknown_places, report = (
            extractor.request.unknown_places,
            self.report,
        )
        if not has_people:  # TabNet has a row for an unknown municipality, often with nobody in it
            return match.known or (unknown_places is UnknownPlaces.KEEP and bool(mention.uf))
        if match.note:
            (report.warning if match.place else report.error)(match.note, origin)
        elif mention.sort is Sort.BLANK and unknown_places is UnknownPlaces.LEAVE_OUT:
            report.warning(Message("A row with figures and no place was left out."), origin)
        elif mention.sort is Sort.BLANK:
            report.error(NO_LABEL, origin)
        elif mention.sort is Sort.FOREIGN or (mention.sort is Sort.TOWN and not self._municipal):
            return False
        elif unknown_places is UnknownPlaces.KEEP or mention.sort is not Sort.OTHER_LEVEL:
            warn = unknown_places is not UnknownPlaces.REFUSE
            report.add(finding_at(origin, _unknown_place(mention, unknown_places.value), warn))
            unknown = self.unknown.setdefault(extractor.taken.file, [])
            unknown.append(excerpt(mention.code or mention.name))
            return unknown_places is UnknownPlaces.KEEP
        return match.known and match.place is not None

    def _check_ends(self, found: Observations) -> None:
        """Refuse a text file that ends in a population far below its neighbouring year's."""
        keys = found.table, found.place, found.quantity, found.sex, found.age, *found.parts.values()
        for table in (taken.table for taken in found.tables if taken.table.grid.may_be_cut):
            kinds = table.block.sheet.kinds
            last = found.origin == table.grid.origin(len(kinds) - 1, latest(kinds[-1] > 0)[-1])
            last &= (found.quantity == Quantity.POPULATION) & (found.age == ALL_AGES)
            for index in np.flatnonzero(last).tolist():
                same = np.logical_and.reduce([key == key[index] for key in keys])
                others = found.take(same & (found.year != found.year[index]))
                nearest = np.argsort(np.abs(others.year - found.year[index]))[:1]
                if 0 < found.value[index] < _CUT * others.value[nearest].sum():
                    self.report.error(_CUT_SHORT, **found.facts(index))

    def _explain_silence(self, found: Observations, reasons: dict[File, Finding]) -> None:
        """Say why a file gave nothing. An archive may hold a read-me beside its tables."""
        tables = set(present(found.table[~np.isnan(found.value)]))
        used = {each.table for n, each in enumerate(found.tables) if n in tables or each.added}
        sources = [file.source for file in reasons if not used.isdisjoint(file.tables)]
        for file, reason in reasons.items():
            if file.sheets and used.isdisjoint(file.tables) and file.name not in self.report.failed:
                severity = Severity.WARNING if file.source in sources else Severity.ERROR
                self.report.add(replace(reason, severity=severity))


def _unknown_place(mention: Mention, outcome: Message) -> Message:
    text = excerpt(mention.code if mention.sort is Sort.TOWN and mention.code else mention.name)
    if mention.sort is not Sort.OTHER_LEVEL and not mention.uf and (near := near_places(text)):
        message = Message("“{text}” is not a known place. Is it {near}? {outcome}")
        return filled(message, text=text, near=near[0].name, outcome=outcome)
    return Message("“{text}” is not a known place. {outcome}", text=text, outcome=outcome)


def _widen_ages(found: Observations) -> None:
    """Read bare first ages as groups, over all the tables of each sheet. See `implied_groups`."""
    firsts, kinds = first_seen(found.table, found.quantity, found.age)
    some, sheets = found.take(firsts), distinct(taken.table.grid for taken in found.tables)[1]
    series, size = group_ids(sheets[some.table], some.quantity)
    for own in (series == number for number in range(size)):
        groups = some.take(own).age_groups
        for group, wider in zip(groups, implied_groups(groups), strict=True):
            some.age[own & (some.age == group.code)] = wider.code
    found.age[:] = some.age[kinds]

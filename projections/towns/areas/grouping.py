"""Reads a table of groups and their towns, such as the Ministry of Health's regions."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from projections.geography import Kind, fold
from projections.messages import Message, Refusal, shortened
from projections.municipal_codes import uf_of, with_check_digit
from projections.readers.files.grid import Cell, Grid, text_of
from projections.readers.labels.facets import Dimension
from projections.readers.labels.headers import TOWN_WORDS, dimension_of, header_words
from projections.readers.labels.numbers import is_figure
from projections.readers.labels.places import parse_municipality, parse_place
from projections.readers.labels.words import is_total
from projections.readers.layout.gazetteer import LONGEST_NAME, Gazetteer
from projections.readers.reading import TableReader
from projections.readers.report import Report
from projections.readers.source import Source
from projections.towns.areas.regions import Listed
from projections.towns.fit.parents import find_columns

MAX_GROUPS, MAX_ROWS = 2000, 50_000
_DEEPEST_HEADER, _SAMPLE = 20, 200  # rows
_MOSTLY = 0.8
_MANY_GROUPS = 10
_OF_TOWN = re.compile(rf"(?:^| )(?:cod ?)?(?:{TOWN_WORDS})(?: |$)")
_CODE = re.compile(r"cod|\b(?:cd|co|id|ibge|numero|num|no?)\b")
_NO_TABLE = Message(
    "This is neither IBGE's list of metropolitan regions nor a table of groups. That needs a "
    "header, a column of municipalities or their codes, and a column of groups' names."
)
_SEVERAL = Message("Several columns could be the groups: {columns}. Name one (--group-by).")
_NO_SUCH_COLUMN = Message("No column of groups is called “{text}”. These are: {columns}.")
_SPANS_STATES = Message(
    "“{text}” has towns in {ufs}, and nearly every other group lies in one state. Add a column of "
    "the groups' codes, to tell whether it is one group or several of one name."
)


class _Columns(NamedTuple):
    """What a table's columns hold. Each is a column's position."""

    grid: Grid
    header: int  # its row
    code: int | None  # of the town
    name: int | None
    uf: int | None
    groups: list[int]  # any other column of words
    codes: list[int]  # any other column of codes, which may be the groups'
    has_figures: bool
    is_plain: bool  # it has one column of groups, and they are not just Brazil's five regions

    def title(self, column: int) -> str:
        return text_of(self.grid.cells[self.header, column])


def are_groupings(sources: Sequence[Source], known: Mapping[str, str]) -> list[bool]:
    """Tell which files list groups of towns, and no figures.

    Beside files of figures, any but the plainest is taken for a list of the towns' names.
    """
    found = []
    for source in sources:
        reader = TableReader([source], known=known)
        reader.leave_open()
        first = next(_tables(reader), None)
        found.append(first if first and not first.has_figures else None)
    return [bool(each and (each.is_plain or all(found))) for each in found]


def read_grouping(
    sources: Sequence[Source], known: Mapping[str, str], whole_ufs: set[str], group_by: str = ""
) -> list[Listed]:
    """Return the groups in the files, or raise `Rejected` with every fault.

    `known` has the towns' names by code. In the `whole_ufs`, any other code is a mistake.
    """
    groups = _Groups(Gazetteer(known, ()), whole_ufs)
    for source in sources:
        reader = TableReader([source], known=known)
        for columns in (tables := list(_tables(reader))):
            groups.read(columns, group_by)
        if not tables:
            groups.report.add(*(finding for file in reader.files for finding in file.findings))
            if not groups.report.failed:
                groups.report.error(_NO_TABLE, source.name)
    groups.check_states()
    groups.report.raise_errors()
    if not 0 < len(groups.listed) <= MAX_GROUPS:
        raise Refusal("A set has from 1 to {limit} groups.", limit=MAX_GROUPS)
    return list(groups.listed.values())


def _tables(reader: TableReader) -> Iterator[_Columns]:
    for grid in (sheet.grid for file in reader.files for sheet in file.sheets):
        filled = (grid.cells[:_DEEPEST_HEADER] != "").sum(axis=1)
        if filled.max() > 1 and not find_columns(grid):  # a table of parents looks much the same
            columns = _sort_columns(grid, int((filled >= _MOSTLY * filled.max()).argmax()))
            if columns.groups and (columns.code, columns.name) != (None, None):
                yield columns


def _sort_columns(grid: Grid, header: int) -> _Columns:
    body = grid.cells[header + 1 :]
    body = body[:: len(body) // _SAMPLE + 1]
    body = body[(body != "").sum(axis=1) > 1]  # not the notes
    held: dict[str, list[int]] = {}
    for column, title in enumerate(grid.cells[header]):
        if cells := [cell for cell in body[:, column] if cell != ""]:
            held.setdefault(_what_it_holds(title, cells), []).append(column)
    code, name, uf = ([*held.get(what, ()), None][0] for what in ("code", "name", "uf"))
    if code is None and uf is not None:
        code = [*held.get("end of code", ()), None][0]
    groups, codes = held.get("words") or held.get("regions", []), held.get("other code", [])
    return _Columns(
        grid,
        header,
        code,
        name,
        uf,
        groups,
        codes,
        "figures" in held,
        len(held.get("words", ())) == 1,
    )


def _what_it_holds(title: Cell, cells: list[Cell]) -> str:
    def mostly(test: Callable[[Cell], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    header = header_words(title)
    of_town, of_codes = bool(_OF_TOWN.search(header)), bool(_CODE.search(header))
    if is_figure(title):
        return "figures"
    if mostly(_town_code) and (of_town or of_codes or mostly(_is_whole_code)):
        return "code"
    of_states = mostly(lambda cell: (place := parse_place(cell)) and place.kind is Kind.UF)
    if of_states and re.search(r"uf\b|estado|state|sigla|federa", header) and not of_town:
        return "uf"
    if mostly(is_figure):
        if of_town and all(len(text_of(cell)) <= 5 for cell in cells):
            return "end of code"  # as IBGE splits it, after the UF's two digits
        return "other code" if of_codes or re.search("regi", header) else "figures"
    if of_town or header in ("nome", "name", "local", "place"):
        return "name"
    if dimension_of(title) not in (None, Dimension.PLACE):
        return "remarks"
    return "regions" if mostly(parse_place) else "words"  # Norte and Sul only for want of others


def _town_code(cell: Cell) -> bool:
    town = parse_municipality(cell)
    return bool(town.code and town.uf)


def _is_whole_code(cell: Cell) -> bool:
    return text_of(cell)[:7] == with_check_digit(parse_municipality(cell).code or "000000")


@dataclass
class _Groups:
    """The groups of the tables that have been read so far."""

    gazetteer: Gazetteer
    whole_ufs: set[str]
    report: Report = field(default_factory=Report)
    listed: dict[str, Listed] = field(default_factory=dict)
    uncoded: dict[str, int] = field(default_factory=dict)  # a cell of each group that has no code

    def read(self, columns: _Columns, group_by: str) -> None:
        grid, first = columns.grid, columns.header + 1
        if len(grid.cells) > MAX_ROWS:
            raise Refusal("A table of groups has at most {limit} rows.", limit=MAX_ROWS)
        if (column := self._chosen(columns, group_by)) is None:
            return
        rows = [n for n in range(first, len(grid.cells)) if self._is_a_towns(columns, n)]
        names = _unmerged([text_of(cell) for cell in grid.cells[rows, column]])
        towns = [name and self._town(columns, row) for row, name in zip(rows, names, strict=True)]
        codes = _codes_of_groups(columns, rows, names, towns)
        for row, name, town, code in zip(rows, names, towns, codes, strict=True):
            if len(name) > LONGEST_NAME or (name and not fold(name)):
                message = Message("“{text}” cannot be a name: use up to 100 letters.")
                self.report.error(message, grid.origin(row, column), text=name)
            elif town:
                key = f"{code} {fold(name)}"
                self.listed.setdefault(key, Listed(key, name, {})).members[town] = ""
                if not code:
                    self.uncoded.setdefault(key, grid.origin(row, column))

    def _chosen(self, columns: _Columns, group_by: str) -> int | None:
        """Return the column of groups: the only one, or the one that the operator names."""
        named = [each for each in columns.groups if fold(columns.title(each)) == fold(group_by)]
        if len(chosen := named if group_by else columns.groups) == 1:
            return chosen[0]
        titles = shortened([columns.title(each) for each in columns.groups])
        origin = columns.grid.origin(columns.header, columns.groups[0])
        message = _NO_SUCH_COLUMN if group_by else _SEVERAL
        self.report.error(message, origin, text=group_by, columns=titles)
        return None

    def _is_a_towns(self, columns: _Columns, row: int) -> bool:
        """Tell a town's row from a blank line, a note, a total and a repeated header."""
        cells, own = columns.grid.cells[row], {columns.code, columns.name} - {None}
        if (cells == columns.grid.cells[columns.header]).all():
            return False
        filled = {column for column, cell in enumerate(cells) if cell != ""}
        is_note = filled == {0} and (0 not in own or ":" in text_of(cells[0]))
        return bool(filled) and not is_note and not is_total(cells[min(filled)])

    def _town(self, columns: _Columns, row: int) -> str:
        """Return the code of a row's town, or report why it has none."""
        cells = columns.grid.cells[row]
        state = None if columns.uf is None else parse_place(cells[columns.uf])
        coded = columns.code is not None and (cells[columns.code] != "" or columns.name is None)
        column = (columns.code if coded else columns.name) or 0
        text = text_of(cells[column])
        if coded and state and text.isdecimal() and len(text) <= 5:
            text = f"{state.ibge_code}{text:0>5}"
        code, name, uf = parse_municipality(text)
        if code[2:6] == "0000":  # DATASUS's unknown town of each state
            return ""
        codes = (
            [code] if code else self.gazetteer.candidates(name, uf or (state.code if state else ""))
        )
        message = Message("“{text}” is not a known municipality.")
        if len(codes) > 1:
            message = Message("Several municipalities are called “{text}”. Add its UF or its code.")
        elif codes and (codes[0] in self.gazetteer.names or self._may_come(codes[0])):
            return codes[0]
        self.report.error(message, columns.grid.origin(row, column), text=text)
        return ""

    def _may_come(self, code: str) -> bool:
        """Whether a code may be that of a town whose figures are not loaded yet."""
        return uf_of(code) not in {None, *self.whole_ufs} and with_check_digit(code) == code

    def check_states(self) -> None:
        """Refuse a name that may stand for groups in several states, as `Sul` does."""
        states = {
            key: sorted({uf_of(c) or "" for c in self.listed[key].members}) for key in self.uncoded
        }
        spanning = [key for key, ufs in states.items() if len(ufs) > 1]
        if len(states) >= _MANY_GROUPS and len(spanning) <= (1 - _MOSTLY) * len(states):
            for key in spanning:
                name, ufs = self.listed[key].name, ", ".join(states[key])
                self.report.error(_SPANS_STATES, self.uncoded[key], text=name, ufs=ufs)


def _unmerged(labels: list[str]) -> list[str]:
    """Repeat a label in the blanks under it, if each stands once, as in merged cells.

    Otherwise a blank is a town that is in no group.
    """
    filled = [label for label in labels if label]
    if not (labels and labels[0]) or len(set(filled)) < len(filled):
        return labels
    last = ""
    return [last := label or last for label in labels]


def _codes_of_groups(
    columns: _Columns, rows: list[int], names: list[str], towns: list[str]
) -> list[str]:
    """Return each row's code of its group, or blanks where no column of codes goes with the names.

    A code has one name, and within a state a name has one code.
    """
    for column in columns.codes:
        codes = _unmerged([text_of(cell) for cell in columns.grid.cells[rows, column]])
        each = {
            (c, name, town[:2]) for c, name, town in zip(codes, names, towns, strict=True) if town
        }
        one_name = len({code for code, *_ in each}) == len({own[:2] for own in each})
        if one_name and len({own[1:] for own in each}) == len(each):
            return codes
    return [""] * len(rows)

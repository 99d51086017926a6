"""What a table's labels say of each place: a code, a name, a level, or several of them."""

import re
from collections.abc import Iterable, Iterator
from enum import IntEnum, auto
from functools import cache, lru_cache
from itertools import repeat
from typing import NamedTuple

from projections.geography import NATIONAL_PLACES, WORLD_NAMES, Kind, Place
from projections.messages import Message
from projections.municipal_codes import uf_of
from projections.readers.arrays import first_seen
from projections.readers.files.grid import Cell, text_of
from projections.readers.files.limits import MAX_PLACES
from projections.readers.labels.facets import Dimension
from projections.readers.labels.headers import COUNTRY_WORDS, STATE_WORDS, TOWN_WORDS, header_words
from projections.readers.labels.places import parse_municipality, parse_place
from projections.readers.labels.words import is_total, is_unstated, is_word, label_of, strip_marks
from projections.readers.layout.axes import SAMPLE, Axis
from projections.readers.layout.tables import Table
from projections.readers.layout.titles import PLACE
from projections.readers.report import filled
from projections.tables import Codes

_TOWN = re.compile(rf"(?:\b|cod)(?:{TOWN_WORDS})(?:\b|res|\d)|^mu$")
_STATE = re.compile(rf"\b(?:{STATE_WORDS}|brasil|(?:grandes? )?regi(?:ao|oes))\b")
_COUNTRY = re.compile(rf"\b(?:{COUNTRY_WORDS}|geo|location|ref area)\b")
_OF_COUNTRIES = re.compile(rf"\b(?:{COUNTRY_WORDS}|ref area)\b|^geo(?: codes?| labels?)?$")
_SDMX = {"freq", "unit", "indic de", "time", "time period"}  # the headers of Eurostat's exports
# The codes of UFs and regions that ISO 3166 gives to countries too.
_ALSO_COUNTRIES = set("AL AM BA CO ES MA MG MS MT NO PA PE PR RO RS SC SD SE TO".split())  # noqa: SIM905
_CAPITAL = re.compile(r"\bcapita(?:l|is)\b")
_OF_TOWNS = re.compile(rf"\b(?:{TOWN_WORDS}|capitals|cities)\b")
_CODE = re.compile(r"cod|\b(?:cd|co|id|ibge)\b")
# SIDRA writes these much as it writes the municipalities that they are named after.
_OTHER_LEVEL = re.compile(
    r"mesorregi|microrregi|metropolitana|integrada|concentrac|arranjo|imediata|intermediaria"
    r"|\b(?:sub)?distritos?\b"
)
_STATE_LEVEL = re.compile(r"br|brasil|gr|(?:grande )?regiao|uf|estados?|unidade da federacao|")
_SHORT_CODE = re.compile(r"(\d{1,5})(?:[.,]0+)?", re.ASCII)
_REGION_LETTERS = {"n": "NO", "ne": "ND", "se": "SD", "s": "SU"}
_NAMESAKES = {"SP", "RJ", "GO", "AP"}  # each has a municipality of its own name
_MOST_COUNTRIES = 1000
_DEPTH = {Kind.COUNTRY: 0, Kind.REGION: 1, Kind.UF: 2}


class Sort(IntEnum):
    STATE = auto()  # a country, a region or a UF
    TOWN = auto()
    OTHER_LEVEL = auto()  # a microregion, a metropolitan area…
    FOREIGN = auto()
    UNKNOWN = auto()
    TOTAL = auto()
    BLANK = auto()


class Mention(NamedTuple):
    sort: Sort
    code: str = ""
    name: str = ""
    uf: str = ""
    fault: Message | None = None


class Mentions(NamedTuple):
    """The different ways in which a table writes its places."""

    each: list[Mention]
    codes: Codes  # index `each`, and broadcast against the table's figures
    origins: list[int]  # of a cell of each

    @property
    def sorts(self) -> set[Sort]:
        return {mention.sort for mention in self.each}


class _Line:
    """One line of places, and what its header and its other labels say of how to read each."""

    def __init__(self, header: str, labels: list[Cell], municipal: bool) -> None:
        self.header, sample = header_words(header), labels[:: 2 * len(labels) // SAMPLE + 1]
        # "Município, em ordem de código de UF…" names its level first.
        own = re.split(r" em ordem", self.header)[0]
        of_towns, of_states = bool(_TOWN.search(own)), bool(_STATE.search(own))
        self.of_states = of_states and not of_towns
        self.is_code = bool(_CODE.search(own))
        self.other_level = bool(_OTHER_LEVEL.search(own))
        self.only_other = self.other_level and not of_towns
        states = sum(parse_place(label) is not None for label in sample)
        written = [parse_municipality(label) for label in sample if not parse_place(label)]
        self.marks_towns = any(each.uf and not parse_place(each.name) for each in written)
        # Among "Acre" and "Bahia", "Goiás" is the UF under any header.
        self.has_states = any(p and p.code not in _NAMESAKES for p in map(parse_place, sample))
        self.of_towns = of_towns and not of_states
        named = municipal and not self.of_states and 2 * states <= len(sample)
        self.mostly_towns = self.of_towns or named
        self.prefers_town = not self.of_states and (municipal or of_towns or self.marks_towns)
        self.state, self.parse = cache(self._state), cache(parse_municipality)
        words = {label_of(label) for label in sample} - {"", "br", "total"}
        self.dialect = {"1": "BR"} if own.startswith("brasil") and "regi" not in own else {}
        if words <= {*_REGION_LETTERS, "co"} and ("regi" in own or words & {"n", "s"}):
            self.dialect = _REGION_LETTERS  # SE is not Sergipe among N, NE and S

    def _state(self, cell: Cell) -> Place | None:
        if place := parse_place(self.dialect.get(label_of(cell), cell) if self.dialect else cell):
            return place
        _, name, uf = parse_municipality(cell)
        is_uf = uf and parse_place(name) is NATIONAL_PLACES[uf]  # "Acre (AC)"
        return (
            NATIONAL_PLACES[uf] if is_uf and not (uf in _NAMESAKES and self.prefers_town) else None
        )


def read_mentions(table: Table, municipal: bool, states_first: bool) -> Mentions | None:
    """Return the places of a table, or None where it names no place.

    With `municipal`, a doubtful name is a town's. With `states_first`, a column of capitals after
    one of UFs only describes them.
    """
    axes = table.having(Dimension.PLACE)
    axes = [axis for axis in axes if axis.down == axes[0].down]
    if states_first:
        axes = _without_capitals(axes, table)
    if not axes:
        return _from_headings(table, municipal)
    levels = [axis for axis in table.having(Dimension.LEVEL) if axis.down == axes[0].down][:1]
    lines = [_Line(axis.name, axis.labels, municipal) for axis in axes]
    firsts, codes = first_seen(*(axis.codes.ravel() for axis in (*axes, *levels)))
    labels = [a.spread(a.labels, object).ravel()[firsts].tolist() for a in (*axes, *levels)]
    columns, level = labels[: len(axes)], labels[-1] if levels else [""] * len(firsts)
    of_towns = any(line.of_towns or line.marks_towns for line in lines)
    cells = [] if of_towns or len(firsts) > _MOST_COUNTRIES else list(zip(*columns, strict=True))
    if cells and (_is_of_countries(lines, cells) or _is_abroad(table, lines, cells)):
        each = [_country(row) for row in cells]
    else:
        plain = _plain_towns(dict(zip(lines, columns, strict=True)), level)
        rows = zip(plain, zip(*columns, strict=True), level, strict=True)
        each = [found or _mention(lines, row, label_of(own)) for found, row, own in rows]
    within = parse_place(table.headings[0].said.get(PLACE) or "")
    if len(table.headings) == 1 and within and within.kind is Kind.UF:
        bare = [m.sort is Sort.TOWN and not (m.uf or m.code) for m in each]
        each = [m._replace(uf=within.code) if own else m for m, own in zip(each, bare, strict=True)]
    named = axes[-1] if len(axes) == 1 or not any(m.fault for m in each) else axes[0]
    origins = table.origins_of(named).ravel()[firsts]
    return Mentions(each, codes.reshape(axes[0].codes.shape), origins.tolist())


def _without_capitals(axes: list[Axis], table: Table) -> list[Axis]:
    """Drop a column `capital` that follows the UFs, unless the table says that it is of towns."""
    others = [axis for axis in axes if not _CAPITAL.search(header_words(axis.name))]
    if len(others) == len(axes) or axes[0] not in others or _OF_TOWNS.search(table.subject):
        return axes
    return others if all(_is_known(label) for axis in others for label in axis.sample) else axes


def _is_known(cell: Cell) -> bool:
    return bool(parse_place(cell)) or is_total(cell)


def _plain_towns(own: dict[_Line, list[Cell]], levels: list[Cell]) -> Iterator[Mention | None]:
    """Yield the municipality of each row that has just its code and name, and None for others."""
    local = [line for line in own if not line.of_states]
    if not 0 < len(local) < 3 or any(line.other_level for line in own):
        return repeat(None, len(levels))
    codes = list(map(text_of, own[local[0]]))
    numbers = next((own[line] for line in own if line.of_states and line.is_code), None)
    if numbers and local[0].of_towns and local[0].is_code:
        codes = [f"{text_of(uf)}{code:0>5}" for uf, code in zip(numbers, codes, strict=True)]
    if others := {each for each in set(levels) if each and not _TOWN.search(label_of(each))}:
        codes = ["" if level in others else code for code, level in zip(codes, levels, strict=True)]
    return map(_plain_town, codes, own[local[1]] if len(local) > 1 else repeat(""))


@lru_cache(maxsize=MAX_PLACES)  # a load's tables mostly list the same municipalities
def _plain_town(code: str, written: Cell) -> Mention | None:
    """Return at once what `_mention` would for a code and a name, as nearly all rows are."""
    name, uf = parse_municipality(written).name, uf_of(code)
    plain = len(code) == 7 and code.isdecimal() and name[2:3].isalpha() == bool(name)
    return Mention(Sort.TOWN, code, name, uf) if plain and uf else None


def _from_headings(table: Table, municipal: bool) -> Mentions | None:
    names = [heading.said.get(PLACE) or "" for heading in table.headings]
    if not any(names):
        return None
    each, origins = [], []
    for name, heading in zip(names, table.headings, strict=True):
        line = heading.lines.get(PLACE)
        header = line.text.partition(name)[0] if name and line and ":" in line.text else ""
        each.append(_mention([_Line(header, [name], municipal)], (name,), ""))
        origins.append(table.origin_of(line) if line else table.corner)
    return Mentions(each, table.heading_codes, origins)


def _is_of_countries(lines: list[_Line], cells: list[tuple[Cell, ...]]) -> bool:
    """Whether Brazil or Portugal stands among other countries, whose codes may look like UFs'."""
    countries = [_country(row) for row in cells]
    found = {each.code for each in countries}
    others = [row for row, each in zip(cells, countries, strict=True) if not each.code]
    unknown = sum(not any(map(_is_known, filter(is_word, row))) for row in others)
    spelt = sum(any(len(text_of(c)) > 3 and parse_place(c) for c in row) for row in others)
    headed = any(_COUNTRY.search(line.header) for line in lines)
    if "PT" in found:
        return bool(others) and (0 < unknown >= spelt or (headed and not spelt))
    towns = any(parse_municipality(cell).code for row in others for cell in row)
    return "BR" in found and not (towns or spelt) and unknown > (0 if headed else 5)


def _is_abroad(table: Table, lines: list[_Line], cells: list[tuple[Cell, ...]]) -> bool:
    """Whether a header such as `geo` stands over countries, even if their codes look like UFs'."""
    headers = [line.header for line in lines]
    if not any(map(_OF_COUNTRIES.search, headers)) or any(map(_STATE.search, headers)):
        return False
    alike = {text_of(c).upper() for row in cells for c in row if is_word(c) and parse_place(c)}
    of_eurostat = any(header_words(axis.name) in _SDMX for axis in table.axes)
    sure = len(cells) > 1 or of_eurostat or headers != ["geo"]
    named = sum(any(label_of(cell) in WORLD_NAMES for cell in row) for row in cells)
    return sure and (bool(alike) or 2 * named > len(cells)) and alike <= _ALSO_COUNTRIES


def _country(cells: Iterable[Cell]) -> Mention:
    """Return the country of a row that is of all of it, and not of one of its states."""
    places = [place for cell in filter(is_word, cells) if (place := parse_place(cell))]
    if places and all(place.kind is Kind.COUNTRY for place in places):
        return Mention(Sort.STATE, places[0].code)
    return Mention(Sort.FOREIGN, name=max(map(text_of, cells), key=len))


def _mention(lines: list[_Line], cells: tuple[Cell, ...], level: str) -> Mention:
    given = [(line, cell) for line, cell in zip(lines, cells, strict=True) if cell != ""]
    if not given:
        return Mention(Sort.BLANK)
    parsed = [line.parse(cell) for line, cell in given]
    of_town = bool(level and _TOWN.search(level))
    if not of_town and _is_other_level(given, level):
        name = next((each for each in parsed[::-1] if not each.name.isdecimal()), parsed[-1])
        number = next((text_of(cell) for line, cell in given if line.is_code), "")
        return Mention(Sort.OTHER_LEVEL, number, name.name, name.uf)
    names = [
        (line, cell, each)
        for (line, cell), each in zip(given, parsed, strict=True)
        if each.name and (each.uf or not line.of_states) and not _SHORT_CODE.fullmatch(each.name)
    ]
    if code := next((each.code for each in parsed if each.code), "") or _joined_code(given):
        if len(names) > 1:  # the municipality's own, and not that of its UF or region
            names.sort(key=lambda name: not name[0].of_towns and bool(name[0].state(name[1])))
        own = names[0][2].name if names and names[0][1] not in NATIONAL_PLACES else ""
        return Mention(Sort.TOWN, code, own, uf_of(code) or "")
    states = {line: place for line, cell in given if (place := line.state(cell))}
    # A row such as `35, São Paulo` has the UF's number where towns have their codes.
    numbered = [place for line, place in states.items() if line.is_code and not line.of_states]
    for line, cell, each in names[::-1]:
        ufs = [p.code for other, p in states.items() if other is not line and p.kind is Kind.UF]
        if _is_town(line, cell, each.uf, of_town, bool(ufs)) and states.get(line) not in numbered:
            return Mention(Sort.TOWN, "", each.name, each.uf or [*ufs, ""][0])
    return _state(given, level)


def _is_other_level(given: list[tuple[_Line, Cell]], level: str) -> bool:
    if level:
        return not _STATE_LEVEL.fullmatch(level)
    own = [(line, cell) for line, cell in given if line.other_level and not line.state(cell)]
    if any(line.of_towns for line, _ in given):
        return False
    short = any(line.is_code and 2 < len(text_of(cell)) < 6 for line, cell in given)
    return any(line.only_other or short or re.search("/[A-Z]{2}$", text_of(c)) for line, c in own)


def _joined_code(given: list[tuple[_Line, Cell]]) -> str:
    """Join a code that IBGE's estimates split: its first two digits are in the UF's column."""
    for line, cell in given:
        if line.is_code and not line.of_states and (short := _SHORT_CODE.fullmatch(text_of(cell))):
            ufs = (other.state(each) for other, each in given if other is not line)
            uf = next((place for place in ufs if place and place.kind is Kind.UF), None)
            if uf and (line.of_towns or int(short[1]) > 53):
                return f"{uf.ibge_code}{short[1]:0>5}"
    return ""


def _is_town(line: _Line, cell: Cell, uf: str, of_town: bool, beside_uf: bool) -> bool:
    if (
        is_total(cell) or cell in NATIONAL_PLACES
    ):  # Goiás may be a town, but GO is the UF under any header
        return False
    if (state := line.state(cell)) is None:
        return bool(uf) or of_town or line.mostly_towns
    if beside_uf or of_town:
        return of_town or line.mostly_towns
    return line.of_towns and not (line.marks_towns or line.has_states) and state.code in _NAMESAKES


def _state(given: list[tuple[_Line, Cell]], level: str) -> Mention:
    """Return the smallest of the country, the region and the UF that the cells name."""
    states = [(text_of(cell), place) for line, cell in given if (place := line.state(cell))]
    # SE beside Sudeste is no Sergipe.
    regions = {n: p for n, code in _REGION_LETTERS.items() for _, p in states if p.code == code}
    worded = [regions.get(label_of(text), p) for text, p in states if not text[-1].isdigit()]
    # SIDRA's code for Brazil is 1, which elsewhere is the North: words come first.
    coded = [place for text, place in states if text[-1].isdigit()]
    coded = [NATIONAL_PLACES["BR"]] if coded and level in ("br", "brasil") else coded
    places = [*worded, *(place for place in coded if not worded or place.kind is Kind.UF)]
    others = [cell for _, cell in given if text_of(cell) not in dict(states)]
    unknown = [cell for cell in others if not (is_total(cell) or is_unstated(cell))]
    unknown = [cell for cell in unknown if "exterior" not in label_of(cell)]
    place = max(places, key=lambda place: _DEPTH[place.kind], default=None)
    if place is None or (others and len(places) == 1 and place.kind is not Kind.UF):
        if unknown:
            return Mention(Sort.UNKNOWN, name=strip_marks(text_of(unknown[-1])))
        sort = Sort.TOTAL if all(map(is_total, others)) else Sort.OTHER_LEVEL
        return Mention(sort, name=text_of(others[-1]))
    allowed = {place.code, place.parent, place.scope}
    if other := next((each for each in places if each.code not in allowed), None):
        fault = Message("The row names two places, {one} and {other}.", one=place.name)
        return Mention(Sort.UNKNOWN, name=place.name, fault=filled(fault, other=other.name))
    return Mention(Sort.STATE, place.code)

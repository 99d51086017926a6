"""Places as data: the world, its regions and countries, and Brazil's regions and states."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache
from zoneinfo import ZoneInfo

from projections.data import DATA, read_csv
from projections.messages import Name

_zone = cache(ZoneInfo)  # its own cache holds only eight, and a miss reads a file


class Kind(StrEnum):
    WORLD = "world"
    CONTINENT = "continent"
    SUBREGION = "subregion"
    COUNTRY = "country"
    REGION = "region"
    UF = "uf"
    MUNICIPALITY = "municipality"
    AREA = "area"


ABOVE_COUNTRIES = (Kind.WORLD, Kind.CONTINENT, Kind.SUBREGION)
MADE_OF_TOWNS = (Kind.MUNICIPALITY, Kind.AREA)  # these come from the database, not from the table
WORLD = "world"
HOME = "BR"  # the place that is meant where none is named


@dataclass(frozen=True, slots=True)
class Place:
    code: str
    name: str  # in Portuguese
    kind: Kind
    parent: str | None = None
    ibge_code: int | None = None
    scope: str = HOME  # the code of its country, or the world's for a place above countries
    english_name: str = field(default="", compare=False)
    article: str = field(default="", compare=False)  # o, a, os, as, or none: em Portugal
    english_article: str = field(default="", compare=False)
    time_zone: str = field(default="", compare=False)
    un_code: int | None = field(default=None, compare=False)  # the UN's location id
    iso2: str = field(default="", compare=False)
    iso3: str = field(default="", compare=False)
    other_names: tuple[str, ...] = field(default=(), compare=False)

    @property
    def label(self) -> str:
        """The name, with the UF where names repeat: `Bom Jesus (PI)`."""
        return f"{self.name} ({self.parent})" if self.kind is Kind.MUNICIPALITY else self.name

    @property
    def names(self) -> str:
        """The label, for a message that is shown in either language."""
        return Name.of(self.label, self.english_name)

    @property
    def plural(self) -> bool:
        """Whether the Portuguese name takes a plural verb: os Estados Unidos têm."""
        return self.article in ("os", "as")

    @property
    def zone(self) -> ZoneInfo:
        """The zone of the place's own clocks, for display and for "today"."""
        own = self.time_zone or _TOWN_ZONES.get(self.code)
        return _zone(own or PLACES[self.parent or self.scope].time_zone)

    def name_in(self, language: str | None) -> str:
        return (self.english_name or self.name) if language == "en" else self.name

    def children(self) -> tuple["Place", ...]:
        """Return the places of the table that lie directly within this one. Towns are not in it."""
        return () if self.kind in MADE_OF_TOWNS else _CHILDREN.get(self.code, ())

    def descendants(self, kind: Kind) -> tuple["Place", ...]:
        """Return the places of a kind within this one: Asia's countries, or a region's states."""
        return tuple(
            place
            for child in self.children()
            for place in ((child,) if child.kind is kind else child.descendants(kind))
        )

    def states(self) -> tuple["Place", ...]:
        """Return the states that make it up: itself, or a region's or a country's."""
        if self.kind in ABOVE_COUNTRIES:
            return ()
        return (self,) if self.kind is Kind.UF else self.descendants(Kind.UF)

    def with_parts(self) -> tuple["Place", ...]:
        """Return a country, then its regions, then its states."""
        return (self, *self.descendants(Kind.REGION), *self.states())

    def ancestors(self) -> tuple["Place", ...]:
        """Return the places that this one lies within, from its parent up to the world."""
        return (PLACES[self.parent], *PLACES[self.parent].ancestors()) if self.parent else ()

    def spellings(self) -> tuple[str, ...]:
        """Return every name that the place goes by, in either language."""
        return tuple(filter(None, (self.name, self.english_name, *self.other_names)))


def _read_places() -> Iterator[Place]:
    scopes: dict[str, str] = {"": WORLD}
    for row in read_csv(DATA / "places.csv"):
        code = row["code"]
        scopes[code] = code if row["kind"] == Kind.COUNTRY else scopes[row["parent"]]
        yield Place(
            code=code,
            name=row["name"],
            kind=Kind(row["kind"]),
            parent=row["parent"] or None,
            ibge_code=int(row["ibge_code"]) if row["ibge_code"] else None,
            scope=scopes[code],
            english_name=row["english_name"],
            article=row["article"],
            english_article=row["english_article"],
            time_zone=row["time_zone"],
            un_code=int(row["un_code"]) if row["un_code"] else None,
            iso2=row["iso2"],
            iso3=row["iso3"],
            other_names=tuple(filter(None, row["other_names"].split("|"))),
        )


PLACES = {place.code: place for place in _read_places()}
"""Every place of the bundled table by its code, each after its parent."""

_CHILDREN: dict[str | None, tuple[Place, ...]] = {}
for _place in PLACES.values():
    _CHILDREN[_place.parent] = (*_CHILDREN.get(_place.parent, ()), _place)

WORLD_PLACES = {place.un_code: place for place in PLACES.values() if place.un_code}
"""The world, its regions and its countries, by the UN's location id."""

NATIONAL_PLACES = {code: p for code, p in PLACES.items() if p.scope == PLACES[p.scope].iso2}
"""The countries that go by two letters, as those with bundled projections do, and their parts."""

BRAZIL = PLACES["BR"]
REGIONS = BRAZIL.children()
UFS = BRAZIL.states()
BRAZILIAN_PLACES = BRAZIL.with_parts()
UF_BY_IBGE_CODE = {uf.ibge_code: uf for uf in UFS}

# The towns that do not keep their state's time: the west of Amazonas, and Fernando de Noronha.
_WESTERN_AMAZONAS = (
    *("1300201", "1300607", "1300706", "1301407", "1301506", "1301654", "1301803"),
    *("1301951", "1302306", "1302405", "1303502", "1303908", "1304062"),
)
_TOWN_ZONES = dict.fromkeys(_WESTERN_AMAZONAS, "America/Eirunepe") | {"2605459": "America/Noronha"}


_MARKS = re.compile("[\u0300-\u036f]")
_SEPARATORS = re.compile(r"[\W_]+")


def fold(text: str) -> str:
    """Return text as it is compared: lower case, no accents, single spaces for punctuation."""
    plain = text if text.isascii() else _MARKS.sub("", unicodedata.normalize("NFKD", text))
    return _SEPARATORS.sub(" ", plain.casefold()).strip()


WORLD_NAMES = {
    fold(text): place
    for place in WORLD_PLACES.values()
    for text in (place.code, place.iso3 or place.code, *place.spellings())
}
"""The same places by each folded name and code, for a text that is known to mean one of them."""

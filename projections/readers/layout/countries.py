"""Which country, or which of the UN's regions, each row of a table of the world is of."""

import re

from projections.geography import WORLD_NAMES, WORLD_PLACES, Kind, Place, fold
from projections.messages import Message
from projections.readers.arrays import first_seen
from projections.readers.files.grid import Cell, text_of
from projections.readers.labels.facets import Dimension
from projections.readers.labels.headers import header_words
from projections.readers.labels.words import label_of
from projections.readers.layout.mentions import Mention, Mentions, Sort
from projections.readers.layout.tables import Table
from projections.readers.layout.titles import PLACE

_BY_TWO_LETTERS = {place.iso2.lower(): place for place in WORLD_PLACES.values() if place.iso2}
_BY_TWO_LETTERS |= {"el": WORLD_NAMES["grc"], "uk": WORLD_NAMES["gbr"]}  # Eurostat's
# Other publishers number their places in ways of their own.
_UN_NUMBERS = re.compile(r"location (?:code|id)|loc ?id|m49|numeric|\b(?:iso|un) code")

_Row = list[tuple[str, Cell]]
"""A row's labels of places, each with the words of its header."""


def read_countries(table: Table) -> Mentions | None:
    """Return the places of a table of countries, or None where it names no place."""
    axes = table.having(Dimension.PLACE)
    if axes := [axis for axis in axes if axis.down == axes[0].down]:
        firsts, codes = first_seen(*(axis.codes.ravel() for axis in axes))
        headers = [header_words(axis.name) for axis in axes]
        columns = (axis.spread(axis.labels, object).ravel()[firsts] for axis in axes)
        rows = (list(zip(headers, cells, strict=True)) for cells in zip(*columns, strict=True))
        origins = table.origins_of(axes[0]).ravel()[firsts].tolist()
        return Mentions(list(map(_mention, rows)), codes.reshape(axes[0].codes.shape), origins)
    if not any(names := [heading.said.get(PLACE) or "" for heading in table.headings]):
        return None
    each = [_mention([("", name)]) for name in names]
    return Mentions(each, table.heading_codes, [table.corner] * len(each))


def _mention(row: _Row) -> Mention:
    if not (row := [(header, cell) for header, cell in row if cell != ""]):
        return Mention(Sort.BLANK)
    places = [_place(header, cell) for header, cell in row]
    countries = list(dict.fromkeys(each for each in places if each and each.kind is Kind.COUNTRY))
    if len(countries) > 1:
        one, other = (each.names for each in countries[:2])
        fault = Message("The row names two places, {one} and {other}.", one=one, other=other)
        return Mention(Sort.UNKNOWN, name=one, fault=fault)
    if place := countries[0] if countries else _region(row, places):
        return Mention(Sort.STATE, place.code)
    return Mention(Sort.FOREIGN, name=max((text_of(cell) for _, cell in row), key=len))


def _place(header: str, cell: Cell) -> Place | None:
    if (label := label_of(cell)).isdecimal():
        return WORLD_PLACES.get(int(label[:9])) if _UN_NUMBERS.search(header) else None
    return _BY_TWO_LETTERS.get(label) or WORLD_NAMES.get(label)


def _region(row: _Row, places: list[Place | None]) -> Place | None:
    """Return the world, or the region that all of a row's labels name as the UN does.

    The World Bank's South Asia and Our World in Data's North America have other countries.
    """
    place = next(filter(None, places), None)
    if place is None or (place.kind is Kind.WORLD and places[0] is place):
        return place
    own = {fold(place.name), fold(place.english_name), str(place.un_code)}
    agreed = all(each is place for each in places)
    return place if agreed and any(label_of(cell) in own for _, cell in row) else None

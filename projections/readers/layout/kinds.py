"""What a table calls its figures: a census, an estimate or a projection."""

import re
from collections.abc import Iterator
from typing import Literal

from projections.geography import fold
from projections.readers.labels.dates import without_background, years_in
from projections.readers.labels.words import LONGEST_LABEL
from projections.readers.layout.tables import Table

StatedKind = Literal["census", "estimate", "projection", ""]

_WORDS: dict[StatedKind, re.Pattern[str]] = {
    "census": re.compile(r"\b(?:cens(?:os?|us|uses)|recense\w+|sinopse)\b"),
    "estimate": re.compile(r"\bestim(?:ativas?|ad[ao]s?|ate[sd]?)\b"),
    "projection": re.compile(r"\b(?:projecc?(?:ao|oes)|projetad[ao]s?|project(?:ions?|ed))\b"),
}
_DERIVED = re.compile(r"\b(?:a partir d|segundo o|pos |apos o|from the|since the|after the).*")
_SOURCE = re.compile(r"(?i)(?:fontes?|sources?)\b")
_OF_YEARS = re.compile(r"([\d\s,e–-]{4,}):(.+)")  # TabNet's `1980, 1991 e 2000: IBGE - Censos`
_SPAN = re.compile(r"(\d{4})(?: ?[-–] ?(\d{4}))?")


def stated_kind(table: Table, origin: int, year: int) -> StatedKind:
    """Return what the nearest label, or else the titles, or else the source, calls one figure.

    The nearest text that names any kind decides, and if it names several, nothing is known.
    """
    titled = _kinds_in(table.block.titles, year)
    labelled = (_kinds_in([label], year) for label in table.labels_of(origin))
    kinds = next(filter(None, labelled), titled) or _kinds_in([*_sources(table, year)], year)
    if (kinds, titled) == ({"estimate"}, {"projection"}):  # "população estimada" is said of both
        return "projection"
    return kinds.pop() if len(kinds) == 1 else ""


def _kinds_in(texts: list[str], year: int) -> set[StatedKind]:
    """Return the kinds that the texts name. `Censo 2022` says nothing of a figure for 2024."""
    kinds = set[StatedKind]()
    for text in (text[:LONGEST_LABEL] for text in texts):
        label, years = _DERIVED.sub("", fold(without_background(text))), years_in(text) or [year]
        named = {kind for kind, words in _WORDS.items() if words.search(label)}
        kinds |= named if min(years) <= year <= max(years) else named - {"census"}
    return kinds


def _sources(table: Table, year: int) -> Iterator[str]:
    """Yield the source that is named under the table, or the line of its list that has the year."""
    for text in (note[:LONGEST_LABEL] for note in table.notes()):
        if _SOURCE.match(text):
            yield text
        elif listed := _OF_YEARS.fullmatch(text):
            spans = _SPAN.findall(listed[1])
            if any(int(first) <= year <= int(last or first) for first, last in spans):
                yield listed[2]

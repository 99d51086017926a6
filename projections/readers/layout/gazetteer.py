"""One identity for each place of a load, however its files write it: by code, by name or both."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cached_property
from typing import NamedTuple

import numpy as np

from projections.geography import PLACES, REGIONS, UFS, Kind, Place, fold
from projections.messages import Message, shortened
from projections.municipal_codes import CAPITALS, municipality, other_names, uf_of
from projections.readers.labels.places import completions, near_places
from projections.readers.layout.mentions import Mention, Mentions, Sort
from projections.readers.report import filled

LONGEST_NAME = 100
_MOST_MISSING = 5  # of a UF's municipalities, and never more than a tenth of them
_ALIKE = 0.55  # Açu and Assú, two spellings of one town, have 0.57
_MOST_GUESSES = 200
_ACCENTED = re.compile(r"[^\x00-\x7f]+")
_GARBLED = re.compile(r"[^ -~áâãàçéêíóôõúüÁÂÃÀÇÉÊÍÓÔÕÚÜ’–]|[?*\[\]]|[a-z][ÁÂÃÀÇÉÊÍÓÔÕÚÜ]")
_SEVERAL = Message("Several municipalities are called “{text}”: {places}. Add its UF or its code.")


class Match(NamedTuple):
    place: Place | None  # None for a subtotal, or for a mention that is at fault
    known: bool = True  # if not, the place is only what the table calls it
    note: Message | None = None  # an error where there is no place, and else a warning


class Gazetteer:
    """Knows the names that the load's tables, or earlier loads, give to codes."""

    def __init__(self, known: Mapping[str, str], mentioned: Iterable[Mention]) -> None:
        """Learn the names. `mentioned` ends with the newest table, which has the last word."""
        coded = [each for each in mentioned if each.code and each.sort is Sort.TOWN]
        self._coded = {each.code for each in coded}
        self._named = [*known.items(), *((e.code, e.name) for e in coded if e.name and e.uf)]
        self._towns: dict[str, Match] = {}
        self._unknown: dict[object, Place] = {}

    @cached_property
    def names(self) -> dict[str, str]:
        """The last name of each code, unless an earlier one is better."""
        names: dict[str, str] = {}
        for code, name in self._named:
            if name != (old := names.get(code)):
                name = unicodedata.normalize("NFC", name)[:LONGEST_NAME]
                names[code] = name if old is None or _replaces(code, name, old) else old
        return names

    @cached_property
    def _codes(self) -> dict[str, set[str]]:
        codes: dict[str, set[str]] = {}
        for code, name in {*self._named, *CAPITALS.items()}:
            codes.setdefault(fold(name), set()).add(code)
        return codes

    @cached_property
    def _other_codes(self) -> dict[str, list[str]]:
        codes: dict[str, list[str]] = {}
        for code in sorted(other_names().keys() & self.names.keys()):
            for name in other_names()[code]:
                codes.setdefault(fold(name), []).append(code)
        return codes

    def candidates(self, name: str, uf: str = "") -> list[str]:
        """Return the codes of the municipalities of this name, or else of those that once had it.

        Those of the load come first.
        """
        key = fold(name)
        codes = sorted(code for code in self._codes.get(key, ()) if uf in ("", uf_of(code)))
        codes = codes or [
            code for code in self._other_codes.get(key, ()) if uf in ("", uf_of(code))
        ]
        own = [code for code in codes if code in self._coded]
        return own if len(own) == 1 else codes

    def identify(self, mentions: Mentions) -> list[Match]:
        """Return the place of each of a table's mentions."""
        matches = list(map(self._match, mentions.each))
        present = {match.place.code for match in matches if match.place and match.known}
        unknown = [index for index, match in enumerate(matches) if not match.known]
        for index in unknown[:_MOST_GUESSES]:
            mention = mentions.each[index]
            if place := self._respelt(mention, present):
                present.add(place.code)
                note = Message("“{text}” was taken to be {place}.", place=place.name)
                matches[index] = Match(place, note=filled(note, text=mention.name))
        if (total := _total_of_brazil(mentions, present)) is not None:
            matches[total] = Match(PLACES["BR"])
        return matches

    def _match(self, mention: Mention) -> Match:
        sort, code, name, uf, fault = mention
        if sort is Sort.TOWN and code:
            if code not in self._towns:
                self._towns[code] = Match(self._town(code), known=bool(uf) and code[2:6] != "0000")
            return self._towns[code]
        if fault or sort in (Sort.TOTAL, Sort.BLANK, Sort.STATE):
            return Match(PLACES.get(code), note=fault)
        codes = self.candidates(name, uf) if sort is Sort.TOWN else []
        if len(codes) > 1:
            places = shortened([f"{self._town(code).label} = {code}" for code in codes])
            return Match(None, note=filled(_SEVERAL, text=name, places=places))
        return Match(self._town(codes[0])) if codes else Match(self._unknown_place(mention), False)

    def _town(self, code: str) -> Place:
        name = self.names.get(code) or CAPITALS.get(code, code)
        return municipality(code, CAPITALS.get(code, name) if name.isupper() else name)

    def _unknown_place(self, mention: Mention) -> Place:
        sort, code, name, uf, _ = mention
        name = name[:LONGEST_NAME]
        label = f"{name} ({uf})" if uf else name
        place = Place(f"{label} [{code[:12]}]" if code else label, label, Kind.AREA)
        if sort is Sort.TOWN and uf:
            place = Place(label, name, Kind.MUNICIPALITY, uf)
        return self._unknown.setdefault((place.kind, code, fold(name), uf), place)

    def _respelt(self, mention: Mention, present: set[str]) -> Place | None:
        """Return the place that an unknown name abbreviates, or the missing one that it is like."""
        if mention.code or mention.sort not in (Sort.TOWN, Sort.UNKNOWN):
            return None
        if mention.sort is Sort.TOWN and mention.uf:
            own = {code: name for code, name in self.names.items() if uf_of(code) == mention.uf}
            lacking = {fold(name): code for code, name in own.items() if code not in present}
            few = len(lacking) <= min(_MOST_MISSING, len(own) / 10)
            near = get_close_matches(fold(mention.name), lacking if few else (), 1, _ALIKE)
            return self._town(lacking[near[0]]) if near else None
        if len(completed := completions(mention.name)) == 1:
            return completed[0]
        missing = [uf for uf in UFS if uf.code not in present]
        return missing[0] if len(missing) == 1 and missing[0] in near_places(mention.name) else None


def _replaces(code: str, name: str, known: str) -> bool:
    """Whether a later name of a town takes the place of the known one. A worse one does not."""
    if fold(name) != fold(known) and _is_misdecoded(name, known):
        return False
    if (new := _quality(code, name)) != (old := _quality(code, known)):
        return new > old
    return fold(name) != fold(known) or known.isascii() or not name.isascii()


def _is_misdecoded(name: str, known: str) -> bool:
    """Whether a name is the known one but for its accented letters: Parç and Par are Pará."""

    def matches(accented: str, gap: str, other: str) -> bool:
        pattern = gap.join(map(re.escape, _ACCENTED.split(accented)))
        return bool(re.fullmatch(pattern, other, re.IGNORECASE))

    if known.isascii():  # CP850's á is a space in Windows-1252, and is lost at the end of a cell
        spaced = re.sub("[-']", " ", name)
        return matches(spaced, "[a-z]{1,2}", fold(known)) or fold(known) == f"{fold(name)}a"
    return not _GARBLED.search(known) and matches(known, "[^a-z]{0,4}", name)


def _quality(code: str, name: str) -> tuple[bool, ...]:
    """Rank a name: a garbled one last, then TabNet's in capitals, then a former one."""
    others = map(fold, other_names().get(code, ())[1:])
    return not _GARBLED.search(name), not name.isupper(), fold(name) not in others


def _total_of_brazil(mentions: Mentions, present: set[str]) -> int | None:
    """Return the mention `Total` if there is one for each row of every UF. Others are subtotals."""
    totals = [index for index, each in enumerate(mentions.each) if each.sort is Sort.TOTAL]
    if len(totals) != 1 or present not in ({p.code for p in UFS}, {p.code for p in REGIONS}):
        return None
    counts = np.bincount(mentions.codes.ravel()).tolist()
    return totals[0] if counts[totals[0]] == Counter(counts).most_common(1)[0][0] else None

"""Finding a place by whatever a user calls it.

Where names clash, Brazil's own places and an operator's areas come first, then the rest of the
world, and then what towns used to be called.
"""

import heapq
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from projections.geography import (
    MADE_OF_TOWNS,
    NATIONAL_PLACES,
    UFS,
    WORLD_NAMES,
    Kind,
    Place,
    fold,
)
from projections.messages import Refusal, Unknown
from projections.municipal_codes import other_names

# Countries and towns are told apart by size, so that "ind" offers India before Indaiatuba.
_RANK = {Kind.REGION: 1, Kind.UF: 2, Kind.AREA: 4}
_AT_HOME = 100  # times its size that a Brazilian place counts for: "b" is Brasília, not Bangladesh
_LONGEST = 120  # characters; no name is longer
_UF_CODES = {fold(uf.name): uf.code for uf in UFS}
_UF_AFTER = re.compile(f" ({'|'.join(_UF_CODES)})$")
_KIND_BEFORE = re.compile("^(?:regiao|(?:estado|cidade|municipio) d[aeo]) ")
# Towns that are named as countries are. A name is theirs even before their figures are loaded, so
# that a load never changes which place an address shows.
_TOWNS_NAMED_AS_COUNTRIES = {
    *("cabo verde", "colombia", "congo", "costa rica", "equador", "franca", "guadalupe", "ita"),
    *("jordania", "macau", "malta", "montenegro", "palestina", "panama", "porto rico"),
    *("santa helena", "santa lucia", "sao martinho", "tailandia"),
}
# Letters that Portuguese reads alike: Xapecó, Ytu, Ortolândia, Mogi and Moji.
_SOUNDS = {"ch": "x", "sh": "x", "ph": "f", "qu": "c", "k": "c", "y": "i", "w": "v", "z": "s"}
_SOUNDS |= {"ge": "je", "gi": "ji", "ce": "se", "ci": "si", "h": ""}
_ALIKE = re.compile("|".join(_SOUNDS))
_DOUBLED = re.compile(r"(.)\1")

Index = dict[str, list[Place]]


class UnknownPlace(Unknown):
    candidates: tuple[Place, ...] = ()


class ReservedName(UnknownPlace):
    """A text that is kept for Brazil's places. The message names the country's own code."""


class AmbiguousPlace(Refusal):
    candidates: tuple[Place, ...] = ()


class Directory:
    def __init__(
        self,
        places: Iterable[Place],
        sizes: Mapping[str, float] | None = None,
        aliases: Mapping[str, Iterable[str]] | None = None,  # other names, by code
    ) -> None:
        """Index the places. Of equally good matches, the one of greater size comes first."""
        self._sizes = sizes or {}
        self._places = list(dict.fromkeys(places))
        self._by_code = {place.code: place for place in self._places}
        self._by_un_code = {f"un {p.un_code}": p for p in self._places if p.un_code}
        self._by_key: dict[str, Place] = {}
        self._by_name: Index = {}
        self._abroad = {k: p for k, p in WORLD_NAMES.items() if p.code in self._by_code}
        self._by_former_name: Index = {}
        self._labels: list[tuple[str, Place]] = []
        for place in self._places:
            if place.scope in NATIONAL_PLACES:
                self._index(place, (aliases or {}).get(place.code, ()))
            else:
                self._labels += [(fold(name), place) for name in place.spellings()]
        self._shadowed = {
            place for place in self._by_un_code.values() if self._meant(place.code) != [place]
        }
        # Codes that find another place than the one that has them.
        self._contested = {p.code for p in self._shadowed if self._by_code[p.code] is p}
        self._contested |= {key.replace(" ", "-") for key in self._by_un_code}

    def _index(self, place: Place, aliases: Iterable[str]) -> None:
        name, label = fold(place.name), fold(place.label)
        keys = [fold(place.code)]
        if place.kind is Kind.MUNICIPALITY:
            keys += [place.code[:6], label]
        elif place.ibge_code is not None:
            keys += [str(place.ibge_code), fold(f"BR-{place.code}")]
        for key in keys:
            self._by_key.setdefault(key, place)
        self._by_name.setdefault(name, []).append(place)
        self._labels.append((label, place))
        for alias in set(map(fold, (*aliases, place.english_name))) - {"", name}:
            self._by_name.setdefault(alias, []).append(place)
            self._labels.append((alias, place))
        for former in set(map(fold, other_names().get(place.code, ()))) - {name}:
            with_uf = f"{former} {fold(place.parent or '')}"
            for key in (former, with_uf):
                self._by_former_name.setdefault(key, []).append(place)
            self._labels.append((with_uf, place))

    def __iter__(self) -> Iterator[Place]:
        return iter(self._places)

    def __contains__(self, code: str) -> bool:
        return code in self._by_code

    def __getitem__(self, code: str) -> Place:
        return self._by_code[code]

    def children(self, place: Place) -> list[Place]:
        """Return the places directly within one, a state's towns and areas too."""
        if place.kind in MADE_OF_TOWNS:
            return []
        return [each for each in self._places if each.parent == place.code]

    def address(self, place: Place) -> str:
        """Return the text that finds the place: its code, or `un-935` if an area has taken that."""
        return f"un-{place.un_code}" if self._shadowed and place in self._shadowed else place.code

    def named(self, text: str) -> bool:
        """Say whether the text is a code or a name of some place."""
        return bool(self._meanings(fold(text)))

    def find(self, text: str) -> Place:
        """Return the one place with this code or name, whatever its letter case and accents."""
        if (place := self._by_code.get(text)) and text not in self._contested:
            return place
        text = text[:_LONGEST]
        meant = self._meant(text)
        if len(meant) == 1:
            return meant[0]
        error: UnknownPlace | AmbiguousPlace
        if meant:
            meant += [each for each in self.namesakes(text) if each not in meant]
            error = AmbiguousPlace(
                "Several places are called “{text}”: {places}.",
                text=text,
                places=self._listed(meant),
            )
        else:
            meant = self.search(text, limit=5)
            error = self._unknown(text, meant)
        error.candidates = tuple(meant)
        raise error

    def is_kept_for_a_town(self, text: str) -> bool:
        """Say whether a country's name finds nothing, as that of a town that is not loaded."""
        return fold(text) in self._abroad and not self._meant(text)

    def namesakes(self, text: str) -> list[Place]:
        """Return the places of a name that both Brazil and the world have, and else nothing.

        `find` takes one of them for `Colombia`, so a form that was given the name offers all.
        """
        key = fold(text[:_LONGEST])
        meanings = self._meanings(key) if key in self._abroad else []
        return list(dict.fromkeys([*self._meant(text), *meanings])) if len(meanings) > 1 else []

    def _meant(self, text: str) -> list[Place]:
        """Return the places that have the best claim to a text."""
        key = fold(text)
        abroad = self._abroad.get(key)
        if place := self._by_un_code.get(key) or (_is_spelt_as_abroad(text) and abroad):
            return [place]
        place = self._by_key.get(key)
        # An area may be older than a municipality whose name is spelt like its slug.
        if place and not (place.kind is Kind.AREA and key in self._by_name):
            return [place]
        if named := sorted(self._by_name.get(key, []), key=self._precedence):
            # A UF wins over a municipality of its name, and any place over a custom area.
            return [place for place in named if place.kind is named[0].kind]
        if abroad:
            return [] if key in _TOWNS_NAMED_AS_COUNTRIES else [abroad]
        return list(self._by_former_name.get(key, []))

    def _meanings(self, key: str) -> list[Place]:
        """Return every place whose whole code or name is the key."""
        found = [
            self._by_un_code.get(key),
            self._by_key.get(key),
            *sorted(self._by_name.get(key, []), key=self._precedence),
            self._abroad.get(key),
            *self._by_former_name.get(key, []),
        ]
        return list(dict.fromkeys(filter(None, found)))

    def _unknown(self, text: str, near: list[Place]) -> UnknownPlace:
        key = fold(text)
        if key in self._abroad:
            return ReservedName(
                "“{text}” is a Brazilian municipality, whose figures are not loaded. For the "
                "country, use {code}.",
                text=text,
                code=self.address(self._abroad[key]),
            )
        if countries := self._with_two_letters(key):
            return ReservedName(
                "There is no place “{text}”. Codes of two letters are Brazil's own, and a country "
                "has three: {places}.",
                text=text,
                places=self._listed(countries),
            )
        if near:
            return UnknownPlace(
                "There is no place “{text}”. Near names: {places}.",
                text=text,
                places=self._listed(near),
            )
        return UnknownPlace(
            "There is no place “{text}”. Use a name, a UF's letters, a country's three letters or "
            "IBGE's code. A municipality is known only once its figures are loaded.",
            text=text,
        )

    def _with_two_letters(self, key: str) -> list[Place]:
        letters = "GB" if key == "uk" else key.upper()
        return [place for place in self._by_un_code.values() if letters and place.iso2 == letters]

    def search(self, text: str, *, limit: int = 20) -> list[Place]:
        """Return the best matches first: by code, whole name, start, any word, near spelling."""
        text = text[:_LONGEST]
        key = fold(text)
        if not key:
            return []
        found = self._matches(key, limit) or self._matches(key := _rephrased(key), limit)
        found = [*self._meant(text), *found]
        if not found:
            found = self._near(key, most=min(3, 1 + (len(key) - 1) // 4))
        elif len(key) > 3 and (_split_uf(key)[1] or not self.named(key)):
            # Among thousands of names, something always begins like a mistyped one: "baia".
            near = self._near(key, most=1)
            large = [place for place in near if place.kind not in MADE_OF_TOWNS]
            found = [found[0], *large, *found, *near]
        return list(dict.fromkeys(found))[:limit]

    def _matches(self, key: str, limit: int) -> list[Place]:
        words = key.split()
        longest = max(words, key=len)
        starts: dict[Place, bool] = {}
        for label, place in self._labels:
            if longest in label and all(f" {word}" in f" {label}" for word in words):
                starts[place] = starts.get(place, False) or label.startswith(key)
        partial = heapq.nsmallest(
            limit, starts, key=lambda p: (not starts[p], *self._precedence(p), len(p.label), p.code)
        )
        return [*self._meanings(key), *self._with_two_letters(key), *partial]

    def _near(self, key: str, *, most: int) -> list[Place]:
        """Return the places whose names are at most so many slips away, as written or as read."""
        from rapidfuzz import distance, process

        slips: dict[Place, float] = {}
        written, spoken = self._spellings
        for name, uf in {(key, ""), _split_uf(key)}:
            for wanted, index in ((name, written), (_as_read(name), spoken)):
                matches = process.extract(
                    wanted,
                    index.keys(),
                    scorer=distance.OSA.distance,
                    score_cutoff=most,
                    limit=None,
                )
                for match, count, _ in matches:
                    for place in index[match] if count < len(wanted) / 2 else ():
                        if uf in ("", place.parent):
                            slips[place] = min(count, slips.get(place, count))
        fewest = min(slips.values(), default=0)
        close = (place for place, count in slips.items() if count <= fewest + 1)
        return sorted(close, key=lambda place: (slips[place], *self._precedence(place)))

    @cached_property
    def _spellings(self) -> tuple[Index, Index]:
        """Every name as it is written, and as it is read."""
        written: Index = {}
        spoken: Index = {}
        for label, place in self._labels:
            name = label[:-3] if place.kind is Kind.MUNICIPALITY else label
            written.setdefault(name, []).append(place)
            spoken.setdefault(_as_read(name), []).append(place)
        return written, spoken

    def _precedence(self, place: Place) -> tuple[int, float]:
        rank = 0 if place.ibge_code == 0 else _RANK.get(place.kind, 3)
        weight = _AT_HOME if place.kind in MADE_OF_TOWNS else 1
        return rank, -weight * self._sizes.get(place.code, 0)

    def _listed(self, places: list[Place]) -> str:
        return ", ".join(f"{place.label} = {self.address(place)}" for place in places)


def _is_spelt_as_abroad(text: str) -> bool:
    """Tell France from Franca by its cedilla, and Italy's code from Itá by its capitals."""
    text = unicodedata.normalize("NFC", text.strip())
    return text == "ITA" or text.casefold() == "frança"


def _rephrased(key: str) -> str:
    """Rewrite `campinas sao paulo` as `campinas sp`, and `regiao norte` as `norte`."""
    key = _KIND_BEFORE.sub("", key)
    return _UF_AFTER.sub(lambda name: f" {_UF_CODES[name[1]].lower()}", key)


def _split_uf(key: str) -> tuple[str, str]:
    """Split `campinas sp` into the name and `SP`. A key with no state comes back whole."""
    name, _, last = key.rpartition(" ")
    return (name, last.upper()) if name and last.upper() in _UF_CODES.values() else (key, "")


def _as_read(name: str) -> str:
    return _DOUBLED.sub(r"\1", _ALIKE.sub(lambda letters: _SOUNDS[letters[0]], name))

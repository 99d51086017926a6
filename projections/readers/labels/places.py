"""Countries, regions, UFs and municipalities, by code, by name or by both."""

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from projections.geography import NATIONAL_PLACES, REGIONS, UFS, Place, fold
from projections.municipal_codes import uf_of, with_check_digit
from projections.readers.files.grid import Cell, text_of
from projections.readers.labels.words import label_of, strip_marks

_ENGLISH = {"brazil": "BR", "north": "NO", "northeast": "ND", "southeast": "SD", "south": "SU"}
_ENGLISH |= {"central west": "CO", "center west": "CO", "midwest": "CO", "federal district": "DF"}
_NAMES = {fold(place.name): place for place in NATIONAL_PLACES.values()}
_NAMES |= {name: NATIONAL_PLACES[code] for name, code in _ENGLISH.items()}
_KEYS = {
    **_NAMES,
    **{name.replace(" ", ""): place for name, place in _NAMES.items()},
    **{code.lower(): place for code, place in NATIONAL_PLACES.items()},
    **{f"br {place.code.lower()}": place for place in (*REGIONS, *UFS)},
    **{
        str(place.ibge_code): place
        for place in NATIONAL_PLACES.values()
        if place.ibge_code is not None
    },
    "00": NATIONAL_PLACES["BR"],
    "bra": NATIONAL_PLACES["BR"],
    "prt": NATIONAL_PLACES["PT"],
    "ne": NATIONAL_PLACES["ND"],
}
_SPELT = re.compile(r"[a-z](?: [a-z]){2,}")
_TITLES = re.compile(
    r"\b(?:(?:grande )?regiao|grandes regioes|region|estado d[eoa]|(?:sub ?)?total(?: d[eoa])?)\b"
)
_CODE = re.compile(
    r"(?P<code>\d{6,7}|\d[., ]\d{3}[., ]\d{3}|\d{3}[., ]\d{3}|\d{6}-\d|\d\d[ .-]\d{5})(?:[.,]0+)?"
    r"(?: (?:[-–] )?(?P<name>\D.*))?",
    re.ASCII,
)
_EXPONENT = re.compile(r"(\d)[.,](\d{5,6})0*[eE]\+?0?([56])", re.ASCII)
_LETTERS = "|".join(uf.code for uf in UFS)
_SUFFIXES = {f"({uf.code})" for uf in UFS}
_WITH_UF = re.compile(rf"(.+)(?:\(({_LETTERS})\)|[-–/,] ?({_LETTERS}))", re.IGNORECASE)
_AFTER_UF = re.compile(rf"({_LETTERS}) ?[-–/] ?([^\W\d]{{2}}\D+)")


@lru_cache(maxsize=1024)
def parse_place(cell: Cell) -> Place | None:
    """Read `SP`, `BR-SP`, `35`, `São Paulo`, `sao paulo`, `35 São Paulo`, `Região Norte`.

    `São Paulo (SP)` is None: that is how SIDRA writes the municipality.
    """
    if re.fullmatch(r"[Nn]\.?º|-\d+|\d+[.,]\d*[1-9]\d*", text := strip_marks(text_of(cell))):
        return None
    label = " ".join(_TITLES.sub("", label_of(re.sub(r"(?<=\d)[.,]0+$", "", text))).split())
    # Printed tables spell B R A S I L.
    if place := _KEYS.get(label.replace(" ", "") if _SPELT.fullmatch(label) else label):
        return place
    code, _, name = label.partition(" ")
    place = _NAMES.get(name)
    return place if place is _KEYS.get(code) else None


def near_places(cell: Cell) -> list[Place]:
    """Return the places of which the cell could be a misspelling, the likeliest first."""
    close = get_close_matches(re.sub(r"^\d+ ", "", label_of(cell)), _NAMES, 3, 0.8)
    return completions(cell) or list(dict.fromkeys(_NAMES[name] for name in close))


def completions(cell: Cell) -> list[Place]:
    """Return the places that fit a name with letters left out: `R. G. do Sul`, `Paran?`."""
    text = re.sub(r"^\d+ ", "", strip_marks(text_of(cell)))[:40]
    # A lost accent leaves one `?` or U+FFFD where the letter was.
    if re.search("[?\ufffd]", text):
        pattern = ".".join(fold(part) for part in re.split("[?\ufffd]+", text))
    elif "." in text and len(words := fold(text).replace("sta ", "santa ").split()) > 1:
        pattern = "(?: d[eo])? ".join(f"{word}[a-z]*" for word in words)
    else:
        return []
    return [place for place in NATIONAL_PLACES.values() if re.fullmatch(pattern, fold(place.name))]


class Town(NamedTuple):
    """What a cell says of a municipality. A part that it does not give is empty."""

    code: str  # seven digits, even where six were written
    name: str
    uf: str  # empty also where the code starts with no UF's number


def parse_municipality(cell: Cell) -> Town:
    """Read `3550308`, `355030.0`, `355030 SAO PAULO`, `São Paulo (SP)`, `SP - Santos`."""
    name, code, uf = text_of(cell), "", ""
    if len(name) == 7 and name.isascii() and name.isdecimal():
        return Town(name, "", uf_of(name) or "")
    if not name or (len(name) < 6 and name.isdecimal()):
        return Town("", name, "")
    if name[-4:] in _SUFFIXES and name[:1].isalpha() and name[-6:-5].isalpha():  # as SIDRA writes
        return Town("", name[:-4].rstrip(), name[-3:-1])
    if name[:2].isupper() and (found := _AFTER_UF.fullmatch(name)):
        return Town("", strip_marks(found[2]), found[1])
    if name[:1].isalpha() and name[-3:].isalpha():  # only a name, as most cells are
        return Town("", name, "")
    name = _as_digits(strip_marks(name))
    if found := _CODE.fullmatch(name):
        digits = re.sub(r"\D", "", found["code"])
        code = digits if len(digits) == 7 else with_check_digit(digits)
        name = found["name"] or ""
    if found := _WITH_UF.fullmatch(name):
        name, uf = strip_marks(found[1].rstrip()), (found[2] or found[3]).upper()
    return Town(code, name, (uf_of(code) or "") if code else uf)


def _as_digits(text: str) -> str:
    """Write `5.200258E+06` or full-width digits as a plain code, unless a digit was lost."""
    if (found := _EXPONENT.fullmatch(text)) and len(found[2]) >= int(found[3]):
        return found[1] + found[2][: int(found[3])]
    return unicodedata.normalize("NFKC", text) if text.isdecimal() else text

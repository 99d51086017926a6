"""A place's name within a sentence. Portuguese needs its article: no Acre, na Bahia, em Goiás.

What the site calls each method, and how it explains it.
"""

from django.utils.translation import gettext, gettext_lazy

from projections.formats import language
from projections.geography import PLACES, UFS, Kind, Place
from projections.methods.clocks import Method
from projections.translation import name_of

_MASCULINE = "BR NO ND SD SU CO AC AP AM CE DF ES MA PA PR PI RJ RN RS TO 3304557 2611606"
_ARTICLES = dict.fromkeys(_MASCULINE.split(), "o") | {"BA": "a", "PB": "a"}
# An operator names an area, so its article can only be told from its first word.
_AREA_ARTICLES = {
    word: article
    for article, words in (
        ("a", "aglomeração área baixada chapada costa grande periferia região serra zona"),
        ("o", "abc agreste alto baixo colar consórcio entorno litoral sertão triângulo vale"),
    )
    for word in words.split()
}
_UF_NAMES = {uf.name for uf in UFS}
_NAMED_AS_CAPITAL = ("SP", "RJ")
_LONGEST = 120  # characters; no place's name is longer


def _parts(place: Place) -> tuple[str, str]:
    """Split a place's name into its article and the rest, with "city" or "state" if needed."""
    english, name, article = language() == "en", name_of(place), _article(place)
    if place.kind is Kind.MUNICIPALITY and name in _UF_NAMES:
        return ("the", f"city of {name}") if english else ("a", f"cidade d{article or 'e'} {name}")
    if place.code in _NAMED_AS_CAPITAL:
        return ("", f"{name} state") if english else ("o", f"estado d{article or 'e'} {name}")
    return article, name


def _article(place: Place) -> str:
    if language() == "en":
        return "the" if place.kind is Kind.REGION else ""
    if place.kind is Kind.AREA:
        return _AREA_ARTICLES.get(place.name.lower().partition(" ")[0], "")
    return _ARTICLES.get(place.code, "")


def the(place: Place) -> str:
    """Name a place with its article: `o Brasil`, `Goiás`; `the Northeast`."""
    return f"{_article(place)} {name_of(place)}".lstrip()


def in_full(place: Place) -> str:
    """Name a town apart from its state: `a cidade de São Paulo`, `o Recife`."""
    return " ".join(filter(None, _parts(place)))


def of(place: Place) -> str:
    """Name a place after "of": `do Brasil`, `de Goiás`; `of Brazil`."""
    return _after(place, english="of", alone="de", joined="d")


def within(place: Place) -> str:
    """Name a place after "in": `no Brasil`, `em Goiás`; `in Brazil`."""
    return _after(place, english="in", alone="em", joined="n")


def _after(place: Place, *, english: str, alone: str, joined: str) -> str:
    article, name = _parts(place)
    if language() == "en":
        return " ".join(filter(None, (english, article, name)))
    return f"{joined + article if article else alone} {name}"


def heading(place: Place) -> str:
    return gettext("Population {of_place}").format(of_place=of(place))


def label(place: Place) -> str:
    """Return the name in a list, where a municipality needs its UF."""
    return place.label if place.kind is Kind.MUNICIPALITY else name_of(place)


def translated_names() -> dict[str, str]:
    """Return, by code, the names that differ from the API's in the present language."""
    return {p.code: name for p in PLACES.values() if (name := name_of(p)) != p.name}


def printable(text: str) -> str:
    """Drop control characters, which XML cannot hold and which can turn a line around."""
    return "".join(filter(str.isprintable, " ".join(text.split())))


def as_typed(text: str) -> str:
    """Clean a visitor's text so that it can be searched for and shown back."""
    return printable(text)[:_LONGEST]


METHODS = {
    Method.MONTHLY: (
        gettext_lazy("Monthly"),
        gettext_lazy(
            "The method of IBGE's note: the curve gives the 1st of each month, and growth within "
            "the month is geometric."
        ),
    ),
    Method.CONTINUOUS: (
        gettext_lazy("Continuous"),
        gettext_lazy("What IBGE's own clock computed: the curve, read directly at each instant."),
    ),
    Method.ANCHORED: (
        gettext_lazy("Anchored"),
        gettext_lazy(
            "A smooth line through every yearly figure. It misses none of them, and covers the "
            "whole projection."
        ),
    ),
}

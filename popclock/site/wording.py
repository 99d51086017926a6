"""A place's name within a sentence. Portuguese needs its article: no Acre, na Bahia, em Goiás."""

from django.utils.translation import gettext

from projections.formats import language
from projections.geography import NATIONAL_PLACES, PLACES, Kind, Place
from projections.translation import name_of

_TOWN_ARTICLES = {"3304557": "o", "2611606": "o"}  # o Rio de Janeiro, o Recife
# An operator names an area, so its article can only be told from its first word.
_AREA_ARTICLES = {
    word: article
    for article, words in (
        ("a", "aglomeração área baixada chapada costa grande periferia região serra zona"),
        ("o", "abc agreste alto baixo colar consórcio entorno litoral sertão triângulo vale"),
    )
    for word in words.split()
}
_STATE_NAMES = {place.name for place in PLACES.values() if place.kind is Kind.UF}
_NAMED_AS_CAPITAL = ("SP", "RJ")
_LONGEST = 120  # characters; no place's name is longer


def _parts(place: Place) -> tuple[str, str]:
    """Split a place's name into its article and the rest, with "city" or "state" if needed."""
    english, name, article = language() == "en", _name(place), _article(place)
    if place.kind is Kind.MUNICIPALITY and name in _STATE_NAMES:
        return ("the", f"city of {name}") if english else ("a", f"cidade d{article or 'e'} {name}")
    if place.code in _NAMED_AS_CAPITAL:
        return ("", f"{name} state") if english else ("o", f"estado d{article or 'e'} {name}")
    return article, name


def _name(place: Place) -> str:
    """Return the name as it stands within a sentence, where the world has no capital letter."""
    return name_of(place).lower() if place.kind is Kind.WORLD else name_of(place)


def _article(place: Place) -> str:
    if language() == "en":
        return place.english_article
    if place.kind is Kind.AREA:
        return _AREA_ARTICLES.get(place.name.lower().partition(" ")[0], "")
    return place.article or _TOWN_ARTICLES.get(place.code, "")


def the(place: Place) -> str:
    """Name a place with its article: `o Brasil`, `Goiás`; `the Northeast`."""
    return f"{_article(place)} {_name(place)}".lstrip()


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


def verb_count(place: Place) -> int:
    """Return the count that picks a verb's number: `a Índia tem`, `os Estados Unidos têm`."""
    return 2 if place.plural else 1


def heading(place: Place) -> str:
    return gettext("Population {of_place}").format(of_place=of(place))


def label(place: Place) -> str:
    """Return the name in a list, where a municipality needs its UF."""
    return place.label if place.kind is Kind.MUNICIPALITY else name_of(place)


def translated_names() -> dict[str, str]:
    """Return, by code, the names that differ from the API's in the present language."""
    return {p.code: name for p in NATIONAL_PLACES.values() if (name := name_of(p)) != p.name}


def printable(text: str) -> str:
    """Drop control characters, which XML cannot hold and which can turn a line around."""
    return "".join(filter(str.isprintable, " ".join(text.split())))


def as_typed(text: str) -> str:
    """Clean a visitor's text so that it can be searched for and shown back."""
    return printable(text)[:_LONGEST]

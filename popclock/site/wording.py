"""A place's name and pace in words. Portuguese needs an article: no Acre, na Bahia, em Goiás."""

from projections import formats
from projections.clocks.reading import Reading
from projections.formats import language
from projections.geography import PLACES, Kind, Place
from projections.translation import gettext, name_of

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
_FAST = 1.05  # people a second; from here on, "one every 0.9 seconds" would be hard to picture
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


def printable(text: str) -> str:
    """Drop control characters, which XML cannot hold and which can turn a line around."""
    return "".join(filter(str.isprintable, " ".join(text.split())))


def as_typed(text: str) -> str:
    """Clean a visitor's text so that it can be searched for and shown back."""
    return printable(text)[:_LONGEST]


def pace_words(reading: Reading | None = None) -> dict[str, str]:
    """Return the sentences of `pace`, from which feed.js writes the same."""
    if reading and not reading.has_direction:
        return dict.fromkeys(pace_words(), gettext("Growing or shrinking? This curve cannot tell"))
    return {
        "more": gettext("One more person every {}"),
        "fewer": gettext("One person fewer every {}"),
        "gaining": gettext("{} more people a second"),
        "losing": gettext("{} fewer people a second"),
        "steady": gettext("The population is not changing"),
    }


def pace(per_second: float, words: dict[str, str] | None = None) -> str:
    """Put a rate in words: `One more person every 43 seconds`, `2.2 more people a second`."""
    words, rate = words or pace_words(), abs(per_second)
    if rate > _FAST:
        people = formats.trimmed(round(rate, 1))
        return words["gaining" if per_second > 0 else "losing"].format(people)
    if not rate:
        return words["steady"]
    return words["more" if per_second > 0 else "fewer"].format(formats.duration(1 / rate))


def pace_of(reading: Reading) -> str:
    """Put a reading's pace in words, or say that its curve cannot tell the direction."""
    return pace(reading.per_second, pace_words(reading))


def progress(reading: Reading) -> float:
    """Return how far the count is toward its next change, from 0 to 1."""
    gone = (reading.segment.value(reading.at) + 0.5) % 1
    return gone if reading.per_second > 0 else 1 - gone if reading.per_second else 0.0

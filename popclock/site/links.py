"""Addresses within the site. Each carries on the language that the visitor chose."""

from functools import lru_cache
from urllib.parse import quote, quote_plus

from popclock.live import store
from popclock.site.middleware import chosen_language
from projections.geography import HOME, Place
from projections.translation import gettext_lazy as _


def link(path: str, **query: object) -> str:
    """Return the path with the chosen language and the parameters that have a value."""
    language = chosen_language.get()
    if not (language or query):
        return path
    given = {"lang": language, **query}
    pairs = [f"{name}={_quoted(str(value))}" for name, value in given.items() if value]
    return f"{path}?{'&'.join(pairs)}" if pairs else path


@lru_cache(maxsize=256)
def _quoted(value: str) -> str:
    return quote_plus(value, safe=":,")


def place_path(place: Place, page: str = "") -> str:
    code = store.catalog().places.address(place) if place.un_code else place.code
    code = code if code.isascii() and code.isalnum() else quote(code)
    if page:
        return f"/{code}/{page}"
    return "/" if code == HOME else f"/{code}"


def place_link(place: Place, page: str = "", **query: object) -> str:
    return link(place_path(place, page), **query)


# A label, its address, and a pattern for the pages under which it is marked as the current one.
# A narrow screen has the first few in its row, and the others in a menu.
NAVIGATION = [
    (_("Brazil"), "/", rf"/({HOME}/?)?"),
    (_("World"), "/world", r"/world/?"),
    (_("Rankings"), f"/{HOME}/ranking", r"/[^/]+/(ranking|map)/?"),
    (_("Compare"), "/compare", r"/compare/?"),
    (_("Tables"), "/table", r"/table/?"),
    (_("Causes"), "/drivers", r"/drivers(/.*)?"),
    (_("Lab"), "/lab", r"/lab/?"),
    (_("All places"), "/search", r"/search/?"),
    (_("Methodology"), f"/{HOME}/method", r"/[^/]+/method/?"),
    (_("Embed"), "/widget", r"/widget/?"),
    (_("API"), "/api/docs", r"/api/docs/?"),
]

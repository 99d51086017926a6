"""Addresses within the site. Each carries on the language that the visitor chose.

The links in every page's header and footer.
"""

from functools import lru_cache
from urllib.parse import quote, quote_plus

from django.utils.translation import gettext_lazy as _

from popclock.site.middleware import chosen_language
from projections.geography import Place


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
    code = place.code if place.code.isascii() and place.code.isalnum() else quote(place.code)
    if page:
        return f"/{code}/{page}"
    return "/" if code == "BR" else f"/{code}"


def place_link(place: Place, page: str = "", **query: object) -> str:
    return link(place_path(place, page), **query)


# A label, its address, and a pattern for the pages under which it is marked as the current one.
NAVIGATION = [
    (_("Brazil"), "/", r"/(BR/?)?"),
    (_("Places"), "/search", r"/search/?"),
    (_("Rankings"), "/BR/ranking", r"/[^/]+/(ranking|map)/?"),
    (_("Compare"), "/compare", r"/compare/?"),
    (_("Causes"), "/drivers", r"/drivers(/.*)?"),
    (_("Lab"), "/lab", r"/lab/?"),
    (_("Methodology"), "/BR/method", r"/[^/]+/method/?"),
    (_("Embed"), "/widget", r"/widget/?"),
    (_("API"), "/api/docs", r"/api/docs/?"),
]

"""How a route is declared: its path, its parameters, its caching and its cost, beside its view.

A page or a file uses `@route`. A route of the API uses a `Router`, and its signature declares its
parameters. Both are found by importing the packages that hold views.
"""

import pkgutil
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cache, cached_property, lru_cache
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar
from urllib.parse import unquote_plus

import ninja
from django.conf import settings
from rapidfuzz.distance import OSA

from projections.messages import Refusal

View = TypeVar("View", bound=Callable[..., Any])
Instant = Callable[..., tuple[bytes, str]]
"""Takes a path's last segment and the parameters, and returns JSON and its Cache-Control."""

LIFETIME: int = settings.CACHE_SECONDS
SHARED = f"public, max-age=0, s-maxage={LIFETIME}"  # a browser asks the shared cache each time
PUBLIC = f"public, max-age={LIFETIME}"


class Cost(StrEnum):
    """The lane in which a request waits. A visitor's costly requests never delay its quick ones."""

    QUICK = "quick"  # some milliseconds, as a place's page
    COSTLY = "costly"  # up to a second, as a ranking or a map
    BULK = "bulk"  # a download that may take many seconds


@dataclass(frozen=True)
class Route:
    path: str  # with no slash at either end, and `<name>` for a part that varies
    parameters: tuple[str, ...]
    cost: Cost
    view: Callable[..., Any] | None = None  # django-ninja holds the API's
    ticking: bool = False
    instant: Instant | None = None

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """What a path must match, after its first slash. A page's may end with another."""
        expression = re.sub(r"<(\w+)>", r"(?P<\1>[^/]+)", re.escape(self.path))
        is_file = "." in self.path or not self.path
        return re.compile(rf"^{expression}{'' if is_file else '/?'}\Z")

    @cached_property
    def names(self) -> frozenset[str]:
        """Its parameters, with those that every route of its kind takes."""
        return frozenset({*self.parameters, "lang", *(["shared"] if self.in_api else [])})

    @property
    def in_api(self) -> bool:
        return self.path.startswith("api/v1/")

    def significant(self, query: str) -> str:
        """Return the query without what tracks a visitor or busts a cache."""
        kept = []
        for pair in query.split("&"):
            name, _, value = pair.partition("=")
            if (name := unquote_plus(name)) in self.names or (value and looks_meant(name)):
                kept.append(pair)
        return "&".join(kept)


ROUTES: dict[str, Route] = {}
_LONGEST_REMEMBERED = 200  # characters of a path, or of a parameter's name


def route(
    path: str, *parameters: str, cost: Cost = Cost.QUICK, ticking: bool = False
) -> Callable[[View], View]:
    """Serve a view at a path such as `<place>/map`. Stack two for two paths.

    The reply may depend only on the address, the language and the catalog. The view gets `lang`
    and these parameters, and no others. Its 200s get `SHARED`, unless it sets a Cache-Control of
    its own. `ticking` is for a reply that states the time, and so differs each second, but that
    its reader carries forward: it keeps one ETag for a `LIFETIME`.
    """

    def declare(view: View) -> View:
        ROUTES[path] = Route(path, parameters, cost, view, ticking)
        return view

    return declare


class Router(ninja.Router):
    """A module's routes of the API, under /api/v1/. The module names it `router`."""

    def __init__(self, *, tags: list[str]) -> None:
        super().__init__(tags=tags)
        self.declared: dict[str, tuple[Cost, Instant | None]] = {}

    def get(
        self, path: str, *, cost: Cost = Cost.COSTLY, instant: Instant | None = None, **options: Any
    ) -> Callable[[View], View]:
        """Declare a route. `instant` answers it in the event loop, and so must make no query."""
        self.declared[path] = cost, instant
        return super().get(path, **options)


def import_views() -> list[ModuleType]:
    """Import every module that may declare a route, and return them."""
    packages = (import_module(f"popclock.{name}") for name in ("api", "features", "embeds", "site"))
    walks = (pkgutil.walk_packages(each.__path__, f"{each.__name__}.") for each in packages)
    return [import_module(found.name) for walk in walks for found in walk]


@cache
def in_order() -> list[Route]:
    """Return the routes as they are tried: a fixed segment goes before one that varies."""
    import_module(settings.ROOT_URLCONF)
    return sorted(ROUTES.values(), key=lambda each: ["<" in part for part in each.path.split("/")])


def route_of(path: str) -> Route | None:
    """Return the route that answers a path, if any does."""
    return (_match if len(path) <= _LONGEST_REMEMBERED else _match.__wrapped__)(path)


@lru_cache(maxsize=2048)
def _match(path: str) -> Route | None:
    return next((each for each in in_order() if each.pattern.match(path[1:])), None)


# Names for one thing, with those that people try and no route takes.
_SYNONYMS = [
    "at year from to base_year end_year date years month day start end since until ano data",
    "place places within parent q town uf state city country region code name cidade municipio",
    "limit offset page per_page page_size count top limite",
    "by order sort sort_by order_by group_by",
    "format output formato",
    "revision dataset scenario variant revisao",
    "method metodo",
    "ages age sex by",
    "lang language locale idioma",
]
_SHORTEST_MISSPELT = 6  # letters; a slip in a shorter name often makes another word


@cache
def _known_names() -> frozenset[str]:
    declared = [name for each in in_order() for name in each.names]
    return frozenset([*declared, *" ".join(_SYNONYMS).split()])


def looks_meant(name: str) -> bool:
    """Return whether a parameter's name is some route's, or a likely mistake for one."""
    return len(name) <= _LONGEST_REMEMBERED and bool(_intended(name))


@lru_cache(maxsize=1024)
def _intended(name: str) -> str:
    """Return the known name that this one is, but for its case, a hyphen or one slip."""
    plain = name.strip().lower().replace("-", "_").removeprefix("amp;").removesuffix("[]")
    if plain in _known_names():
        return plain
    long_names = (known for known in sorted(_known_names()) if len(known) >= _SHORTEST_MISSPELT)
    return next((known for known in long_names if OSA.distance(plain, known) == 1), "")


def check_parameters(given: Iterable[str], taken: Iterable[str]) -> None:
    """Refuse a name that looks meant and is not taken, since to ignore it gives a wrong answer."""
    taken = list(dict.fromkeys(taken))
    for name in given:
        if name in taken or not looks_meant(name):
            continue
        intended = _intended(name)
        alike = [each for line in _SYNONYMS if intended in line.split() for each in line.split()]
        right = [intended] if intended in taken else [each for each in taken if each in alike]
        if right:
            raise Refusal(
                "This address has no parameter “{name}”: use {right}. It takes {taken}.",
                name=name,
                right=" / ".join(f"“{each}”" for each in right),
                taken=", ".join(taken),
            )
        raise Refusal(
            "This address has no parameter “{name}”. It takes {taken}.",
            name=name,
            taken=", ".join(taken),
        )

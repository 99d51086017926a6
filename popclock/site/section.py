"""One part of a place's page, and how the parts are drawn and remembered."""

import logging
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

from django.db import Error as DatabaseError
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from popclock import database
from popclock.site.cache import GenerationCache
from popclock.site.visit import Visit
from projections.geography import Kind
from projections.messages import Uncovered
from projections.translation import get_language

logger = logging.getLogger(__name__)
T = TypeVar("T")

_CACHED = 1500  # results; the largest are some 20 KB


@dataclass(frozen=True, slots=True)
class Section:
    """A part of a place's page, which shows where it applies and has something to say.

    `build` returns the template's context, or None (or raises `Uncovered`) to leave the section
    out. A `title` in the context replaces the section's own.
    """

    name: str  # of its template, without ".html"
    title: Any  # a lazy string; an empty one makes a note under the clock, with no heading
    build: Callable[[Visit], Mapping[str, Any] | None]
    kinds: Collection[Kind] = tuple(Kind)  # of the places to which it applies
    folded: bool = False  # a phone shows only its title and its `.lede`, until it is tapped
    cached: bool = True  # for a day of the visit's instant; one with live counts is not
    database: bool = False  # whether `build` makes queries
    scripts: tuple[str, ...] = ()  # static paths, loaded only where the section shows
    styles: tuple[str, ...] = ()

    @property
    def slug(self) -> str:
        """The anchor on the page."""
        return self.name.rpartition("/")[2]


class Drawn(NamedTuple):
    section: Section
    title: str
    html: SafeString


_cache = GenerationCache(size=_CACHED)


def draw(sections: Iterable[Section], visit: Visit) -> list[Drawn]:
    """Return the sections that have something to show, in order."""
    # The link names the place, the chosen language and the query, which the sections' links carry.
    drawn, key = [], (visit.link(), get_language(), visit.moment.date())
    for section in sections:
        if visit.place.kind not in section.kinds:
            continue
        render = partial(_render, section, visit)
        if section.cached:
            partly = not section.database and database.is_away()  # it may have left things out
            render = partial(remember, visit, (section.name, key, partly), render)
        if found := _unless_database_fails(render):
            drawn.append(found)
    return drawn


def from_database(compute: Callable[[], T]) -> T | None:
    """Return what `compute` does, or None if the database fails or is away."""
    return None if database.is_away() else _unless_database_fails(compute)


def _unless_database_fails(compute: Callable[[], T]) -> T | None:
    try:
        return compute()
    except DatabaseError as error:
        if not database.is_away():
            logger.warning("A part of a page is left out: %s", error)
            database.lost()
        return None


def remember(visit: Visit, key: Hashable, compute: Callable[[], T]) -> T:
    """Return what `compute` does, kept for as long as the visit's catalog is the current one."""
    result: T = _cache.get(visit.catalog.generation, key, compute)
    return result


def _render(section: Section, visit: Visit) -> Drawn | None:
    if section.database:
        database.check()
    try:
        context = section.build(visit)
    except Uncovered:
        return None
    if context is None:
        return None
    template = f"{section.name}.html"
    html = render_to_string(template, {"visit": visit, "place": visit.place, **context})
    return Drawn(section, str(context.get("title", section.title)), html)

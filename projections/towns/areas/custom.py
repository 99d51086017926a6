"""Custom areas: named sets of municipalities with a clock of their own."""

import re
from collections.abc import Iterable, Iterator

from django.db import transaction
from django.urls import URLPattern, URLResolver, get_resolver

from projections.clocks.directory import Directory
from projections.clocks.shares import Area
from projections.datasets.models import Action
from projections.datasets.publishing import publish
from projections.geography import PLACES, fold
from projections.messages import Refusal
from projections.readers.labels.places import parse_municipality
from projections.towns.fit.models import CustomArea
from projections.towns.fit.selectors import known_municipalities

_SLUG = re.compile(r"[a-z][a-z0-9]*(?:-[a-z0-9]+)*")
# Answered before a request reaches the URL patterns.
_OUTSIDE_URLS = {"ws", "static", "healthz", "readyz", "metrics"}
_MOST_MEMBERS = 6000


def check_area_slug(slug: str) -> None:
    """Refuse a slug that a place, another area or a route already answers to."""
    if not _SLUG.fullmatch(slug) or not 2 <= len(slug) <= 50:
        raise Refusal("Use 2 to 50 lower-case letters, digits and hyphens, starting with a letter.")
    if slug in _OUTSIDE_URLS or slug in _first_segments(get_resolver().url_patterns):
        raise Refusal("/{slug} is an address of the site. Choose another name.", slug=slug)
    if Directory([*PLACES.values(), *known_municipalities()]).named(slug):
        raise Refusal("“{slug}” already stands for a place. Choose another name.", slug=slug)


def find_members(texts: Iterable[str]) -> tuple[str, ...]:
    """Return the codes of municipalities given by code or by name, each once."""
    texts = [text.strip() for text in texts if fold(text)]
    if not 0 < len(texts) <= _MOST_MEMBERS:
        raise Refusal("An area has from 1 to {limit} municipalities.", limit=_MOST_MEMBERS)
    directory = Directory(known_municipalities())
    places = (directory.find(parse_municipality(text).code or text) for text in texts)
    return tuple(dict.fromkeys(place.code for place in places))


@transaction.atomic
def save_area(*, area: Area, actor: str, new: bool) -> CustomArea:
    """Create or change an area. Its slug never changes, since pages elsewhere refer to it."""
    publish()
    fields = {"name": area.name, "members": list(find_members(area.members))}
    if new:
        check_area_slug(area.slug)
        if CustomArea.objects.filter(slug=area.slug).exists():
            raise Refusal("The name {name} is taken. Choose another.", name=area.slug)
    row, _ = CustomArea.objects.update_or_create(slug=area.slug, defaults=fields)
    _log(actor, Action.Verb.LOADED if new else Action.Verb.CHANGED, area.slug)
    return row


@transaction.atomic
def delete_area(*, slug: str, actor: str) -> None:
    publish()
    CustomArea.objects.filter(slug=slug).delete()
    _log(actor, Action.Verb.DELETED, slug)


def _log(actor: str, verb: Action.Verb, slug: str) -> None:
    Action.objects.create(actor=actor, verb=verb, kind=CustomArea.KIND, slug=slug)


def _first_segments(patterns: Iterable[URLPattern | URLResolver]) -> Iterator[str]:
    for each in patterns:
        if first := re.match(r"\^?([\w-]+)", str(each.pattern)):
            yield first[1]
        elif isinstance(each, URLResolver):
            yield from _first_segments(each.url_patterns)

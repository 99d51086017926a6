"""Custom areas: named sets of municipalities with a clock of their own."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from django.urls import URLPattern, URLResolver, get_resolver

from projections.clocks.directory import Directory
from projections.clocks.shares import Area
from projections.datasets.models import Action
from projections.datasets.publishing import changing, log, publish
from projections.geography import PLACES, UFS, Place, fold
from projections.messages import Finding, Message, Refusal, Rejected, Severity, shortened
from projections.readers.labels.places import parse_municipality
from projections.towns.areas.selectors import active_regions
from projections.towns.fit.models import CustomArea
from projections.towns.fit.selectors import known_municipalities, stored_names

_SLUG = re.compile(r"[a-z][a-z0-9]*(?:-[a-z0-9]+)*")
# Answered before a request reaches the URL patterns.
_OUTSIDE_URLS = {"ws", "static", "healthz", "readyz", "metrics"}
_MOST_MEMBERS = 6000
_MOST_ERRORS = 50  # each looks for near names, which is slow
_RECENT = 200  # entries of the log that are searched for changes to undo

# A comma parts a list, but may also stand within a name: "Bom Jesus, PI".
_IN_A_LIST = re.compile(r";|(?<=\d)[,\s]+(?=\d{6})|,(?!\s*[A-Za-z]{2}\s*(?:[;,]|$))")
_SPLIT_CODE = re.compile(r"(?<![^\t;,])(\d\d)[\t;,](\d{5})(?=[\t;,]|$)")  # as in IBGE's estimates
_HEADER = re.compile(r"\b(cod|codigo|code|municipios?|municipalit(y|ies)|cidades?|nome|name)\b")
_STATES = {fold(text): uf.code for uf in UFS for text in (uf.code, uf.name)}


def check_area_slug(slug: str) -> None:
    """Refuse a slug that a place, a metropolitan region or a route already answers to."""
    if not _SLUG.fullmatch(slug) or not 2 <= len(slug) <= 50:
        raise Refusal("Use 2 to 50 lower-case letters, digits and hyphens, starting with a letter.")
    if slug in _OUTSIDE_URLS or slug in _first_segments(get_resolver().url_patterns):
        raise Refusal("/{slug} is an address of the site. Choose another name.", slug=slug)
    if Directory([*PLACES.values(), *known_municipalities()]).named(slug):
        raise Refusal("“{slug}” already stands for a place. Choose another name.", slug=slug)
    for region in active_regions():
        if fold(slug) in map(fold, (region.slug, region.name, *region.aliases)):
            raise Refusal(
                "/{slug} already leads to {name}. Choose another name.", slug=slug, name=region.name
            )


def _first_segments(patterns: Iterable[URLPattern | URLResolver]) -> Iterator[str]:
    for each in patterns:
        if first := re.match(r"\^?([\w-]+)", str(each.pattern).replace("\\", "")):
            yield first[1]
        elif isinstance(each, URLResolver):
            yield from _first_segments(each.url_patterns)


def find_members(lines: Iterable[str]) -> tuple[str, ...]:
    """Return the codes of the municipalities on these lines, each once, or reject every bad line.

    A line is a list of codes or names, or a spreadsheet's row about one municipality.
    """
    numbered = [(number, line) for number, line in enumerate(lines, 1) if fold(line)]
    too_many = Refusal("An area has from 1 to {limit} municipalities.", limit=_MOST_MEMBERS)
    if len(numbered) > _MOST_MEMBERS + 1:
        raise too_many
    towns, codes, errors = _Towns(), dict[str, None](), list[Finding]()
    for number, line in numbered:
        try:
            codes |= dict.fromkeys(towns.on(line))
        except Refusal as refusal:
            if number != numbered[0][0] or not _HEADER.search(fold(line)):
                cause = Message("Line {line}: {cause}", line=number, cause=refusal.message)
                errors.append(Finding(Severity.ERROR, cause))
        if len(errors) == _MOST_ERRORS:
            break
    if errors:
        raise Rejected(errors)
    if not codes:
        raise too_many
    return tuple(codes)


class _Towns:
    """The known municipalities, as lines of text name them."""

    def __init__(self) -> None:
        self._directory = Directory(known_municipalities())
        self._by_name: dict[str, list[Place]] = {}
        for place in self._directory:
            self._by_name.setdefault(fold(place.name), []).append(place)

    def on(self, line: str) -> list[str]:
        """Return the codes that a line stands for."""
        tabbed = "\t" in line.strip()
        cells = re.split("\t" if tabbed else "[;,]", _SPLIT_CODE.sub(r"\1\2", line))
        cells = [each.strip(' "') for each in cells if fold(each)]
        if tabbed and all(len(each) == 7 and each in self._directory for each in cells):
            return cells
        names = {fold(each) for each in cells} - _STATES.keys()
        towns = names & self._by_name.keys()
        if code := self._agreed(cells):
            if tabbed or len(towns) <= 1:
                return [code]
        elif tabbed or (len(cells) == 2 and cells[1].upper() in _STATES.values()):
            return [self._of_row(cells, towns)]
        return [self._find(each.strip(' "')) for each in _IN_A_LIST.split(line) if fold(each)]

    def _find(self, text: str) -> str:
        return self._directory.find(parse_municipality(text).code or text).code

    def _agreed(self, cells: list[str]) -> str | None:
        """Return the code that one cell holds and another names."""
        read = [parse_municipality(each) for each in cells]
        names = (fold(each.name) for each in read if not each.code)
        named = {place.code for name in names for place in self._by_name.get(name, ())}
        return next((each.code for each in read if each.code in named), None)

    def _of_row(self, cells: list[str], towns: set[str]) -> str:
        """Return a row's one municipality. A population may look like a code, unless it leads."""
        leading = parse_municipality(cells[0]).code
        if len(towns) + bool(leading) > 1:
            raise Refusal("It names more than one municipality. Put each on a line of its own.")
        words = [each for each in cells if not re.search(r"\d", each)]
        states = [each for each in words if fold(each) in _STATES]
        names = [each for each in words if each not in states] or [s for s in states if len(s) > 2]
        if leading or not names:
            return self._find(cells[0])
        name = next((each for each in names if fold(each) in towns), names[0])
        state = next((_STATES[fold(each)] for each in states if each != name), None)
        return self._find(f"{name} ({state})" if state else name)


@changing()
def save_area(*, area: Area, actor: str, new: bool) -> CustomArea:
    """Create or change an area. Its slug never changes, since pages elsewhere refer to it."""
    fields = {"name": area.name, "members": list(find_members(area.members))}
    if new:
        check_area_slug(area.slug)
        if CustomArea.objects.filter(slug=area.slug).exists():
            raise Refusal("The name {name} is taken. Choose another.", name=area.slug)
    _put(area.slug, fields, actor, Action.Verb.ADDED if new else Action.Verb.CHANGED)
    return CustomArea.objects.get(slug=area.slug)


@changing()
def delete_area(*, slug: str, actor: str) -> None:
    _put(slug, None, actor, Action.Verb.DELETED)


@changing()
def undo_area(*, slug: str, actor: str) -> None:
    """Take an area back to what it was before its latest change that is not yet undone."""
    action = next((each for each in undoable_changes() if each.slug == slug), None)
    if action is None:
        raise Refusal("There is nothing to return to from {name}.", name=slug)
    _put(slug, action.details["before"], actor, Action.Verb.UNDONE)


def undoable_changes() -> list[Action]:
    """Return the log's entry for each area's latest change that is not yet undone, newest first."""
    found: dict[str, Action] = {}
    undone: dict[str, int] = {}
    for action in Action.objects.filter(kind=CustomArea.KIND, details__has_key="before")[:_RECENT]:
        if action.verb == Action.Verb.UNDONE:
            undone[action.slug] = undone.get(action.slug, 0) + 1
        elif undone.get(action.slug):
            undone[action.slug] -= 1
        else:
            found.setdefault(action.slug, action)
    return list(found.values())


def _put(slug: str, fields: dict[str, Any] | None, actor: str, verb: Action.Verb) -> None:
    """Store an area, or with no fields delete it. The log keeps what it was."""
    row = CustomArea.objects.filter(slug=slug)
    before = row.values("name", "members").first()
    if before == fields:
        return
    publish()
    if fields is None:
        row.delete()
    else:
        CustomArea.objects.update_or_create(slug=slug, defaults=fields)
    lines = [line.to_json() for line in _differences(dict(before or {}), fields or {})]
    log(actor=actor, verb=verb, kind=CustomArea.KIND, name=slug, before=before, lines=lines)


def _differences(before: dict[str, Any], after: dict[str, Any]) -> Iterator[Message]:
    if before and after and before["name"] != after["name"]:
        yield Message("“{old}” became “{new}”.", old=before["name"], new=after["name"])
    old, new = (set(each.get("members", ())) for each in (before, after))
    names = stored_names()
    joined, left = (sorted(names.get(c, c) for c in codes) for codes in (new - old, old - new))
    if joined:
        yield Message("In: {places}.", places=shortened(joined))
    if left:
        yield Message("Out: {places}.", places=shortened(left))

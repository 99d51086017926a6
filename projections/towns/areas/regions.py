"""The address and names of each area of a set, and how they yield to those that came first."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import count

from projections.clocks.shares import Area
from projections.geography import fold
from projections.municipal_codes import CAPITALS, uf_of

_PREFIX = re.compile(r"Regi[aã]o Metropolitana (?:(d[aeo]s?) )?", re.IGNORECASE)
# Names that say nothing outside their own state or region.
_VAGUE = {"capital", "central", "sul do estado"}
_UNNAMED = {"colar metropolitano", "area de expansao metropolitana"}
_FILLER = re.compile(r"^area de |metropolitan[oa] d[aeo] (rm )?")
_SHORT = {"Belo Horizonte": "BH", "Porto Alegre": "POA", "Rio de Janeiro": "Rio", "São Paulo": "SP"}
_LINKS = {"de", "da", "do", "das", "dos", "e", "of", "and"}
_LONGEST_SLUG = 46  # leaves room for a number within an area's 50


@dataclass(frozen=True, slots=True)
class Listed:
    """An area as its file lists it. A belt's id ends otherwise than its region's."""

    id: str
    name: str
    members: dict[str, str]  # names by code


@dataclass(frozen=True, slots=True)
class Region(Area):
    """An area of a set, with the other names by which people look for it."""

    aliases: tuple[str, ...] = ()
    grouping: str = ""  # the title of its set, unless it is a metropolitan region


def name_regions(listed: Iterable[Listed]) -> list[Region]:
    """Give each region an address and a name that no other has, and its everyday names."""
    by_id = {each.id: each for each in sorted(listed, key=lambda each: each.id)}
    regions: list[Region] = []
    for each in by_id.values():
        name = _full_name(each, by_id)
        if any(fold(name) == fold(other.name) for other in regions):
            name = f"{name} ({_uf(each)})"
        words = _FILLER.sub("", fold(_PREFIX.sub("", name)))
        slug = _free(slug_of(f"rm {words}"), {other.slug for other in regions})
        regions.append(Region(slug, name, tuple(each.members), _aliases(each, name)))
    return regions


def name_groups(listed: list[Listed], title: str, is_place: Callable[[str], bool]) -> list[Region]:
    """Give each group a name of its own, and an address that starts with its set's initials."""
    words = [word for word in slug_of(title).split("-") if word.isalpha() and word not in _LINKS]
    prefix = "".join(word[0] for word in words) if len(words) > 1 else slug_of(title)[:12]
    counts = Counter(fold(each.name) for each in listed)
    regions, names, slugs = list[Region](), set[str](), set[str]()
    for each in listed:
        own = each.name
        if counts[fold(own)] > 1 or own[0].isdigit():  # "13ª Região" says nothing outside its state
            own = f"{own} ({_uf(each)})"
        if fold(own) in names:
            own = f"{own} {each.id.partition(' ')[0]}"
        slug = slug_of(f"{prefix} {fold(own).removeprefix(f'{prefix} ')}")
        slug = _free(f"{slug}-area" if is_place(slug) else slug, slugs)
        name = f"{own} ({title})" if is_place(own) else own
        aliases = (each.name,) if name != each.name else ()
        regions.append(Region(slug, name, tuple(each.members), aliases, title))
        names.add(fold(own))
        slugs.add(slug)
    return regions


def beside(regions: Iterable[Region], others: Iterable[Area]) -> list[Region]:
    """Return the regions without any address or name that one of the other areas has."""
    regions, others = list(regions), list(others)
    texts = ((area.slug, area.name, *getattr(area, "aliases", ())) for area in others)
    taken = {fold(text) for own in texts for text in own}
    slugs = {area.slug for area in (*others, *regions)}
    return [
        replace(
            each,
            slug=_free(each.slug, slugs) if fold(each.slug) in taken else each.slug,
            name=each.name + f" ({each.grouping or 'IBGE'})" * (fold(each.name) in taken),
            aliases=tuple(alias for alias in each.aliases if fold(alias) not in taken),
        )
        for each in regions
    ]


def _full_name(region: Listed, by_id: Mapping[str, Listed]) -> str:
    """Return the official name, with the state or the region that a vague one belongs to."""
    core = by_id.get(f"{region.id[:-2]}01")
    if fold(region.name) in _UNNAMED and core and core is not region:
        return _PREFIX.sub(lambda found: f"{region.name} {found[1] or 'de'} ", core.name, count=1)
    if fold(_PREFIX.sub("", region.name)) in _VAGUE | _UNNAMED:
        return f"{region.name} ({_uf(region)})"
    return region.name


def _aliases(region: Listed, name: str) -> tuple[str, ...]:
    """Return names such as `Grande Recife`, `RM Recife` and `RM do Recife`."""
    found = _PREFIX.match(region.name)
    if not found:
        return ()
    rest = region.name[found.end() :]
    towns = [town for code, town in region.members.items() if code in CAPITALS or town == rest]
    cores = [*towns, *([] if fold(rest) in _VAGUE else [rest])]
    aliases = [region.name, *(f"Grande {town}" for town in towns)]
    aliases += [f"Grande {_SHORT[town]}" for town in towns if town in _SHORT]
    aliases += [rest] if rest not in region.members.values() and rest in cores else []
    for core in cores:
        links = dict.fromkeys(("", "de ", "do ", f"{found[1] or 'de'} "))
        aliases += [
            f"{kind} {link}{core}" for kind in ("RM", "Região Metropolitana") for link in links
        ]
    return tuple(alias for alias in dict.fromkeys(aliases) if alias != name)


def _uf(region: Listed) -> str:
    return uf_of(next(iter(region.members))) or ""


def slug_of(text: str) -> str:
    """Return an address such as `rm-sao-paulo`, cut after a whole word where it is too long."""
    slug = "-".join(fold(text).encode("ascii", "ignore").decode().split())
    return slug if len(slug) <= _LONGEST_SLUG else slug[: _LONGEST_SLUG + 1].rsplit("-", 1)[0]


def _free(slug: str, taken: set[str]) -> str:
    numbered = (f"{slug}-{number}" if number > 1 else slug for number in count(1))
    return next(each for each in numbered if each not in taken)

"""A metropolitan region's address and names, and how they yield to an operator's own areas."""

import re
from collections.abc import Iterable, Mapping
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
_LONGEST_SLUG = 46  # leaves room for a number within an area's 50


@dataclass(frozen=True, slots=True)
class Listed:
    """A region as IBGE lists it. A belt's id differs from its region's in the last two digits."""

    id: str
    name: str
    members: Mapping[str, str]  # names by code


@dataclass(frozen=True, slots=True)
class Region(Area):
    """An area that IBGE defines, with the other names by which people look for it."""

    aliases: tuple[str, ...] = ()


def name_regions(listed: Iterable[Listed]) -> list[Region]:
    """Give each region an address and a name that no other has, and its everyday names."""
    by_id = {each.id: each for each in sorted(listed, key=lambda each: each.id)}
    regions: list[Region] = []
    for each in by_id.values():
        name = _full_name(each, by_id)
        if any(fold(name) == fold(other.name) for other in regions):
            name = f"{name} ({_uf(each)})"
        slug = _free(_slug(name), {other.slug for other in regions})
        regions.append(Region(slug, name, tuple(each.members), _aliases(each, name)))
    return regions


def beside(regions: Iterable[Region], own: Iterable[Area]) -> list[Region]:
    """Return the regions without any address or name that one of the operator's areas has."""
    regions, own = list(regions), list(own)
    taken = {fold(text) for area in own for text in (area.slug, area.name)}
    slugs = {area.slug for area in (*own, *regions)}
    return [
        replace(
            each,
            slug=_free(each.slug, slugs) if fold(each.slug) in taken else each.slug,
            name=f"{each.name} (IBGE)" if fold(each.name) in taken else each.name,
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


def _slug(name: str) -> str:
    """Return an address such as `rm-sao-paulo` or `rm-colar-belo-horizonte`."""
    words = _FILLER.sub("", fold(_PREFIX.sub("", name))).encode("ascii", "ignore").decode().split()
    slug = "-".join(["rm", *words])
    return slug if len(slug) <= _LONGEST_SLUG else slug[: _LONGEST_SLUG + 1].rpartition("-")[0]


def _free(slug: str, taken: set[str]) -> str:
    numbered = (f"{slug}-{number}" if number > 1 else slug for number in count(1))
    return next(each for each in numbered if each not in taken)

"""Loads a set of areas: IBGE's metropolitan regions, or any table of groups and their towns."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from itertools import islice
from pathlib import PurePath
from typing import Any

from django.utils.text import capfirst

from projections.clocks.directory import Directory
from projections.datasets.kinds import Job, Prepared
from projections.datasets.loading import check_name_is_free, create_dataset
from projections.geography import PLACES, fold
from projections.messages import Finding, Message, Refusal, Rejected, Severity, shortened
from projections.municipal_codes import uf_of, with_check_digit
from projections.readers.files.encodings import decode_text
from projections.readers.files.limits import damaged
from projections.readers.files.opening import unpacked_starts
from projections.readers.source import MEGABYTE, Source, check_file_size
from projections.towns.areas.grouping import are_groupings, read_grouping
from projections.towns.areas.models import METROPOLITAN, MetropolitanSet
from projections.towns.areas.regions import (
    Listed,
    Region,
    beside,
    name_groups,
    name_regions,
    slug_of,
)
from projections.towns.areas.selectors import live_sets
from projections.towns.fit.selectors import known_municipalities, load_municipalities, stored_names

MAX_BYTES = 5 * MEGABYTE  # the whole list has 86 KB
MAX_REGIONS = 500
_HEAD = 8192  # bytes by which a file is recognised
_LIST_OF_TOWNS = re.compile(rb'"(municipios|sub-regioes-metropolitanas)"\s*:\s*\[')


def is_list_of_regions(source: Source) -> bool:
    """Tell from its first bytes whether a file lists regions with their municipalities."""
    try:
        return any(map(_lists_towns, _json_files(source, _HEAD)))
    except Refusal:
        return False


def read_regions(sources: Iterable[Source]) -> list[Listed]:
    """Return the regions in the files, or raise `Rejected`. Of two with one id, the later wins."""
    regions: dict[str, Listed] = {}
    errors = []
    for source in sources:
        try:
            contents = list(_json_files(source, MAX_BYTES + 1))
            for content in list(filter(_lists_towns, contents)) or contents[:1] or [b""]:
                regions |= {each.id: each for each in _read_file(content)}
        except Refusal as refusal:
            errors.append(Finding(Severity.ERROR, refusal.message, source.name))
    if errors:
        raise Rejected(errors)
    return list(regions.values())


def _lists_towns(content: bytes) -> bool:
    return bool(_LIST_OF_TOWNS.search(content[:_HEAD].replace(b"\0", b"")))


def _json_files(source: Source, most: int) -> Iterator[bytes]:
    """Yield the first `most` bytes of the file, or of the first JSON files that it packs."""
    files = unpacked_starts(source, most)
    own = (each for each in files if each.name == source.name or each.name.endswith(".json"))
    return (each.content for each in islice(own, 30))


def _read_file(content: bytes) -> list[Listed]:
    check_file_size(len(content), MAX_BYTES)
    if not _lists_towns(content):
        raise Refusal("This is not IBGE's list of metropolitan regions. Load it on its own.")
    try:
        entries = json.loads(decode_text(content))
    except json.JSONDecodeError as error:
        raise Refusal(
            "The JSON is damaged or cut short, at line {line}, column {column}.",
            line=error.lineno,
            column=error.colno,
        ) from None
    except RecursionError:
        raise damaged() from None
    entries = entries if isinstance(entries, list) else [entries]
    if len(entries) > MAX_REGIONS:
        raise Refusal("The file has more than {limit} regions.", limit=MAX_REGIONS)
    return [_read_region(entry, number) for number, entry in enumerate(entries, start=1)]


def _read_region(entry: Any, number: int) -> Listed:
    try:
        name = " ".join(entry["nome"].split())
        groups = [entry, *(entry.get("sub-regioes-metropolitanas") or [])]
        towns = [town for group in groups for town in group.get("municipios") or []]
        members = {
            str(town["id"]).strip().removesuffix(".0"): str(town.get("nome", "")).strip()
            for town in towns
        }
    except (KeyError, TypeError, AttributeError):
        name, members = "", {}
    if not members or not name.isprintable() or not 0 < len(name) <= 100:
        raise Refusal(
            "Region {number} needs a name of up to 100 letters (“nome”) and its municipalities "
            "(“municipios”), each with an “id”.",
            number=number,
        )
    for code in members:
        if not (re.fullmatch("[0-9]{7}", code) and uf_of(code) and with_check_digit(code) == code):
            cause = Message("“{text}” is not the code of a municipality.", text=code[:20])
            raise Refusal("{where}: {cause}", where=name, cause=cause)
    return Listed(str(entry.get("id", name))[:100].zfill(5), name, members)


_COPY = re.compile(r" \(\d+\)$")  # as a browser names a second download


def are_sets_of_areas(sources: Sequence[Source]) -> list[bool]:
    lists = list(map(is_list_of_regions, sources))
    tables = [source for source, is_list in zip(sources, lists, strict=True) if not is_list]
    groupings = iter(are_groupings(tables, stored_names()))
    return [is_list or next(groupings) for is_list in lists]


def load_area_files(job: Job) -> Prepared:
    """Read one set. It replaces the whole of its earlier version, and leaves the other sets live.

    A table of groups takes the options `set`, its title, and `group_by`, a column's header.
    """
    check_name_is_free(MetropolitanSet.KIND, job.name)
    job.progress(0.1, Message("Reading the files"))
    if any(map(is_list_of_regions, job.sources)):
        key, title, regions = METROPOLITAN, "", name_regions(read_regions(job.sources))
    else:
        key, title, regions = _read_groups(job)
    fields = {"country": key, "title": title, "regions": list(map(asdict, regions))}
    return Prepared(
        lambda: create_dataset(MetropolitanSet, job, **fields),
        [Finding(Severity.WARNING, each) for each in _warnings(regions)],
        {"regions": len(regions), "set": title or None},
        summary=f"{title or 'Metropolitan regions'}: {len(regions)}, such as /{regions[0].slug}",
    )


def _read_groups(job: Job) -> tuple[str, str, list[Region]]:
    """Return the key, the title and the areas of the set that a table of groups makes."""
    whole = {uf for uf, shares in load_municipalities().ufs.items() if shares.is_whole}
    listed = read_grouping(job.sources, stored_names(), whole, job.options.get("group_by") or "")
    live = live_sets()
    asked = " ".join((job.options.get("set") or "").split())
    title = asked or _earlier_title(listed, live) or _title_of_file(job.sources[0].name)
    if not (key := slug_of(title)) or len(title) > 60 or not key[0].isalpha():
        raise Refusal(
            "“{text}” cannot name a set. Give it up to 60 characters, the first a letter (--set).",
            text=title[:80],
        )
    others = [region for other, own in live.items() if other != key for region in own]
    places = Directory([*PLACES.values(), *known_municipalities()])
    return key, title, beside(name_groups(listed, title, places.named), others)


def _earlier_title(listed: list[Listed], live: dict[str, list[Region]]) -> str:
    """Return the title of the live set that these groups are a new version of, if there is one."""
    groups = {(fold(each.name), town) for each in listed for town in each.members}
    for regions in (own for key, own in live.items() if key != METROPOLITAN):
        own = {(fold(n), t) for r in regions for n in (r.name, *r.aliases) for t in r.members}
        if 2 * len(groups & own) > len(groups):
            return regions[0].grouping
    return ""


def _title_of_file(name: str) -> str:
    stem = _COPY.sub("", PurePath(name).name.partition(".")[0])
    return str(capfirst(" ".join(re.sub("[-_]", " ", stem).split())))


def _warnings(regions: Sequence[Region]) -> Iterator[Message]:
    municipalities = load_municipalities()
    if waiting := [e.name for e in regions if not all(c in municipalities for c in e.members)]:
        yield Message(
            "These regions appear on the site only once all their municipalities have clocks: "
            "{names}.",
            names=shortened(waiting),
        )
    # A set that divides whole states was probably made before their newest towns.
    members = {code for region in regions for code in region.members}
    for shares in municipalities.ufs.values():
        lacking = [n for c, n in zip(shares.codes, shares.names, strict=True) if c not in members]
        if 0 < 20 * len(lacking) <= len(shares.codes):
            yield Message(
                "These municipalities of {uf} are in no group: {names}.",
                uf=shares.uf,
                names=shortened(lacking),
            )
    shown = beside(regions, municipalities.areas.values())
    if yielded := [new.name for new, old in zip(shown, regions, strict=True) if new != old]:
        yield Message(
            "Your own areas keep their names and addresses, so these regions use others: {names}.",
            names=shortened(yielded),
        )

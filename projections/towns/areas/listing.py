"""Reading the reply of IBGE's localities API that lists the metropolitan regions."""

import gzip
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

from projections.messages import Finding, Message, Refusal, Rejected, Severity
from projections.municipal_codes import uf_of, with_check_digit
from projections.readers.files.encodings import decode_text
from projections.readers.source import MEGABYTE, Source, check_file_size
from projections.towns.areas.regions import Listed

MAX_BYTES = 5 * MEGABYTE  # the whole list has 86 KB
MAX_REGIONS = 500
_HEAD = 8192  # bytes by which a file is recognised
_LIST_OF_TOWNS = re.compile(rb'"(municipios|sub-regioes-metropolitanas)"\s*:\s*\[')
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, NotImplementedError)


def is_list_of_regions(source: Source) -> bool:
    """Tell from its first bytes whether a file lists regions with their municipalities."""
    try:
        return any(map(_lists_towns, _unpack(source.content, _HEAD)))
    except Refusal:
        return False


def read_regions(sources: Iterable[Source]) -> list[Listed]:
    """Return the regions in the files, or raise `Rejected`. Of two with one id, the later wins."""
    regions: dict[str, Listed] = {}
    errors = []
    for source in sources:
        try:
            contents = list(_unpack(source.content, MAX_BYTES + 1))
            for content in list(filter(_lists_towns, contents)) or contents[:1] or [b""]:
                regions |= {each.id: each for each in _read_file(content)}
        except Refusal as refusal:
            errors.append(Finding(Severity.ERROR, refusal.message, source.name))
    if errors:
        raise Rejected(errors)
    return list(regions.values())


def _lists_towns(content: bytes) -> bool:
    return bool(_LIST_OF_TOWNS.search(content[:_HEAD].replace(b"\0", b"")))


def _unpack(content: bytes, most: int) -> Iterator[bytes]:
    """Yield the first `most` bytes of the file, or of the first JSON files that it packs."""
    try:
        if content.startswith(b"\x1f\x8b"):
            yield gzip.GzipFile(fileobj=io.BytesIO(content)).read(most)
        elif content.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            for member in [e for e in archive.infolist() if e.filename.endswith(".json")][:30]:
                if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    with archive.open(member) as file:
                        yield file.read(most)
        else:
            yield content[:most]
    except (*_DAMAGED, ValueError):
        raise Refusal("The file is damaged or was cut short. Download it again.") from None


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
        raise Refusal("The file is damaged or was cut short. Download it again.") from None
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

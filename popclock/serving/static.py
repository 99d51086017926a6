"""Static files, served from memory straight out of the installed apps.

`{% static %}` gives /static/VERSION/name, which browsers keep for a year. The version is a folder
and not part of each name, so that modules which import each other by relative path stay in step.
"""

import asyncio
import gzip
import hashlib
import mimetypes
import re
from collections import OrderedDict
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage

from popclock.serving import joining
from popclock.serving.replies import Reply, accepts_gzip, header, uncached

_ADDRESS = re.compile(r"(?:(v[0-9a-f]{10})/)?(.*)", re.DOTALL)
_MAX_JOINED_BYTES = 200_000
_MAX_FILES = 200  # in memory; anybody can ask for another combination
# The system's own table varies, and a browser refuses a module of the wrong type.
_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".map": "application/json"}
_TYPES |= {".webmanifest": "application/manifest+json", ".woff2": "font/woff2"}


@cache
def _paths() -> dict[str, Path]:
    paths: dict[str, Path] = {}
    for finder in finders.get_finders():
        for name, storage in finder.list([".*", "*~"]):
            paths.setdefault(Path(name).as_posix(), Path(storage.path(name)))
    return paths


@cache
def version() -> str:
    """Return a digest of all static files, on which all machines with one release agree."""
    digest = hashlib.sha256()
    for name, path in sorted(_paths().items()):
        digest.update(name.encode() + path.read_bytes())
    return f"v{digest.hexdigest()[:10]}"


class VersionedStorage(StaticFilesStorage):
    def url(self, name: str | None) -> str:
        return super().url(f"{version()}/{name}")


@dataclass(frozen=True, slots=True)
class _File:
    content_type: str
    body: bytes
    packed: bytes | None
    etag: bytes


def _read(name: str) -> _File:
    """Return a file, or several joined. Raises KeyError or ValueError if there is no such."""
    path = Path(name)
    if name.startswith(joining.FOLDER):
        names = name.removeprefix(joining.FOLDER).split(joining.SEPARATOR)
        if sum(_paths()[each].stat().st_size for each in names) > _MAX_JOINED_BYTES:
            raise ValueError("Too much to join.")
        body = joining.join(names, lambda each: _paths()[each].read_text("utf-8")).encode()
    else:
        body = _paths()[name].read_bytes()
    kind = _TYPES.get(path.suffix) or mimetypes.guess_type(path)[0] or "application/octet-stream"
    packed = gzip.compress(body, mtime=0) if len(body) >= 1000 else None
    etag = f'"{hashlib.sha256(body).hexdigest()[:16]}"'.encode()
    return _File(f"{kind}; charset=utf-8" if kind.startswith("text/") else kind, body, packed, etag)


class StaticFiles:
    def __init__(self) -> None:
        self._version = version()
        self._files: OrderedDict[str, _File] = OrderedDict()
        self._reading = asyncio.Lock()

    async def reply(self, scope: Any) -> Reply:
        """Return the reply to a request for an address under STATIC_URL."""
        address = _ADDRESS.fullmatch(scope["path"].removeprefix(settings.STATIC_URL))
        if not address or not (file := await self._find(address[2])):
            return uncached(404, "There is no such file.\n")
        # Another release's version is answered too, during an upgrade, but is not to be kept.
        fixed = address[1] == self._version
        headers = [
            (b"cache-control", b"public, max-age=31536000, immutable" if fixed else b"no-cache"),
            (b"etag", b"W/" + file.etag),
            (b"vary", b"Accept-Encoding"),
            (b"access-control-allow-origin", b"*"),
            (b"cross-origin-resource-policy", b"cross-origin"),
            (b"x-content-type-options", b"nosniff"),
        ]
        headers.append((b"content-type", file.content_type.encode()))
        if file.packed and accepts_gzip(header(scope, b"accept-encoding").decode("latin-1")):
            return Reply(200, [*headers, (b"content-encoding", b"gzip")], file.packed)
        return Reply(200, headers, file.body)

    async def _find(self, name: str) -> _File | None:
        if name not in _paths() and not name.startswith(joining.FOLDER):
            return None
        if name not in self._files:
            async with self._reading:  # a crowd must not compress one file many times
                if name not in self._files:
                    try:
                        self._files[name] = await asyncio.to_thread(_read, name)
                    except (KeyError, ValueError):
                        return None
        self._files.move_to_end(name)
        if len(self._files) > _MAX_FILES:
            self._files.popitem(last=False)
        return self._files[name]

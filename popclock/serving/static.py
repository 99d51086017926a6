"""Static files, served by ServeStatic with no `collectstatic` step.

`static()` gives /static/VERSION/name, which browsers keep for a year. The version is a folder and
not part of each name, so that modules which import each other by relative path stay in step.
"""

import gzip
import hashlib
import re
import shutil
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from filelock import FileLock
from servestatic import ServeStaticASGI
from servestatic.compress import Compressor

from popclock.serving.replies import Reply, accepts_gzip, header, uncached
from popclock.site.assets import JOINED, SEPARATOR

_ADDRESS = re.compile(r"(?:(v[0-9a-f]{10})/)?(.*)", re.DOTALL)
_UNUSED = [".*", "*~", "*.map", "redoc*"]
_MAX_JOINED_BYTES = 200_000
_RELEASES_KEPT = 3  # a process of the last release may still be running
_NOT_FOUND = uncached(404, "There is no such file.\n")
_HEADERS = [
    (b"access-control-allow-origin", b"*"),
    (b"cross-origin-resource-policy", b"cross-origin"),
    (b"x-content-type-options", b"nosniff"),
]


@cache
def _sources() -> dict[str, Path]:
    paths: dict[str, Path] = {}
    for finder in finders.get_finders():
        for name, storage in finder.list(_UNUSED):
            paths.setdefault(Path(name).as_posix(), Path(storage.path(name)))
    return paths


@cache
def version() -> str:
    """Return a digest of all static files, on which all machines with one release agree."""
    digest = hashlib.sha256()
    for name, path in sorted(_sources().items()):
        digest.update(name.encode() + path.read_bytes())
    return f"v{digest.hexdigest()[:10]}"


class VersionedStorage(StaticFilesStorage):
    def url(self, name: str | None) -> str:
        return super().url(f"{version()}/{name}")


def _collected() -> Path:
    """Return the folder with this release's files and their compressed forms, made on first use."""
    root: Path = settings.DATA_DIR / "static"
    folder, draft = root / version(), root / "draft"
    root.mkdir(exist_ok=True)
    with FileLock(root / "lock"):
        if not folder.exists():
            shutil.rmtree(draft, ignore_errors=True)
            compressor = Compressor(use_brotli=False, use_zstd=False, quiet=True)
            for name, source in _sources().items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                compressor.compress(shutil.copy2(source, draft / name))
            draft.rename(folder)
        folder.touch()
        for old in sorted(root.glob("v*"), key=lambda each: -each.stat().st_mtime)[_RELEASES_KEPT:]:
            shutil.rmtree(old)
    return folder


class StaticFiles:
    """The ASGI application for every address under STATIC_URL."""

    def __init__(self) -> None:
        self._files = ServeStaticASGI(_joined, _collected(), max_age=None, allow_all_origins=False)

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        address = _ADDRESS.fullmatch(scope["path"].removeprefix(settings.STATIC_URL))
        assert address
        # Another release's version is answered too, during an upgrade, but is not to be kept.
        kept = b"public, max-age=31536000, immutable" if address[1] == version() else b"no-cache"

        async def labelled(message: Any) -> None:
            if message["type"] == "http.response.pathsend":
                message = {"type": "http.response.body", "body": _content(message["path"])}
            elif message.get("status") in (200, 206, 304):
                message["headers"] = [*message["headers"], *_HEADERS, (b"cache-control", kept)]
            await send(message)

        # Asked to name the file instead of reading it, ServeStatic starts no thread for a request.
        inner = {**scope, "path": f"/{address[2]}", "extensions": {"http.response.pathsend": {}}}
        await self._files(inner, receive, labelled)


@cache
def _content(path: str) -> bytes:
    return Path(path).read_bytes()


async def _joined(scope: Any, receive: Any, send: Any) -> None:
    """Answer for a name that is no file's: with several style sheets as one, or else with 404."""
    packed = accepts_gzip(header(scope, b"accept-encoding").decode("latin-1"))
    name = scope["path"].removeprefix("/")
    is_joined = name.startswith(JOINED) and len(name) < 1000
    await (_style_sheets(name.removeprefix(JOINED), packed) if is_joined else _NOT_FOUND).send(send)


@lru_cache(maxsize=64)  # anybody can ask for another combination
def _style_sheets(names: str, packed: bool) -> Reply:
    paths = [_sources().get(name) for name in names.split(SEPARATOR)]
    sheets = [path for path in paths if path and path.suffix == ".css"]
    if sheets != paths or sum(path.stat().st_size for path in sheets) > _MAX_JOINED_BYTES:
        return _NOT_FOUND
    body = b"\n".join(path.read_bytes() for path in sheets)
    headers = [(b"content-type", b"text/css; charset=utf-8"), (b"vary", b"Accept-Encoding")]
    if packed:
        return Reply(
            200, [*headers, (b"content-encoding", b"gzip")], gzip.compress(body, 4, mtime=0)
        )
    return Reply(200, headers, body)

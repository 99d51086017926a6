"""The backup file, a SQLite database in gzip, and the scratch space in which it is checked."""

import gzip
import io
import os
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.contrib.contenttypes.models import ContentType
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.sqlite3.base import DatabaseWrapper
from filelock import FileLock

from projections.datasets.jobs import running_inline
from projections.datasets.setup import private_mode
from projections.messages import Refusal

_GZIP = b"\x1f\x8b"
_SQLITE = b"SQLite format 3\0"
_HEAD = 512  # bytes that tell what a file is
_CHUNK = 1024 * 1024
_LEVEL = 2  # of ISA-L, which packs ten times as fast as zlib into a few percent more


class BackupError(Refusal):
    """A backup that cannot be made or restored."""


class BadBackup(BackupError):
    """A file that is no whole backup."""

    def __init__(self, cause: str) -> None:
        super().__init__("{cause}", cause=cause)


def pack(database: Path, archive: Path) -> None:
    """Compress a database into a new file that only its owner may read."""
    from isal.igzip import IGzipFile  # every command imports this module

    archive.touch(mode=0o600, exist_ok=False)
    with (
        database.open("rb") as source,
        archive.open("wb") as file,
        IGzipFile("popclock.sqlite3", "wb", _LEVEL, file) as packed,  # type: ignore[no-untyped-call]
    ):
        shutil.copyfileobj(source, packed, _CHUNK)


def unpack(archive: Path, database: Path, *, packed_only: bool = False) -> None:
    """Write the database that a backup holds. A plain copy of a SQLite file is a backup too."""
    with archive.open("rb") as file, database.open("wb") as target:
        packed = file.peek(len(_GZIP)).startswith(_GZIP)
        if packed_only and not packed:
            raise BadBackup("it is not a backup by `popclock backup`")
        source: io.BufferedIOBase = gzip.GzipFile(fileobj=file) if packed else file
        try:
            head = source.read(_HEAD)
            _check_kind(head)
            target.write(head)
            shutil.copyfileobj(source, target, _CHUNK)
        except EOFError:
            raise BadBackup("it is cut short") from None
        except (gzip.BadGzipFile, zlib.error):
            raise BadBackup("it is damaged, and does not match its checksum") from None
    # SQLite reads a last page that is cut short as if it ended in zeros.
    page_size = int.from_bytes(head[16:18])
    if not page_size or database.stat().st_size % (65_536 if page_size == 1 else page_size):
        raise BadBackup("it is cut short")
    # In a copy of a data folder, the latest changes may be in the log beside the file.
    if not packed and (log := Path(f"{archive}-wal")).is_file():
        shutil.copyfile(log, f"{database}-wal")


def _check_kind(head: bytes) -> None:
    if not head:
        raise BadBackup("it is empty")
    if head.startswith((b"PGDMP", b"toc.dat")) or b"PostgreSQL database dump" in head:
        raise BadBackup(
            "it was made by pg_dump. Load it into a new, empty database with pg_restore or psql, "
            "run `popclock backup` with DATABASE_URL set to that database, and restore the result"
        )
    if not head.startswith(_SQLITE):
        raise BadBackup("it is neither a backup by `popclock backup` nor a SQLite database")


_PREFIX = ".popclock-partial-"
_LOCK = "lock"


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Make a private folder and remove it afterwards, with any that a killed process left."""
    for left in parent.glob(f"{_PREFIX}*"):
        # One with nothing but its lock may be another process's, which has yet to take the lock.
        with suppress(OSError):
            if any(file.name != _LOCK for file in left.iterdir()):
                with FileLock(left / _LOCK, timeout=0):
                    shutil.rmtree(left)
    with (
        tempfile.TemporaryDirectory(prefix=_PREFIX, dir=parent) as folder,
        FileLock(Path(folder, _LOCK)),
    ):
        yield Path(folder)


@contextmanager
def scratch_database(path: Path) -> Iterator[BaseDatabaseWrapper]:
    """Make a SQLite file this thread's default database, so that all services work on it.

    Its tasks run in the caller, since no worker could see it.
    """
    live = connections[DEFAULT_DB_ALIAS]
    options = {"init_command": "PRAGMA journal_mode=DELETE; PRAGMA synchronous=OFF"}
    changes = {"ENGINE": "django.db.backends.sqlite3", "NAME": path, "OPTIONS": options}
    scratch = connections[DEFAULT_DB_ALIAS] = DatabaseWrapper(live.settings_dict | changes)
    ContentType.objects.clear_cache()
    try:
        with running_inline():
            yield scratch
    finally:
        connections[DEFAULT_DB_ALIAS] = live
        ContentType.objects.clear_cache()
        scratch.close()


def move_into_place(source: Path, target: Path) -> None:
    """Replace `target` in one step, which a power cut cannot undo or leave half done.

    The new file keeps the old one's owner and group, so that root can act for the site's user.
    """
    source.chmod(0o600)
    with suppress(OSError):  # there is no old file, or no right to give the new one away
        old = target.stat()
        source.chmod(private_mode(old.st_mode))
        if hasattr(os, "chown"):
            os.chown(source, old.st_uid, old.st_gid)
    _flush(source)
    source.replace(target)
    with suppress(OSError):  # not every system can flush a folder
        _flush(target.parent)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)

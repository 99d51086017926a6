"""Reading and replacing a live SQLite database."""

import shutil
import sqlite3
import time
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from django.db import connection
from django.utils import timezone

from projections.backups.archive import move_into_place
from projections.backups.damage import check_storage
from projections.datasets.structure import Damaged, is_corruption

_PATIENCE = 60  # seconds to wait for another writer
_STEP = 64  # pages to copy between two chances to stop on Ctrl+C


def live_file() -> Path:
    return Path(connection.settings_dict["NAME"]).resolve()


def snapshot(copy: Path) -> None:
    """Write the database as it is at one instant. Writers are not held up."""
    with connection.cursor() as cursor:
        cursor.execute("VACUUM INTO %s", [str(copy)])


def install(staged: Path) -> Path | None:
    """Replace the database with a checked one. Return where a damaged one was put, if any."""
    live = live_file()
    if not live.exists():
        _replace_file(staged, live)
        return None
    if not _is_damaged():
        _overwrite(staged, live)
        return None
    # It may hold newer data than the backup, which `sqlite3 .recover` could still save.
    name = f"{live.name}.damaged-{timezone.now():%Y%m%dT%H%M%S}"
    copies = [
        Path(shutil.copy(file, staged.with_name(name + suffix)))
        for suffix in ("", "-wal")
        if (file := Path(f"{live}{suffix}")).exists()
    ]
    try:
        _overwrite(staged, live)
    except sqlite3.DatabaseError as error:
        if not is_corruption(error):
            raise
        _replace_file(staged, live)
    for copy in copies:
        copy.replace(live.with_name(copy.name))
    return live.with_name(name)


def _is_damaged() -> bool:
    try:
        check_storage(thorough=False)
    except Damaged:
        return True
    finally:
        connection.close()
    return False


def _overwrite(staged: Path, live: Path) -> None:
    """Copy every page in one transaction, which connections that are open then see."""
    progress = partial(_check_patience, time.monotonic() + _PATIENCE)
    with closing(sqlite3.connect(staged)) as source, closing(sqlite3.connect(live)) as target:
        (page_size,) = target.execute("PRAGMA page_size").fetchone()
        if source.execute("PRAGMA page_size").fetchone() != (page_size,):
            source.executescript(f"PRAGMA page_size={page_size}; VACUUM")
        source.backup(target, pages=_STEP, progress=progress)
        with suppress(sqlite3.OperationalError):  # it only gives back the log's disk space
            target.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def _check_patience(deadline: float, status: int, remaining: int, pages: int) -> None:
    """Give up on a database that stays locked, which Python would try for ever."""
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED) and time.monotonic() > deadline:
        raise sqlite3.OperationalError("another process has been writing to it for a minute")


def _replace_file(staged: Path, live: Path) -> None:
    """Put the new file in place of one that is missing, or that SQLite cannot write to."""
    for suffix in ("-wal", "-shm", "-journal"):  # SQLite would play these into the new file
        Path(f"{live}{suffix}").unlink(missing_ok=True)
    move_into_place(staged, live)

"""Reading and replacing a live SQLite database."""

import shutil
import sqlite3
import time
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from django.db import connection

from projections.backups.archive import move_into_place
from projections.datasets.structure import is_corruption

_PATIENCE = 60  # seconds to wait for another writer
_STEP = 64  # pages to copy between two chances to stop on Ctrl+C


def live_file() -> Path:
    return Path(connection.settings_dict["NAME"]).resolve()


def snapshot(copy: Path) -> None:
    """Write the database as it is at one instant. Writers are not held up."""
    with connection.cursor() as cursor:
        cursor.execute("VACUUM INTO %s", [str(copy)])


def install(staged: Path) -> None:
    """Replace the database with a checked one."""
    connection.close()
    live = live_file()
    (_overwrite if live.exists() else _replace_file)(staged, live)


def install_over_damage(staged: Path, time: str) -> str:
    """Replace a file that cannot be backed up, and return where it is kept as it was.

    It may hold newer data than the backup, which `sqlite3 .recover` could still save.
    """
    connection.close()
    live = live_file()
    kept = f"{live}.damaged-{time}"
    for suffix in ("", "-wal"):
        if (file := Path(f"{live}{suffix}")).exists():
            move_into_place(Path(shutil.copy(file, staged.with_name("kept"))), Path(kept + suffix))
    try:
        _overwrite(staged, live)
    except sqlite3.DatabaseError as error:
        if not is_corruption(error):
            raise
        _replace_file(staged, live)
    return kept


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

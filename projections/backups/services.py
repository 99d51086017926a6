"""Making a backup and restoring one. Neither changes anything until its result is checked."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth import get_user_model
from django.db import Error, connection
from django.utils import timezone

from projections.backups import postgresql, sqlite
from projections.backups.archive import (
    BackupError,
    BadBackup,
    move_into_place,
    pack,
    scratch_database,
    scratch_folder,
    unpack,
)
from projections.backups.damage import check_database, check_storage
from projections.datasets.models import Dataset, Generation, Original
from projections.datasets.publishing import publish, published
from projections.datasets.setup import lock_schema, prepare
from projections.datasets.structure import Damaged, Schema, corruption_as_damage, first_line


@dataclass(frozen=True, slots=True)
class Contents:
    """What a backup holds, for its owner to recognise it by."""

    datasets: int
    original_files: int
    operators: int
    migrated: bool  # it is of an older release

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        counts = {"dataset": self.datasets, "original file": self.original_files}
        counts["operator"] = self.operators
        listed = ", ".join(f"{n} {noun}{'s' * (n != 1)}" for noun, n in counts.items())
        return f"{listed}{', from an older release' * self.migrated}"


def back_up(*, path: Path) -> Contents:
    """Write a backup, restore it on trial, and only then put it in place of `path`.

    It creates no database, and replaces no file but an earlier backup of this installation.
    """
    target = path.resolve()  # a link stays a link
    _check_file(path, target)
    outcome = f"{path} was left as it was." if target.exists() else "No file was written."
    with _explained("The backup failed", outcome):
        if not target.parent.is_dir():
            raise BadBackup(f"there is no folder {target.parent}")
        if (schema := _live_schema()) is None:
            raise BadBackup(
                f"there is no installation in {connection.settings_dict['NAME']}. "
                "Check POPCLOCK_DATA_DIR and DATABASE_URL"
            )
        _refuse_newer(schema, "the database")
        with scratch_folder(target.parent) as folder:
            copy, archive = folder / "copy", folder / "archive"
            _write(archive, copy)
            installation = _installation_of(copy)
            copy.unlink()
            if target.exists() and target.stat().st_size:
                _check_replaceable(target, copy, installation)
            contents = _stage(archive, copy)
            move_into_place(archive, target)
    return contents


def restore(*, path: Path, dry_run: bool = False) -> tuple[Contents, str | None]:
    """Replace the database with a backup, all or nothing.

    Returns what the backup holds, and where the replaced data is kept if there was any.
    """
    _check_file(path, path.resolve())
    parent = sqlite.live_file().parent if connection.vendor == "sqlite" else settings.DATA_DIR
    with _explained(f"{path} cannot be restored", "Nothing was changed."):
        if not path.exists():
            raise BadBackup("there is no such file")
        with scratch_folder(parent) as folder:
            contents = _stage(path, staged := folder / "staged")
            if dry_run:
                return contents, None
            # Beside PostgreSQL, the data folder may be that of a container which is thrown away.
            beside = connection.vendor != "sqlite" and os.access(path.parent, os.W_OK)
            with lock_schema():
                kept = _install(staged, keep_in=path.parent.resolve() if beside else parent)
    published.send_robust(Generation)
    return contents, kept


def _install(staged: Path, *, keep_in: Path) -> str | None:
    """Keep the live data, as a backup if it is sound, and put the staged data in its place."""
    engine = sqlite if connection.vendor == "sqlite" else postgresql
    now = f"{timezone.now():%Y%m%dT%H%M%S%f}"
    try:
        schema = _live_schema()
        readable = not (schema and schema.unknown)  # a newer release's tables are not known
    except Damaged:
        readable = False
    if not readable:
        return str(engine.install_over_damage(staged, now))
    kept = keep_in / f"before-restore-{now}.backup"
    if schema:
        with scratch_folder(keep_in) as folder:
            _write(folder / "archive", folder / "copy")
            move_into_place(folder / "archive", kept)
    engine.install(staged)
    return str(kept) if schema else None


def _live_schema() -> Schema | None:
    """Return the live database's schema, or None if there is no installation. It may be damaged."""
    if connection.vendor == "sqlite" and not sqlite.live_file().exists():
        return None  # to connect would create it
    schema = check_storage(thorough=False)
    return schema if schema.applied or schema.unknown else None


def _write(archive: Path, copy: Path) -> None:
    with corruption_as_damage():
        (sqlite if connection.vendor == "sqlite" else postgresql).snapshot(copy)
    pack(copy, archive)


def _installation_of(database: Path) -> str | None:
    """Return the instant of the log's first entry: every release has it, and none changes it."""
    with closing(sqlite3.connect(database)) as opened:
        first = opened.execute("SELECT at FROM projections_action ORDER BY id").fetchone()
    return first[0] if first else None


def _check_replaceable(target: Path, copy: Path, installation: str | None) -> None:
    advice = "Move it away, or choose another name"
    try:
        unpack(target, copy, packed_only=True)
        same = _installation_of(copy) == installation
    except (BadBackup, sqlite3.DatabaseError):
        raise BadBackup(f"the file is no whole backup of Popclock's. {advice}") from None
    if not same:
        raise BadBackup(
            f"the file is a backup of another installation than {connection.settings_dict['NAME']}."
            f" Check POPCLOCK_DATA_DIR and DATABASE_URL. If they are right: {advice.lower()}"
        )
    copy.unlink()


def _check_file(path: Path, resolved: Path) -> None:
    if str(path) == "-" or (resolved.exists() and not resolved.is_file()):
        raise BackupError("{path} is not an ordinary file. Give a file's name.", path=str(path))
    live = sqlite.live_file() if connection.vendor == "sqlite" else None
    if live and str(resolved) in (f"{live}{suffix}" for suffix in ("", "-wal", "-shm")):
        raise BackupError("{path} is the live database itself.", path=str(path))


def _stage(archive: Path, staged: Path) -> Contents:
    """Turn a backup into a checked SQLite database of this release, ready to go live."""
    unpack(archive, staged)
    with scratch_database(staged):
        try:
            schema = check_storage(thorough=True)
            if not any(app == "projections" for app, _ in schema.applied + schema.unknown):
                raise BadBackup("it is not a database of Popclock's")
            _refuse_newer(schema, "it")
            prepare()
            check_database(thorough=True)
        except Damaged as damaged:
            raise BadBackup(f"its data is damaged: {damaged.cause}") from damaged
        publish()  # a token that no server has seen
        return Contents(
            datasets=Dataset.objects.count(),
            original_files=Original.objects.count(),
            operators=get_user_model().objects.count(),
            migrated=not schema.is_current,
        )


def _refuse_newer(schema: Schema, subject: str) -> None:
    if schema.unknown:
        migration = ".".join(schema.unknown[-1])
        raise BadBackup(f"{subject} is of a newer release, with the migration {migration}")


@contextmanager
def _explained(failure: str, outcome: str) -> Iterator[None]:
    """Turn any error of a file or a database into one message that says what is left."""
    try:
        yield
    except (BadBackup, Damaged, OSError, Error, sqlite3.Error) as error:
        if isinstance(error, Damaged):
            cause = f"the database is damaged: {error.cause}"
        elif isinstance(error, OSError) and error.strerror:
            cause = error.strerror
        else:
            cause = first_line(error)
        raise BackupError(
            "{failure}: {cause}. {outcome}", failure=failure, cause=cause, outcome=outcome
        ) from error

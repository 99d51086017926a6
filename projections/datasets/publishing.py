"""The one lock on the data, and telling servers and the log that something has changed."""

import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from django.conf import settings
from django.db import Error, OperationalError, connection, transaction
from django.dispatch import Signal

from projections.datasets.columns import clean_for_database
from projections.datasets.models import Action, Dataset, Generation
from projections.messages import Message, Refusal

published = Signal()
"""Sent when a change to something public has been committed."""

_LOAD_WAIT = 300  # seconds that a load waits for its turn on PostgreSQL
_FROZEN = "10min"  # of silence, after which PostgreSQL takes the lock from its holder
_LOCK_NOT_GRANTED = "55P03"

_wait: ContextVar[float] = ContextVar("wait", default=_LOAD_WAIT)

BUSY = Message("The site is busy saving another change, so nothing was done. Try again shortly.")


class Busy(Refusal):
    def __init__(self) -> None:
        super().__init__(BUSY.template)


def is_busy(error: BaseException) -> bool:
    """Tell whether a database's error means that another writer kept the lock too long."""
    original = error.__cause__ or error
    return (
        getattr(original, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY
        or getattr(original, "sqlstate", None) == _LOCK_NOT_GRANTED
    )


@contextmanager
def waiting_briefly() -> Iterator[None]:
    """Raise `Busy` in place of a long wait for the lock, for what a person is waiting on.

    A step that went ahead minutes later would surprise whoever had given up on it.
    """
    seconds = settings.POPCLOCK_BUSY_SECONDS
    usual = connection.settings_dict["OPTIONS"].get("timeout", 5)
    outermost = _wait.get() != seconds
    token = _wait.set(seconds)
    try:
        _set_sqlite_wait(seconds)
        yield
    except OperationalError as error:
        if is_busy(error):
            raise Busy from error
        raise
    finally:
        _wait.reset(token)
        if outermost:
            with suppress(Error):
                _set_sqlite_wait(usual)


def _set_sqlite_wait(seconds: float) -> None:
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        connection.connection.execute(f"PRAGMA busy_timeout = {seconds * 1000:.0f}")


@contextmanager
def changing() -> Iterator[None]:
    """Open a transaction that holds the lock, or raise `Busy` after a brief wait."""
    with waiting_briefly(), transaction.atomic():
        lock_datasets()
        yield


def lock_datasets() -> None:
    """Wait for other transactions that change data, and hold them off until this one ends.

    A transaction on SQLite has the lock from its start.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT set_config('lock_timeout', %s, true),"
                " set_config('idle_in_transaction_session_timeout', %s, true)",
                [f"{_wait.get() * 1000:.0f}", _FROZEN],
            )
        Generation.objects.select_for_update().filter(pk=1).first()


def current_generation() -> str:
    """Return the token that `publish` last stored."""
    return Generation.objects.values_list("token", flat=True).first() or ""


@transaction.atomic
def publish() -> None:
    """Take the lock, and make every server reload its catalog once the transaction commits."""
    lock_datasets()
    Generation.objects.update_or_create(pk=1, defaults={"token": uuid.uuid4().hex})
    transaction.on_commit(lambda: published.send_robust(Generation))


def record(*, actor: str, verb: Action.Verb, dataset: Dataset, **details: Any) -> None:
    """Write a step on a dataset in the log."""
    log(actor=actor, verb=verb, kind=dataset.kind, name=dataset.slug, **details)


def log(*, actor: str, verb: Action.Verb, kind: str, name: str, **details: Any) -> None:
    details = clean_for_database(details)
    Action.objects.create(actor=actor, verb=verb, kind=kind, slug=name[:150], details=details)


def sign_actions(*, after: int, signature: str) -> None:
    """Mark the log's entries after this one as those of a form, so that it is saved only once."""
    for action in Action.objects.filter(pk__gt=after):
        action.details["form"] = signature
        action.save(update_fields=["details"])

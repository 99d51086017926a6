"""Whether the database is away: the one state that pages, the poll and the backend go by.

A frozen PostgreSQL's kernel still accepts connections and answers keepalives. Without this state,
each request would wait out its own timeout, and a query that is under way would wait for ever.
"""

import os
import socket
import threading
import time
from contextlib import suppress
from typing import Any
from weakref import WeakSet

from django.conf import settings
from django.db import OperationalError

_away_until = 0.0
_watchers: WeakSet[threading.Thread] = WeakSet()
_connections: WeakSet[Any] = WeakSet()  # psycopg's
_lock = threading.Lock()


def is_away() -> bool:
    return time.monotonic() < _away_until


def check() -> None:
    """Raise an OperationalError at once while the database is away, except in a watcher."""
    if is_away() and threading.current_thread() not in _watchers:
        raise OperationalError("it has stopped answering")


def lost() -> None:
    """Leave the database alone until a watcher finds it, or for DATABASE_REST_SECONDS."""
    global _away_until
    _away_until = time.monotonic() + settings.DATABASE_REST_SECONDS


def found() -> None:
    global _away_until
    _away_until = 0.0


def watch() -> None:
    """Make the calling thread one that tries the database for the others."""
    _watchers.add(threading.current_thread())


def remember(connection: Any) -> None:
    with _lock:
        _connections.add(connection)


def cut_connections() -> None:
    """End every connection to PostgreSQL, so that a thread that waits on one gets an error."""
    from psycopg import Error

    with _lock:
        connections = list(_connections)
    for each in connections:
        with suppress(Error, OSError), socket.socket(fileno=os.dup(each.fileno())) as line:
            line.shutdown(socket.SHUT_RDWR)

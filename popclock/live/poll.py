"""Keeping this process's catalog current, watching its services, and the chores without beat."""

import logging
import math
import threading
import time
from collections.abc import Callable

from celery import current_app
from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.db import InterfaceError, OperationalError, connection

from popclock import database, heartbeats
from popclock.live import metrics, services, store
from projections import tasks
from projections.backups.damage import check_database, check_rows
from projections.datasets.publishing import current_generation
from projections.datasets.selectors import count_uploads
from projections.datasets.structure import Damaged, corruption_as_damage

logger = logging.getLogger(__name__)

_CHORES = 10  # seconds between them
_LONGEST_ROUND = 30  # seconds after which the database counts as down, though it began to answer
# A check for damage is repeated after this many times its own CPU time, within these seconds.
_CHECK_SPACING, _CHECK_SOONEST, _CHECK_LATEST = 200, 10, 300


class CatalogPoll(threading.Thread):
    """Polls the database in a thread of its own, so that a hang holds up no tick and no stop."""

    def __init__(self) -> None:
        super().__init__(name="catalog-poll", daemon=True)
        self._woken = threading.Event()
        self._stopped = threading.Event()
        self._chores_due = self._check_due = 0.0
        self._deadline = math.inf  # of the round that is under way

    def wake(self, **signal: object) -> None:
        """Look now, instead of at the end of the interval."""
        self._woken.set()

    def stop(self) -> None:
        self._stopped.set()
        self.wake()

    def notice_silence(self) -> None:
        """Act on a round that does not end. Another thread calls this, as a hang raises nothing."""
        if time.monotonic() > self._deadline:
            services.report_down("database", TimeoutError("It has gone silent."))
            if connection.vendor == "postgresql":  # SQLite is only waiting for a writer
                database.lost()
                database.cut_connections()

    def run(self) -> None:
        database.watch()
        if settings.REDIS_URL:
            threading.Thread(target=self._watch_celery, name="celery-watch", daemon=True).start()
        while not self._stopped.is_set():
            self._woken.clear()
            self._woken.wait(settings.CATALOG_POLL_SECONDS if self._round() else 1)
        connection.close()

    def _round(self) -> bool:
        """Do every step once, and tell whether the database is sound. If not, the catalog stays."""
        self._deadline = time.monotonic() + settings.DATABASE_PATIENCE_SECONDS
        try:
            if connection.vendor == "sqlite" and self._is_check_due():
                connection.close()  # a new connection finds the file's replacement
            self._attempt(_ping)
            database.found()
            self._deadline = time.monotonic() + _LONGEST_ROUND
            # Beat activates too. Here a set time is kept even when beat or Redis is down.
            for step in (self._check, tasks.activate_due, self._refresh, self._chores):
                self._attempt(step)
        except (OperationalError, InterfaceError, Damaged) as error:
            self._deadline, self._check_due = math.inf, 0
            if not isinstance(error, Damaged):
                database.lost()
            services.report_down("database", error)
            connection.close()
            return False
        self._deadline = math.inf
        services.report_up("database")
        return True

    def _attempt(self, step: Callable[[], object]) -> None:
        """Run a step. Unless the database is at fault, its failure does not stop the others."""
        try:
            with corruption_as_damage():
                step()
        except (OperationalError, InterfaceError, Damaged):
            raise
        except Exception:
            self._check_due = 0  # damage may be the cause
            logger.exception("A step of the poll failed; the last catalog stays.")

    def _is_check_due(self) -> bool:
        return time.monotonic() >= self._check_due

    def _check(self) -> None:
        if self._is_check_due():
            started = time.thread_time()
            check_database()
            pause = _CHECK_SPACING * (time.thread_time() - started)
            self._check_due = time.monotonic() + min(max(pause, _CHECK_SOONEST), _CHECK_LATEST)

    def _refresh(self) -> None:
        if store.catalog().generation == current_generation():
            return
        check_rows()
        ContentType.objects.clear_cache()  # a restored database may number them differently
        active = ", ".join(revision.slug for revision in store.refresh().active.values())
        logger.info("Loaded a new catalog. Active: %s.", active or "none")

    def _chores(self) -> None:
        if time.monotonic() < self._chores_due:
            return
        self._chores_due = time.monotonic() + _CHORES
        if not settings.REDIS_URL:  # there is no beat
            for entry in settings.CELERY_BEAT_SCHEDULE.values():
                self._attempt(current_app.tasks[str(entry["task"])])
        for state, count in count_uploads().items():
            metrics.JOBS.labels(state).set(count)

    def _watch_celery(self) -> None:
        """Report whether a worker and beat are alive. Without Redis, that is not known."""
        while True:
            for role, alive in heartbeats.read().items():
                if alive:
                    services.report_up(role)
                else:
                    services.report_down(role, TimeoutError("it has no heartbeat in Redis"))
            if self._stopped.wait(settings.HEARTBEAT_SECONDS):
                return


def _ping() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")

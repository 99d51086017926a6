"""Background jobs: handing them to whatever runs tasks here, and surviving their loss or death."""

import json
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import timedelta
from functools import cache, partial
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

from celery import current_app
from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from projections.datasets.columns import clean_for_database
from projections.datasets.kinds import Progress
from projections.datasets.models import BackgroundJob
from projections.datasets.publishing import BUSY, is_busy
from projections.messages import Finding, Message, Refusal, Rejected, Severity

if TYPE_CHECKING:
    from celery import Task

logger = logging.getLogger(__name__)

J = TypeVar("J", bound=BackgroundJob)
State = BackgroundJob.State

HEARTBEAT = timedelta(seconds=10)
PRESUMED_DEAD = timedelta(seconds=60)
MAX_ATTEMPTS = 2  # a file that kills its worker must not do so for ever
_PROGRESS_SECONDS = 0.2
_NICENESS = 10
_TIME_LIMIT = 3600  # seconds; a child that hangs would hold up every later job
_CHILD = f"import django; django.setup(); import {__name__} as jobs; jobs.run_as_child()"

_inline = ContextVar("inline", default=False)


def enqueue(name: str, *arguments: str | float | None) -> None:
    """Run the task of this name after the commit. Its failure never reaches the caller."""
    transaction.on_commit(partial(_dispatch, current_app.tasks[name], arguments))


def run_here(name: str, *arguments: str | float | None) -> None:
    """Run the task of this name at once, inside the caller's transaction."""
    current_app.tasks[name].apply(arguments, throw=True)


@contextmanager
def running_inline() -> Iterator[None]:
    """Run the tasks that are queued in this block in the caller, for a database of its own."""
    token = _inline.set(True)
    try:
        yield
    finally:
        _inline.reset(token)


def _dispatch(task: "Task[Any, Any]", arguments: tuple[Any, ...]) -> None:
    # A server does its blocking work in threads. A command has only the main one, and must have
    # finished its tasks when it exits.
    serving = threading.current_thread() is not threading.main_thread()
    if _inline.get():
        task(*arguments)
    elif not settings.CELERY_TASK_ALWAYS_EAGER:
        send = partial(_log_failure, task.name, partial(task.apply_async, arguments))
        # A broker that hangs takes half a minute to give up on, which no request should wait for.
        if serving:
            _backlog().put(send)
        else:
            send()
    elif serving and settings.JOBS_IN_CHILD_PROCESSES:
        _backlog().put(partial(_run_in_child, task.name, json.dumps(arguments)))
    else:
        _log_failure(task.name, partial(task, *arguments))


def _log_failure(name: str, run: Callable[[], object]) -> None:
    try:
        run()
    except Exception:
        logger.exception("The task %s could not be run", name)


@cache
def _backlog() -> SimpleQueue[Callable[[], None]]:
    """Return the queue of a thread that makes the calls put in it, one at a time."""
    backlog: SimpleQueue[Callable[[], None]] = SimpleQueue()

    def work() -> None:
        while True:
            backlog.get()()

    threading.Thread(target=work, name="jobs", daemon=True).start()
    return backlog


def _run_in_child(name: str, arguments: str) -> None:
    """Run a task in a child process. A thread would slow the ticker down."""
    try:
        subprocess.run(
            [sys.executable, "-P", "-c", _CHILD, name, arguments],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.DEVNULL,
            timeout=_TIME_LIMIT,
            check=True,
        )
    except (OSError, subprocess.SubprocessError) as error:
        logger.error("The task %s failed: %s", name, error)


def run_as_child() -> None:
    name, arguments = sys.argv[1:]
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C on the server ends it quietly too
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    current_app.tasks[name](*json.loads(arguments))


def run_claimed(row: QuerySet[J], work: Callable[[J, QuerySet[J]], None]) -> None:
    """Claim a queued job and do its work. Any other delivery of the job does nothing.

    `work` gets the job and its claim, which finds the row for as long as this attempt holds it.
    """
    queued = row.filter(state=State.QUEUED)
    if (job := queued.first()) is None:
        return
    job.attempt += 1
    if not queued.filter(attempt=job.attempt - 1).update(
        state=State.RUNNING, attempt=job.attempt, alive_at=timezone.now()
    ):
        return
    claim = row.filter(state=State.RUNNING, attempt=job.attempt)
    try:
        with _heartbeat(claim):
            work(job, claim)
    except Exception as error:
        _fail(claim, explain(error, f"{type(job).__name__} {job.pk}"))


def explain(error: Exception, what: str) -> list[Finding]:
    """Return the findings that tell an operator why a load failed. Logs an unforeseen error."""
    if isinstance(error, Rejected):
        return error.findings
    if isinstance(error, Refusal):
        return [Finding(Severity.ERROR, error.message)]
    if is_busy(error):
        return [Finding(Severity.ERROR, BUSY)]
    logger.error("%s failed", what, exc_info=error)
    cause = Message("The load failed for a reason that is in the server's log. Try again.")
    return [Finding(Severity.ERROR, cause)]


def progress_reporter(claim: QuerySet[J]) -> Progress:
    """Return a function that writes the progress to the job's row, a few times a second."""
    reported = -_PROGRESS_SECONDS

    def report(fraction: float, step: Message) -> None:
        nonlocal reported
        if time.monotonic() - reported >= _PROGRESS_SECONDS:
            claim.update(progress=fraction, step=clean_for_database(step.to_json()))
            reported = time.monotonic()

    return report


def requeue_silent(jobs: QuerySet[J], task: str) -> None:
    """Queue again the jobs that were lost or killed, and fail those that had their attempts."""
    now = timezone.now()
    silent = jobs.filter(state__in=BackgroundJob.UNFINISHED, alive_at__lt=now - PRESUMED_DEAD)
    for pk in silent.values_list("pk", flat=True):
        # Each statement checks again that the job is silent: it may finish at any moment.
        job = silent.filter(pk=pk)
        cause = Message("The load was interrupted, and changed nothing. Try again.")
        _fail(job.filter(attempt__gte=MAX_ATTEMPTS), [Finding(Severity.ERROR, cause)])
        if job.update(state=State.QUEUED, alive_at=now, progress=0, step=None):
            enqueue(task, pk)


@contextmanager
def _heartbeat(claim: QuerySet[J]) -> Iterator[None]:
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(HEARTBEAT.total_seconds()):
            with suppress(DatabaseError):
                claim.update(alive_at=timezone.now())
            connection.close()

    threading.Thread(target=beat, name="heartbeat", daemon=True).start()
    try:
        yield
    finally:
        finished.set()


def _fail(jobs: QuerySet[J], findings: list[Finding]) -> None:
    stored = [clean_for_database(each.to_json()) for each in findings]
    jobs.update(state=State.FAILED, findings=stored)

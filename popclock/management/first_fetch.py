"""Offering the download on a first start, and starting it without holding the server up."""

import os
import sys
import threading
from collections.abc import Callable

from django.conf import settings
from django.db import connection

from projections.datasets.downloads.routes import route_to
from projections.fetching.parts.towns import ESTIMATES
from projections.fetching.results import Mode
from projections.fetching.runs import start_fetch
from projections.messages import Refusal

QUESTION = (
    "Download every municipality, ages, maps and the world from IBGE, DATASUS and the UN now? "
    "It is some 200 MB, and the site stays up. [y/N] "
)
_STARTED = "Fetching what is missing in the background. Open pages will pick it up."
_YES = {"y", "yes", "s", "sim"}

Say = Callable[[str], None]


def may_ask() -> bool:
    """Tell whether someone is at a terminal, has never answered, and could download."""
    if (settings.DATA_DIR / "fetch-offered").exists() or not _in_foreground():
        return False
    try:
        route_to(ESTIMATES)
    except Refusal:
        return False
    return True


def fetch_in_background(*, actor: str, say: Say) -> None:
    """Fetch what is missing."""
    say(f"{_STARTED}\n")
    # From the main thread, a job with no broker would run at once and delay the server.
    threading.Thread(target=_queue, args=(actor,), name="first-fetch").start()


def ask_in_background(*, actor: str, say: Say, otherwise: str) -> None:
    """Ask the question, and act on the answer whenever it comes. The server does not wait."""

    def wait_for_answer() -> None:
        try:
            # Not `input`, whose lock a thread would still hold when the process ends.
            typed = os.read(sys.stdin.fileno(), 1024).decode(errors="replace")
        except OSError:
            return
        if typed:
            (settings.DATA_DIR / "fetch-offered").touch()
        if typed.strip().lower() in _YES:
            fetch_in_background(actor=actor, say=say)
        else:
            say(f"Nothing is downloaded. {otherwise}\n")

    say(QUESTION)
    threading.Thread(target=wait_for_answer, name="question", daemon=True).start()


def _queue(actor: str) -> None:
    try:
        start_fetch(actor=actor, mode=Mode.MISSING)
    finally:
        connection.close()


def _in_foreground() -> bool:
    """Tell whether the terminal can be read: a shell stops a background job that tries."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        return False
    try:
        return sys.platform == "win32" or os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except OSError:  # it is not this process's controlling terminal, so reading it stops nothing
        return True

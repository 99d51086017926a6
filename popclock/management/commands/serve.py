"""Starts the server, and offers the download on a first start without holding it up."""

import os
import shlex
import sys
import threading
from collections.abc import Callable
from ipaddress import ip_address
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.db import connection

from popclock import checks, environment
from projections.datasets.downloads.routes import route_to
from projections.datasets.selectors import has_operator
from projections.fetching.parts.towns import ESTIMATES
from projections.fetching.results import Mode
from projections.fetching.runs import start_fetch
from projections.fetching.selectors import has_every_town
from projections.management.base import ProductCommand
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


_ACTOR = "popclock serve"  # who the log says fetched


class Command(ProductCommand):
    help = "Serve the site, the API, the sockets and the admin panel."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other machines in")
        parser.add_argument("--port", type=int, default=8000, help="0 takes any free port")
        parser.add_argument("--workers", type=int, default=1, help="processes; one for each core")
        parser.add_argument(
            "--fetch", action="store_true", help="download the missing data meanwhile"
        )

    def handle(self, *args: Any, host: str, port: int, workers: int, **options: Any) -> None:
        from popclock.serving import server

        if not 0 <= port <= 65535:
            raise CommandError(f"A port is a number from 0 to 65535, not {port}.")
        if not 1 <= workers <= 256:
            raise CommandError(f"--workers takes a number from 1 to 256, not {workers}.")
        self.check(tags=[checks.TAG])
        with server.listen(host.strip("[]"), port) as listener:
            address, port = listener.getsockname()[:2]
            if not environment.text("ALLOWED_HOSTS") and address not in ("127.0.0.1", "::1"):
                # Nothing tells by which names others reach this machine.
                os.environ["ALLOWED_HOSTS"] = "*"
                settings.ALLOWED_HOSTS = ["*"]
            self._greet(address, port)
            self._offer_data(asked=options["fetch"] or settings.POPCLOCK_FETCH)
            connection.close()
            server.run(listener, workers=workers)

    def _greet(self, address: str, port: int) -> None:
        everywhere = ip_address(address).is_unspecified
        shown = "127.0.0.1" if everywhere else f"[{address}]" if ":" in address else address
        url = f"http://{shown}:{port}/"
        others = " and on this machine's other addresses" if everywhere else ""
        self.stdout.write(f"Popclock is at {url}{others} (Ctrl+C stops it)")
        if not has_operator():
            # The value is not repeated, since it may hold a password.
            same = ", under the same DATABASE_URL," if settings.DATABASE_URL else ""
            self.stdout.write(
                f"The admin panel, {url}admin/, has no operator yet. Create one{same} with:\n"
                f"  {_in_another_terminal('createsuperuser')}"
            )
        self.stdout.flush()

    def _offer_data(self, *, asked: bool) -> None:
        """Start the fetch that was asked for, or else offer one while towns are missing."""
        if asked:
            fetch_in_background(actor=_ACTOR, say=self._say)
        elif not has_every_town():
            hint = f"To get every municipality from IBGE, run:\n  {_in_another_terminal('fetch')}"
            if may_ask():
                ask_in_background(actor=_ACTOR, say=self._say, otherwise=hint)
            else:
                self._say(f"Most municipalities have no clock yet. {hint}\n")

    def _say(self, text: str) -> None:
        self.stdout.write(text, ending="")
        self.stdout.flush()


def _in_another_terminal(command: str) -> str:
    """Return a command line that works from any folder, without the environment activated."""
    program = Path(sys.argv[0]).absolute()
    words = [sys.executable, str(program)] if program.suffix == ".py" else [str(program)]
    line = shlex.join([*words, command])
    if environment.text("POPCLOCK_DATA_DIR"):
        return f"POPCLOCK_DATA_DIR={shlex.quote(str(settings.DATA_DIR))} {line}"
    return line

"""The `popclock` command: Django's management commands under the product's settings."""

import atexit
import codecs
import gc
import io
import json
import os
import signal
import sys
import unicodedata
from contextlib import suppress
from importlib import import_module
from typing import TextIO

# Django's own commands that need the tables. The product's commands prepare them by themselves.
_NEED_TABLES = {"changepassword", "createsuperuser", "dumpdata", "shell"}
_IN_FULL = "_POPCLOCK_IN_FULL"  # set in the environment of a command's second attempt
_SIGNS = str.maketrans("“”‘’–—−×", "\"\"''---x")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        _never_fail_to_encode(stream)
    try:
        _run()
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _never_fail_to_encode(stream: TextIO) -> None:
    """Make a stream write what it can for a letter that its encoding lacks, instead of raising."""
    if isinstance(stream, io.TextIOWrapper) and codecs.lookup(stream.encoding).name != "utf-8":
        # An escape keeps JSON exact. People read "Sao Paulo" more easily.
        codecs.register_error("popclock", _escape if "--json" in sys.argv else _simplify)
        stream.reconfigure(errors="popclock")
    elif isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")  # a file's name may hold stray bytes


def _escape(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end


def _simplify(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = unicodedata.normalize("NFKD", error.object[error.start : error.end].translate(_SIGNS))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return plain.encode("ascii", "replace").decode(), error.end


def _try_now(arguments: list[str]) -> None:
    """Run `now` with only the models set up and exit, or else start it again in full.

    The admin panel, Celery and the loaders would double its time. Preparing a database needs them.
    """
    from django.apps import AppConfig, apps
    from django.core.management import CommandError, call_command

    if apps.ready:
        return
    with suppress(Exception):  # the second attempt reports it, unless it can mend it
        apps.populate([AppConfig("projections", import_module("projections"))])
        from popclock.management.commands.now import Command
        from projections.datasets.structure import Schema

        if Schema().is_current:
            try:
                call_command(Command(), *arguments)
            except CommandError as error:
                if _is_final(error):
                    sys.exit(f"CommandError: {error}")
                raise
            sys.exit()
    os.execve(sys.executable, sys.orig_argv, os.environ | {_IN_FULL: "1"})


def _is_final(error: Exception) -> bool:
    """Tell whether it is a refusal that no bundled data, still to be installed, could mend."""
    from projections.apps import register_features
    from projections.datasets.setup import missing_parts
    from projections.messages import Refusal

    register_features()
    return isinstance(error.__cause__, Refusal) and not missing_parts()


def _overview() -> str:
    """Return what `popclock` prints when it is given no command."""
    from django.core.management import get_commands, load_command_class

    ours = sorted(
        (name, app) for name, app in get_commands().items() if app in ("popclock", "projections")
    )
    lines = [
        f"  {name.replace('_', '-'):<18}{load_command_class(app, name).help.split('. ')[0]}"
        for name, app in ours
    ]
    return "\n".join(
        [
            "usage: popclock COMMAND [options]",
            "",
            *(line.removesuffix(".") for line in lines),
            f"  {'createsuperuser':<18}Create an operator for the admin panel",
            "",
            "`popclock COMMAND --help` explains one. `popclock help --commands` adds Django's own.",
        ]
    )


def _run() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "popclock.settings")
    # The arrays here are small, and a pool of BLAS threads only slows the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # or Python searches all that is left for garbage before it exits
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    program, command, *arguments = [*sys.argv, "help"] if len(sys.argv) == 1 else sys.argv
    if command in ("--version", "version"):
        from importlib.metadata import version

        print(version("popclock"))
        return
    try:
        if command == "now" and not ({"-h", "--help"} & {*arguments} or _IN_FULL in os.environ):
            _try_now(arguments)
        django.setup()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    if command in _NEED_TABLES:
        execute_from_command_line([program, "prepare", "--verbosity=0"])
    if command in ("help", "--help", "-h") and not arguments:
        print(_overview())
        return
    # A module's name has no hyphen.
    if command == "help":
        arguments = [argument.replace("school-age", "school_age") for argument in arguments]
    elif not command.startswith("-"):
        command = command.replace("-", "_")
    execute_from_command_line([program, command, *arguments])

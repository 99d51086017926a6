"""What all of the product's commands share: their refusals, and the table of `--out`."""

import getpass
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import Error as DatabaseError
from django.db import OperationalError, connection
from django.db.models.signals import post_save
from django.utils import translation

from projections import sheets
from projections.backups.damage import check_database, check_rows
from projections.datasets.gate import Stopped
from projections.datasets.models import Action
from projections.datasets.publishing import BUSY, is_busy, log
from projections.datasets.setup import prepare
from projections.datasets.structure import Damaged, first_line
from projections.messages import Refusal

_STOPPED = "Nothing was changed, because this does not look right:"
_OVERRIDE = "If it is right, run the command again with --accept. The log records who did."


class ProductCommand(BaseCommand):
    """Prepares the data folder, and turns a refusal into one message and a non-zero status."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--force-color",
        "--no-color",
        "--pythonpath",
        "--settings",
        "--traceback",
        "--verbosity",
        "--version",
    }
    needs_database = True

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            with translation.override("en"):
                if self.needs_database:
                    _prepare()
                return super().execute(*args, **options)
        except Stopped as stopped:
            raise CommandError(f"{_STOPPED}\n{stopped}\n{_OVERRIDE}") from stopped
        except Refusal as error:
            raise CommandError(str(error)) from error
        except OperationalError as error:
            raise _unusable_database(error) from error
        except CommandError:
            raise
        except BrokenPipeError:
            raise SystemExit(1) from None
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise CommandError(f"{where}{error.strerror or error}") from error
        except Exception:
            if self.needs_database:
                _refuse_if_damaged()
            raise

    def print_json(self, data: object) -> None:
        self.stdout.write(json.dumps(data, ensure_ascii=False, indent=2, allow_nan=False))


def shell_actor() -> str:
    """Return who the log says ran a command."""
    try:
        return f"{getpass.getuser()[:100]} (shell)"
    except (KeyError, OSError):  # a container's user may have no name
        return "shell"


@contextmanager
def logging_users() -> Iterator[None]:
    """Log each superuser that a command adds in this block, and each password that it changes."""

    def saved(instance: Any, created: bool, **kwargs: Any) -> None:
        verb = Action.Verb.ADDED if created else Action.Verb.CHANGED
        field = ("is_superuser", True) if created else ("password", None)
        log(actor=shell_actor(), verb=verb, kind="user", name=str(instance), set=[field])

    post_save.connect(saved, settings.AUTH_USER_MODEL)
    try:
        yield
    finally:
        post_save.disconnect(saved, settings.AUTH_USER_MODEL)


def _prepare() -> None:
    try:
        prepare()
        check_rows()
    except DatabaseError as error:  # such as no right to create tables
        raise _unusable_database(error) from error


def _refuse_if_damaged() -> None:
    """Name the damage behind an unforeseen error, if there is any."""
    try:
        with suppress(DatabaseError):
            check_database(thorough=True)
    except Damaged as damaged:
        raise CommandError(str(damaged)) from damaged


def _unusable_database(error: DatabaseError) -> CommandError:
    if is_busy(error):
        return CommandError(str(BUSY))
    cause = first_line(error)
    return CommandError(f"The database {connection.settings_dict['NAME']} cannot be used: {cause}")


def check_out(path: Path | None, inputs: Iterable[str] = ()) -> None:
    """Refuse a bad `--out` before the work, so that a wrong name costs no wait."""
    if path is None:
        return
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise Refusal("The name after --out must end in .csv or .xlsx.")
    if path.exists() and any(Path(each).exists() and path.samefile(each) for each in inputs):
        raise Refusal("--out would overwrite one of the files being read.")


def write_out(path: Path, table: sheets.Sheet, *workbook: sheets.Sheet) -> None:
    """Write `table` as a CSV or a workbook. A workbook holds other sheets if they are given."""
    if path.suffix.lower() == ".xlsx":
        sheets.save(path, sheets.to_xlsx(*(workbook or [table])))
    else:
        sheets.save(path, sheets.to_csv(table))

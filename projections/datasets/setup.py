"""Bringing an empty or older database up to date."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.db import Error, connection, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.dispatch import receiver
from filelock import FileLock

from projections.datasets.models import BUNDLE_ACTOR as BUNDLE_ACTOR
from projections.datasets.models import BundledPart, Place
from projections.datasets.publishing import publish
from projections.datasets.structure import Damaged, Schema, corruption_as_damage
from projections.geography import PLACES

# A group's name is data and cannot be translated, so it is in both languages.
GROUPS = {
    "load_dataset": "Carregar dados / Load data",
    "activate_dataset": "Ativar dados / Activate data",
}

Installer = Callable[[], None]
PARTS: dict[str, Installer] = {}

_ADVISORY_LOCK = 0x706F70  # any number that nothing else in the database uses


def bundled_part(name: str) -> Callable[[Installer], Installer]:
    """Register a function that installs bundled data, once in each database, old ones too.

    Parts run in the order of registration. The name is stored, so it must never change.
    """

    def register(install: Installer) -> Installer:
        PARTS[name] = install
        return install

    return register


@bundled_part("places")
def install_places() -> None:
    """Store the places that have no row yet. It runs again whenever a release adds some."""
    Place.objects.bulk_create(map(Place, PLACES), ignore_conflicts=True)


@bundled_part("groups")
def install_groups() -> None:
    """Make a ready group for each of the two permissions."""
    from django.contrib.auth.models import Group, Permission  # `popclock now` sets up no users

    permissions = Permission.objects.filter(content_type__app_label="projections")
    for codename, name in GROUPS.items():
        group, _ = Group.objects.get_or_create(name=name)
        group.permissions.add(permissions.get(codename=codename))


def private_mode(mode: int) -> int:
    """Return the mode for a file with secrets. Only a group that was given it alone keeps it."""
    return 0o600 if mode & 0o007 else mode & 0o770


@receiver(connection_created)
def keep_database_private(connection: BaseDatabaseWrapper, **kwargs: Any) -> None:
    """Hide a SQLite file's password hashes and sessions from the machine's other users."""
    if connection.vendor == "sqlite":
        for suffix in ("", "-wal", "-shm"):
            file = Path(f"{connection.settings_dict['NAME']}{suffix}")
            with suppress(OSError):  # it is not there, or is another user's
                if (mode := file.stat().st_mode) & 0o007:
                    file.chmod(private_mode(mode))


@corruption_as_damage()
def prepare() -> None:
    """Migrate and install the bundled data. Several processes may call this at once.

    It raises `Damaged` rather than build on a database that lacks part of its tables.
    """
    if Schema().is_current and not missing_parts():
        return
    with lock_schema():
        schema = Schema()
        schema.check()
        if not schema.is_current:
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        if Place.objects.exists() and not BundledPart.objects.exists():
            raise Damaged(f"the table {BundledPart._meta.db_table} is empty")
        for name in missing_parts():
            with transaction.atomic():
                PARTS[name]()
                BundledPart.objects.get_or_create(name=name)
                publish()


def missing_parts() -> list[str]:
    """Return the names of the bundled parts that are still to be installed."""
    installed = set(BundledPart.objects.values_list("name", flat=True))
    if PLACES.keys() - set(Place.objects.values_list("code", flat=True)):
        installed.discard("places")
    return [name for name in PARTS if name not in installed]


@contextmanager
def lock_schema() -> Iterator[None]:
    """Wait for any other process that migrates or restores the database, and hold it off."""
    if connection.vendor != "postgresql":
        with FileLock(settings.DATA_DIR / "prepare.lock"):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_ADVISORY_LOCK])
    try:
        yield
    finally:
        # A connection that was lost has let go already, and its first error is the one to show.
        with suppress(Error), connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_ADVISORY_LOCK])

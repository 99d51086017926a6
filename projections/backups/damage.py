"""Checking that the content of a database is whole."""

import hashlib

from django.db import Error, connection

from projections.catalog import load_catalog
from projections.datasets.models import Dataset, Generation, Original
from projections.datasets.structure import Damaged, Schema, corruption_as_damage, first_line
from projections.messages import shortened
from projections.revisions.models import Revision


@corruption_as_damage()
def check_database(*, thorough: bool = False) -> None:
    """Raise `Damaged` for the first fault found in a database that was prepared. It only reads.

    With `thorough`, it also builds the clocks and reads every original file.
    """
    schema = check_storage(thorough=thorough)
    if not schema.applied and not schema.unknown:
        raise Damaged("it has no tables")
    if not schema.is_current or schema.unknown:  # this release's models do not describe it
        return
    check_rows()
    if thorough:
        _check_originals()
        _check_clocks()


@corruption_as_damage()
def check_storage(*, thorough: bool) -> Schema:
    """Check pages, tables and references, at whichever migration the database is. Return that."""
    if connection.vendor == "sqlite":
        pragma = "integrity_check" if thorough else "quick_check"
        if (verdict := _first_row(f"PRAGMA {pragma}(1)")[0]) != "ok":
            raise Damaged(f"its file is malformed ({verdict.splitlines()[-1]})")
    schema = Schema()
    schema.check()
    if connection.vendor == "sqlite" and (orphan := _first_row("PRAGMA foreign_key_check")):
        raise Damaged(f"{orphan[0]} refers to rows that are missing from {orphan[2]}")
    return schema


def _first_row(sql: str) -> tuple[str, ...]:
    with connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchone() or ()


def check_rows() -> None:
    """Raise `Damaged` if rows are missing that every prepared database has. It is cheap."""
    if not Generation.objects.exists():
        raise Damaged(f"the table {Generation._meta.db_table} is empty")
    computed = Dataset.objects.filter(kind=Revision.KIND)
    computed = computed.filter(amends=None).exclude(state=Dataset.State.PENDING)
    if hollow := sorted(computed.filter(revision__series=None).values_list("slug", flat=True)):
        raise Damaged(f"revisions have lost their monthly series ({shortened(hollow)})")


def _check_originals() -> None:
    for sha256 in Original.objects.values_list("pk", flat=True):
        # One query each, since a file may be large. It may have been deleted since.
        for content in Original.objects.filter(pk=sha256).values_list("content", flat=True):
            if hashlib.sha256(content).hexdigest() != sha256:
                raise Damaged(f"the original file with the SHA-256 {sha256[:12]}… has changed")


def _check_clocks() -> None:
    try:
        load_catalog()
    except Error:
        raise
    except Exception as error:
        raise Damaged(f"its clocks cannot be built ({first_line(error)})") from error

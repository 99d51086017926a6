"""Reading and replacing a live PostgreSQL database row by row, with no client program."""

from contextlib import closing
from pathlib import Path
from typing import Any

from django.db import (
    DEFAULT_DB_ALIAS,
    DataError,
    IntegrityError,
    OperationalError,
    connection,
    connections,
    transaction,
)
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.executor import MigrationExecutor
from django.db.models import AutoField, BinaryField, Max, Model
from django.db.models.sql.constants import MULTI

from projections.backups.archive import BadBackup, scratch_database
from projections.datasets.columns import clean_for_database
from projections.datasets.models import Generation
from projections.datasets.structure import Migration, Schema, current_models, first_line

_BATCH_ROWS = 2000
_BATCH_BYTES = 16 * 1024 * 1024


def create_tables(target: BaseDatabaseWrapper, migrations: list[Migration]) -> None:
    """Make the empty tables of these migrations, without the rows that `migrate` would add."""
    executor = MigrationExecutor(target)
    graph = executor.loader.graph
    latest = [
        key
        for key in migrations
        if not any(child.key in migrations for child in graph.node_map[key].children)
    ]
    executor.migrate(latest)


def copy_rows(
    models: list[type[Model]], source: BaseDatabaseWrapper, target: BaseDatabaseWrapper
) -> None:
    """Copy these tables, ids included. The target must be in a transaction, to defer its keys."""
    for model in models:
        try:
            _copy_table(model, source, target)
        except (DataError, IntegrityError) as error:  # SQLite does not enforce lengths and ranges
            table, engine = model._meta.db_table, target.display_name
            cause = f"a row of {table} does not fit in {engine} ({first_line(error)})"
            raise BadBackup(cause) from error


def _copy_table(
    model: type[Model], source: BaseDatabaseWrapper, target: BaseDatabaseWrapper
) -> None:
    fields = model._meta.local_fields
    quote = target.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    marks = ", ".join(["%s"] * len(fields))
    insert = f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({marks})"
    rows = model._base_manager.order_by().values_list(*(field.attname for field in fields))
    compiler: Any = rows.query.get_compiler(connection=source)
    batches = compiler.execute_sql(MULTI, chunked_fetch=True, chunk_size=_batch_size(model, source))
    with closing(batches), target.cursor() as cursor:
        for batch in batches:
            values = [
                [
                    field.get_db_prep_save(clean_for_database(value), target)
                    for field, value in zip(fields, row, strict=True)
                ]
                for row in compiler.results_iter([batch])
            ]
            cursor.executemany(insert, values)


def _batch_size(model: type[Model], source: BaseDatabaseWrapper) -> int:
    """Return how many rows to hold in memory at once. One row may be a whole uploaded file."""
    quote = source.ops.quote_name
    binary = [field for field in model._meta.local_fields if isinstance(field, BinaryField)]
    lengths = "".join(f" + coalesce(length({quote(str(field.column))}), 0)" for field in binary)
    with source.cursor() as cursor:
        cursor.execute(f"SELECT max(1{lengths}) FROM {quote(model._meta.db_table)}")
        widest: int = cursor.fetchone()[0] or 1
    return max(1, min(_BATCH_ROWS, _BATCH_BYTES // widest))


def advance_sequences() -> list[str]:
    """Move each counter that is behind its table to the largest id. Return those tables.

    A counter never goes back, so this is safe beside running writers.
    """
    schema = Schema()
    if connection.vendor != "postgresql" or schema.unknown:
        return []
    behind = []
    with connection.cursor() as cursor:
        for model in schema.models():
            table, key = model._meta.db_table, model._meta.pk
            if not isinstance(key, AutoField) or model is Generation:  # its one row's id is fixed
                continue
            cursor.execute(
                "SELECT setval(sequence, %(largest)s)"
                " FROM pg_get_serial_sequence(%(table)s, %(column)s) AS sequence"
                " WHERE coalesce(pg_sequence_last_value(sequence), 0) < %(largest)s",
                {
                    "table": connection.ops.quote_name(table),
                    "column": key.column,
                    **model._base_manager.aggregate(largest=Max("pk")),
                },
            )
            if cursor.fetchone():
                behind.append(table)
    return behind


_PATIENCE = 60  # attempts to lock every table, of a second each at most
_LOCK_NOT_GRANTED = {"55P03", "40P01"}  # it timed out, or met a deadlock


def snapshot(copy: Path) -> None:
    """Write the database as it is at one instant to a SQLite file. Writers are not held up."""
    live = connections[DEFAULT_DB_ALIAS]
    with transaction.atomic():
        _execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        _execute("SET LOCAL statement_timeout = 0; SET LOCAL extra_float_digits = 3")
        schema = Schema()
        with scratch_database(copy) as scratch:
            create_tables(scratch, schema.applied)
            with transaction.atomic():
                copy_rows(schema.models(), live, scratch)


def install_over_damage(staged: Path, time: str) -> str:
    """Replace tables that cannot be backed up, and return where they are kept as they were."""
    schema = f"popclock_damaged_{time.lower()}"
    install(staged, keep_in=schema)
    return f"the schema {schema}"


def install(staged: Path, *, keep_in: str = "") -> None:
    """Replace Popclock's tables with those of a checked SQLite file, in one transaction.

    The tables are made anew, since the old ones may be damaged or of another release. Their
    sequences are then new too, and so a rollback leaves the old ones as they were.
    """
    live = connections[DEFAULT_DB_ALIAS]
    with transaction.atomic():
        _remove_tables(keep_in)
        _execute("SET LOCAL statement_timeout = 0")
        with scratch_database(staged):
            migrations = Schema().applied
        create_tables(live, migrations)
        _execute("SET CONSTRAINTS ALL DEFERRED")  # a migration may have left them immediate
        with scratch_database(staged) as scratch:
            copy_rows(current_models(), scratch, live)
        advance_sequences()


def _remove_tables(keep_in: str) -> None:
    """Drop Popclock's tables, a newer release's too, or move them to a new schema of this name."""
    known = {"django_migrations", *(model._meta.db_table for model in current_models())}
    tables = [
        connection.ops.quote_name(table)
        for table in connection.introspection.table_names()
        if table in known or table.startswith(("projections_", "axes_"))
    ]
    statements = [f"DROP TABLE {', '.join(tables)}"]
    if keep_in:
        moves = (f"ALTER TABLE {table} SET SCHEMA {keep_in}" for table in tables)
        statements = [f"CREATE SCHEMA {keep_in}", *moves]
    # A reader that holds one table and waits for another would deadlock with a long wait here.
    _execute("SET LOCAL lock_timeout = '900ms'")
    for attempts_left in reversed(range(_PATIENCE if tables else 0)):
        try:
            with transaction.atomic():
                _execute("; ".join(statements))
            break
        except OperationalError as error:
            if getattr(error.__cause__, "sqlstate", None) not in _LOCK_NOT_GRANTED:
                raise
            if not attempts_left:
                raise OperationalError("another session has held its tables for a minute") from None
    _execute("SET LOCAL lock_timeout = 0")


def _execute(sql: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(sql)

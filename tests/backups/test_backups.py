"""`popclock backup` and `popclock restore`, on both engines. No failure may cost any data."""

import gzip
import io
import json
import resource
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from threading import Thread

import psutil
import psycopg
import pytest
from django.core.management import CommandError, call_command

from projections.backups import postgresql, services, sqlite
from projections.backups.damage import check_database
from projections.datasets.structure import current_models
from projections.messages import Refusal
from tests.backups.conftest import FIRST_DUMP, Site
from tests.promises import dump
from tests.support.server import free_port, wait_until
from tests.support.services import postgres_program

only_sqlite = pytest.mark.parametrize("site", ["sqlite"], indirect=True)
only_postgresql = pytest.mark.parametrize("site", ["postgresql"], indirect=True)


def command(site, *arguments):
    """Run a command in this process, and return what it printed."""
    printed = io.StringIO()
    with site.connected():
        call_command(*map(str, arguments), stdout=printed, stderr=printed)
    return printed.getvalue()


def refusal(site, *arguments):
    with pytest.raises(CommandError) as caught:
        command(site, *arguments)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def names(folder):
    return sorted(file.name for file in folder.iterdir())


def leftovers(folder):
    return list(folder.glob(".popclock-partial-*"))


@contextmanager
def disk_full_at(size):
    """Refuse this process's writes past `size` bytes of any file."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def changed_copy(source, path, script):
    shutil.copy(source.file, path)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path


def test_every_row_comes_back_and_new_rows_get_new_ids(site, upgraded, backup):
    assert "7 original files, 1 operator" in command(site, "restore", backup)
    assert site.rows() == upgraded.rows()
    assert "first is active" in command(site, "activate", "first")
    assert not leftovers(site.data_dir)


def test_a_backup_of_either_engine_restores_into_a_new_folder(site, backup, tmp_path):
    assert json.loads(command(site, "backup", backup, "--json"))["operators"] == 1
    assert names(backup.parent) == [backup.name]
    new = Site(tmp_path / "new")
    command(new, "restore", backup)
    assert new.rows() == site.rows()


def test_a_backup_made_before_an_upgrade_migrates_nothing_until_it_is_restored(
    site, released, upgraded, tmp_path
):
    command(released, "backup", file := tmp_path / "old.backup")
    assert file.stat().st_mode & 0o777 == 0o600  # it holds password hashes and sessions
    assert gzip.decompress(file.read_bytes()).startswith(b"SQLite format 3")
    with closing(sqlite3.connect(released.file)) as database:
        query = "SELECT name FROM django_migrations WHERE app = 'projections'"
        assert database.execute(query).fetchall() == [("0001_initial",)]
    command(site, "restore", file)
    restored, expected = site.rows(), upgraded.rows()
    for model in ("Series", "Original", "Upload"):
        assert restored[f"projections.{model}"] == expected[f"projections.{model}"]
    assert restored["auth.User"] == expected["auth.User"]


@only_sqlite
def test_a_pg_dump_of_the_first_release_is_restored_as_the_manual_says(
    site, upgraded, postgres, tmp_path
):
    for name in ("old", "dumped"):
        postgres.query(f"CREATE DATABASE {name}", database="postgres")
    old, dumped = (Site(tmp_path / name, url=postgres.url(name)) for name in ("old", "dumped"))
    with old.connected():
        dump.restore(FIRST_DUMP)
    file = tmp_path / "popclock.dump"
    subprocess.run([postgres_program("pg_dump"), "-Fc", "-f", file, old.url], check=True)
    assert "made by pg_dump" in refusal(site, "restore", file)
    subprocess.run([postgres_program("pg_restore"), "-1", "-d", dumped.url, file], check=True)
    command(dumped, "backup", tmp_path / "converted")
    command(site, "restore", tmp_path / "converted")
    restored, expected = site.rows(), upgraded.rows()
    for model in ("Series", "Original", "Upload"):
        assert restored[f"projections.{model}"] == expected[f"projections.{model}"]


@only_sqlite
def test_a_copy_of_a_data_folder_restores_with_the_changes_in_its_log(site, upgraded, tmp_path):
    origin = Site(tmp_path / "origin", upgraded.data_dir)
    with closing(sqlite3.connect(origin.file, isolation_level=None)) as database:
        database.executescript("PRAGMA journal_mode=DELETE; PRAGMA page_size=1024; VACUUM")
        database.executescript("PRAGMA journal_mode=WAL; UPDATE auth_user SET username = 'new'")
        subprocess.run(["cp", "-r", origin.data_dir, tmp_path / "copy"], check=True)
    command(site, "restore", tmp_path / "copy" / "popclock.sqlite3")
    assert site.rows() == origin.rows()


def flipped(content, position):
    return content[:position] + bytes([content[position] ^ 1]) + content[position + 1 :]


BAD_FILES = {
    "empty": (lambda good: b"", "it is empty"),
    "cut in half": (lambda good: good[: len(good) // 2], "cut short"),
    "cut by a byte": (lambda good: good[:-1], "cut short"),
    "a flipped bit": (lambda good: flipped(good, len(good) // 2), "checksum"),
    "a copy cut by a byte": (lambda good: gzip.decompress(good)[:-1], "cut short"),
    "a copy cut at a page": (lambda good: gzip.decompress(good)[:-8192], "malformed"),
    "a table": (lambda good: b"place,year\n", "neither a backup"),
    "pg_dump's archive": (lambda good: b"PGDMP\x01\x0e", "made by pg_dump.*pg_restore"),
    "pg_dump's SQL": (lambda good: gzip.compress(b"--\n-- PostgreSQL database dump"), "pg_dump"),
}


def test_a_file_that_is_no_whole_backup_is_refused_and_changes_nothing(site, backup):
    good, before = backup.read_bytes(), site.rows()
    for spoil, cause in BAD_FILES.values():
        backup.write_bytes(spoil(good))
        with pytest.raises(CommandError, match=f"cannot be restored: .*{cause}.*Nothing was chan"):
            command(site, "restore", backup)
    assert "no such file" in refusal(site, "restore", backup.with_name("absent"))
    assert site.rows() == before
    assert not leftovers(site.data_dir)


@only_sqlite
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("DELETE FROM django_migrations WHERE app = 'projections'", "not a database of Popclock"),
        ("INSERT INTO django_migrations VALUES (999, 'projections', '9999_x', 0)", "newer release"),
        ("UPDATE projections_original SET content = x'00'", "original file .* has changed"),
        ("UPDATE projections_series SET segments = x'00'", "clocks cannot be built"),
    ],
)
def test_a_database_that_would_not_work_is_not_restored(site, upgraded, tmp_path, script, cause):
    before = site.rows()
    with pytest.raises(CommandError, match=cause):
        command(site, "restore", changed_copy(upgraded, tmp_path / "copy", script))
    assert site.rows() == before


@only_postgresql
def test_a_row_that_postgresql_refuses_undoes_the_whole_restore(site, upgraded, tmp_path):
    before = site.rows()
    script = "UPDATE projections_upload SET actor = hex(zeroblob(200))"
    message = refusal(site, "restore", changed_copy(upgraded, tmp_path / "copy", script))
    assert "projections_upload does not fit in PostgreSQL" in message
    assert site.rows() == before
    assert "first is active" in command(site, "activate", "first")  # no sequence went back


@only_sqlite
def test_a_dry_run_changes_nothing(site, backup):
    before = site.rows()
    assert "can be restored" in command(site, "restore", backup, "--dry-run")
    assert site.rows() == before


@only_sqlite
def test_a_name_that_cannot_hold_a_backup_is_refused(site, tmp_path):
    assert "live database itself" in refusal(site, "backup", site.file)
    assert "not an ordinary file" in refusal(site, "backup", tmp_path)
    assert "not an ordinary file" in refusal(site, "backup", "-")
    assert "there is no folder" in refusal(site, "backup", tmp_path / "absent" / "file")


def test_a_database_that_is_down_or_empty_leaves_the_older_backup(backup, tmp_path):
    good = backup.read_bytes()
    down = Site(tmp_path / "down", url=f"postgres://nobody@127.0.0.1:{free_port()}/popclock")
    assert "was left as it was" in refusal(down, "backup", backup)
    assert "Check POPCLOCK_DATA_DIR" in refusal(Site(tmp_path / "new"), "backup", backup)
    assert (names(backup.parent), backup.read_bytes()) == ([backup.name], good)


def test_a_backup_creates_no_database(backup, tmp_path):
    nowhere = Site(tmp_path / "nowhere")
    for file in (backup, backup.with_name("new")):
        assert "there is no installation in" in refusal(nowhere, "backup", file)
    assert not nowhere.file.exists()
    assert names(backup.parent) == [backup.name]


def test_a_backup_replaces_only_a_backup_of_the_same_installation(site, backup, first_start):
    blank, good = Site(backup.parent.with_name("blank"), first_start), backup.read_bytes()
    assert "of another installation" in refusal(blank, "backup", backup)
    assert backup.read_bytes() == good
    for other in (b"a thesis", gzip.compress(b"a thesis"), good[:-9], gzip.decompress(good)):
        backup.write_bytes(other)
        assert "no whole backup" in refusal(site, "backup", backup)
        assert backup.read_bytes() == other
    backup.write_bytes(b"")  # as mktemp leaves it
    backup.chmod(0o644)
    command(site, "backup", backup)
    assert backup.stat().st_mode & 0o777 == 0o600


@only_sqlite
def test_a_backup_of_an_older_release_is_one_of_the_same_installation(site, released, tmp_path):
    command(released, "backup", file := tmp_path / "nightly")
    assert not json.loads(command(site, "backup", file, "--json"))["migrated"]


def test_a_restore_keeps_what_it_replaces_and_says_where(site, backup):
    before = site.rows()
    kept = command(site, "restore", backup).split("is kept in ")[1].strip()
    assert site.rows() != before
    assert json.loads(command(site, "restore", kept, "--json"))["replaced"] not in (None, kept)
    assert site.rows() == before


@only_sqlite
def test_a_database_in_a_folder_that_others_may_read_is_its_owners_alone(site, tmp_path):
    (tmp_path / "open").mkdir(mode=0o755)
    new = Site(tmp_path / "open")
    site.file.chmod(0o644)
    for each in (site, new):
        with each.connected() as connection, connection.cursor() as cursor:
            cursor.execute("CREATE TABLE notes (n)")
            modes = {f.stat().st_mode & 0o777 for f in each.data_dir.glob("popclock.sqlite3*")}
        assert modes == {0o600}


def test_a_full_disk_leaves_the_older_backup_and_the_live_database(site, backup):
    good, before = backup.read_bytes(), site.rows()
    with disk_full_at(100_000):
        messages = refusal(site, "backup", backup), refusal(site, "restore", backup)
    assert "was left as it was" in messages[0]
    assert "File too large. Nothing was changed" in messages[1]
    assert (names(backup.parent), backup.read_bytes()) == ([backup.name], good)
    assert (site.rows(), leftovers(site.data_dir)) == (before, [])


@only_sqlite
def test_a_disk_that_fills_while_sqlite_is_overwritten_changes_nothing(site, backup, monkeypatch):
    before = site.rows()
    monkeypatch.setattr(sqlite, "_overwrite", disk_full_at(100_000)(sqlite._overwrite))
    assert "Nothing was changed" in refusal(site, "restore", backup)
    assert site.rows() == before


@only_postgresql
def test_a_disk_that_fills_under_postgresql_changes_nothing(site, backup, postgres):
    before = site.rows()
    # Its new sessions inherit the limit. The first that cannot write its log stops the server.
    owner = psutil.Process(postgres.process.pid).uids().real
    limit = ["prlimit", f"--pid={postgres.process.pid}", "--fsize=100000"]
    subprocess.run(limit, user=owner, check=True)
    try:
        assert "Nothing was changed" in refusal(site, "restore", backup)
    finally:
        postgres.stop()
        postgres.start()
    assert site.rows() == before


# Runs the command, and is killed at the n-th call of a function.
KILLED_AT = """
import importlib, itertools, os, signal, sys, django
django.setup()
module, name, n = importlib.import_module(sys.argv.pop(1)), sys.argv.pop(1), int(sys.argv.pop(1))
real, calls = getattr(module, name), itertools.count(1)
def fatal(*arguments):
    if next(calls) == n:
        os.kill(os.getpid(), signal.SIGKILL)
    return real(*arguments)
setattr(module, name, fatal)
from popclock.cli import main
main()
"""


def killed(site, module, function, call, *arguments):
    words = [sys.executable, "-c", KILLED_AT, module.__name__, function, call, *arguments]
    assert subprocess.run(list(map(str, words)), env=site.env).returncode == -9


def test_a_backup_that_is_killed_leaves_the_older_one_and_the_next_clears_up(site, backup):
    good = backup.read_bytes()
    killed(site, services, "_stage", 1, "backup", backup)
    assert (backup.read_bytes(), len(leftovers(backup.parent))) == (good, 1)
    command(site, "backup", backup)
    assert names(backup.parent) == [backup.name]


def test_a_restore_that_is_killed_half_way_changes_nothing(site, backup):
    before = site.rows()
    if site.url:
        after_keeping = len(current_models())
        killed(site, postgresql, "_copy_table", after_keeping + 12, "restore", backup)
    else:
        killed(site, sqlite, "_check_patience", 2, "restore", backup)
    assert site.rows() == before
    assert "first is active" in command(site, "activate", "first")


@only_postgresql
def test_a_backup_is_of_one_instant_while_others_write(site, backup, tmp_path, monkeypatch):
    before, copy_table = site.rows(), postgresql._copy_table

    def copy_then_write(model, *databases):
        copy_table(model, *databases)
        with psycopg.connect(site.url) as other:
            other.execute("UPDATE projections_dataset SET title = title || '.'")
            other.execute("UPDATE auth_user SET last_name = last_name || '.'")

    monkeypatch.setattr(postgresql, "_copy_table", copy_then_write)
    command(site, "backup", backup)
    command(new := Site(tmp_path / "new"), "restore", backup)
    assert new.rows() == before != site.rows()


@only_postgresql
def test_a_restore_waits_for_a_reader_and_leaves_other_tables(site, upgraded, backup, postgres):
    site.execute("CREATE TABLE notes AS SELECT 1 AS n")
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
    restoring = Thread(target=command, args=(site, "restore", backup))
    with psycopg.connect(site.url) as reader:
        reader.execute("SELECT count(*) FROM projections_series")
        restoring.start()
        wait_until(lambda: postgres.query(waiting, database="postgres") == [(1,)])
    restoring.join()
    assert site.rows() == upgraded.rows()
    site.execute("SELECT n FROM notes")


def test_a_rollback_gives_up_on_a_frozen_writer_and_never_happens_later(site, settings):
    settings.POPCLOCK_BUSY_SECONDS = 0.2
    before = site.rows()
    with closing(psycopg.connect(site.url) if site.url else sqlite3.connect(site.file)) as frozen:
        frozen.execute("UPDATE projections_generation SET token = 'frozen'")
        assert "The site is busy" in refusal(site, "activate", "second", "--undo")
    assert site.rows() == before
    assert "first is active again" in command(site, "activate", "second", "--undo")


def test_places_that_a_release_adds_are_installed_and_are_no_damage(site):
    site.execute("DELETE FROM projections_place WHERE code = 'SP'")
    with site.connected():
        check_database()
    command(site, "prepare")
    assert ("SP",) in site.rows()["projections.Place"]


DAMAGE = {
    "no series": (["DELETE FROM projections_series"], "lost their monthly series"),
    "no table": (["DROP TABLE projections_fit"], "tables are missing .projections_fit"),
    "no column": (["ALTER TABLE projections_fit DROP COLUMN r2"], "lacks the column r2"),
    "no migrations": (["DELETE FROM django_migrations"], "no record of the migrations"),
    "no parts": (["DELETE FROM projections_bundledpart"], "bundledpart is empty"),
}


def check_noticed_and_mended(site, cause, backup, upgraded):
    good = backup.read_bytes()
    with pytest.raises(CommandError, match=f"is damaged: .*{cause}.*popclock restore"):
        command(site, "prepare")
    assert "damaged" in refusal(site, "backup", backup)
    assert backup.read_bytes() == good
    printed = command(site, "restore", backup)
    assert site.rows() == upgraded.rows()
    return printed


@only_sqlite
@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_noticed_is_never_backed_up_and_is_mended(site, upgraded, backup, damage):
    statements, cause = DAMAGE[damage]
    site.execute(*statements)
    check_noticed_and_mended(site, cause, backup, upgraded)


@only_postgresql
def test_what_a_cut_pg_dump_leaves_is_noticed_and_mended(site, upgraded, backup):
    site.execute("ALTER TABLE projections_series DROP CONSTRAINT projections_series_pkey")
    assert "lack their primary keys" in refusal(site, "prepare")
    site.execute("DELETE FROM projections_series")
    assert "is damaged" in refusal(site, "now", "RR")  # and no traceback from building a clock
    printed = check_noticed_and_mended(site, "monthly series", backup, upgraded)
    site.execute(f"SELECT * FROM {printed.split('the schema ')[1].strip()}.projections_action")


@only_sqlite
@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: b"x" * 4096 + content[4096:],
        lambda content: content[:40_960] + b"x" * 81_920 + content[122_880:],
        lambda content: content[: len(content) // 2],
    ],
    ids=["header", "pages", "cut"],
)
def test_a_malformed_file_is_noticed_mended_and_kept(site, upgraded, backup, spoil):
    site.file.write_bytes(spoiled := spoil(site.file.read_bytes()))
    printed = check_noticed_and_mended(site, "", backup, upgraded)
    (kept,) = site.data_dir.glob("*.damaged-*[0-9]")
    assert (str(kept) in printed, kept.read_bytes()) == (True, spoiled)


@only_postgresql
def test_prepare_repairs_sequences_that_were_wound_back(site):
    assert command(site, "prepare") == "The database is ready.\n"
    site.execute("SELECT setval('projections_action_id_seq', 1)")
    assert "repaired the id counters of projections_action." in command(site, "prepare")
    assert "first is active" in command(site, "activate", "first")


def test_a_database_that_was_emptied_after_the_start_is_damaged(tmp_path):
    with Site(tmp_path).connected(), pytest.raises(Refusal, match="it has no tables"):
        check_database()


def test_a_running_server_reports_damage_keeps_its_clocks_and_takes_up_a_restore(site, backup):
    def reading():
        return server.get("/api/v1/population/RR?at=2024-07-01").json()["revision"]

    def database():
        return server.get("/readyz").json()["services"]["database"]

    command(site, "activate", "first")
    server = site.serve()
    if site.url:
        site.execute("DELETE FROM projections_series", "DELETE FROM projections_generation")
    else:
        site.file.write_bytes(b"x" * 8192)
    wait_until(lambda: database() == "damaged", what="/readyz to notice")
    assert (server.get("/readyz?strict").status_code, reading()) == (503, "first")
    command(site, "restore", backup)
    wait_until(lambda: (database(), reading()) == ("up", "second"), what="the restored data")
    command(site, "activate", "first")
    wait_until(lambda: reading() == "first", what="a later activation")
    command(site, "restore", backup)
    wait_until(lambda: reading() == "second", what="a restore over a sound database")
    assert "Traceback" not in server.log.read_text()

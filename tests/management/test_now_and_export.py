import csv
import io
import json
import sqlite3
import stat
from contextlib import closing
from unittest.mock import Mock

import pytest
from django.core.management import CommandError, call_command
from openpyxl import load_workbook

from popclock import cli
from projections.revisions import bundle
from tests.support.server import Product
from tests.support.shared import real_file

KEYS = ("place", "measure")


def output(*arguments):
    text = io.StringIO()
    call_command(*arguments, stdout=text, stderr=io.StringIO())
    return text.getvalue()


def test_a_first_command_prepares_its_folder_and_prints_json_alone(tmp_path):
    product = Product(tmp_path / "new" / "data")
    done = product.run("now", "são paulo", "--at", "21/12/2026 12:00", "--json")
    assert (json.loads(done.stdout)["population"], done.stderr) == (46_219_104, "")
    assert stat.S_IMODE((product.data_dir / "secret-key").stat().st_mode) == 0o600


@pytest.mark.django_db
def test_a_name_needs_no_quotes():
    assert "11,231,944" in output("now", "rio", "grande", "do", "sul", "--at", "2026-12-21T12:00")


def test_a_refusal_is_one_message_and_a_status(product):
    done = product.run("now", "BR", "--at", "2099-01-01", check=False)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "2022-07-01 to 2042-07-01" in done.stderr


def test_now_refuses_nothing_before_it_has_tried_to_complete_a_first_start(product):
    with closing(sqlite3.connect(product.data_dir / "popclock.sqlite3")) as database, database:
        database.execute(
            "DELETE FROM projections_bundledpart WHERE name = 'parents of 2001 to 2009'"
        )
    assert product.run("now", "nowhere", check=False).returncode == 1
    with closing(sqlite3.connect(product.data_dir / "popclock.sqlite3")) as database:
        parts = database.execute("SELECT name FROM projections_bundledpart").fetchall()
    assert ("parents of 2001 to 2009",) in parts


def test_a_damaged_database_is_named_and_an_empty_key_is_made_again(tmp_path):
    (tmp_path / "popclock.sqlite3").write_text("not a database" * 100)
    (tmp_path / "secret-key").touch()
    done = Product(tmp_path).run("now", "BR", check=False)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "popclock.sqlite3 cannot be used" in done.stderr
    assert len((tmp_path / "secret-key").read_text()) >= 50


def test_ctrl_c_ends_a_command_with_no_traceback(monkeypatch):
    monkeypatch.setattr("sys.argv", ["popclock", "now", "BR"])
    monkeypatch.setattr("django.setup", Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(SystemExit, match="130"):
        cli.main()


def test_a_data_folder_that_is_a_file_is_named(product, tmp_path):
    (tmp_path / "file").touch()
    done = product.run("now", "BR", check=False, POPCLOCK_DATA_DIR=str(tmp_path / "file"))
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "POPCLOCK_DATA_DIR" in done.stderr


def test_now_prints_a_line(db):
    assert output("now", "RS", "--at=2030-07-01").startswith("Rio Grande do Sul: 11,203,145 at")


def test_export_writes_each_format(db, tmp_path):
    asked = ["export", "BR", "RR", "--step=year", "--from=2030", "--to=2030"]
    expected = [("BR", 216_969_870), ("RR", 852_938)]
    rows = csv.DictReader(io.StringIO(output(*asked)))
    assert [(row["place"], int(row["population"])) for row in rows] == expected
    rows = json.loads(output(*asked, "--format=json"))
    assert [(row["place"], row["population"]) for row in rows] == expected
    output(*asked, f"--out={tmp_path}/series.xlsx")
    rows = load_workbook(tmp_path / "series.xlsx").active.iter_rows(min_row=2, values_only=True)
    assert [(row[0], row[2]) for row in rows] == expected


def test_a_refused_export_leaves_the_file_as_it_was(db, tmp_path):
    out = tmp_path / "series.csv"
    out.write_text("kept")
    with pytest.raises(CommandError, match="Atlantis"):
        output("export", "BR", "Atlantis", f"--out={out}")
    assert out.read_text() == "kept"
    with pytest.raises(CommandError, match=r"missing/a\.csv: No such file"):
        output("export", "BR", f"--out={tmp_path}/missing/a.csv")


def test_rebuilding_the_bundle_gives_the_same_cubics(tmp_path):
    output("rebuild_bundle", real_file("ibge-2024").parent, "--only=revisions", f"--out={tmp_path}")
    for revision in bundle.REVISIONS:
        bundled = json.loads(revision.path.read_text())
        rebuilt = json.loads((tmp_path / "revisions" / revision.path.name).read_text())
        assert len(rebuilt) == 33 * 3
        for ours, theirs in zip(rebuilt, bundled, strict=True):
            assert [ours.pop(key) for key in KEYS] == [theirs.pop(key) for key in KEYS]
            assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-15)


def test_export_does_not_write_csv_under_a_workbooks_name(db, tmp_path):
    with pytest.raises(CommandError, match="must end in"):
        call_command("export", "BR", "--out", str(tmp_path / "series.xls"))

"""The commands `load` and `activate`."""

import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from projections.datasets.publishing import current_generation
from projections.models import Revision
from tests.support.revisions import YEARS, active_slug, plain_table, population, row_counts


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes(plain_table().content)
    return path


def command(*arguments):
    out, err = StringIO(), StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


def test_a_dry_run_prints_what_was_read_and_writes_nothing(db, table):
    before = row_counts(), current_generation()
    out, err = command("load", table, "--name=new", "--dry-run", "--activate", "--json")
    assert json.loads(out)["populations"]["RR"] == {str(y): population("RR", y) for y in YEARS}
    assert "Opening table.csv" in err
    assert (row_counts(), current_generation()) == before


def test_a_quick_refusal_comes_without_lines_of_progress(db, table, monkeypatch):
    monkeypatch.setattr("projections.management.loading._QUIET_SECONDS", 600)
    table.write_bytes(b"")
    err = StringIO()
    with pytest.raises(CommandError, match="is empty"):
        call_command("load", str(table), "--name=new", stderr=err)
    assert err.getvalue() == ""


def test_load_takes_a_window_and_activates(db, table):
    out, err = command("load", table, "--name=New", "--window=2020-2030", "--activate", "--accept")
    assert "fitted on 2020-2030. It is active." in out
    assert "Accepted: These places would lose their clocks: " in err
    assert active_slug() == "new"


@pytest.mark.parametrize("window", ["2042-2022", "2022", "", "a-b"])
def test_a_window_that_is_not_two_years_is_refused(db, table, window):
    with pytest.raises(CommandError, match="is not a window"):
        command("load", table, "--name=new", f"--window={window}")


def test_activate_stops_at_lost_places_and_can_be_undone(db, table):
    command("load", table, "--name=new")
    with pytest.raises(CommandError, match="would lose their clocks"):
        command("activate", "new")
    out, err = command("activate", "new", "--accept")
    assert (out, active_slug()) == ("new is active, in place of ibge-2024.\n", "new")
    assert "would lose their clocks" in err
    assert json.loads(command("activate", "new", "--undo", "--json")[0])["active"] == "ibge-2024"


def test_activate_at_a_time_in_brasilia(db):
    out, _ = command("activate", "ibge-2018", "--at=01/07/2099 09:00", "--json")
    assert json.loads(out)["activate_at"] == "2099-07-01T12:00:00+00:00"
    command("activate", "ibge-2018", "--undo")
    assert Revision.objects.get(slug="ibge-2018").activate_at is None


def test_an_unknown_revision_is_refused_with_the_known_ones(db):
    with pytest.raises(CommandError, match="ibge-2018, ibge-2024"):
        command("activate", "ibge-1999")


def test_a_refusal_is_a_message_and_a_status(product, tmp_path):
    done = product.run("load", tmp_path / "absent.csv", "--name=new", "--json", check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert len(done.stderr.splitlines()) == 1
    assert "absent.csv" in done.stderr

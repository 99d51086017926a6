import csv
import io
import json

import openpyxl
import pytest
from django.core.management import CommandError, call_command

from projections.catalog import load_catalog
from projections.models import MunicipalFit
from tests.support.municipal import RORAIMA, roraima

pytestmark = pytest.mark.django_db


@pytest.fixture
def run(tmp_path):
    path = tmp_path / "towns.csv"
    path.write_text(roraima(["=1+1"]), encoding="utf-8")

    def run(*arguments):
        out = io.StringIO()
        call_command(
            "municipalities", path, "--accept", *arguments, stdout=out, stderr=io.StringIO()
        )
        return out.getvalue()

    return run


def test_the_result_is_live_at_once_and_may_be_loaded_again(run):
    said = run()
    assert "fitted on 2010 and 2024" in said
    assert "popclock load projecoes_2024_tab4_indicadores.xlsx --name ibge-2024" in said
    assert load_catalog().read(RORAIMA[1], now=0, at="2026-01-01").place.name == "=1+1"
    assert json.loads(run("--json", "--raw", "--years", "2024-2010"))["name"] == "municipalities-2"


def test_a_plain_table_is_official_only_by_kind_and_a_typed_name_is_the_title(run, tmp_path):
    def kinds():
        return [each.kind for each in load_catalog().municipalities.ufs["RR"].published]

    (tmp_path / "towns.csv").write_text(roraima(plain=True), encoding="utf-8")
    assert "load it with --kind" in run()
    assert kinds() == ["other", "other"]
    assert "--kind." not in run("--kind", "estimate", "--name", "agosto")
    assert kinds() == ["estimate", "estimate"]
    assert MunicipalFit.objects.get(active=True).title == "agosto"


def test_a_load_that_is_stopped_writes_no_table(tmp_path):
    (tmp_path / "towns.csv").write_text(roraima(), encoding="utf-8")
    with pytest.raises(CommandError, match="--accept"):
        call_command("municipalities", tmp_path / "towns.csv", out=tmp_path / "out.csv")
    assert not (tmp_path / "out.csv").exists()


def test_out_does_not_overwrite_the_file_being_read(run, tmp_path):
    with pytest.raises(CommandError, match="would overwrite"):
        run("--out", tmp_path / "towns.csv")


def test_a_dry_run_prints_what_was_read_and_stores_nothing(run):
    report = json.loads(run("--dry-run", "--json"))
    assert report["populations"]["1400100"] == {"2010": 200_000, "2024": 400_000}
    assert MunicipalFit.objects.count() == 1


def test_the_table_agrees_with_the_clock_and_keeps_names_as_text(run, tmp_path):
    run("--out", tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert int(rows[0]["2026"]) == load_catalog().read("1400100", now=0, at="2026-07-01").population
    assert rows[1]["name"] == "'=1+1"
    run("--out", tmp_path / "out.xlsx", "--dry-run")
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx").active["B3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--revision", "none"], "no revision “none”"),
        (["--revision", "ine-2003-base"], "need a revision of Brazil"),
        (["--years", "2010"], "two different years"),
        (["--name", "capitals"], "is taken"),
        (["--ages", "adults"], "is not ages"),
        (["--ages", "14+"], "Load its table of single ages"),
    ],
)
def test_a_refusal_changes_nothing(run, arguments, cause):
    with pytest.raises(CommandError, match=cause):
        run(*arguments)
    assert MunicipalFit.objects.count() == 1

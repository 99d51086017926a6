"""Each dump in dumps/ is what a release stored. The figures are those of installation.py."""

import hashlib
import re
import subprocess
import sys
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from unittest.mock import Mock

import httpx
import pytest
from django.apps import apps

from tests.promises import dump
from tests.promises.installation import OPERATOR, STEPS, roraima
from tests.support import cohorts, registry
from tests.support.municipal import RORAIMA
from tests.support.server import Product
from tests.support.services import Postgres

DUMPS = sorted((Path(__file__).parent / "dumps").glob("*.jsonl"))
CASES = [(path, database) for path in DUMPS for database in ("sqlite", "postgresql")]


@pytest.fixture(scope="module", params=CASES, ids=lambda case: f"{case[0].stem}-{case[1]}")
def opened(request, tmp_path_factory):
    """A server that was started on the dump, and the dump's rows."""
    path, database = request.param
    with ExitStack() as stack:
        settings = {}
        if database == "postgresql":
            settings["DATABASE_URL"] = stack.enter_context(Postgres()).url("postgres")
        product = stack.enter_context(Product(tmp_path_factory.mktemp("opened"), **settings))
        restore = [sys.executable, "-m", dump.__name__, "restore", path]
        subprocess.run(restore, env=product.env, check=True)
        yield product.serve(at="2023-07-01T12:00-03:00"), dump.read(path)[1]


@pytest.fixture(scope="module")
def api(opened):
    return lambda path: opened[0].get(f"/api/v1/{path}").raise_for_status().json()


@pytest.fixture(scope="module")
def panel(opened):
    with httpx.Client(base_url=f"{opened[0].url}/admin/", trust_env=False, timeout=60) as client:
        token = client.get("login/").cookies["csrftoken"]
        form = {"username": OPERATOR[0], "password": OPERATOR[1], "csrfmiddlewaretoken": token}
        assert client.post("login/", data=form).status_code == 302
        yield lambda path: client.get(f"projections/{path}", follow_redirects=True)


def rows_of(opened, model):
    return [values for label, values in opened[1] if label == f"projections.{model}"]


def test_the_newest_dump_has_a_row_of_every_model():
    models = {model._meta.label for model in apps.get_app_config("projections").get_models()}
    assert models <= {label for label, _ in dump.read(DUMPS[-1])[1]}


def test_the_revisions_keep_their_states_and_figures(api):
    revisions = {each["slug"]: each["active"] for each in api("revisions")}
    assert revisions.items() >= {"first": False, "second": True, "cohorts": False}.items()
    assert not revisions.keys() & {"draft", "failed"}
    for method in ("monthly", "anchored"):
        rows = api(f"series/RR?step=year&method={method}")
        assert [row["population"] for row in rows] == list(range(448_000, 520_001, 12_000))
    assert api("population/RR?at=2024-07-01&revision=first")["population"] == 514_000


def test_municipalities_and_areas_keep_their_clocks(api):
    at = "at=2018-07-01&method=anchored"
    assert api(f"population/boa vista?{at}")["population"] == 200_000
    assert api(f"population/pair?{at}")["population"] == 32_000


def test_outlines_town_ages_and_metropolitan_regions_are_whole(opened, api):
    """The first format had none of these, and must open without them."""
    stored = bool(rows_of(opened, "OutlineSet"))
    for path in ("/RR/map.svg", "/api/v1/population/rm-vilas", "/api/v1/ages/1400100?year=2024"):
        assert opened[0].get(path).is_success is stored, path
    if stored:
        assert api("population/rm-vilas?at=2018-07-01&method=anchored")["population"] == 48_000
        assert all(code in opened[0].get("/RR/map.svg").text for code in RORAIMA)


def test_ages_and_the_decomposition_are_whole(api):
    history = cohorts.history(migrants=10.0)
    ages = api("ages/RR?revision=cohorts")
    assert ages["females"] == history.population[: STEPS + 1, 1].round().tolist()
    people = api("drivers/RR?revision=cohorts")["people"]
    assert people["total"] == pytest.approx(history.totals[STEPS] - history.totals[0], abs=1)
    assert people["migration"] == pytest.approx(people["total"], abs=1)


def test_school_age_estimates_are_whole(api):
    years = {row["year"]: row["age_0_3"] for row in api("school-age/RR")["years"]}
    assert years == {year: stages[0] for year, stages in registry.ON_PAPER.items()}


def test_the_operator_logs_in_and_finds_every_dataset_upload_and_log_entry(opened, panel):
    kept = {row["id"] for row in rows_of(opened, "Dataset") if row["state"] == "kept"}
    for model in ("Revision", "MunicipalFit", "SchoolAgeSet", "Upload", "CustomArea", "Parentage"):
        for row in (r for r in rows_of(opened, model) if r.get("dataset_ptr_id") not in kept):
            key = row.get("dataset_ptr_id") or row["id"]
            page = panel(f"{model.lower()}/{key}/change/")
            assert (page.status_code, page.url.path.endswith("/change/")) == (200, True), model
    assert len(re.findall(r">ana<", panel("action/").text)) == len(rows_of(opened, "Action"))


def test_a_schedule_and_a_failures_findings_are_kept(opened, panel):
    def page(model, rows, slug):
        (key,) = (row["id"] for row in rows_of(opened, rows) if row["slug"] == slug)
        return panel(f"{model}/{key}/change/").text

    assert "2998" in page("revision", "Dataset", "draft")  # in Brasília time
    assert "“many”" in page("upload", "Upload", "failed")


def test_the_original_files_come_back_byte_for_byte(opened, panel):
    contents = set()
    for row in rows_of(opened, "SourceFile"):
        content = panel(f"upload/{row['upload_id']}/files/{row['id']}/").content
        assert hashlib.sha256(content).hexdigest() == row["original_id"]
        contents.add(content)
    assert roraima(range(2018, 2025)).encode() in contents


def test_a_rollback_returns_to_the_earlier_revision(opened):
    product = opened[0].product
    product.run("activate", "second", "--undo")
    try:
        assert product.json("now", "RR", "--at", "2024-07-01")["revision"] == "first"
    finally:
        product.run("activate", "second")


def test_tables_that_were_added_can_be_undone_where_the_format_kept_a_copy(opened):
    product, has_copy = opened[0].product, bool(rows_of(opened, "Activation"))
    done = product.run("activate", "first", "--undo", check=False)
    assert "is undone" in done.stdout if has_copy else "nothing to roll back" in done.stderr
    if has_copy:
        product.run("activate", "first-2")


@pytest.mark.parametrize(
    ("log", "history"),
    [
        ("activated a, activated b, activated a", "- a b a"),
        ("activated a, activated b, activated c, rolled_back b", "- a b"),
        ("activated a, activated b, activated c, deleted b", "- a c"),
        ("activated a, withdrawn a, activated b", "- b"),
    ],
)
def test_the_history_of_an_older_format_is_rebuilt_from_its_log(log, history):
    actions, active = [], None
    for verb, slug in map(str.split, log.split(", ")):
        actions.append(Mock(verb=verb, slug=slug, actor="ana", details={"previous": active}))
        active = {"withdrawn": None, "deleted": active}.get(verb, slug)
    names = import_module("projections.migrations.0005_gate")._replayed(actions)
    assert " ".join(name or "-" for name in names) == history

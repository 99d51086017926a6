import csv
import io
import json
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from django.core.management import CommandError, call_command

from projections.catalog import load_catalog
from projections.clocks.events import events
from projections.models import Revision
from projections.revisions.selectors import figures_of
from projections.scenarios import BUNDLED, bundled, load
from projections.tables import Measure
from tests.support.shared import real_file

pytestmark = pytest.mark.django_db

ACRE = """
place = "AC"
base_year = 2024
last_year = 2060
population.table = "bundled:portugal-base-2000.csv"
migration.net = -2000

[fertility]
table = { file = "bundled:portugal-fertility.csv", columns = ["observed_2000"] }
per = 1000

[mortality]
model = "lee-carter"
by_age = "bundled:portugal-lee-carter-ages.csv"
by_year = "bundled:portugal-lee-carter-years.csv"
"""


def project(*arguments):
    out = io.StringIO()
    call_command("project", *map(str, arguments), stdout=out)
    return out.getvalue()


def instant(text):
    return int(datetime.fromisoformat(text).timestamp())


@pytest.fixture
def toml(tmp_path):
    def toml(text):
        (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
        return tmp_path / "mine.toml"

    return toml


@pytest.mark.parametrize(("place", "warned"), [("AC", True), ("PE", False)])
def test_a_base_population_far_from_its_places_gets_a_warning(catalog, toml, place, warned):
    """Portugal had 10.3 million people. Pernambuco has 9.5 million, and Acre 0.9."""
    err = io.StringIO()
    scenario = toml(ACRE.replace('"AC"', f'"{place}"'))
    call_command("project", str(scenario), stdout=io.StringIO(), stderr=err)
    assert ("far from the known population: Acre has 10" in err.getvalue()) is warned
    assert bool(err.getvalue()) is warned


def test_a_first_start_has_the_seven_scenarios_by_name(catalog):
    assert {f"ine-2003-{name}" for name in BUNDLED} <= set(catalog.revisions)
    assert catalog.clock("PT").revision.slug == "un-2024"
    assert not catalog.revision("ine-2003-base").official
    # INE's figure for 31 December 2030 stands at the end of that day.
    reading = catalog.clock("PT", "ine-2003-ageing").read(instant("2031-01-01T00:00Z"))
    assert reading.population == pytest.approx(9_109_600, rel=0.005)
    assert reading.population == load("ageing").run().totals[2030]


def test_portugals_modelled_migration_is_ines_hypothesis(catalog):
    found = events(catalog.clock("PT", "ine-2003-base"), instant("2030-12-31T23:59Z"))
    assert found.net_migration.this_year == pytest.approx(10_000, abs=500)


def test_the_stored_tables_balance():
    tables = figures_of("ine-2003-high")["PT"]
    births, deaths, moved, people = (
        tables[Measure(name)].values for name in ("births", "deaths", "net_migration", "population")
    )
    by_age = tables[Measure.MALES_BY_AGE].values + tables[Measure.FEMALES_BY_AGE].values
    np.testing.assert_allclose(np.diff(people), births - deaths + moved, atol=1)
    np.testing.assert_allclose(by_age.sum(axis=1), people, atol=0.5)
    fertility = tables[Measure.FERTILITY_BY_AGE]
    assert fertility.ages.tolist() == list(range(15, 50, 5))
    assert 1000 * fertility.values[-1, 2] == pytest.approx(129.16, rel=0.002)


def test_json_has_the_totals_by_year():
    found = json.loads(project("base", "--json"))
    assert list(found["totals"]) == [str(year) for year in range(2003, 2051)]
    assert found["totals"]["2050"] == pytest.approx(9_302_485, rel=0.005)
    assert found["indicators"][0]["births"] is None
    assert found["indicators"][-1]["total_fertility"] == 1.71


def test_the_summary_has_every_fifth_year_and_the_peak():
    text = project("ine-2003-ageing")
    assert [line[:4] for line in text.splitlines() if line[:2] == "20"][:3] == [
        "2003",
        "2005",
        "2010",
    ]
    assert "Largest in 2003: 10,242,0" in text


def test_csv_and_xlsx_hold_the_same_figures(tmp_path):
    project("low", "--out", tmp_path / "low.csv")
    project("low", "--out", tmp_path / "low.xlsx")

    rows = list(csv.reader((tmp_path / "low.csv").read_text().splitlines()))
    book = openpyxl.load_workbook(tmp_path / "low.xlsx")
    assert list(next(book["Indicators"].values)) == rows[0]
    assert list(list(book["Indicators"].values)[-1]) == [float(cell) for cell in rows[-1]]
    assert book["Ages"].max_row == 1 + 48 * 101


def test_written_ages_can_start_another_scenario(tmp_path, toml):
    totals = json.loads(project("base", "--out", tmp_path / "a.csv", "--ages", "--json"))["totals"]
    again = toml('extends = "base"\nbase_year = 2030\npopulation.table = "a.csv"')
    assert json.loads(project(again, "--json"))["totals"]["2050"] == pytest.approx(
        totals["2050"], abs=30
    )


def test_a_shown_scenario_runs_from_any_folder(toml):
    assert project(toml(project("high", "--show")), "--json") == project("high", "--json")


def test_a_named_scenario_drives_a_ufs_clock(toml):
    totals = json.loads(project(toml(ACRE), "--name", "acre", "--json"))["totals"]

    catalog = load_catalog()
    clock = catalog.clock("AC", "acre")
    assert clock.read(instant("2055-07-01T00:00-03:00")).population == totals["2055"]
    assert (clock.revision.official, catalog.active["BR"].slug) == (False, "ibge-2024")


def test_a_scenario_departs_from_a_revision(toml):
    text = 'revision = "ine-2003-high"\nplace = "PT"\nbase_year = 2025\n'
    same = json.loads(project(toml(text), "--json"))["totals"]
    closed = json.loads(project(toml(text + 'migration.model = "none"'), "--json"))["totals"]

    assert same["2050"] == load("high").run().totals[2050]
    assert closed["2025"] == same["2025"]
    assert same["2026"] - closed["2026"] == pytest.approx(10_000, rel=0.02)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (ACRE, ["--name", "ibge-2024"], "already a revision"),
        (ACRE, ["--name", "Not a slug"], "cannot be a name"),
        (ACRE.replace('place = "AC"', ""), ["--name", "x"], "needs the key place"),
        (ACRE.replace("2060", "2026"), ["--name", "x"], "at least 5 years"),
        ('revision = "ibge-2024"\nplace = "SP"', [], "key revision: .*tab1_idade_simples"),
    ],
)
def test_a_refusal_writes_nothing(toml, tmp_path, text, options, cause):
    before = Revision.objects.count()
    with pytest.raises(CommandError, match=cause):
        project(toml(text), "--out", tmp_path / "out.csv", *options)
    assert Revision.objects.count() == before
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize("out", ["absent/out.csv", "out.pdf"])
def test_a_file_that_cannot_be_written_saves_no_revision(tmp_path, out):
    with pytest.raises(CommandError, match="out"):
        project("base", "--name", "again", "--out", tmp_path / out)
    assert not Revision.objects.filter(slug="again").exists()


def test_the_rebuild_command_writes_every_bundled_table(tmp_path):
    call_command("rebuild_bundle", real_file("mortality"), only="portugal", out=tmp_path)
    assert {p.name for p in tmp_path.glob("*/*")} == {p.name for p in bundled.FOLDER.glob("*.csv")}


def test_five_year_steps_are_written_by_age_group_and_make_no_clock(toml, tmp_path):
    file = toml('extends = "base"\nbase_year = 2020\nstep = 5')
    project(file, "--out", tmp_path / "ages.csv", "--ages")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "ages.csv").read_text("utf-8-sig"))))
    assert [(row["year"], row["age"]) for row in rows[19:22]] == [
        ("2020", "95"),
        ("2020", "100"),
        ("2025", "0"),
    ]
    with pytest.raises(CommandError, match="step = 1"):
        project(file, "--name", "wide")


def test_a_scenario_that_starts_in_the_future_says_at_which_date_to_read_it(toml):
    file = toml('extends = "base"\nbase_year = 2045')
    assert "--revision late --at 2046-07-01" in project(file, "--name", "late")


def test_a_population_that_dies_out_makes_no_clock(toml):
    with pytest.raises(CommandError, match="Nobody is left in 2004"):
        project(toml('extends = "base"\nmigration.net = -1e9'), "--name", "empty")

"""The table of the made-up Roraima, through the API, the command and Python."""

import asyncio
import io
import json
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from django.core.management import CommandError, call_command
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

import popclock
from popclock.features.table import library
from popclock.live import store
from projections.clocks.shares import FigureKind
from projections.models import CustomArea
from tests.support.municipal import LAST, RORAIMA
from tests.support.town_ages import PEOPLE, STATE, age_tables, load_roraima, load_tables

CAPITAL, OLD_TOWN, *_ = RORAIMA
PUBLISHED = "0-4,5-59,60+"


@pytest.fixture(scope="module")
def _loaded(module_db):
    load_roraima()
    CustomArea.objects.create(slug="pair", name="=Pair", members=[CAPITAL, OLD_TOWN])
    load_tables(age_tables(kind=FigureKind.ESTIMATE, publisher="Seplan"))


@pytest.fixture(autouse=True)
def _roraima(_loaded, db):
    store.refresh()


@pytest.fixture
def ask(client):
    return lambda **query: client.get("/api/v1/table", {"revision": "flat", **query})


def table(places=None, **options):
    return popclock.table(places, **{"revision": "flat", **options})


def test_published_cells_come_out_as_published_with_their_source(ask):
    rows = ask(within="RR", by="sex", ages=PUBLISHED, to=2024).json()
    assert [row["population"] for row in rows] == PEOPLE[np.argsort(RORAIMA)].ravel().tolist()
    first = next(row for row in rows if row["place"] == CAPITAL)
    assert list(first) == ["place", "name", "year", "sex", "age", "population", "status", "source"]
    assert [*first.values()][2:] == [2024, "male", "0-4", 40_000, "official", "Seplan (ages.csv)"]


def test_a_band_that_cuts_a_published_group_is_modelled_and_so_is_another_year():
    rows = table(CAPITAL, years=[2024, 2025], ages="0-3,4-59,60+")
    assert rows.population[:3].tolist() == [64_000, 316_000, 20_000]  # four fifths of 80,000
    assert rows.status.tolist() == ["modelled", "modelled", "official", *["modelled"] * 3]
    assert rows.source[3] == "Popclock from Seplan (ages.csv); flat"


def test_a_state_has_its_revisions_ages_and_an_area_its_towns():
    rows = table(["RR", "pair"], years=2024, by="sex", ages=PUBLISHED)
    assert rows.population.tolist() == [*STATE[14].ravel(), *PEOPLE[:2].sum(axis=0).ravel()]
    assert set(rows.status) == {"official"}


@settings(max_examples=25, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sets(st.integers(1, 60), max_size=12), st.integers(2014, 2034), st.booleans())
def test_any_bands_add_up_to_the_clock_and_to_their_single_ages(cuts, year, by_sex):
    firsts, places = [0, *sorted(cuts)], [CAPITAL, OLD_TOWN, "pair", "RR"]
    bands = [*(f"{first}-{end - 1}" for first, end in pairwise(firsts)), f"{firsts[-1]}+"]
    asked = {"years": year, "by": ["sex"] * by_sex}
    banded, single = (
        table(places, ages=ages, **asked).population.to_numpy().reshape(4, 1 + by_sex, -1)
        for ages in (bands, [*range(60), "60+"])
    )
    clocks = [popclock.population(each, f"{year}-07-01", revision="flat") for each in places]
    assert banded.sum(axis=(1, 2)).tolist() == clocks
    assert table(places, years=year).population.tolist() == clocks
    assert (banded == np.add.reduceat(single, firsts, axis=2)).all()
    assert (single >= 0).all()


def test_a_sum_is_that_of_the_rows_and_official_only_where_all_are():
    asked = {"within": "RR", "years": [2024, 2030], "ages": PUBLISHED}
    rows, summed = table(**asked), table(**asked, sum=True)
    assert summed.population.tolist() == rows.groupby(["year", "age"]).population.sum().tolist()
    assert summed.status.tolist() == ["official"] * 3 + ["modelled"] * 3
    assert (summed.place[0], summed["name"][0]) == ("sum", "Roraima")
    assert summed.population[:3].sum() == sum(LAST)


def test_every_way_in_and_every_format_gives_the_same_rows(ask, tmp_path):
    expected = table(within="RR", years=range(2020, 2026), by="sex", ages=[*range(11), "11+"])
    ages = ",".join(expected.age.unique())
    query = {"within": "RR", "from": 2020, "to": 2025, "by": "sex", "ages": ages}
    readers = {
        "csv": pd.read_csv,
        "xlsx": lambda f: pd.read_excel(f, engine="openpyxl"),
        "json": lambda f: pd.DataFrame(json.load(f)),
    }
    for name, read in readers.items():
        reply, out = ask(**query, format=name), tmp_path / f"table.{name}"
        assert reply.streaming
        options = [f"--{key}={value}" for key, value in query.items()]
        call_command("table", *options, "--revision=flat", f"--out={out}", stderr=io.StringIO())
        for content in reply.getvalue(), out.read_bytes():
            found = read(io.BytesIO(content)).astype({"place": str})
            assert found.to_dict("list") == expected.to_dict("list")


def test_a_bare_plus_and_a_repeated_parameter_mean_what_they_seem(client):
    query = f"places={CAPITAL}&places=RR&ages=0,1-59,60+&by=sex&by=age&revision=flat"
    rows = client.get(f"/api/v1/table?{query}").json()
    assert (len(rows), [row["age"] for row in rows[:3]]) == (12, ["0", "1-59", "60+"])


def test_a_portuguese_workbook_has_units_and_names_its_places_revision_and_source(ask):
    reply = ask(places="pair", by="sex", ages="5-9", to=2024, format="xlsx", lang="pt")
    rows, about = (list(sheet.values) for sheet in load_workbook(io.BytesIO(reply.content)))
    assert rows[0][4:6] == ("Idade (anos)", "População em 1º de julho (pessoas)")
    assert rows[1][:5] == ("pair", "=Pair", 2024, "masculino", "5 a 9")
    named = {("Local", "=Pair, pair"), ("Revisão", "flat (flat)"), ("Fonte", "Seplan (ages.csv)")}
    assert named < set(about)


@pytest.mark.parametrize(
    ("query", "status", "cause"),
    [
        ({}, 400, "Name either places"),
        ({"places": "RR", "within": "RR"}, 400, "Name either places"),
        ({"places": "Atlantis"}, 404, "Atlantis"),
        ({"within": CAPITAL}, 400, "is a municipality"),
        ({"places": "RR", "by": "race"}, 400, "not “race”"),
        ({"places": "RR", "ages": "0-5,5-9"}, 400, "0-5 and 5-9 overlap"),
        ({"places": "RR", "ages": "10+,20-29"}, 400, "10+ and 20-29 overlap"),
        ({"places": "RR", "ages": "9-5"}, 400, "“9-5” is not a band"),
        ({"places": "RR", "ages": "65+"}, 422, "one group, 60+"),
        ({"places": "RR", "from": 2030, "to": 2020}, 400, "after the last"),
        ({"places": "RR", "to": 10**12}, 400, "is not a year"),
        ({"places": "RR", "to": 2041}, 422, "for 2041. Under flat they cover 2010-2040."),
        ({"places": CAPITAL, "by": "sex", "to": 2035}, 422, "they cover 2014-2034."),
        ({"places": f"RR,{OLD_TOWN}", "sum": 1}, 400, "Roraima and Vila A (RR) overlap"),
        ({"places": f"{OLD_TOWN},pair", "sum": 1}, 400, "Vila A (RR) and =Pair overlap"),
        ({"within": "NO", "sum": 1, "revision": ""}, 422, "Only some municipalities of North"),
    ],
)
def test_what_cannot_be_given_is_refused_with_its_cause(ask, query, status, cause):
    reply = ask(**query)
    assert (reply.status_code, cause in reply.json()["detail"]) == (status, True), reply.text


@pytest.mark.parametrize(
    ("last", "file_format", "cause"),
    [(2200, "csv", "may have or add up"), (1830, "xlsx", "workbook")],
)
def test_a_table_past_a_limit_is_refused_before_any_work(
    ask, django_assert_num_queries, last, file_format, cause
):
    ages = ",".join(map(str, range(90)))
    query = {"within": "world", "from": 1800, "to": last, "by": "sex", "ages": ages}
    with django_assert_num_queries(0):
        assert cause in ask(**query, format=file_format, revision="").json()["detail"]


def test_countries_follow_the_worlds_revision_and_a_named_one_its_own():
    within = popclock.table(within="south-america", years=2030).set_index("place")
    assert within.population["BR"] == popclock.population("BR", "2030-07-01", revision="un-2024")
    assert popclock.table("BR", years="2030").population.tolist() == [216_969_870]
    assert popclock.table("world", years=2030).population[0] > 2**32


def test_ages_of_31_december_are_moved_to_1_july():
    rows = table("PT", years=2030, by="sex,age", revision="ine-2003-base")
    assert rows.population.sum() == popclock.population(
        "PT", "2030-07-01", revision="ine-2003-base"
    )
    assert set(rows.status) == {"modelled"}


def test_a_refused_command_leaves_its_file_as_it_was(tmp_path):
    (out := tmp_path / "table.csv").write_text("kept")
    with pytest.raises(CommandError, match="cannot be given for 1990"):
        call_command("table", "RR", "--from=1990", f"--out={out}")
    assert out.read_text() == "kept"


def test_python_answers_inside_an_event_loop_as_in_a_notebook(monkeypatch):
    catalog = store.catalog()

    def checked():  # as Django checks before every query
        with pytest.raises(RuntimeError):
            asyncio.get_running_loop()
        return catalog

    async def cell():
        return popclock.population("RS", at="2030-07-01")

    monkeypatch.setattr(library, "_catalog", checked)
    with ThreadPoolExecutor(1) as thread:  # a browser's fixture may hold this thread's loop
        assert thread.submit(asyncio.run, cell()).result() == 11_203_145

import csv
import io
import json
from datetime import datetime

import numpy as np
import pytest
import time_machine
from openpyxl import load_workbook

from popclock.live import store
from projections.tables import Measure, Table
from tests.support.invented import YEARS, invented_revision, straight
from tests.support.shared import ROOT

pytestmark = pytest.mark.usefixtures("catalog")

NOON = datetime.fromisoformat("2026-12-21T12:00:00-03:00").timestamp()


@pytest.fixture
def get(client):
    def ask(path, **query):
        with time_machine.travel(NOON, tick=False):
            return client.get(f"/api/v1/{path}", query)

    return ask


def test_a_reading_makes_no_query_and_can_be_recomputed(get, django_assert_num_queries):
    with django_assert_num_queries(0):
        reading = get("population/br/").json()
    assert list(reading.items())[:6] == [
        ("place", "BR"),
        ("name", "Brasil"),
        ("at", "2026-12-21T12:00:00-03:00"),
        ("population", 214_574_598),
        ("revision", "ibge-2024"),
        ("method", "monthly"),
    ]
    assert reading["per_second"] == pytest.approx(0.0235, abs=0.00005)
    assert reading["segment"]["end"] == "2027-01-01T00:00:00-03:00"
    s = NOON - datetime.fromisoformat(reading["segment"]["start"]).timestamp()
    assert round(np.polyval(reading["segment"]["coefficients"][::-1], s)) == 214_574_598


def test_several_places_at_one_instant(get):
    readings = get("population", places="sp, Roraima").json()
    assert [each["population"] for each in readings] == [46_219_104, 772_687]
    assert len(get("population").json()) == 33


RECORDED = json.loads((ROOT / "projections/data/published/ibge-clock-replies.json").read_text())


@pytest.mark.parametrize("recorded", RECORDED, ids=lambda each: each["reply"]["horario"])
def test_ibge_clock_replies(client, recorded):
    theirs = recorded["reply"]
    asked = {"at": theirs["horario"], "revision": "ibge-2018", "method": "continuous"}
    ours = client.get(recorded["request"], asked).json()
    assert (ours["localidade"], ours["horario"]) == (theirs["localidade"], theirs["horario"])
    assert ours["projecao"]["populacao"] == theirs["projecao"]["populacao"]
    interval = theirs["projecao"]["periodoMedio"]["incrementoPopulacional"]
    intervals = ours["projecao"]["periodoMedio"]
    assert intervals["incrementoPopulacional"] == pytest.approx(interval, rel=0.001)
    assert [type(each) for each in intervals.values()] == [int, int, int]


def test_ibges_route_gives_the_sites_count_and_a_negative_interval_in_decline(get):
    reply = get("projecoes/populacao/43").json()["projecao"]
    assert reply["populacao"] == 11_231_944
    assert reply["periodoMedio"]["incrementoPopulacional"] < 0


@pytest.mark.parametrize(
    ("path", "query", "status", "cause"),
    [
        ("population/Bahya", {}, 404, "Bahia"),
        ("population/BR", {"revision": "ibge-2030"}, 404, "ibge-2018, ibge-2024"),
        ("population/BR", {"method": "linear"}, 400, "monthly, continuous, anchored"),
        ("population/BR", {"method": "anchored"}, 422, "annual figures"),
        ("population/BR", {"at": "30/02/2030"}, 400, "30/02/2030"),
        ("population/BR", {"at": "2050-01-01"}, 422, "2022-07-01 to 2042-07-01"),
        ("population/PT", {"revision": "ibge-2024"}, 422, "Portugal"),
        ("population", {"places": "BR," * 65}, 400, "64"),
        ("series/BR", {"step": "week"}, 422, "fortnight"),
        ("series/BR", {"from": "2031", "to": "2030"}, 400, "after its end"),
        ("series/BR", {"to": "2043"}, 422, "2042-07-01"),
        ("milestone/BR", {"population": "many"}, 422, "population"),
        ("ages/BR", {}, 422, "sex and age"),
        ("nothing", {}, 404, "/api/docs"),
    ],
)
def test_a_refusal_names_its_cause(get, path, query, status, cause):
    reply = get(path, **query)
    assert (reply.status_code, reply["Content-Type"]) == (status, "application/problem+json")
    assert cause in reply.json()["detail"]
    assert reply["Access-Control-Allow-Origin"] == "*"


def test_it_is_read_only_and_answers_a_preflight(client):
    assert client.post("/api/v1/population/BR").status_code == 405
    assert client.head("/api/v1/population/BR").status_code == 200
    reply = client.options("/api/v1/series/BR", headers={"Access-Control-Request-Headers": "x-a"})
    assert (reply.status_code, reply["Access-Control-Allow-Headers"]) == (204, "x-a")


@pytest.mark.parametrize(
    ("query", "header"),
    [
        ({}, "no-store"),
        ({"revision": "ibge-2024"}, "no-store"),
        ({"at": "2030-01-01"}, "no-cache"),
        ({"at": "2030-01-01", "revision": "ibge-2024"}, "public, max-age=30"),
    ],
)
@pytest.mark.parametrize("path", ["population/BR", "events/BR", "projecoes/populacao"])
def test_only_a_fixed_instant_of_a_named_revision_is_cached(get, path, query, header):
    reply = get(path, **query)
    assert reply["Cache-Control"] == header
    assert not reply.cookies


def test_a_series_is_the_same_in_each_format(get):
    asked = {"revision": "ibge-2018", "from": "2018-08", "to": "2018-09"}
    rows = get("series/BR", **asked).json()
    assert (len(rows), rows[0]["population"]) == (2, 208_635_074)
    text = get("series/BR", format="csv", **asked).content.decode()
    for line, row in zip(csv.DictReader(io.StringIO(text)), rows, strict=True):
        assert {name: type(row[name])(value) for name, value in line.items()} == row
    sheet = load_workbook(io.BytesIO(get("series/BR", format="xlsx", **asked).content)).active
    assert (str(sheet["A2"].value.date()), sheet["B2"].value) == ("2018-08-01", 208_635_074)


def test_the_fit_has_residuals_once_the_figures_are_loaded(get):
    assert get("fit/BR", revision="ibge-2018").json()["C"] == -5_109_318
    invented_revision()
    store.refresh()
    fit = get("fit/AC", revision="invented").json()
    assert fit["window"] == [2020, 2040]
    assert [round(each["fitted"]) for each in fit["residuals"][:2]] == [936_500, 940_150]


def test_a_level_can_be_crossed_twice(get):
    found = get("milestone/RS", population=11_230_000).json()
    up, down = found["crossings"]
    assert (up["direction"], down["direction"]) == ("up", "down")
    assert up["at"] < found["peak"]["at"] < down["at"]
    assert get("population/RS", at=down["at"]).json()["population"] == 11_230_000
    assert get("milestone/BR").json()["population"] == 215_000_000


def test_ages_are_given_over_the_groups_that_both_sexes_share(get):
    tables = {
        Measure.POPULATION: straight(100, 0),
        Measure.MALES_BY_AGE: Table(YEARS, np.tile([10.0, 15, 20], (41, 1)), np.array([0, 5, 10])),
        Measure.FEMALES_BY_AGE: Table(YEARS, np.tile([30.0, 25], (41, 1)), np.array([0, 10])),
    }
    invented_revision(figures={"AC": tables})
    store.refresh()
    ages = get("ages/AC", revision="invented", year=2030).json()
    assert (ages["ages"], ages["males"], ages["females"]) == ([0, 10], [[25, 20]], [[30, 25]])
    assert "2010-2050" in get("ages/AC", revision="invented", year=1990).json()["detail"]


def test_places_and_revisions_are_listed(get):
    assert get("places", q="goias").json()[0]["code"] == "GO"
    assert [each["code"] for each in get("places", parent="Sul").json()] == ["PR", "SC", "RS"]
    listed = {each["slug"]: each for each in get("revisions").json()}
    assert (listed["ibge-2018"]["active"], listed["ibge-2024"]["active"]) == (False, True)
    assert listed["ibge-2024"]["sources"][0]["publisher"] == "IBGE"


def test_a_reading_has_the_official_figure_only_on_its_day(get):
    invented_revision()
    invented_revision("scenario", official=False)
    store.refresh()

    def official(at, revision="invented"):
        return get("population/AC", at=at, revision=revision).json().get("official", "absent")

    figure = {"population": 973_000, "kind": "projection", "source": "invented"}
    assert official("2030-07-01") == official("2030-07-01T23:59:59") == figure
    assert official("2030-07-02") == official("2030-06-30T23:59:59") == "absent"
    assert official("2030-07-01", "scenario") == official("2030-07-01", "ibge-2024") == "absent"


def test_a_reading_has_what_a_widget_shows_beside_the_count(get):
    reading = get("population/IND").json()
    about = [reading[key] for key in ("name", "name_en", "time_zone", "based_on")]
    assert about == ["Índia", "India", "Asia/Kolkata", "UN WPP 2024"]


def test_the_parts_of_a_place_can_be_limited_and_searched(get):
    assert [each["code"] for each in get("places", parent="SU", limit=2).json()] == ["PR", "SC"]
    assert [each["code"] for each in get("places", parent="SU", q="rio").json()] == ["RS"]


def test_bare_rows_link_to_their_source(client, catalog):
    reply = client.get("/api/v1/series/IND?step=year&format=csv")
    assert reply["Link"] == '<https://population.un.org/wpp/>; rel="via"'

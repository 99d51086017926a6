import csv
import io

import pytest
from python_calamine import CalamineWorkbook

from popclock.features.drivers.api import Decomposition
from projections.methods.decomposition import Effect
from tests.support.decomposed import HISTORIES, load_decomposable
from tests.support.shared import published

pytestmark = pytest.mark.usefixtures("catalog")


def get(client, path, **query):
    return client.get(f"/api/v1/drivers{path}", query)


def test_a_first_start_gives_the_papers_table_as_the_papers(client):
    listed = get(client, "").json()
    for found, printed in zip(
        sorted(listed, key=lambda row: row["place"]),
        sorted(published("decomposition-2010-2060.csv"), key=lambda row: row["place"]),
        strict=True,
    ):
        assert [found[effect] for effect in Effect] == [float(printed[effect]) for effect in Effect]
        assert found["total"] == float(printed["total"])
    brazil = get(client, "/brasil").json()
    Decomposition.model_validate(brazil)
    assert (brazil["origin"], brazil["revision"], brazil["years"]) == ("published", "ibge-2018", [])
    assert "Table 1 of Correa (2024)" in brazil["notes"][0]
    assert "Correa (2024)" in get(client, "/BR", format="csv").text
    assert get(client, "/BR", revision="ibge-2018").json() == brazil


@pytest.mark.parametrize("query", [{"revision": "ibge-2024"}, {"base_year": 2020}])
def test_the_paper_does_not_answer_for_another_revision_or_other_years(client, query):
    reply = get(client, "/BR", **query)
    assert reply.status_code == 422
    assert "idade_simples" in reply.json()["detail"]


def test_loaded_tables_take_the_papers_place(client):
    load_decomposable()
    found, totals = get(client, "/RS").json(), HISTORIES["RS"].totals
    Decomposition.model_validate(found)
    assert (found["origin"], found["revision"], found["decline_from"]) == ("computed", "made", 2021)
    assert found["total"] == pytest.approx(100 * (totals[-1] / totals[0] - 1))
    assert [row["year"] for row in found["years"]] == list(range(2021, 2051))
    for row in (found, *found["years"]):
        assert sum(row[effect] for effect in Effect) == pytest.approx(row["total"], abs=1e-8)
        people = row["people"]
        assert sum(people[effect] for effect in Effect) == pytest.approx(people["total"], abs=1e-3)
    assert [row["place"] for row in get(client, "").json()] == ["BR", "SC", "RS"]


def test_the_years_can_be_chosen(client):
    load_decomposable()
    found = get(client, "/RS", base_year=2030, end_year=2035).json()
    assert (found["base_year"], found["end_year"], len(found["years"])) == (2030, 2035, 5)
    assert found["base_population"] == round(HISTORIES["RS"].totals[10])
    assert found["years"][-1]["scenarios"]["official"] == round(HISTORIES["RS"].totals[15])


def test_downloads_hold_the_same_figures(client):
    found = get(client, "/PT").json()
    reply = get(client, "/PT", format="csv", yearly="true")
    assert "drivers-PT-ine-2003-base-2003-2050-yearly.csv" in reply["Content-Disposition"]
    rows = list(csv.DictReader(io.StringIO(reply.text)))
    assert [float(row["fertility_people"]) for row in rows] == [
        year["people"]["fertility"] for year in found["years"]
    ]
    book = CalamineWorkbook.from_filelike(io.BytesIO(get(client, "/PT", format="xlsx").content))
    row = dict(zip(*book.get_sheet_by_index(0).to_python(), strict=True))
    assert row["mortality_percent"] == found["mortality"]


@pytest.mark.parametrize(
    ("path", "query", "status", "cause"),
    [
        ("/Atlantis", {}, 404, "Atlantis"),
        ("/BR", {"revision": "none"}, 404, "no revision"),
        ("/BR", {"format": "csv", "yearly": "true"}, 422, "no yearly effects"),
        ("/3550308", {}, 422, "countries, regions and UFs"),
        ("/PT", {"revision": "ibge-2018"}, 422, "another country"),
        ("/PT", {"base_year": 2040, "end_year": 2030}, 422, "from 2003 to 2050"),
        ("/PT", {"base_year": 0}, 422, "from 2003 to 2050"),
        ("/PT", {"end_year": 10**30}, 422, "from 2003 to 2050"),
        ("/PT", {"end_year": "soon"}, 422, "end_year"),
    ],
)
def test_a_refusal_names_its_cause(client, path, query, status, cause):
    reply = get(client, path, **query)
    assert (reply.status_code, reply["Content-Type"]) == (status, "application/problem+json")
    assert cause in reply.json()["detail"]

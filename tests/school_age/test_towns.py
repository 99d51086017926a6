"""A town's and an area's children: from their ages, and apart from the civil registry's."""

import pytest

from projections.datasets.kinds import Job
from projections.datasets.loading import load
from projections.models import CustomArea
from projections.readers.source import Source
from tests.support.municipal import RORAIMA
from tests.support.pages import words
from tests.support.town_ages import age_tables, load_roraima, load_tables

CAPITAL, OLD_TOWN, *_ = RORAIMA
ASKED = {"revision": "flat", "at": "2024-07-01", "lang": "en"}


@pytest.fixture(autouse=True)
def _roraima(db):
    load_roraima()
    CustomArea.objects.create(slug="pair", name="<Pair>", members=[CAPITAL, OLD_TOWN])


def load_registry():
    years = [(code, year) for code in (CAPITAL, OLD_TOWN) for year in range(2019, 2023)]
    births = ["place,year,births", *(f"{code},{year},170" for code, year in years)]
    deaths = [f"{code},{year},{age},0" for code, year in years for age in range(18)]
    files = {
        "births": [Source("births.csv", "\n".join(births).encode())],
        "deaths": [Source("deaths.csv", "\n".join(["place,year,age,deaths", *deaths]).encode())],
    }
    job = Job(kind="school-age", name="own", files=files, actor="test", options={"any_size": True})
    load(job=job, activate=True)


def test_the_route_gives_the_years_ahead_as_the_table_does(client):
    load_tables(age_tables())
    address = f"/api/v1/school-age/{OLD_TOWN}?revision=flat"
    reply = client.get(address).json()
    assert (reply["years"], set(reply["status"])) == ([], {"modelled"})
    assert [row["year"] for row in reply["projection"]] == list(range(2014, 2035))
    assert reply["projection"][10]["age_0_3"] == 640  # four fifths of 800
    query = f"places={OLD_TOWN}&from=2034&ages=0-3,4-5,6-9,10-14,15-17&revision=flat"
    in_table = [row["population"] for row in client.get(f"/api/v1/table?{query}").json()]
    assert [*reply["projection"][-1].values()] == [2034, *in_table]
    lines = client.get(f"{address}&format=csv-br&lang=pt").text.splitlines()
    assert "Creche, 0-3 (crianças)" in lines[0]
    assert lines[11].startswith(f"{OLD_TOWN};Vila A (RR);2024;640;")


def test_a_page_has_five_years_ahead_and_the_registry_apart(client):
    load_registry()
    load_tables(age_tables())
    text = words(client.get(f"/{OLD_TOWN}", ASKED))
    assert "3,448 children aged 0 to 17" in text  # 400 + 5,600 × 13 / 55 of each sex
    assert "By 2029 there should be" in text
    assert "15-17 2024 640 " in text
    assert "Registry, 2022: 680" in text
    assert "The registry's estimates are ours" in text
    area = client.get("/pair", ASKED)
    assert "15-17 2024 64,640 " in words(area)
    assert "Registry, 2022: 1,360" in words(area)
    assert "<Pair>" not in area.text
    assert client.get("/api/v1/school-age/pair").json()["years"][-1]["age_0_3"] == 1_360

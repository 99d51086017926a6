"""What a town's page says of its ages, births and deaths."""

import re

import pytest
from django.db import OperationalError

from popclock.live import store
from projections.datasets.kinds import Job
from projections.datasets.loading import load
from projections.models import CustomArea
from projections.readers.source import Source
from projections.tables import Measure
from projections.towns.ages import selectors
from tests.support.municipal import RORAIMA
from tests.support.pages import sections_of, words
from tests.support.town_ages import (
    age_tables,
    counted,
    load_roraima,
    load_tables,
    roraima_revision,
)

CAPITAL, OLD_TOWN, *_ = RORAIMA


@pytest.fixture
def visit(db, client):
    load_roraima()
    store.refresh()
    defaults = {"revision": "flat", "at": "2024-07-01", "lang": "en"}
    return lambda place, **query: client.get(f"/{place}", defaults | query)


def test_without_tables_both_sections_are_absent(visit):
    page = visit(OLD_TOWN)
    assert page.status_code == 200
    assert not {"ages", "events"} & set(sections_of(page))


def test_the_ages_stand_beside_the_states(visit):
    load_tables(age_tables())
    text = words(visit(OLD_TOWN))
    # 4% are under 5 and 56% from 5 to 59, so the median is 5 + 55 × 46 / 56.
    assert "Half of the people of Vila A are under 50. In Roraima, half are under 29." in text
    assert "Median age 50.2" in text
    assert "60 or older 8,000 40% (RR: 8%)" in text
    assert "School age, 4-17 2,807" in text  # 800 / 5 + 11,200 × 13 / 55
    assert "Modelled by us for 1 July 2024, and not official." in text
    assert "Metade dos moradores de Vila A tem menos de 50" in words(visit(OLD_TOWN, lang="pt"))


def test_the_page_says_when_the_ages_are_not_carried(visit):
    roraima_revision("bare", with_ages=False)
    load_tables(age_tables())
    text = words(visit(OLD_TOWN, revision="bare", at="2030-07-01"))
    assert "Each age keeps the share that it had in 2024." in text
    assert "In Roraima, half are under 29." in text


def test_births_and_deaths_have_bars_and_say_what_they_follow(visit):
    load_tables(age_tables(), counted(Measure.BIRTHS, 2023, dict.fromkeys(RORAIMA, 800)))
    page = visit(OLD_TOWN, at="2025-07-02T12:30")
    assert re.findall(r'data-flow="(\w+)"', page.text) == ["births", "deaths"]
    text = words(page)
    assert "Births 1 every 10 h 57 min That day 2 That year 400" in text  # 398.9 at midnight
    assert "Births follow the registrations of 2023. Deaths follow the people's ages." in text


def test_the_registry_stands_beside_the_model_for_a_town_and_an_area(visit):
    CustomArea.objects.create(slug="pair", name="<Pair>", members=[CAPITAL, OLD_TOWN])
    years = [(code, year) for code in (CAPITAL, OLD_TOWN) for year in range(2019, 2023)]
    births = ["place,year,births", *(f"{code},{year},170" for code, year in years)]
    deaths = [f"{code},{year},{age},0" for code, year in years for age in range(18)]
    files = {
        "births": [Source("births.csv", "\n".join(births).encode())],
        "deaths": [Source("deaths.csv", "\n".join(["place,year,age,deaths", *deaths]).encode())],
    }
    options = {"any_size": True}
    job = Job(kind="school-age", name="own", files=files, actor="test", options=options)
    load(job=job, activate=True, accept=True)
    load_tables(age_tables())
    text = words(visit(OLD_TOWN))
    assert re.search(r"Modelled, 2022 Registry, 2022 Day care, 0-3 640 \d+ 680", text)
    assert "The registry's estimates are ours" in text
    area = visit("pair")
    assert re.search(r"Day care, 0-3 64,640 [\d,]+ 1,360", words(area))
    assert "<Pair>" not in area.text


def test_the_count_is_shown_while_the_database_is_away(visit, monkeypatch):
    def fail(*arguments):
        raise OperationalError("away")

    load_tables(age_tables())
    monkeypatch.setattr(selectors, "entries", fail)
    page = visit(OLD_TOWN)
    assert "20,000" in words(page)
    assert "events" not in sections_of(page)

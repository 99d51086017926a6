"""What a town's page says of its ages, births and deaths."""

import re

import pytest
from django.db import OperationalError

from popclock.live import store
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

OLD_TOWN = RORAIMA[1]


@pytest.fixture(scope="module")
def _loaded(module_db):
    load_roraima()


@pytest.fixture
def visit(_loaded, db, client):
    store.refresh()
    defaults = {"revision": "flat", "at": "2024-07-01", "lang": "en"}
    return lambda place, **query: client.get(f"/{place}", defaults | query)


def test_without_tables_both_sections_are_absent(visit):
    page = visit(OLD_TOWN)
    assert page.status_code == 200
    assert "ages" not in sections_of(page)
    assert "Births" not in words(page).partition("Past and future")[0]


def test_the_ages_stand_beside_the_states(visit):
    load_tables(age_tables())
    text = words(visit(OLD_TOWN))
    # 4% are under 5 and 56% from 5 to 59, so the median is 5 + 55 × 46 / 56.
    assert "Half of the people of Vila A are under 50. In Roraima, half are under 29." in text
    assert "Median age 50.2" in text
    assert "60 or older 8,000 40% (RR: 8%)" in text
    assert "School age, 4-17 2,807" in text  # 800 / 5 + 11,200 × 13 / 55
    assert "Sources and method, for 1 July 2024" in text
    assert "Metade dos moradores de Vila A tem menos de 50" in words(visit(OLD_TOWN, lang="pt"))


def test_the_page_says_when_the_ages_are_not_carried(visit):
    roraima_revision("bare", with_ages=False)
    load_tables(age_tables())
    text = words(visit(OLD_TOWN, revision="bare", at="2030-07-01"))
    assert "are loaded for this year, so the people grow no older." in text
    assert "In Roraima, half are under 29." in text


def test_births_and_deaths_have_bars_and_say_what_they_follow(visit):
    load_tables(age_tables(), counted(Measure.BIRTHS, 2023, dict.fromkeys(RORAIMA, 800)))
    page = visit(OLD_TOWN, at="2025-07-02T12:30")
    assert re.findall(r'data-flow="(\w+)"', page.text) == ["births", "deaths"]
    text = words(page)
    assert "Births 1 every 10 h 57 min That day 2 That year 400" in text  # 398.9 at midnight
    method = words(visit(f"{OLD_TOWN}/method", at="2025-07-02T12:30"))
    assert "Births follow the registrations of 2023. Deaths follow the people's ages." in method


def test_a_small_town_shows_its_whole_year_its_age_and_its_rank(visit):
    births = dict.fromkeys(RORAIMA, 850) | {OLD_TOWN: 100}  # 12,000 in all
    load_tables(age_tables(), counted(Measure.BIRTHS, 2023, births))
    page = visit(OLD_TOWN)
    assert "data-flow" not in page.text
    assert "Births 100 in all of 2024" in words(page)
    assert "Median age 50.2 years old Size in its state No. 2 of 15 municipalities" in words(page)


def test_a_towns_indicators_say_when_the_old_came_to_outnumber_the_children(visit):
    load_tables(age_tables())
    text = words(visit(OLD_TOWN))
    assert "have outnumbered children under 15 in Vila A since at least 2014." in text
    # 8,000 are old, and 800 + 11,200 × 10 / 55 are under 15.
    assert "Ageing index 282" in text


def test_the_count_is_shown_while_the_database_is_away(visit, monkeypatch):
    def fail(*arguments):
        raise OperationalError("away")

    load_tables(age_tables())
    monkeypatch.setattr(selectors, "entries", fail)
    page = visit(OLD_TOWN)
    assert "20,000" in words(page)
    assert "data-flow" not in page.text

"""The page that builds a table."""

import html
import re

import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.pages import links_of, words


@pytest.fixture
def visit(client, catalog):
    return lambda **query: client.get("/table", {"lang": "en", **query}, follow=True)


def test_it_shows_the_first_rows_and_an_address_that_gives_them_all(visit, client):
    page = visit(places="RS,India", **{"from": 2030, "to": 2039})
    assert "20 rows" in words(page)
    assert "RS Rio Grande do Sul 2030 11,203,145 modelled" in words(page)
    address = html.unescape(re.search(r'id="address">([^<]+)', page.text)[1])
    assert len(client.get(address).text.splitlines()) == 21


def test_the_form_leads_to_an_address_with_the_apis_options(visit):
    page = visit(places="GO", add="bahia", parts=1, preset="", to=2030)
    assert page.redirect_chain == [("/table?lang=en&within=GO,BA&to=2030", 302)]
    assert "Only some municipalities of Goiás have a clock" in words(page)


def test_a_portuguese_pages_files_are_in_portuguese(visit, client):
    [link] = (each for each in links_of(visit(places="RS", lang="pt")) if "csv" in each)
    assert client.get(link).text.startswith("\ufeffCódigo;Nome;Ano;População em 1º de julho (pes")


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"add": "<b>Atlantis"}, "<b>Atlantis"),
        ({"to": "2099"}, "they cover 2022-2042"),
        ({"from": "<i>soon"}, "“<i>soon” is not a year"),
        ({"ages": "0-9,5-9"}, "overlap"),
    ],
)
def test_a_fault_is_named_and_no_choice_is_lost(visit, query, cause):
    page = visit(places="RS,SC", sum=1, **query)
    assert page.status_code in (400, 404)
    assert cause in words(page)
    assert not re.search("<b>Atlantis|<i>soon", page.text)
    assert 'name="places" value="RS,SC"' in page.text
    assert 'name="sum" value="1" checked' in page.text


@pytest.mark.browser
def test_from_a_name_to_pandas(server, page):
    page.set_viewport_size({"width": 320, "height": 640})
    page.goto(f"{server.url}/table?lang=en")
    page.get_by_label("Add a city").fill("salvad")
    page.get_by_role("option", name="Salvador (BA)").click()
    page.get_by_label("First year").fill("2030")
    page.get_by_label("Last year").fill("2032")
    page.get_by_role("button", name="Show the table").click()
    expect(page.locator("#rows tbody tr")).to_have_count(3)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    assert Axe().run(page).response["violations"] == []
    assert pd.read_csv(page.locator("#address").inner_text()).year.tolist() == [2030, 2031, 2032]

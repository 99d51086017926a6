"""A town's ages and bars, and "You and Brazil", in a browser."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.municipal import roraima
from tests.support.pages import people
from tests.support.server import Product
from tests.support.town_ages import ages_csv

pytestmark = pytest.mark.browser
NARROW = {"width": 320, "height": 640}
NOW = "2026-12-21T12:00:00-03:00"


@pytest.fixture(scope="module")
def site(first_start, tmp_path_factory):
    """Roraima's towns with their ages, and a Brazil with 1% of its people at each age."""
    folder = tmp_path_factory.mktemp("ages")
    with Product(folder / "data", copy_of=first_start) as product:
        total = 214_211_951  # IBGE's figure for 2026
        ages = [*(f"{age}-{age + 9}" for age in range(0, 90, 10)), "90+"]
        rows = [f"BR,2026,{sex},{age},{total // 20}" for sex in ("men", "women") for age in ages]
        files = {
            "brazil.csv": "\n".join(["place,year,sex,age,population", *rows, ""]),
            "towns.csv": roraima(),
            "ages.csv": ages_csv(),
        }
        for name, text in files.items():
            (folder / name).write_text(text)
        product.run("load", folder / "brazil.csv", "--name", "ibge-2024")
        product.run("municipalities", folder / "towns.csv", folder / "ages.csv", "--accept")
        yield product.serve(at=NOW)


def assert_accessible(page):
    assert page.evaluate("document.documentElement.scrollWidth") == NARROW["width"]
    for theme in ("light", "dark"):
        page.emulate_media(color_scheme=theme)
        found = Axe().run(page)
        assert not found.violations_count, found.generate_report()


def answer(page, day):
    page.fill("#you-date", day)
    page.press("#you-date", "Enter")


def test_a_towns_page_is_accessible_and_its_bars_move(new_page, site):
    page = new_page(locale="pt-BR", viewport=NARROW, reduced_motion="reduce")
    page.goto(f"{site.url}/1400100")
    for summary in page.locator("#ages summary").all():
        summary.press("Enter")
    for button in page.locator(".fold").all():
        button.press("Enter")
    assert_accessible(page)
    bar = page.locator("[data-flow=births] .meter svg")
    expect(bar).to_have_attribute("style", re.compile("scaleX"))
    expect(bar).not_to_have_attribute("style", bar.get_attribute("style"))


def test_without_scripts_the_ages_show_and_no_date_is_asked_for(new_page, site):
    page = new_page(java_script_enabled=False)
    page.goto(f"{site.url}/1400100")
    expect(page.locator("#ages").get_by_role("img")).to_be_visible()
    page.goto(site.url)
    expect(page.locator("#you-date")).to_be_hidden()
    page.locator("#you summary").press("Enter")
    expect(page.locator("#you").get_by_role("cell", name="121,150,573")).to_be_visible()


def test_a_covered_day_is_the_clocks_and_the_date_stays_in_the_browser(page, site):
    page.goto(site.url, wait_until="networkidle")
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    answer(page, "2024-02-19")
    then = int(re.search(r"had ([\d,]+) people", page.inner_text("#you-then"))[1].replace(",", ""))
    reading = site.get("/api/v1/population/BR?at=2024-02-19").json()
    assert then == pytest.approx(reading["population"], abs=1)
    assert then + people(page.locator("#you-more")) == pytest.approx(
        people(page.locator("#count")), abs=1
    )
    expect(page.locator("#you-younger")).to_have_text("2.8%")  # 2 years and 10 months
    expect(page.locator("#you-rough")).to_be_hidden()
    assert [url for url in asked if re.search(r"2024.?02|19.02|[?&](at|year)=", url)] == []
    assert page.url == f"{site.url}/"
    assert page.context.cookies() == []
    said = page.inner_text("#you-then")
    page.reload()
    expect(page.locator("#you-then")).to_have_text(said)
    assert [url for url in asked if re.search(r"2024.?02|19.02", url)] == []
    page.get_by_role("button", name="Forget it").press("Enter")
    expect(page.locator("#you-answer")).to_be_hidden()
    assert page.evaluate("localStorage.length + sessionStorage.length") == 0


def test_an_earlier_day_is_rough_and_a_day_out_of_reach_is_explained(new_page, site):
    page = new_page(locale="pt-BR", viewport=NARROW, reduced_motion="reduce")
    page.goto(f"{site.url}/#you")
    for day, words in (
        ("", "Digite uma data completa"),
        ("2026-12-22", "Esse dia ainda não chegou."),
        ("1850-01-01", "Os números começam em 1º de julho de 1872."),
    ):
        answer(page, day)
        expect(page.locator("#you-error")).to_contain_text(words)
        expect(page.locator("#you-answer")).to_be_hidden()
    answer(page, "1930-07-01")
    # Halfway between two censuses: √(30,635,605 × 41,236,315) is 35.5 million.
    expect(page.locator("#you-then")).to_contain_text(
        "a população do Brasil era de cerca de 36 milhões"
    )
    expect(page.locator("#you-more")).to_have_text("cerca de 179 milhões")
    expect(page.locator("#you-younger")).to_have_text("mais de 90,0%")
    expect(page.locator("#you-rough")).to_be_visible()
    assert_accessible(page)

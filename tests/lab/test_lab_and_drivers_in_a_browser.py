import re
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import PHONE

pytestmark = pytest.mark.browser


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_lab_follows_its_sliders_on_a_phone(server, new_page):
    page = new_page(viewport=PHONE, has_touch=True)
    page.goto(f"{server.url}/lab?start=2025")
    sentence = page.locator("#sentence")
    expect(sentence).to_contain_text("in Portugal, as in INE 2003")
    page.evaluate("window.sameDocument = true")
    pyramid = page.locator("#pyramid svg").first.inner_html()

    slider = page.get_by_role("slider", name="Fertility")
    slider.evaluate("slider => slider.scrollIntoView({block: 'center', behavior: 'instant'})")
    slider.evaluate("() => scrollBy({top: -100, behavior: 'instant'})")
    box = slider.bounding_box()
    page.mouse.move(box["x"] + box["width"] * 0.4, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=25)
    page.mouse.up()
    expect(page).to_have_url(re.compile(r"place=PT&fertility=1\.5&start=2025"))
    expect(sentence).to_contain_text("more than in INE 2003")
    expect(page.locator("#fertility-outcome")).to_contain_text("1.71 → 3.21")
    expect(page.locator("#path svg").first).to_be_in_viewport(ratio=1)
    assert slider.bounding_box() == box
    assert page.locator("#pyramid svg").first.inner_html() != pyramid
    assert fits(page)

    with page.expect_download() as download:
        page.get_by_role("link", name="CSV: Your scenario", exact=True).click()
    last_row = Path(download.value.path()).read_text().splitlines()[-1].split(",")
    expect(page.locator("#figures dd").first).to_contain_text(f"{int(last_row[2]):,}")

    shared = new_page()
    shared.goto(page.url)
    assert shared.locator("#sentence").text_content() == sentence.text_content()

    shared.get_by_text("Place: Portugal").click()
    shared.locator(".lab-places").get_by_role("link", name="Portugal").click()
    expect(shared).to_have_url(re.compile(r"place=PT&fertility=1\.5&life_expectancy=0"))
    expect(shared.locator("#start")).to_have_value("2025")

    page.get_by_role("link", name="Nothing moved").click()
    expect(sentence).to_contain_text("as in INE 2003")
    expect(slider).to_have_value("0")
    expect(slider).to_have_attribute("aria-valuetext", "no change")
    assert page.evaluate("window.sameDocument")


def test_the_lab_is_a_plain_form_without_scripts(server, new_page):
    page = new_page(java_script_enabled=False, reduced_motion="reduce")
    page.goto(f"{server.url}/lab?lang=pt&start=2025")
    page.get_by_role("slider", name="Migração").press("Home")
    page.get_by_role("button", name="Calcular a projeção").click()
    expect(page.locator("#sentence")).to_contain_text("abaixo da projeção INE 2003")
    assert "migration=-10" in page.url


def test_a_keyboard_moves_a_slider_and_takes_the_change_to_another_projection(server, page):
    page.goto(f"{server.url}/lab?start=2025")
    page.get_by_role("slider", name="Fertility").focus()
    for key in ("Tab", "ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("[data-shows=life_expectancy]")).to_have_text("+1.0 years")
    expect(page.locator("#sentence")).to_contain_text("more than in INE 2003 (Base)")
    expect(page.get_by_role("slider", name="Life expectancy")).to_be_focused()

    page.locator(".lab-places summary").press("Enter")
    page.get_by_role("link", name="INE 2003 (Baixo)").press("Enter")
    expect(page.locator("#sentence")).to_contain_text("more than in INE 2003 (Baixo)")


def test_the_lab_says_when_it_is_behind_and_catches_up(server, page):
    page.goto(f"{server.url}/lab?start=2025")
    refusal = {"status": 429, "headers": {"Retry-After": "1"}}
    page.route("**/lab?*", lambda route: route.fulfill(**refusal))
    page.get_by_role("slider", name="Life expectancy").press("End")
    expect(page.get_by_role("alert")).to_contain_text("Trying again")
    page.unroute("**/lab?*")
    expect(page.locator("#sentence")).to_contain_text("more than")
    expect(page.locator("#trouble")).to_be_hidden()


def test_a_visitor_goes_from_a_clock_to_its_causes_and_on_to_the_other_states(server, new_page):
    page = new_page(viewport=PHONE, reduced_motion="reduce")
    page.goto(f"{server.url}/RS")
    section = page.locator("#drivers")
    expect(section).to_contain_text("low fertility takes away 2.19 million")
    section.get_by_role("button", name="What drives growth", expanded=False).click()
    expect(section).to_contain_text("Table 1 of Correa (2024)")
    expect(section.get_by_role("img", name="From 2010 to 2060")).to_be_visible()
    section.get_by_role("link", name="Compare the states").click()
    page.get_by_role("link", name="Migration").click()
    expect(page.locator("figure").first.locator("text.name").first).to_have_text("Roraima")
    assert fits(page)


def test_a_visitor_chooses_the_years(server, new_page):
    page = new_page(viewport=PHONE)
    page.goto(f"{server.url}/drivers/PT")
    page.get_by_label("Base year").select_option("2020")
    page.get_by_role("button", name="Show").click()
    expect(page.locator(".lede")).to_contain_text("From 2020 to 2050 the population of Portugal")
    page.get_by_role("radiogroup").get_by_text("The effects year by year").click()
    expect(page.get_by_role("img", name="The effects year by year")).to_be_visible()
    assert fits(page)


@pytest.mark.parametrize("address", ["/lab?fertility=0.5", "/drivers", "/drivers/PT"])
def test_axe_finds_nothing_on_the_narrowest_phone(server, new_page, address):
    page = new_page(locale="pt-BR", viewport={"width": 320, "height": 640}, color_scheme="dark")
    page.goto(server.url + address)
    found = Axe().run(page)
    assert not found.violations_count, found.generate_report()
    assert fits(page)

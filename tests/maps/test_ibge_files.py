"""Maps, rankings, comparisons and FPM bands on IBGE's files, with a real server and browser."""

import re
from datetime import datetime, timedelta
from itertools import combinations

import pytest
import shapely
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import PHONE
from tests.support.pages import sections_of, words
from tests.support.server import Product
from tests.support.shared import real_file

FILES = (
    "api/malha_municipios_minima.geojson",
    "municipal/CD2022_Populacao_2010_Compatibilizada_20231222.xlsx",
    "municipal/POP2025_20260113.xls",
)
SAO_PAULO, SERRA_DA_SAUDADE, CAPAO_DA_CANOA = "3550308", "3166600", "4304630"
BOA_ESPERANCA, NORONHA = "5101837", "2605459"
# Each label's letters, without the room above and below them that a line of text has.
BOXES = """[...document.querySelectorAll(".names text")].map((text) => text.getBBox())
    .map(({x, y, width, height}) => [x, y + height / 5, x + width, y + height * 4 / 5])"""


@pytest.fixture(scope="module")
def site(first_start, tmp_path_factory):
    with Product(tmp_path_factory.mktemp("maps") / "data", copy_of=first_start) as product:
        product.run("municipalities", *map(real_file, FILES))
        yield product.serve(at="2026-12-21T12:00:00-03:00")


def test_maps_have_every_outline_within_their_size(site):
    for place, count, most in (("MG", 853, 120_000), ("BR", 5570, 600_000), ("PE", 185, 120_000)):
        reply = site.get(f"/{place}/map.svg")
        assert len(set(re.findall(r'href="/(\d{7})"', reply.text))) == count
        assert reply.num_bytes_downloaded < most
    assert len(set(re.findall(r'href="/(\w\w)"', site.get("/BR/states.svg").text))) == 27
    for path in ("/", "/MG", "/MG/map", "/BR/map", "/BR/ranking", f"/{SAO_PAULO}"):
        assert site.get(path).num_bytes_downloaded < 100_000


def test_what_extreme_places_are_told_of_their_neighbours(site):
    def said(code):
        return words(site.get(f"/{code}?lang=en"))

    assert "Its land came from Nova Ubiratã, Paranatinga, Sorriso and Vera." in said(BOA_ESPERANCA)
    assert re.search(r"The nearest is [^.]* \(RN\), some 3[4-7]0 km away", said(NORONHA))
    assert "only in the table: Boa Esperança do Norte (MT)" in said("MT")
    for name in ("Guarulhos", "Osasco", "Diadema", "Itanhaém"):
        assert name in said(SAO_PAULO)


def test_the_largest_and_the_smallest_of_brazil(site):
    rows = site.get("/api/v1/ranking?format=csv").text.splitlines()
    assert len(rows) == 1 + 5571
    assert [rows[index].split(",")[1] for index in (1, -1)] == [SAO_PAULO, SERRA_DA_SAUDADE]


def test_the_fpm_band_is_that_of_the_latest_estimate(site):
    def fpm(code):
        return site.get(f"/api/v1/milestone/{code}").json()["fpm"]

    assert fpm(SERRA_DA_SAUDADE) == {"coefficient": 0.6, "lower": 0, "upper": 10_188, "next": None}
    assert fpm("3509502") == {"coefficient": 4.0, "lower": 156_217, "upper": None, "next": None}
    assert [fpm(code) for code in (SAO_PAULO, NORONHA)] == [None, None]
    assert "fpm" not in sections_of(site.get(f"/{SAO_PAULO}"))
    page = words(site.get(f"/{CAPAO_DA_CANOA}?lang=en"))
    assert "estimate for 2025 puts Capão da Canoa in the band of coefficient 2.4" in page
    # The estimate is 66,234, and the band runs from 61,129 to 71,316.
    assert "To fall to 2.2 5,106 people fewer To rise to 2.6 5,083 more people" in page
    assert "(TCU) sets the real coefficient" in page


@pytest.mark.browser
def test_a_map_loads_when_scrolled_to_and_works_by_mouse_and_keyboard(site, page):
    asked = []
    page.on("request", lambda request: "map.svg" in request.url and asked.append(request.url))
    page.set_viewport_size({"width": 1280, "height": 300})
    page.goto(f"{site.url}/SE")
    expect(page.locator("#clock")).to_have_attribute("data-online", "true")
    assert not asked
    page.set_viewport_size({"width": 1280, "height": 900})
    figure = page.locator("#map .choropleth")
    figure.scroll_into_view_if_needed()
    figure.locator('a[href="/2803500"]').hover()
    expect(figure.locator(".tip")).to_contain_text("Lagarto (SE)")
    figure.get_by_role("link", name="Size", exact=True).press("Enter")
    expect(figure.locator('.size-5 a[href="/2800308"]')).to_be_attached()
    page.mouse.move(0, 0)
    page.keyboard.press("Tab")
    first = page.evaluate("document.activeElement.getAttribute('href')")
    page.keyboard.press("ArrowUp")
    second = page.evaluate("document.activeElement.getAttribute('href')")
    assert first != second
    expect(figure.locator(".tip")).to_have_attribute("href", second)
    page.keyboard.press("Tab")
    expect(figure.get_by_role("button", name="Zoom in")).to_be_focused()
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    expect(page).to_have_url(site.url + second)


@pytest.mark.browser
def test_a_first_tap_names_a_shape_and_a_second_opens_it(site, new_page):
    page = new_page(viewport=PHONE, has_touch=True)
    page.goto(f"{site.url}/SE/map")
    shape = page.locator('.sheet a[href="/2803500"]')
    shape.tap()
    expect(page.locator(".tip")).to_contain_text("Lagarto (SE)")
    shape.tap()
    expect(page).to_have_url(f"{site.url}/2803500")


@pytest.mark.browser
def test_with_scripts_off_the_map_is_a_picture_and_the_form_compares(site, new_page):
    page = new_page(java_script_enabled=False)
    page.goto(f"{site.url}/SE/map")
    page.get_by_role("img", name="The municipalities of Sergipe").click()
    page.locator('a[href="/2803500"]').click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Lagarto")
    page.goto(f"{site.url}/compare?places=2803500")
    page.get_by_label("Add a city").fill("itabaiana se")
    page.get_by_role("button", name="Add").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Lagarto (SE) × Itabaiana (SE)")


@pytest.mark.browser
def test_compared_counts_follow_the_servers_time(site, page):
    page.clock.install(time=datetime.fromisoformat("2031-01-01T00:00:00Z"))
    page.goto(f"{site.url}/compare?places=BR,{SAO_PAULO}")
    expect(page.locator("#time")).not_to_have_text(page.locator("#time").inner_text())
    at, count = page.evaluate(
        """() => [document.getElementById("time").dateTime,
                  document.querySelector('[data-place="BR"] .big').textContent]"""
    )
    now = site.get("/api/v1/population/BR").json()["at"]
    assert abs(datetime.fromisoformat(now) - datetime.fromisoformat(at)) < timedelta(seconds=10)
    assert count == f"{site.get(f'/api/v1/population/BR?at={at}').json()['population']:,}"


@pytest.mark.browser
@pytest.mark.parametrize(
    "address", [f"/{CAPAO_DA_CANOA}", "/AP/map", "/PE/ranking", f"/compare?places=PR,RS,{NORONHA}"]
)
def test_axe_finds_nothing_in_either_theme_and_the_page_fits_320_px(site, new_page, address):
    page = new_page(locale="pt-BR", viewport={"width": 320, "height": 640}, reduced_motion="reduce")
    page.goto(site.url + address)
    for button in page.locator(".fold").all():
        button.press("Enter")
    for figure in page.locator(".choropleth").all():
        figure.scroll_into_view_if_needed()
        expect(figure.locator(".shapes a").first).to_be_attached()
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        found = Axe().run(page)
        assert not found.violations_count, found.generate_report()


@pytest.mark.browser
def test_every_state_has_its_code_and_no_two_codes_touch(site, page):
    page.goto(f"{site.url}/BR/states.svg?bare=1")
    boxes = [shapely.box(*each) for each in page.evaluate(BOXES)]
    assert len(boxes) == 27
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))

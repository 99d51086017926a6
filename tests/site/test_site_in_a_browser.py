"""Each page's main action, and what must hold on every page."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import PHONE
from tests.support.pages import people

pytestmark = pytest.mark.browser
NARROW = {"width": 320, "height": 640}
PAGES = [
    "/",
    "/RS?at=2030-07-01",
    "/SP",
    "/3550308",
    "/PT",
    "/IND",
    "/PT/method",
    "/BR/wall",
    "/widget",
    "/api/docs",
    "/search?q=rio",
    "/baia",
    "/SP?at=2015-01-01",
]


@pytest.mark.parametrize("address", PAGES)
def test_axe_finds_nothing_in_either_theme_and_the_page_fits_320_px(new_page, server, address):
    page = new_page(locale="pt-BR", viewport=NARROW, reduced_motion="reduce")
    page.goto(server.url + address)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    narrow = Axe().run(page)
    assert not narrow.violations_count, narrow.generate_report()
    page.set_viewport_size({"width": 1280, "height": 860})
    page.emulate_media(color_scheme="dark")
    wide = Axe().run(page)
    assert not wide.violations_count, wide.generate_report()


@pytest.mark.parametrize("locale", ["pt-BR", "en-US"])
def test_the_navigation_is_one_row_and_has_every_link_at_any_width(new_page, server, locale):
    page = new_page(locale=locale)
    page.goto(server.url + "/search")
    page.locator(".more summary").press("Enter")
    for width in (280, 320, 390, 500, 768, 1000, 1280):
        page.set_viewport_size({"width": width, "height": 640})
        row = page.locator(".masthead nav > :visible")
        assert len({round(each.bounding_box()["y"]) for each in row.all()}) == 1
        links = page.locator(".masthead nav a:visible")
        assert len(set(links.all_inner_texts())) == links.count() == 11
        boxes = [link.bounding_box() for link in links.all()]
        assert max(box["x"] + box["width"] for box in boxes) <= width
    page.keyboard.press("Escape")
    expect(page.locator(".more a:visible")).to_have_count(0)


@pytest.mark.parametrize(
    "address",
    ["/", "/world", "/3550308", "/SP/method", "/BR/wall", "/world/ranking", "/compare?places=IND"],
)
def test_with_text_of_twice_the_size_nothing_leaves_a_phones_screen(new_page, server, address):
    page = new_page(locale="pt-BR", viewport=PHONE)
    page.context.new_cdp_session(page).send("Page.setFontSizes", {"fontSizes": {"standard": 32}})
    page.goto(server.url + address)
    for button in page.locator(".fold").all():
        button.press("Enter")
    assert page.evaluate("getComputedStyle(document.documentElement).fontSize") == "32px"
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    for count in page.locator("#count").all():
        assert count.evaluate("count => count.scrollWidth <= count.clientWidth")


def test_on_a_phone_a_section_shows_its_finding_and_unfolds_by_keyboard_or_link(new_page, server):
    page = new_page(viewport={"width": 390, "height": 844}, reduced_motion="reduce")
    page.goto(server.url)
    assert page.evaluate("document.documentElement.scrollHeight") < 5300
    expect(page.locator("#milestones .lede")).to_be_visible()
    expect(page.locator("#milestones .passings")).to_be_hidden()
    page.get_by_role("button", name="Milestones", expanded=False).press("Enter")
    expect(page.locator("#milestones .passings")).to_be_visible()
    page.get_by_role("link", name="Another date").press("Enter")
    expect(page.get_by_label("Date and time")).to_be_in_viewport()


def test_the_citation_is_copied_as_plain_text(new_page, server):
    page = new_page(locale="pt-BR", permissions=["clipboard-read", "clipboard-write"])
    page.goto(f"{server.url}/RR?at=2030-07-01")
    page.locator("#cite summary").press("Enter")
    page.locator("#cite button").press("Enter")
    expect(page.locator("#cite button")).to_have_text("Copiado")
    copied = page.evaluate("navigator.clipboard.readText()")
    assert copied.startswith("POPCLOCK. População de Roraima: 852.938 em 1º de julho de 2030")


def test_the_home_page_is_light_and_asks_nobody_else(page, server):
    requests, asked = [], []
    page.on("requestfinished", lambda request: requests.append(request))
    page.on("request", lambda request: asked.append(request.url))
    page.goto(server.url, wait_until="networkidle")
    expect(page.locator("#clock")).to_have_attribute("data-online", "true")
    assert [url for url in asked if not url.startswith(server.url)] == []
    sizes = [request.sizes() for request in requests]
    assert len(sizes) > 5
    assert sum(size["responseBodySize"] + size["responseHeadersSize"] for size in sizes) < 100_000
    assert page.context.cookies() == []


def test_without_scripts_the_count_the_tables_and_the_forms_work(new_page, server):
    page = new_page(java_script_enabled=False)
    page.goto(server.url)
    assert people(page.locator("#count")) > 210_000_000
    expect(page.locator("#states tbody tr")).to_have_count(27)
    page.locator("#outlook summary").first.press("Enter")
    expect(page.locator("#outlook").get_by_role("cell", name="216,969,870")).to_be_visible()
    page.get_by_role("searchbox").fill("piaui")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Population of Piauí")
    page.goto(f"{server.url}/widget")
    page.get_by_label("Dark").check()
    page.get_by_role("button", name="Update the code").click()
    expect(page.locator("#script")).to_contain_text('theme="dark"')


def test_search_by_keyboard_alone(page, server):
    page.goto(f"{server.url}/?lang=pt")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Ir para o conteúdo")).to_be_focused()
    field = page.locator(".search [name=q]")
    for _ in range(12):
        if not field.evaluate("field => field === document.activeElement"):
            page.keyboard.press("Tab")
    page.keyboard.type("sao pa")
    expect(page.get_by_role("option")).to_have_text(["São Paulo estado", "São Paulo (SP)"])
    found = Axe().run(page, context="header")
    assert not found.violations_count, found.generate_report()
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page).to_have_url(f"{server.url}/3550308?lang=pt")


def test_the_ranking_sorts_and_the_map_leads_to_a_state(page, server):
    page.goto(f"{server.url}/?at=2026-12-21")
    first = page.locator("#states tbody a").first
    for column, name in [("A year", "Roraima"), ("A year", "Rio Grande do Sul"), ("State", "Acre")]:
        page.locator("#states").get_by_role("button", name=column).press("Enter")
        expect(first).to_have_text(name)
    page.locator(".map").get_by_role("link", name="Sergipe").press("Enter")
    expect(page.locator("h1")).to_have_text("Population of Sergipe")


def test_on_a_phone_a_states_ranking_unfolds(new_page, server):
    page = new_page(viewport=NARROW)
    page.goto(f"{server.url}/PR#states", wait_until="networkidle")
    rows = page.locator("#states tbody tr:visible")
    expect(rows).to_have_count(5)
    page.get_by_role("button", name="See all the states").press("Enter")
    expect(rows).to_have_count(27)
    expect(rows.first.get_by_role("link")).to_be_focused()


def test_on_a_phone_the_home_page_shows_the_top_states_and_one_school_stage(new_page, server):
    page = new_page(viewport=NARROW)
    page.goto(server.url, wait_until="networkidle")
    expect(page.locator("#states tbody tr:visible")).to_have_count(5)
    page.get_by_role("button", name="School-age children").press("Enter")
    charts = page.locator("#school-age").get_by_role("img")
    expect(charts).to_have_accessible_name("Day care, 0-3")
    page.get_by_role("radio", name="Day care").press("ArrowRight")
    expect(charts).to_have_accessible_name("Preschool, 4-5")
    page.set_viewport_size({"width": 1280, "height": 860})
    expect(charts).to_have_count(4)


def test_suggestions_name_a_region_in_the_pages_language(page, server):
    page.goto(server.url)
    page.locator(".search [name=q]").fill("nordeste")
    expect(page.get_by_role("option")).to_have_text(["Northeast region"])


def test_the_contents_follow_the_reader_and_a_chart_tells_the_year_under_the_pointer(
    new_page, server
):
    page = new_page(reduced_motion="reduce")
    page.goto(server.url, wait_until="networkidle")
    page.get_by_role("link", name="Past and future").press("Enter")
    expect(page.locator(".contents [aria-current]")).to_have_text("Past and future")
    expect(page.get_by_role("link", name="Back to the clock")).to_be_in_viewport()
    plot = page.locator("#outlook [data-years]")
    across = (2030 - 2022) / (2042 - 2022)
    plot.hover(position={"x": plot.bounding_box()["width"] * across, "y": 50})
    expect(page.locator(".chart-readout")).to_contain_text(
        "2030Popclock's curve for IBGE 2024216,969,870"
    )
    page.mouse.move(0, 0)
    expect(page.locator(".chart-readout")).to_have_count(0)


def test_a_picked_date_has_a_link_to_share(new_page, server):
    page = new_page(permissions=["clipboard-read", "clipboard-write"])
    page.goto(f"{server.url}/RR")
    page.get_by_label("Date and time").fill("2030-07-01T00:00")
    page.get_by_role("button", name="See the population").press("Enter")
    expect(page.locator("#count")).to_have_text("852,938")
    page.get_by_role("link", name="Share").press("Enter")
    expect(page.get_by_role("link", name="Link copied")).to_be_visible()
    assert (
        page.evaluate("navigator.clipboard.readText()") == f"{server.url}/RR?at=2030-07-01T00:00:00"
    )
    page.get_by_role("link", name="Back to now").press("Enter")
    expect(page.locator("#clock")).to_have_attribute("data-online", "true")


def test_the_slider_draws_the_pyramid_that_the_server_draws_for_that_year(page, server):
    def pyramid():
        bars = page.locator("#ages [data-full] rect")
        boxes = bars.evaluate_all(
            "bars => bars.flatMap(bar => [bar.x, bar.width])"
            ".map(length => length.baseVal.valueInSpecifiedUnits)"
        )
        return boxes, page.locator("#ages dd").all_inner_texts()

    page.goto(f"{server.url}/PT?revision=ine-2003-base&at=2050-06-01")
    boxes, shares = pyramid()
    page.goto(f"{server.url}/PT?revision=ine-2003-base&at=2010-06-01")
    assert pyramid()[1] != shares
    page.get_by_role("slider", name="Year").press("End")
    expect(page.locator("#ages output")).to_have_text("2050")
    assert pyramid() == (pytest.approx(boxes, abs=0.02), shares)
    page.get_by_role("button", name="Play").press("Enter")
    expect(page.locator("#ages output")).to_have_text(re.compile("20[0-4]"))


def test_the_method_page_downloads_the_series(page, server):
    page.goto(f"{server.url}/SP")
    page.locator("#clock").get_by_role("link", name="How this number is made").press("Enter")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV: Yearly").press("Enter")
    assert "2030-07-01,46474577," in download.value.path().read_text()


def test_the_wall_fills_the_screen_and_ticks(page, server):
    page.goto(f"{server.url}/BR/wall")
    page.get_by_role("button", name="Full screen").press("Enter")
    expect(page.locator("html:fullscreen")).to_have_count(1)
    expect(page.locator("#time")).not_to_have_text(page.locator("#time").inner_text())
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")


@pytest.mark.parametrize("screen", [(1920, 1080), (1280, 720), (1024, 768)])
def test_a_name_that_wraps_leaves_the_walls_source_in_sight(new_page, server, screen):
    page = new_page(viewport=dict(zip(("width", "height"), screen, strict=True)))
    page.goto(f"{server.url}/SP/wall")
    page.locator("h1").evaluate("h1 => h1.append(' e de uma região de nome muito longo'.repeat(2))")
    expect(page.locator("#provenance")).to_be_in_viewport(ratio=1)
    expect(page.locator("h1")).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def test_the_builder_previews_and_copies_what_was_chosen(new_page, server):
    page = new_page(permissions=["clipboard-read", "clipboard-write"])
    page.goto(f"{server.url}/widget")
    field = page.locator("[name=place]")
    field.fill("atlantis")
    field.press("Enter")
    expect(page.locator("#result")).to_contain_text("This site has no clock for “atlantis”")
    field.fill("cear")
    page.get_by_role("option", name="Ceará").click()
    page.get_by_label("Português", exact=True).check()
    page.get_by_label("Bar", exact=True).uncheck()
    element = '<pop-clock place="CE" lang="pt" theme="auto" show="name,rate,source"'
    expect(page.locator("#script")).to_contain_text(element)
    expect(page.locator("pop-clock .count")).to_have_text(re.compile(r"9\.\d{3}\.\d{3}"))
    page.get_by_role("button", name="Copy").first.press("Enter")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    copied = page.evaluate("navigator.clipboard.readText()")
    assert copied.startswith(f'<script src="{server.url}/widget.js" async></script>\n{element}')


def test_the_policy_stops_an_injected_script_and_lets_the_api_docs_work(browser, page, server):
    page.goto(f"{server.url}/api/docs")
    expect(page.get_by_text("Readings of several places")).to_be_visible()
    with browser.new_context() as context:  # its own, since a violation fails the others
        injected = context.new_page()
        injected.goto(f"{server.url}/search")
        ran = injected.evaluate("""() => {
            const script = document.createElement("script");
            script.text = "ran = 1";
            document.body.append(script);
            return "ran" in window;
        }""")
        assert not ran

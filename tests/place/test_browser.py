"""The page's clock in Chromium, against a real server whose time the tests move."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.support.municipal import LAST, roraima
from tests.support.pages import people
from tests.support.server import Product

pytestmark = pytest.mark.browser
NOON = "2026-12-21T12:00:00-03:00"

# Everything is read in one step of the page's event loop, so it is all of one second.
SHOWN = """() => {
  const number = (e) => +e.textContent.replace("−", "-").replace(/[^-\\d]/g, "");
  const all = (selector, entry) =>
    Object.fromEntries([...document.querySelectorAll(selector)].map(entry));
  return {
    at: document.getElementById("time").dateTime,
    count: number(document.getElementById("count")),
    others: all("[data-count]:not([data-revision])", (e) => [e.dataset.count, number(e)]),
    flows: all("[data-flow]", (e) => [e.dataset.flow, [...e.querySelectorAll("dd")].map(number)]),
  };
}"""


@pytest.fixture(scope="module")
def moved(first_start, tmp_path_factory):
    with Product(tmp_path_factory.mktemp("moved") / "data", copy_of=first_start) as product:
        yield product.serve(at=NOON)


def visit(page, server, address, at=NOON):
    server.set_time(at)
    page.goto(server.url + address)
    expect(page.locator("#clock")).to_have_attribute("data-online", "true")


def after_a_tick(page):
    moment = page.locator("#time")
    for _ in range(2):  # the first change may be from the server's text to the script's
        expect(moment).not_to_have_attribute("datetime", moment.get_attribute("datetime"))
    return page.evaluate(SHOWN)


def assert_agrees_with_the_api(page, server, place, **query):
    shown = after_a_tick(page)
    codes = [place, *shown["others"]]
    query["at"] = shown["at"]
    readings = server.get("/api/v1/population", params={"places": ",".join(codes), **query}).json()
    counts = {reading["place"]: reading["population"] for reading in readings}
    assert {**shown["others"], place: shown["count"]} == counts
    events = server.get(f"/api/v1/events/{place}", params=query).json()
    totals = {name: [events[name]["today"], events[name]["this_year"]] for name in shown["flows"]}
    # The API's migration is a balance of three whole counts; the page's runs at its mean pace.
    moment = datetime.fromisoformat(events["at"]).astimezone(ZoneInfo(readings[0]["time_zone"]))
    balance = events["net_migration"]
    seconds = (moment - moment.replace(hour=0, minute=0, second=0)).seconds
    today = int(seconds / balance["interval"])
    assert abs(today - balance["today"]) <= 3
    totals["net_migration"] = [today, balance["this_year"] - balance["today"] + today]
    assert shown["flows"] == totals
    assert len(totals) == 4
    return shown


def seconds_before(server, place, population, seconds=2):
    reply = server.get(f"/api/v1/milestone/{place}", params={"population": population}).json()
    crossing = datetime.fromisoformat(reply["crossings"][-1]["at"])
    return (crossing - timedelta(seconds=seconds)).isoformat()


def test_brazils_count_rises(page, moved):
    visit(page, moved, "/", at=seconds_before(moved, "BR", 214_574_599, 40))
    expect(page.locator("#count")).to_have_text("214,574,598")
    moved.set_time(seconds_before(moved, "BR", 214_574_599))
    expect(page.locator("#count")).to_have_text("214,574,599", timeout=40_000)
    expect(page.locator("#pace")).to_have_text("One more person every 43 seconds")


def test_rio_grande_do_suls_count_falls_when_the_time_moves_on(page, moved):
    visit(page, moved, "/RS?lang=pt")
    expect(page.locator("#count")).to_have_text("11.231.944")
    expect(page.locator("#pace")).to_contain_text("Uma pessoa a menos a cada")
    moved.set_time(seconds_before(moved, "RS", 11_231_940))
    expect(page.locator("#count")).to_have_text("11.231.940", timeout=40_000)
    expect(page.locator("td[data-count=RS]")).to_have_text("11.231.940")


@pytest.mark.parametrize("hours", [-1, 1])
def test_the_page_agrees_with_the_api_while_the_browsers_clock_is_an_hour_off(page, moved, hours):
    page.clock.install(time=datetime.fromisoformat(NOON) + timedelta(hours=hours))
    visit(page, moved, "/")
    shown = assert_agrees_with_the_api(page, moved, "BR")
    assert len(shown["others"]) >= 32
    now = datetime.fromisoformat(moved.get("/api/v1/population/BR").json()["at"])
    assert abs(now - datetime.fromisoformat(shown["at"])) < timedelta(seconds=10)


def test_the_page_goes_into_a_new_year(page, moved):
    visit(page, moved, "/SP?lang=pt", at="2026-12-31T23:59:56-03:00")
    expect(page.locator("#time")).to_contain_text("1º de janeiro de 2027, 00:00:")
    expect(page.locator("[data-flow=births] [data-total=this_year]")).to_have_text("0")
    assert_agrees_with_the_api(page, moved, "SP")


def test_another_revision_and_method_tick_too(page, moved):
    visit(page, moved, "/?revision=ibge-2018&method=continuous")
    assert_agrees_with_the_api(page, moved, "BR", revision="ibge-2018", method="continuous")


def test_the_countdown_runs(page, moved):
    visit(page, moved, "/", at=seconds_before(moved, "BR", 215_000_000))
    expect(page.locator("#count")).to_have_text("215,000,000")
    expect(page.locator("[data-countdown] b")).to_have_text(["0", "00", "00", "00"])
    moved.set_time(seconds_before(moved, "BR", 215_000_000, -120))
    expect(page.locator("#milestones .lede")).to_contain_text("216,000,000", timeout=60_000)


@pytest.mark.parametrize(
    ("place", "at", "shown", "zone"),
    [
        ("1200401", NOON, "21 December 2026, 10:00", "UTC−5"),
        ("IND", NOON, "21 December 2026, 20:30", "UTC+5:30"),
        ("USA", "2027-07-01T15:00:00Z", "1 July 2027, 11:00", "UTC−4"),
    ],
)
def test_a_page_ticks_in_the_places_own_time(page, moved, place, at, shown, zone):
    visit(page, moved, f"/{place}", at=at)
    after_a_tick(page)
    expect(page.locator(".when")).to_contain_text(shown)
    expect(page.locator("#zone")).to_have_text(f"local time, {zone}")
    if place != "1200401":
        assert_agrees_with_the_api(page, moved, place)


def test_the_cards_follow_the_clock_when_it_turns(page, moved):
    visit(page, moved, "/RJ/wall", at="2024-01-15T12:00:00-03:00")
    card = page.locator("[data-flow=net_change] p")
    expect(card).to_contain_text("+1 every")
    moved.set_time("2032-01-15T12:00:00-03:00")
    expect(page.locator("#pace")).to_contain_text("One person fewer", timeout=60_000)
    interval = page.inner_text("#pace").partition("every")[2]
    expect(card).to_have_text(f"−1 every{interval}")


def test_offline_the_cards_pass_midnight_and_the_clock_stops_when_its_figures_end(page, moved):
    page.clock.install(time=datetime.fromisoformat(NOON))
    visit(page, moved, "/")
    after_a_tick(page)
    page.route("**/*", lambda route: route.abort())
    page.evaluate("() => { window.WebSocket = null; dispatchEvent(new Event('beforeunload')) }")
    page.clock.fast_forward(13 * 3600_000)
    expect(page.locator("#time")).to_contain_text("22 December 2026, 01:0")
    expect(page.locator("#offline")).to_be_visible()
    shown = page.evaluate(SHOWN)
    births = moved.get("/api/v1/events/BR", params={"at": shown["at"]}).json()["births"]
    assert shown["flows"]["births"] == pytest.approx([births["today"], births["this_year"]], abs=1)
    for _ in range(3):
        page.clock.fast_forward(20 * 86400_000)
    expect(page.locator("#pace")).to_have_text("No connection: the clock has stopped")
    expect(page.locator("#count")).to_have_text("–")
    expect(page.locator(".live")).to_be_hidden()


def test_an_open_page_takes_up_a_new_official_figure(page, product, tmp_path):
    (table := tmp_path / "towns.csv").write_text(roraima())
    product.run("municipalities", table, "--accept")
    visit(page, product.serve(at=NOON), "/RR")
    expect(page.locator("#official")).to_contain_text("Official estimate for 2024")
    # The state's own clock does not change, so only the catalog's generation tells.
    table.write_text(roraima(years=(2025,), columns=([410_000, *LAST[1:]],)))
    product.run("municipalities", table, "--accept")
    expect(page.locator("#official")).to_contain_text("2025638,000", timeout=60_000)


def test_the_page_ticks_through_a_restart_and_takes_up_a_new_revision(page, moved):
    visit(page, moved, "/")
    moved.stop()
    try:
        expect(page.locator("#clock")).to_have_attribute("data-online", "false")
        while_down = after_a_tick(page)
        moved.product.run("activate", "ibge-2018")
    finally:
        moved.start()
    query = {"at": while_down["at"], "revision": "ibge-2024"}
    assert (
        while_down["count"] == moved.get("/api/v1/population/BR", params=query).json()["population"]
    )
    expect(page.locator("#clock")).to_have_attribute("data-online", "true", timeout=60_000)
    expect(page.locator("#provenance")).to_contain_text("IBGE 2018")
    expect(page.locator("#outlook .chart-keys li").first).to_contain_text("IBGE 2018")
    expect(page.locator("#news")).to_be_visible()
    assert people(page.locator("#count")) > 220_000_000
    assert_agrees_with_the_api(page, moved, "BR")

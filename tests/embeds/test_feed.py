"""The browser's count through caches, sleep and lost connections, with Chromium's clock moved."""

import io
import random
import re
import sys
from datetime import datetime, timedelta

import pytest
from PIL import Image
from playwright.sync_api import expect

from popclock.embeds import script
from projections.methods.segments import Segment

pytestmark = pytest.mark.browser
CORS = {"Access-Control-Allow-Origin": "*"}


@pytest.fixture
def visit(clock, site, page):
    """Open a news site's page that holds this HTML and the script."""
    tag = f'<script src="{clock.url}/widget.js" async></script>'
    return lambda html: page.goto(site.publish(tag + html))


def set_hidden(page, hidden):
    page.evaluate(
        """hidden => {
            Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
            document.dispatchEvent(new Event("visibilitychange"));
        }""",
        hidden,
    )


@pytest.mark.parametrize("sockets", [True, False], ids=["socket", "no socket"])
@pytest.mark.parametrize("hours", [-30, 30])
def test_an_old_first_reply_and_a_wrong_clock_are_put_right(page, visit, clock, sockets, hours):
    stale = clock.get("/api/v1/population?places=RR&at=2030-06-29&revision=ibge-2018").text
    page.route("**/population?*shared=1", lambda route: route.fulfill(body=stale, headers=CORS))
    page.clock.install(time=datetime.fromisoformat("2030-07-01T03:00Z") + timedelta(hours=hours))
    if not sockets:
        page.route_web_socket("**/ws/clock*", lambda socket: socket.close())
    visit('<pop-clock place="RR" show="time,source"></pop-clock>')
    expect(page.locator(".time")).to_contain_text("30/06/2030, 23:00")  # Roraima's own time
    expect(page.locator(".count")).to_have_text("852.938")
    expect(page.locator(".source")).to_contain_text("IBGE 2024")
    assert page.evaluate("asked.length") == (1 if sockets else 2)


def test_a_page_asks_nothing_that_a_cache_could_not_answer(page, clock):
    asked = []
    page.on("request", lambda request: "/api/" in request.url and asked.append(request.url))
    for address in ("/", "/SP?method=continuous"):
        page.goto(clock.url + address)
        expect(page.locator("#clock")).to_have_attribute("data-online", "true")
        moment = page.locator("#time")
        expect(moment).not_to_have_attribute("datetime", moment.get_attribute("datetime"))
    assert asked
    assert [address for address in asked if "shared=1" not in address] == []


def test_a_translators_text_stays_on_a_page_too(page, clock):
    page.goto(f"{clock.url}/RR")
    expect(page.locator("#clock")).to_have_attribute("data-online", "true")
    page.evaluate("document.getElementById('pace').textContent = 'translated'")
    moment = page.locator("#time")
    expect(moment).not_to_have_attribute("datetime", moment.get_attribute("datetime"))
    expect(page.locator("#pace")).to_have_text("translated")


def test_the_iframe_ticks_by_itself_when_the_server_cannot_be_reached(page, clock):
    page.route("**/api/**", lambda route: route.abort())
    page.route_web_socket("**/ws/clock*", lambda socket: socket.close())
    page.goto(f"{clock.url}/embed/RR?show=time")
    expect(page.locator(".count")).to_have_text("852,938")
    expect(page.locator(".time")).not_to_have_text(page.locator(".time").inner_text())


def test_the_iframes_policy_allows_the_style_element_of_an_old_safari(page, clock):
    page.add_init_script("delete window.CSSStyleSheet")
    page.goto(f"{clock.url}/embed/RR")
    expect(page.locator(".card")).to_have_css("display", "flex")


def test_births_run_on_and_start_again_with_the_year(page, visit, clock):
    clock.set_time("2030-12-31T23:00:00-03:00")
    page.clock.install()
    page.route_web_socket("**/ws/clock*", lambda socket: socket.close())
    visit('<pop-clock place="RR" lang="en" show="births"></pop-clock>')
    births = page.locator(".births")
    expect(births).to_contain_text(re.compile(r"\d"))
    for instant, minutes in [("2030-12-31T23:50:00-03:00", 50), ("2031-01-01T00:05:00-03:00", 15)]:
        clock.set_time(instant)
        page.clock.fast_forward(minutes * 60_000)
        total = clock.get("/api/v1/events/RR").json()["births"]["this_year"]
        expect(births).to_have_text(f"Births this year (modelled): {total:,}")
    assert total == 0


@pytest.mark.parametrize(
    ("at", "line"),
    [
        ("2022-07-31", "Official estimate for 2021: 1,000"),
        ("2022-08-01", "2022 census: 2,000"),
        ("2030-06-30", "Official estimate for 2025: 3,000"),
        ("2030-07-01", "Official projection for 2030: 4,000"),
    ],
)
def test_the_official_figure_is_the_last_one_up_to_the_counts_day(page, visit, at, line):
    kinds = {"2021-07-01": "estimate", "2022-08-01": "census", "2025-07-01": "estimate"}
    figures = [
        {"date": day, "kind": kind, "population": 1000 * number}
        for number, (day, kind) in enumerate([*kinds.items(), ("2030-07-01", "projection")], 1)
    ]
    page.route("**/official/RR?*", lambda route: route.fulfill(json=figures, headers=CORS))
    visit(f'<pop-clock place="RR" lang="en" show="official" at="{at}"></pop-clock>')
    expect(page.locator(".official")).to_have_text(line)


def test_a_figure_that_is_not_loaded_is_a_dash_and_is_not_asked_for_again(page, visit):
    page.clock.install()
    with page.expect_response("**/events/**"):
        visit('<pop-clock place="3550308" lang="en" show="births,official,time"></pop-clock>')
    expect(page.locator(".time")).not_to_have_text(page.locator(".time").inner_text())
    page.clock.fast_forward(35_000)
    expect(page.locator(".births")).to_have_text("Births this year (modelled): —")
    expect(page.locator(".official")).to_have_text("Official figure: —")
    assert page.evaluate("asked.filter((each) => /events|official/.test(each)).length") == 2


def test_the_second_script_comes_only_when_used_and_is_asked_for_again(page, visit):
    scripts = []
    page.on("request", lambda request: "figures.js" in request.url and scripts.append(request))
    page.clock.install()
    page.route("**/figures.js*", lambda route: route.abort(), times=1)
    visit('<pop-clock place="RR" lang="en" at="2030-07-01"></pop-clock>')
    expect(page.locator(".count")).to_have_text("852,938")
    assert scripts == []
    with page.expect_event("requestfailed"):
        page.evaluate("clock().setAttribute('show', 'births,deaths')")
    page.clock.run_for(5_000)
    expect(page.locator(".births")).to_have_text("—")
    assert len(scripts) == 1
    page.clock.fast_forward(30_000)
    expect(page.locator(".births")).to_contain_text("Births this year")
    assert len(scripts) == 2


def test_it_works_where_the_minifier_has_no_build(page, site, clock, monkeypatch):
    monkeypatch.setitem(sys.modules, "minify", None)
    monkeypatch.setattr(script, "_widget_code", script._widget_code.__wrapped__)
    site.files["/copy.js"] = ("text/javascript", script.widget_script(clock.url).decode(), {})
    assert "class PopClock" in site.files["/copy.js"][1]
    page.goto(site.publish('<script src="/copy.js"></script><pop-clock place="RR"></pop-clock>'))
    expect(page.locator(".count")).to_have_text("852.938")


@pytest.mark.parametrize("theme", ["auto", "light", "dark"])
def test_on_a_dark_device_a_snippet_keeps_its_round_corners(new_page, site, clock, theme):
    snippet = clock.get("/oembed", params={"url": f"/RR?theme={theme}&lang=en"}).json()["html"]
    page = new_page(color_scheme="dark")
    page.goto(site.publish(f"<body style='margin:0;background:#008'>{snippet}"))
    expect(page.frame_locator("iframe").locator(".count")).to_have_text("852,938")
    assert Image.open(io.BytesIO(page.screenshot())).getpixel((0, 0))[:3] == (0, 0, 136)


def test_where_sockets_are_blocked_it_polls(page, visit, clock):
    page.clock.install()
    page.route_web_socket("**/ws/clock*", lambda socket: socket.close())
    visit('<pop-clock place="RR"></pop-clock>')
    expect(page.locator(".count")).to_have_text("852.938")
    clock.set_time("2026-12-21T12:00:00-03:00")
    page.clock.run_for(40_000)
    expect(page.locator(".count")).to_have_text("772.687")


def test_with_no_connection_it_crosses_into_the_next_month(page, visit, clock):
    clock.set_time("2030-06-20T00:00:00-03:00")
    page.clock.install()
    page.route_web_socket("**/ws/clock*", lambda socket: socket.close())
    visit('<pop-clock place="RS" lang="en"></pop-clock>')
    expect(page.locator(".name")).to_have_text("Rio Grande do Sul · population")
    page.route("**/api/**", lambda route: route.abort())
    page.clock.fast_forward(30 * 86_400_000 // 2)
    page.clock.fast_forward(30 * 86_400_000 // 2)
    expected = clock.get("/api/v1/population/RS?at=2030-07-20").json()["population"]
    expect(page.locator(".count")).to_have_text(f"{expected:,}")


def test_after_a_download_the_page_stays_online_and_connects_again(page, clock):
    page.clock.install()
    page.goto(f"{clock.url}/RR")
    expect(page.locator("#clock")).to_have_attribute("data-online", "true")
    with page.expect_download():
        page.evaluate("location = '/api/v1/series/RR?format=csv'")
    page.clock.run_for(2_000)
    assert page.locator("#clock").get_attribute("data-online") == "true"
    with page.expect_websocket():
        page.clock.run_for(10_000)


def test_it_rests_while_hidden_and_is_right_on_return(page, visit, clock):
    with page.expect_websocket() as opened:
        visit('<pop-clock place="RR"></pop-clock>')
    with opened.value.expect_event("close"):
        set_hidden(page, True)
    clock.set_time("2026-12-21T12:00:00-03:00")
    set_hidden(page, False)
    expect(page.locator(".count")).to_have_text("772.687")


def test_python_and_the_browser_give_the_same_integer(page, clock):
    """Most seconds are chosen where the count is about to change, where rounding could differ."""
    chance = random.Random(2019)
    cases = []
    for method in ("monthly", "continuous"):
        for at in ("2024-02-29", "2026-12-31T23:59:59", "2041-06-15"):
            for reading in clock.get(f"/api/v1/population?at={at}&method={method}").json():
                segment = Segment(0, 28 * 86_400, tuple(reading["segment"]["coefficients"]))
                seconds = [chance.randrange(segment.end) for _ in range(20)]
                for s in seconds[:15]:
                    edge = (segment.count(s) + 0.5 - segment.value(s)) / segment.per_second(s)
                    seconds += [min(max(s + int(edge) + d, 0), segment.end) for d in (-1, 0, 1)]
                cases.append([reading, seconds, [segment.count(s) for s in seconds]])
    page.goto(f"{clock.url}/embed/BR")
    counts = page.evaluate(
        """async cases => {
            const { compile, stateAt } = await import("/static/popclock/feed.js");
            return cases.map(([reading, seconds]) => {
                const clock = compile(reading);
                return seconds.map(s => stateAt(clock, clock.segments[0].start + s).population);
            });
        }""",
        cases,
    )
    assert counts == [expected for _, _, expected in cases]

"""What the widget's lines say, and that they fit."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


@pytest.fixture
def widget(server, new_page):
    page = new_page(bypass_csp=True)

    def show(attributes):
        page.goto(f"{server.url}/search")
        page.set_content(
            f'<script src="{server.url}/widget.js"></script>'
            f'<div style="width:300px"><pop-clock lang="en" {attributes}></pop-clock></div>'
        )
        return page.locator("pop-clock")

    return show


@pytest.mark.parametrize(
    ("place", "name", "zone", "offset"),
    [
        ("AC", "Acre", "America/Rio_Branco", "GMT-5"),
        ("IND", "India", "Asia/Kolkata", "GMT+5:30"),
        ("world", "World", "UTC", "UTC"),
    ],
)
def test_the_name_and_the_time_are_the_places_own(widget, place, name, zone, offset):
    before = datetime.now(ZoneInfo(zone))
    clock = widget(f'place="{place}" show="name,time"')
    expect(clock.locator(".name")).to_have_text(f"{name} · population")
    time, _, shown = clock.locator(".time").text_content().rpartition(" ")
    moment = datetime.strptime(f"{time} {before:%z}", "%d/%m/%Y, %H:%M:%S %z")
    assert (shown, abs(moment - before).total_seconds() < 60) == (offset, True)


@pytest.mark.parametrize("place", ["world", "VCT", "SHN", "pmb"])
def test_no_line_is_cut(widget, place):
    clock = widget(f'place="{place}"')
    expect(clock.locator(".source")).to_contain_text("model of")
    cut = "card => [...card.children].filter(part => part.scrollWidth > part.clientWidth).length"
    assert clock.locator(".card").evaluate(cut) == 0


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [('place="Atlantis"', "no place “Atlantis”"), ('place="SP" at="soon"', "“soon”")],
)
def test_the_cause_of_no_count_shows_with_any_parts(widget, attributes, cause):
    shown = widget(f'{attributes} show=""').locator(".cause")
    expect(shown).to_contain_text(cause)
    expect(shown).to_be_visible()


def test_a_scenario_from_2003_says_so_with_any_parts(widget):
    source = widget('place="PT" revision="ine-2003-low" show=""').locator(".source")
    expect(source).to_have_text("A scenario from 2003, not today's estimate")

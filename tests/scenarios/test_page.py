import io
import re

import pytest
from django.core.management import call_command

from popclock.live import store
from projections.models import Revision

AT = "at=2030-06-01&lang=en"
OF_2003 = "These are assumptions made in 2003, not today"


def section(client, address, slug):
    html = client.get(address).content.decode()
    found = re.search(rf'<(section|div)[^>]* id="{slug}".*?</\1>', html, flags=re.DOTALL)
    return found[0] if found else None


@pytest.mark.parametrize("revision", ["ine-2003-base", "ine-2003-low"])
def test_portugals_page_says_that_the_assumptions_are_of_2003(client, catalog, revision):
    assert OF_2003 in section(client, f"/PT?{AT}&revision={revision}", "scenario-note")


@pytest.mark.parametrize("path", ["/PT/method", "/PT/wall", "/lab", "/drivers/PT"])
def test_so_does_every_other_page_of_portugals(client, catalog, path):
    assert (
        "made in 2003"
        in client.get(f"{path}?lang=en&revision=ine-2003-base").text.partition("<body")[2]
    )


def test_a_scenario_has_a_pyramid_on_a_first_start(client, catalog):
    assert "100+" in section(client, f"/PT?{AT}&revision=ine-2003-base", "ages")


def test_portugals_own_clock_is_the_uns_with_the_seven_beside_it(client, catalog):
    assert section(client, f"/PT?{AT}", "scenario-note") is None
    assert "UN WPP 2024" in client.get(f"/PT?{AT}").text
    assert "revision=ine-2003-base" in section(client, f"/PT?{AT}", "scenarios")


def test_it_says_so_in_portuguese(client, catalog):
    note = section(client, "/PT?at=2030-06-01&lang=pt&revision=ine-2003-base", "scenario-note")
    assert "hipóteses feitas em 2003" in note


def test_the_seven_are_drawn_and_listed_beside_ines_figures(client, catalog):
    html = section(client, f"/PT?{AT}&revision=ine-2003-ageing", "scenarios")

    assert len(re.findall(r'<path [^>]*class="line', html)) == 7
    assert "7,466,985" in re.search(r'<tr class="current">.*?</tr>', html, flags=re.DOTALL)[0]
    assert "revision=ine-2003-rejuvenation" in html


def test_an_official_revision_has_neither_part(client, catalog):
    assert section(client, f"/SP?{AT}", "scenario-note") is None
    assert section(client, f"/SP?{AT}", "scenarios") is None


def test_a_users_scenario_is_labelled_and_drawn_with_its_title_as_text(client, catalog, tmp_path):
    (tmp_path / "mine.toml").write_text('extends = "base"\ntitle = "<b>Mine</b>"')
    call_command("project", str(tmp_path / "mine.toml"), name="mine", stdout=io.StringIO())
    store.refresh()

    note = section(client, f"/PT?{AT}&revision=mine", "scenario-note")
    chart = section(client, f"/PT?{AT}&revision=mine", "scenarios")
    assert "not an official projection" in note
    assert OF_2003 not in note
    assert all("&lt;b&gt;Mine" in html and "<b>Mine" not in html for html in (note, chart))


def test_a_deleted_scenario_is_left_out(client, catalog):
    Revision.objects.filter(slug="ine-2003-low").delete()
    call_command("activate", "ine-2003-high", stdout=io.StringIO())
    store.refresh()

    html = section(client, f"/PT?{AT}", "scenarios")
    assert len(re.findall(r'<path [^>]*class="line', html)) == 6

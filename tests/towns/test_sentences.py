"""Sentences about municipalities that must hold at the edges, and agree from page to page."""

import re

import pytest

from popclock.live import store
from tests.support.municipal import FIRST, LAST, RORAIMA, load_municipal, roraima, straight_revision
from tests.support.outlines import ISLAND, PINNED, load_outlines, load_roraima
from tests.support.pages import words


@pytest.fixture
def read(db, client):
    def read(path, language="en"):
        store.refresh()
        return words(client.get(path, headers={"Accept-Language": language}))

    return read


def load_towns(first, last):
    """Load Roraima's towns and map, and a revision that passes through their sums."""
    straight_revision("line", (2010, 2050), {"RR": (sum(first), (sum(last) - sum(first)) / 14)})
    load_municipal(roraima(columns=(first, last)))
    load_outlines()


def test_a_states_growing_and_shrinking_towns_add_up(read):
    # Thirteen towns lose a person in fourteen years.
    load_towns(FIRST, [400_000, 20_000, *[15_999] * 13])
    page = read(f"/RR?{PINNED}")
    assert "Of the 15 municipalities, only Boa Vista is growing" in page
    assert "Of the 15 municipalities, 14 are shrinking." in page


def test_a_town_that_hardly_changes_is_not_said_to_grow_or_to_go_anywhere(read):
    load_towns(FIRST, LAST)
    page = read(f"/{RORAIMA[3]}?{PINNED}")
    assert "Vila C is hardly changing in size." in page
    assert "The population of Vila C is 16,000 both in 2010 and in 2042" in page


def test_a_town_slower_than_most_neighbours_is_said_to_be_so(read):
    # The corner's three neighbours are the second, the eighth and the ninth.
    last = [240_000, 120_000, *[16_000] * 5, 76_000, *[16_000] * 7]
    load_towns(FIRST, last)
    assert "a year, more slowly than 2 of its 3 neighbours." in read(f"/{RORAIMA[0]}?{PINNED}")


def test_an_islands_map_names_the_town_that_its_sentence_names(read, client):
    load_roraima()
    load_outlines()
    nearest = re.search(r"The nearest is (.+?) \(RR\)", read(f"/{ISLAND}?{PINNED}"))[1]
    picture = client.get(f"/{ISLAND}/map.svg?{PINNED}").text
    assert nearest in picture.split('class="names"')[1]


@pytest.mark.parametrize("path", ["/DF", "/5300108"])
def test_brasilia_is_not_a_share_of_a_state(catalog, read, path):
    page = read(path, "pt-BR")
    assert "O Distrito Federal não se divide em municípios" in page
    assert not re.search(r"tem 100(,0)?%|É uma parcela|Os municípios do Distrito", page)


def test_a_date_before_a_towns_first_figure_says_that_it_may_not_have_existed(read):
    straight_revision("line", (2010, 2050), {"RR": (448_000, 180_000 / 14)})
    load_municipal(roraima(columns=([216_000, *FIRST[1:-1], ""], LAST)))
    notice, early = "has no figure of its own before 2024", "revision=line&at=2012-07-01"
    assert notice in read(f"/{RORAIMA[-1]}?{early}")
    assert notice not in read(f"/{RORAIMA[-1]}?{PINNED}")
    assert notice not in read(f"/{RORAIMA[0]}?{early}")


@pytest.mark.parametrize("path", ["/RR", "/RR/ranking", "/RR/map"])
def test_rankings_and_maps_past_the_horizon_are_called_a_guess(read, path):
    load_towns(FIRST, LAST)
    assert "little more than a guess" in read(f"{path}?revision=line&at=2049-07-01")
    assert "little more than a guess" not in read(f"{path}?{PINNED}")


@pytest.mark.parametrize(("at", "verb"), [("2026-07-01", "peaks"), ("2041-07-01", "peaked")])
def test_a_towns_peak_is_in_the_tense_of_the_date(catalog, read, at, verb):
    assert f"The count {verb} around 20" in read(f"/3550308?at={at}")


def test_no_capital_is_said_to_go_from_a_number_to_the_same_number(catalog, read, time_machine):
    time_machine.move_to("2026-12-24T12:00-03:00")
    for code in ("3304557", "3550308", "4314902", "2704302", "2611606"):
        sentence = re.search(r"Past and future The population .*?2042", read(f"/{code}"))[0]
        assert not re.search(r"(?:from|of) (\S+(?: million)?) \w+ \d{4} to \1 today", sentence)


def test_the_portuguese_has_its_articles_and_no_english(catalog, read):
    assert "Não há mapa do Brasil" in read("/BR/map", "pt-BR")
    for path in ("/RS", "/3550308", "/compare?places=RS,PR"):
        assert "O eixo não começa no zero." in read(path, "pt-BR")


def test_a_town_that_gave_land_says_so_under_its_clock(read):
    straight_revision("line", (2010, 2050), {"RR": (448_000, 180_000 / 14)})
    before = [200_000, 56_000, *[16_000] * 12, ""]
    load_municipal(
        roraima(years=(2010, 2022, 2024), columns=(before, [370_000, *before[1:]], LAST)),
        f"child,parent\n{RORAIMA[-1]},{RORAIMA[1]}\n",
    )
    top = read(f"/{RORAIMA[1]}?{PINNED}").partition("Past and future")[0]
    assert "Vila A gave land to Vila N , so its official figures before 2024 cover" in top
    assert "made from land of Vila A" in read(f"/{RORAIMA[-1]}?{PINNED}")

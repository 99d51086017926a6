"""Rankings as a page, as JSON and as files."""

import csv
import io
import re

import openpyxl
import pytest

from popclock.features.rankings import view as ranking
from popclock.live import store
from projections.clocks.shares import Area
from projections.towns.areas.custom import save_area
from tests.support.municipal import RORAIMA
from tests.support.outlines import HOSTILE, PINNED, load_roraima
from tests.support.pages import links_of, words

API = f"/api/v1/ranking?within=RR&{PINNED}"


@pytest.fixture
def get(db, client):
    load_roraima()
    save_area(area=Area("vale", "Vale", (RORAIMA[1], "4314902")), actor="test", new=True)
    store.refresh()
    return lambda path: client.get(path, headers={"Accept-Language": "en"}, follow=True)


def test_each_row_is_the_towns_reading_with_its_rank_and_growth(get):
    reply = get(API)
    rows = reply.json()
    # The first gains 200,000 in 14 years, the second loses 20,000, and 13 stay at 16,000.
    assert [row["population"] for row in rows] == [428_571, 17_143, *[16_000] * 13]
    assert [row["rank"] for row in rows] == [1, 2, *[3] * 13]
    assert reply["X-Total-Count"] == "15"
    first = rows[0]
    assert first.pop("growth") == pytest.approx(100 * 200_000 / 14 / 428_571, rel=2e-3)
    assert first == get(f"/api/v1/population/{RORAIMA[0]}?{PINNED}").json() | {"rank": 1}


@pytest.mark.parametrize(
    ("query", "towns"),
    [
        ("by=growth&limit=1", [0]),
        ("by=growth&order=asc&limit=1", [1]),
        ("limit=1&offset=1", [1]),
        ("order=asc&min_population=17000", [1, 0]),
    ],
)
def test_order_limit_and_floor(get, query, towns):
    assert [row["place"] for row in get(f"{API}&{query}").json()] == [RORAIMA[i] for i in towns]


def test_brazil_a_region_and_an_area_rank_the_towns_within_them(get):
    def ranked(within):
        return [row["name"] for row in get(f"/api/v1/ranking?within={within}").json()]

    assert ranked("")[:2] == ["São Paulo", "Rio de Janeiro"]
    assert ranked("sul") == ["Curitiba", "Porto Alegre", "Florianópolis"]
    assert ranked("vale") == ["Porto Alegre", HOSTILE]
    assert "The ranks are among those" in words(get("/SU/ranking"))
    assert "The ranks are among those" not in words(get("/RR/ranking"))


def test_a_name_stays_text_in_files_and_on_the_page(get):
    rows = list(csv.DictReader(io.StringIO(get(f"{API}&format=csv").text)))
    assert (len(rows), rows[1]["name"], rows[1]["population"]) == (15, f"'{HOSTILE}", "17143")
    sheet = openpyxl.load_workbook(io.BytesIO(get(f"{API}&format=xlsx").content)).active
    assert (sheet["C3"].value, sheet["C3"].data_type, sheet["E3"].value) == (HOSTILE, "s", 17_143)
    page = get(f"/RR/ranking?{PINNED}&by=growth&order=asc")
    assert f"The fall is fastest in {HOSTILE}, at 8.34% a year." in words(page)
    assert HOSTILE not in page.text


def test_a_towns_address_opens_its_states_ranking_at_its_row(get, monkeypatch):
    monkeypatch.setattr(ranking, "_A_PAGE", 4)
    page = get(f"/{RORAIMA[1]}/ranking?{PINNED}&order=asc")
    assert "13–15 of 15" in words(page)
    assert f'id="found"><th scope="row"><small>14</small> <a href="/{RORAIMA[1]}?' in page.text
    (previous,) = (link for link in links_of(page) if "page=3" in link)
    assert "9–12 of 15" in words(get(previous))


def test_no_growing_town_is_listed_as_shrinking_nor_the_reverse(get):
    shrinking = get(f"/{RORAIMA[1]}/ranking?{PINNED}&by=growth")
    assert "The fastest-shrinking municipalities" in words(shrinking)
    assert f'id="found"><th scope="row"><small>1</small> <a href="/{RORAIMA[1]}?' in shrinking.text
    assert f"/{RORAIMA[0]}?" not in shrinking.text
    assert f"/{RORAIMA[1]}?" not in get(f"/RR/ranking?{PINNED}&by=growth").text
    none = get(f"/RR/ranking?{PINNED}&by=growth&order=asc&min_population=100000")
    assert "None of them is shrinking." in words(none)
    assert "<table" not in none.text


@pytest.mark.parametrize("at", ["2024-07-01", "2026-03-15T10:00", "2012-01-31"])
def test_a_row_is_the_reading_also_on_the_day_of_an_official_figure(get, at):
    query = PINNED.replace("2026-07-01", at)
    rows = get(f"/api/v1/ranking?within=RR&{query}").json()
    assert len(rows) == 15
    for row in rows:
        del row["rank"], row["growth"]
        assert row == get(f"/api/v1/population/{row['place']}?{query}").json()
        assert ("official" in row) == (at == "2024-07-01")


def test_towns_are_ranked_by_their_latest_official_figure(get):
    rows = get(f"{API}&by=official&limit=2").json()
    assert [(row["value"], row["population"]) for row in rows] == [
        (400_000, 428_571),
        (20_000, 17_143),
    ]
    page = words(get(f"/RR/ranking?{PINNED}&by=official"))
    assert "The official figure is largest in Boa Vista: 400,000 people." in page


@pytest.mark.parametrize(
    ("query", "found"),
    [
        # From 200,000 to 428,571, and from 40,000 to 17,143. Four years after the last census,
        # their likely ranges are 2.7% and 4.3% wide on each side.
        ("since=2010-07-01", [(400_000, 200_000, False), (20_000, 40_000, False)]),
        ("since=2010-07-01&passed=420000", [(420_000, 200_000, True)]),
        ("since=2010-07-01&passed=fpm", [(23_773, 40_000, False)]),  # a capital has no band
        ("since=2026-06-30", []),
    ],
)
def test_the_towns_that_passed_a_level_between_two_dates(get, query, found):
    rows = get(f"{API}&{query}").json()
    assert [(row["passed"], row["population_before"], row["toss_up"]) for row in rows] == found
    in_a_file = csv.DictReader(io.StringIO(get(f"{API}&{query}&format=csv").text))
    assert [int(row["passed"]) for row in in_a_file] == [level for level, *_ in found]


def test_the_page_says_what_changed_and_what_is_a_toss_up(get):
    page = words(get(f"/RR/ranking?{PINNED}&since=2010-07-01"))
    assert "since 1 July 2010: 1 upward and 1 downward." in page
    assert "Boa Vista reached 400,000 428,571" in page
    close = words(get(f"/RR/ranking?{PINNED}&since=2010-07-01&passed=17500"))
    assert "0 upward and 1 downward. 1 is a toss-up" in close
    assert "fell below 17,500 · a toss-up" in close


def test_all_countries_are_ranked_under_the_worlds_revision(get):
    reply = get("/api/v1/ranking?within=world&at=2027-07-01&limit=7")
    assert reply["X-Total-Count"] == "237"
    assert [row["place"] for row in reply.json()] == [
        "IND",
        "CHN",
        "USA",
        "IDN",
        "PAK",
        "NGA",
        "BR",
    ]
    assert {row["revision"] for row in reply.json()} == {"un-2024"}
    page = get("/NAM/ranking")
    assert page.text.count("data-count=") == 237
    assert re.findall(r'data-count="(\w+)" data-revision="un-2024"', page.text) == ["BR"]
    assert re.search(r'id="found"><th[^>]*><small>\d+</small> <a href="/NAM"', page.text)
    assert "está nos Estados Unidos:" in words(get("/northern-america/ranking?lang=pt"))


def test_a_search_keeps_each_towns_rank(get):
    assert "1 Boa Vista" in words(get("/RR/ranking?q=boa+VÍSTA"))
    assert "Vila A" not in words(get("/RR/ranking?q=boa"))
    assert "Nothing in this ranking matches “zz”" in words(get("/RR/ranking?q=zz"))


def test_what_cannot_be_ranked_gets_its_cause(get):
    for path, status, cause in [
        ("/api/v1/ranking?within=Atlantis", 404, "no place “Atlantis”"),
        (f"/api/v1/ranking?within={RORAIMA[0]}", 400, "is a municipality"),
        ("/api/v1/ranking?within=PT", 422, "No municipality of Portugal"),
        ("/api/v1/ranking?at=2200-01-01", 422, "it covers"),
        ("/api/v1/ranking?by=area", 422, "population"),
        ("/api/v1/ranking?limit=0", 422, "limit"),
        ("/api/v1/ranking?by=median_age", 422, "No ages for"),
        ("/api/v1/ranking?passed=big", 400, "passed must be round"),
        ("/api/v1/ranking?since=2041-01-01", 400, "since must be earlier"),
        ("/api/v1/ranking?since=1900-01-01", 422, "it covers"),
        ("/RR/ranking?order=up", 400, "Use one of: desc, asc"),
        ("/RR/ranking?page=two", 400, "page must be a whole number"),
        ("/RR/ranking?at=2200", 400, "does not reach that date"),
    ]:
        reply = get(path)
        assert (reply.status_code, cause in words(reply)) == (status, True), path

"""What a first start says of the world, where it has only curves and no towns."""

import csv
import gzip
import io

import pytest

from projections.world.edition import FILES, WORLD_PEAK
from tests.support.pages import links_of, words
from tests.support.shared import real_file

pytestmark = pytest.mark.usefixtures("catalog")
AT = "lang=en&at=2027-01-01"
UNDECIDED = "This curve cannot tell"


@pytest.fixture(scope="module")
def july():
    """The UN's people on 1 July, by location id and year."""
    path = real_file(f"un/{FILES[0].format(year=2024)}")
    with gzip.open(path, "rt", encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["TPopulation1July"]]
    return {(int(r["LocID"]), int(r["Time"])): 1000 * float(r["TPopulation1July"]) for r in rows}


def test_ukraine_gets_no_direction_or_peak_from_a_curve_that_misses_by_more(client):
    page = words(client.get(f"/UKR?{AT}"))
    assert "misses the published figures by up to 720,000" in page
    for claim in ("more person", "Peak in", "highest", "Net change", "Next round number"):
        assert claim not in page
    for path in ("/UKR?", "/UKR/wall?", "/compare?places=UKR,POL&"):
        assert UNDECIDED in words(client.get(path + AT))
    assert "Ukraine: population 38.9 million, direction unknown" in words(
        client.get(f"/europe/map.svg?{AT}")
    )
    assert "Ukraine" not in words(client.get(f"/europe/ranking?by=growth&{AT}"))
    ranked = client.get(f"/api/v1/ranking?within=eastern-europe&{AT}").json()
    assert [each["growth"] for each in ranked if each["place"] == "UKR"] == [None]


@pytest.mark.parametrize("code", ["JPN", "NGA", "RS", "RJ", "BR"])
def test_a_close_curve_keeps_its_direction(client, code):
    assert UNDECIDED not in words(client.get(f"/{code}?{AT}"))


def test_a_stated_direction_is_the_uns_but_for_two_dips_in_the_first_year(catalog, july):
    against = set()
    for code in catalog.revision("un-2024").places:
        for year in range(2024, 2044):
            reading = catalog.read(code, now=0, at=f"{year + 1}-01-01", revision="un-2024")
            before, after = (july[reading.place.un_code, each] for each in (year, year + 1))
            visible = reading.has_direction and abs(after / before - 1) > 0.0005
            if visible and reading.per_second * (after - before) < 0:
                against.add((code, year))
    assert against == {("JOR", 2024), ("NPL", 2024)}


def test_the_worlds_peak_is_quoted_from_the_un(client):
    assert "The UN expects the peak in 2084, at about 10.3 billion" in words(
        client.get(f"/world?{AT}")
    )


def test_the_quoted_peak_is_in_the_uns_table(july):
    people, year = max((people, year) for (place, year), people in july.items() if place == 900)
    assert (year, round(people, -8)) == WORLD_PEAK


def test_nobody_migrates_to_the_world(client):
    flow = client.get(f"/api/v1/events/world?{AT}T12:00").json()["net_migration"]
    assert (flow["per_second"], flow["today"], flow["this_year"]) == (0, 0, 0)


@pytest.mark.parametrize(
    ("path", "offered"),
    [
        ("/compare?places=BR,Colombia&", "places=BR,COL"),
        ("/table?places=Colombia&", "places=COL"),
        ("/widget?place=Colombia&", "place=COL"),
        ("/search?q=Colombia&", "/COL?"),
        ("/Colombia?", "/COL?"),
    ],
)
def test_a_name_kept_for_a_town_offers_the_country(client, path, offered):
    response = client.get(f"{path}lang=en")
    assert "Did you mean the country?" in words(response)
    assert "choose its state" not in words(response)
    assert any(offered in link for link in links_of(response))


def test_search_puts_brazils_large_towns_before_far_countries(catalog):
    found = [place.code for place in catalog.places.search("b", limit=40)]
    assert found.index("5300108") < found.index("BGD")
    assert catalog.places.search("chi")[0].code == "CHN"


def test_brazil_under_the_un_keeps_it_in_links_and_says_what_ibge_has(client):
    response = client.get(f"/BR?revision=un-2024&{AT}")
    assert "usual clock follows IBGE 2024 , which has 214.6 million" in words(response)
    own = ("/compare?lang=en&places", "/table?lang=en&", "/widget?lang=en&", "/BR/wall")
    links = [link for link in links_of(response) if link.startswith(own)]
    assert len(set(links)) == len(own)
    assert all("revision=un-2024" in link for link in links)
    assert all(client.get(link).status_code == 200 for link in set(links))


@pytest.mark.parametrize("path", ["/world", "/south-america/ranking"])
def test_a_link_to_brazil_beyond_ibges_years_takes_the_uns(client, path):
    links = links_of(client.get(f"{path}?lang=en&at=2043-07-01"))
    (link,) = {each for each in links if each.startswith("/?lang=en&")}
    assert link == "/?lang=en&at=2043-07-01T00:00:00&revision=un-2024"
    assert client.get(link).status_code == 200


def test_the_un_is_credited_on_a_badge_and_in_a_pages_files(client):
    assert "UN WPP 2024</text>" in client.get("/badge/IND.svg").text
    files = [link for link in links_of(client.get("/IND?lang=en")) if link.endswith("format=csv")]
    files += ["/api/v1/ranking?within=asia&lang=en&format=csv"]
    assert len(files) == 2
    for link in files:
        row = next(csv.DictReader(io.StringIO(client.get(link).text)))
        assert row["Source"] == "Popclock from UN WPP 2024"
    assert row["Name"] == "India"


def test_brazils_ranking_under_the_un_is_its_row_among_the_countries(client):
    assert client.get("/BR/ranking?revision=un-2024")["Location"] == "/world/ranking?town=BR#found"


def test_on_new_years_day_a_page_says_why_its_day_is_longer_than_its_year(client):
    said = "the year's at midnight in the source's time (UTC)"
    assert said in words(client.get(f"/JPN?{AT}T03:00"))
    assert said not in words(client.get(f"/JPN?{AT}T16:00"))

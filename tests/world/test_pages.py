"""The world at a first start: its page, its map, and each country's place in it."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from popclock.live import store
from projections.datasets.publishing import publish
from projections.geography import ABOVE_COUNTRIES, PLACES, WORLD, WORLD_PLACES, Kind
from projections.models import CustomArea
from projections.tables import Measure
from projections.world.outlines import countries_layer, equal_earth, lay_out_countries
from tests.support.pages import links_of, sections_of, words

pytestmark = pytest.mark.usefixtures("catalog")
AT = "at=2027-01-01"
COUNTRIES = PLACES[WORLD].descendants(Kind.COUNTRY)


def test_a_first_start_has_every_country_with_births_and_deaths(catalog):
    fits = catalog.active[WORLD].fits
    assert fits.keys() == {place.code for place in WORLD_PLACES.values()}
    assert [code for code in fits if Measure.BIRTHS not in fits[code]] == ["VAT"]
    world = catalog.read("mundo", now=0, at="2027-01-01")
    assert world.population == pytest.approx(8_335_111_500, rel=3e-5)


def test_the_worlds_page(client):
    response = client.get(f"/world?lang=en&{AT}")
    assert {"countries", "map", "ahead"} <= set(sections_of(response))
    page = words(response)
    assert "India has 17.8% of the people of the world. Just 7 of the 237 countries" in page
    assert "should reach 9 billion in May 2037" in page
    assert "Its own page follows IBGE 2024" in page
    assert "Natural Earth" in page
    assert "imply no position" in page
    assert "edition of 2022" not in page  # neither of its dates is shown
    paths = {link.partition("?")[0] for link in links_of(response)}
    assert {f"/{each.code}" for each in COUNTRIES if each.code != "BR"} <= paths


def test_brazil_gains_its_rank_and_share_and_a_way_to_the_world(client):
    response = client.get(f"/?lang=en&{AT}")
    page = words(response)
    assert "Brazil has 2.6% of the world's people, and ranks number 7 of 237." in page
    assert re.search(
        r"puts the population of Brazil at 213\.9 million\. .* follows IBGE 2024", page
    )
    assert any(link.startswith("/world?") for link in links_of(response))


@pytest.mark.parametrize(
    ("code", "sentence"),
    [
        ("USA", "Os Estados Unidos têm 4,2% da população do mundo e ocupam o 3º lugar"),
        ("JPN", "O Japão tem 1,5% da população do mundo"),
        ("PT", "Portugal tem 0,1% da população do mundo"),
        ("VAT", "vive na Santa Sé, o que dá o 237º lugar entre 237"),
        ("northern-america", "Os Estados Unidos têm 89,6% da população da América Setentrional"),
    ],
)
def test_portuguese_takes_the_names_article_and_number(client, code, sentence):
    assert sentence in words(client.get(f"/{code}?lang=pt&{AT}"))


def test_the_map_links_every_country_and_credits_its_sources(client):
    response = client.get(f"/world/map.svg?lang=en&{AT}")
    drawing = ElementTree.fromstring(response.content)
    titles = [each[0].text for each in drawing.iterfind(".//{*}a")]
    assert len(titles) == 237
    assert any(re.match(r"Tuvalu: population [\d,]+, −\d\.\d\d% a year", each) for each in titles)
    text = " ".join(drawing.itertext())
    assert all(credit in text for credit in ("UN", "Natural Earth", "imply no position"))


def test_a_countrys_map_marks_it_among_its_neighbours(client):
    drawing = ElementTree.fromstring(client.get("/XKX/map.svg?lang=en").content)
    assert drawing[0].text == "The countries of Southern Europe"
    assert drawing.find(".//{*}a[@aria-current]")[0].text.startswith("Kosovo")


@pytest.mark.parametrize(
    ("code", "square_km"),
    [("BR", 8_510_000), ("GRL", 2_166_000), ("NGA", 923_800), ("UKR", 603_600), ("ESH", 266_000)],
)
def test_the_map_is_equal_area(code, square_km):
    layer = countries_layer()
    offsets = layer.ring_offsets(code)
    rings = np.split(equal_earth(layer.points_of([code])) * 6371, offsets[1:-1] - offsets[0])
    area = sum(x[:-1] @ y[1:] - x[1:] @ y[:-1] for x, y in map(np.transpose, rings)) / 2
    assert abs(area) == pytest.approx(square_km, rel=0.02)


def test_no_country_is_out_of_its_regions_frame_or_under_another_dot():
    for region in (each for each in WORLD_PLACES.values() if each.kind in ABOVE_COUNTRIES):
        layout = lay_out_countries(region)
        layer, frame = layout.layer, layout.frame
        shown = [layer.positions[code] for code in layout.codes if code != "RUS"]
        centres = frame.place(layer.centres[shown])
        assert ((centres > 0) & (centres < (frame.width, frame.height))).all(), region.code
        dots = frame.place(layer.centres[[layer.positions[code] for code in layout.discs]])
        gaps = np.linalg.norm(dots[:, None] - dots, axis=2)[np.triu_indices(len(dots), 1)]
        assert (gaps > 2 * layout.disc_radius * 0.033 * frame.width).all(), region.code


@pytest.mark.parametrize("path", ["/US", "/api/v1/population/US"])
def test_two_letters_get_a_404_that_names_the_three(client, path):
    response = client.get(f"{path}?lang=en")
    assert response.status_code == 404
    assert "= USA" in words(response)


def test_an_older_area_called_asia_keeps_its_address(client):
    CustomArea.objects.create(slug="asia", name="Vila Ásia", members=["3550308"])
    publish()
    store.refresh()
    area, continent = (client.get(f"/{name}?lang=en") for name in ("asia", "un-935"))
    assert "Population of Vila Ásia" in words(area)
    assert "India has 30.4% of the people of Asia" in words(client.get(f"/un-935?lang=en&{AT}"))
    world = client.get("/world?lang=en")
    assert "/un-935?lang=en" in links_of(world)
    assert 'data-count="un-935"' in world.text
    assert '"place": "un-935"' in continent.text  # what its script listens to

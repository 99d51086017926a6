import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from django.db import OperationalError

from popclock.features.maps import figures
from popclock.features.maps.scales import SCALES
from popclock.live import store
from projections.clocks.shares import Area
from projections.towns.areas.custom import save_area
from tests.support.municipal import RORAIMA
from tests.support.outlines import (
    HOSTILE,
    ISLAND,
    PINNED,
    feature,
    features,
    geojson,
    load_outlines,
    load_roraima,
    square,
)
from tests.support.pages import sections_of, words
from tests.support.shared import ROOT

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def get(db, client):
    load_roraima()

    def get(path):
        store.refresh()
        return client.get(path, headers={"Accept-Language": "en"})

    return get


def shapes_of(response):
    """Each linked shape's shade, title and polygon, by its code."""
    found = {}
    for group in ElementTree.fromstring(response.content).iter(f"{SVG}g"):
        for link in group.findall(f"{SVG}a"):
            steps = np.array(re.findall(r"-?\d+", link.find(f"{SVG}path").get("d")), dtype=int)
            polygon = shapely.Polygon(steps.reshape(-1, 2).cumsum(axis=0))
            code = link.get("href")[1:].partition("?")[0]
            found[code] = group.get("class"), link.find(f"{SVG}title").text, polygon
    return found


def test_without_outlines_the_tiles_stay_and_a_map_says_why_there_is_none(get):
    assert 'class="map"' in get("/").text
    assert "map" not in sections_of(get("/RR"))
    assert "neighbours" not in sections_of(get(f"/{RORAIMA[0]}"))
    for path in ("/RR/map.svg", "/RR/map", "/RR/states.svg"):
        assert get(path).status_code == 404
        assert "its outlines are not loaded" in words(get(path))


def test_a_states_map_links_names_and_shades_each_town(get):
    load_outlines()
    shapes = shapes_of(get(f"/RR/map.svg?{PINNED}"))
    assert sorted(shapes) == sorted(RORAIMA)
    # By 2026 the second town has 20,000 - 2 * 20,000 / 14 people, and loses 1,429 a year.
    assert shapes[RORAIMA[1]][:2] == (
        "shade-0",
        f"{HOSTILE} (RR): population 17,143, −8.34% a year",
    )
    assert shapes[RORAIMA[0]][0] == "shade-5"
    sizes = shapes_of(get(f"/RR/map.svg?{PINNED}&by=population"))
    assert [sizes[code][0] for code in RORAIMA[:3]] == ["size-4", "size-1", "size-1"]
    assert "Use one of: population, growth" in words(get("/RR/map.svg?by=colour"))


def test_equal_squares_are_drawn_equal_with_north_up_and_the_island_apart(get):
    load_outlines()
    shapes = shapes_of(get("/RR/map.svg?bare=1"))
    grid = [shapes[code][2] for code in RORAIMA[:14]]
    assert [each.area for each in grid] == pytest.approx([grid[0].area] * 14, rel=0.01)
    assert grid[0].centroid.x < grid[1].centroid.x
    assert grid[7].centroid.y < grid[0].centroid.y
    assert shapely.union_all(grid).bounds[2] > 1950  # of 2000: no room is spent on the sea
    assert "Vila M lies far out to sea" in words(get("/RR"))


def test_a_town_is_shown_among_its_neighbours(get):
    load_outlines()
    page = words(get(f"/{RORAIMA[0]}?{PINNED}"))
    assert "Boa Vista is growing by 3.34% a year, faster than all its 3 neighbours." in page
    shapes = shapes_of(get(f"/{RORAIMA[0]}/map.svg"))
    shaded = {code for code, (shade, _, _) in shapes.items() if shade != "blank"}
    assert shaded == {RORAIMA[index] for index in (0, 1, 7, 8)}
    assert "The nearest is Vila E (RR), some 330 km away." in words(get(f"/{ISLAND}"))


def test_a_town_with_no_outline_is_in_the_table_and_keeps_its_page(get):
    load_outlines(geojson(features()[1:]))
    page = get("/RR/map")
    assert "only in the table: Boa Vista (RR)" in words(page)
    assert f'href="/{RORAIMA[0]}"' in page.text
    assert "neighbours" not in sections_of(get(f"/{RORAIMA[0]}"))


def test_a_neighbour_that_the_revision_does_not_cover_is_left_blank(get):
    load_outlines(geojson([*features(), feature("1302603", square(-62, -0.5))]))  # Manaus
    assert "1302603" in shapes_of(get(f"/{RORAIMA[0]}/map.svg"))
    assert "1302603" not in shapes_of(get(f"/{RORAIMA[0]}/map.svg?{PINNED}"))
    assert get(f"/{RORAIMA[0]}?{PINNED}").status_code == 200


def test_an_areas_map_shades_only_its_members(get):
    load_outlines()
    save_area(area=Area("vale", HOSTILE, tuple(RORAIMA[1:3])), actor="test", new=True)
    assert "map" in sections_of(get("/vale"))
    shapes = shapes_of(get("/vale/map.svg"))
    assert {code for code, shape in shapes.items() if shape[0] != "blank"} == set(RORAIMA[1:3])
    for path in ("/vale", "/vale/map", "/vale/map.svg", f"/{RORAIMA[1]}/map.svg"):
        assert "<b>&" not in get(path).text


def test_pages_open_while_the_outlines_cannot_be_read(get, monkeypatch):
    def fail():
        raise OperationalError

    load_outlines()
    monkeypatch.setattr(figures, "load_atlas", fail)
    assert 'class="map"' in get("/").text
    assert get("/RR/ranking").status_code == 200
    assert get("/RR/map.svg").status_code == 503


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
SIGHTS = {
    "typical": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def cielab(colour, sight):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    x, y, z = np.cbrt(TO_XYZ @ np.clip(np.dot(sight, linear), 0, 1) / TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("scale", SCALES.values(), ids=SCALES)
def test_any_two_shades_differ_for_colour_blind_readers_in_both_themes(scale):
    sheet = (ROOT / "static/popclock/map.css").read_text()
    light, dark = zip(
        *(re.findall(rf"\.{shade.name} {{ --fill: (#\w+)", sheet) for shade in scale.shades),
        strict=True,
    )
    assert list(light) == [shade.colour for shade in scale.shades]
    for name, sight in SIGHTS.items():
        for one, other in (*combinations(light, 2), *combinations(dark, 2)):
            assert np.linalg.norm(cielab(one, sight) - cielab(other, sight)) > 10, (
                name,
                one,
                other,
            )

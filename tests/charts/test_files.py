"""Charts as files: SVG, PNG, CSV and the code to embed them."""

import csv
import html
import io
import re
from xml.etree import ElementTree

import pytest
from PIL import Image

from popclock.live import store
from projections.charts import Line, LineChart, Marker
from projections.charts.picture import TONES
from tests.support.municipal import RORAIMA
from tests.support.outlines import HOSTILE, PINNED, load_roraima
from tests.support.pages import words
from tests.support.shared import ROOT

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def _loaded(module_db):
    load_roraima()


@pytest.fixture
def get(_loaded, db, client):
    store.refresh()
    return lambda path: client.get(path, headers={"Accept-Language": "en"})


def texts(reply):
    return [each.text for each in ElementTree.fromstring(reply.content).iter(f"{SVG}text")]


def test_the_picture_has_its_title_source_and_address_and_needs_no_styles(get):
    reply = get("/RS/chart/population.svg")
    drawn = " ".join(texts(reply))
    for part in ("Population of Rio Grande do Sul", "IBGE 2024", "http://testserver/RS", "2030"):
        assert part in drawn
    assert not re.search(r'class=|style=|="[\d.]+%"', reply.text)
    assert reply["Cross-Origin-Resource-Policy"] == "cross-origin"


def test_a_straight_line_is_drawn_across_the_whole_plot(get):
    root = ElementTree.fromstring(get(f"/RR/chart/population.svg?{PINNED}").content)
    line = max((path.get("d") for path in root.iter(f"{SVG}path")), key=len)
    points = [tuple(map(float, pair)) for pair in re.findall(r"([\d.]+) ([\d.]+)", line)]
    assert (points[0][0], points[-1][0]) == pytest.approx((0, 680), abs=1)
    assert points[len(points) // 2][1] == pytest.approx((points[0][1] + points[-1][1]) / 2, abs=4)


def test_the_png_shows_the_line_and_the_text(get):
    picture = Image.open(io.BytesIO(get("/RS/chart/population.png").content)).convert("RGB")
    assert picture.width == 1600
    assert (0x14, 0x87, 0x7D) in {colour for _, colour in picture.getcolors(1 << 16)}
    assert picture.crop((0, 0, 1600, 130)).convert("L").getextrema()[0] < 60


def test_the_data_are_plain_numbers_with_their_source(get):
    rows = list(csv.reader(io.StringIO(get(f"/RR/chart/population.csv?{PINNED}").text)))
    assert ["2024", "628000"] in [row[:2] for row in rows]
    assert rows[0][-2:] == ["Place", "Source"]
    town = get(f"/{RORAIMA[0]}/chart/population.br.csv?{PINNED}&lang=pt").text.splitlines()
    assert town[0].startswith("\ufeffAno;")
    assert "(mínimo);" in town[0]


def test_a_name_stays_text(get):
    address = f"/{RORAIMA[1]}/chart/population"
    assert f"{HOSTILE} (RR)" in texts(get(f"{address}.svg"))
    assert f",'{HOSTILE} (RR)," in get(f"{address}.csv").text
    assert HOSTILE not in get(f"{address}.html").text


@pytest.mark.parametrize(
    "page",
    ["/RS", "/PT", "/RS/method", "/compare?places=PR,RS", "/drivers", "/drivers/PT", "/lab?over=5"],
)
def test_every_chart_of_a_page_has_all_its_files(get, page):
    charts = re.findall(r'(?s)<figure class="chart">.*?</figure>', get(page).text)
    assert charts
    for chart in charts:
        svg, png, table, code = map(html.unescape, re.findall(r'<a href="([^"]+)"', chart))
        assert html.unescape(re.search("<strong>(.*?)<", chart)[1]) in " ".join(texts(get(svg)))
        assert png == svg.replace(".svg", ".png")
        assert len(get(table).text.splitlines()) == chart.count("<tr>")
        assert f'<img src="http://testserver{html.escape(svg)}"' in words(get(code))


def test_an_unknown_chart_is_refused_with_those_that_there_are(get):
    reply = get("/RS/chart/population.gif")
    assert reply.status_code == 404
    assert "The charts are: population" in words(reply)


def test_the_files_have_the_colours_of_the_page():
    sheet = (ROOT / "static/projections/charts.css").read_text()
    assert {(f"--tone-{n}", TONES[str(n)]) for n in range(1, 9)} <= set(
        re.findall(r"(--[\w-]+): (#\w+)", sheet)
    )


def test_a_label_moves_off_the_dots_and_off_another_label():
    flat = Line("", [2000, 2040], [50, 50])
    dots = Line("", [2018, 2020, 2022], [43, 43, 43], dots=True)
    markers = [Marker("Today", 2020, 50, below=True), Marker("Peak in 2021", 2021, 50)]
    chart = LineChart(title="", lines=[flat, dots], markers=markers, reach=(0, 100))
    assert re.findall(r'dy="(-?\d+)" class="mark', chart.svg("en", str)) == ["-12", "-28"]

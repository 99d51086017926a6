import gzip
import html
import re
from datetime import date, datetime
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pytest
import time_machine

from popclock.embeds.script import widget_script
from projections.clocks.official import Official
from projections.clocks.shares import FigureKind
from tests.support.pages import links_of, words

pytestmark = pytest.mark.usefixtures("catalog")
NOON = datetime.fromisoformat("2026-12-21T12:00:00-03:00").timestamp()


@pytest.fixture
def _minifier():
    pytest.importorskip("minify", reason="tdewolff-minify has no build for this machine")


@pytest.mark.usefixtures("_minifier")
def test_the_script_is_at_most_6_kb_gzipped(client):
    reply = client.get("/widget.js")
    assert len(gzip.compress(reply.content)) <= 6_000


@pytest.mark.usefixtures("_minifier")
def test_the_limit_holds_with_a_long_address_in_the_script():
    script = widget_script("https://relogio-da-populacao.secretaria.example.gov.br")
    assert b'"https://relogio-da-populacao.secretaria.example.gov.br"' in script
    assert len(gzip.compress(script)) <= 6_000


@time_machine.travel(NOON, tick=False)
def test_without_scripts_the_iframe_has_the_figures_that_are_asked_for(client):
    events = client.get("/api/v1/events/RR").json()
    births, deaths = (f"{events[flow]['this_year']:,}" for flow in ("births", "deaths"))
    text = words(client.get("/embed/RR?lang=en&show=births,deaths,official"))
    assert f"Births this year (modelled): {births} Deaths this year (modelled): {deaths}" in text
    assert "Official figure: —" in text
    text = words(client.get("/embed/RR?lang=pt&show=deaths"))
    assert f"Óbitos no ano (modelo): {deaths.replace(',', '.')}" in text
    assert "Nascimentos" not in text
    assert "(modelled): —" in words(client.get("/embed/3550308?lang=en&show=births"))


@pytest.mark.parametrize(
    ("at", "line"),
    [("2022-07-31", "Official estimate for 2021: 1,000"), ("2022-08-01", "2022 census: 2,000")],
)
def test_the_iframes_official_figure_is_the_last_up_to_its_day(client, monkeypatch, at, line):
    published = [
        Official(date(2021, 7, 1), 1000, FigureKind.ESTIMATE, ""),
        Official(date(2022, 7, 1), 1500, FigureKind.OTHER, ""),
        Official(date(2022, 8, 1), 2000, FigureKind.CENSUS, ""),
    ]
    monkeypatch.setattr("projections.clocks.official._loaded", lambda *_: published)
    monkeypatch.setattr("projections.clocks.official._kept", {})
    assert line in words(client.get(f"/embed/RR?lang=en&show=official&at={at}"))


@time_machine.travel(NOON, tick=False)
def test_the_iframe_has_the_count_without_scripts_and_may_be_framed(client):
    reply = client.get("/embed/sao-paulo?lang=en&theme=%22><b>")
    assert "46,219,104" in reply.text
    assert 'theme="auto"' in reply.text
    assert "X-Frame-Options" not in reply
    assert "frame-ancestors" not in reply["Content-Security-Policy"]
    assert not reply.cookies


def test_the_badge_shows_the_count_in_each_language(client):
    for language, texts in {
        "pt": ["Brasil · população · 01/07/2030", "216.969.870"],
        "en": ["Brazil · population · 01/07/2030", "216,969,870"],
    }.items():
        reply = client.get("/badge/BR.svg", {"at": "2030-07-01", "lang": language})
        assert [
            text.text for text in ElementTree.XML(reply.content).iterfind(".//{*}text")
        ] == texts


@pytest.mark.parametrize("address", ["/embed/PT?show=&", "/badge/PT.svg?"])
def test_an_embed_of_a_scenario_from_2003_says_so(client, address):
    text = words(client.get(f"{address}lang=en&revision=ine-2003-base"))
    assert "A scenario from 2003, not today's estimate" in text
    assert "2003" not in words(client.get(f"{address}lang=en"))


def test_a_city_is_told_from_the_state_of_its_name(client):
    for address in ("/badge/3550308.svg", "/embed/3550308", "/oembed?url=/3550308/wall"):
        assert "São Paulo (SP)" in client.get(address).text


def test_embed_alone_leads_to_the_builder(client):
    assert client.get("/embed?place=SP")["Location"] == "/widget?place=SP"


def test_the_builder_offers_near_names_and_keeps_the_choices(client):
    (link,) = {a for a in links_of(client.get("/widget?place=baia&theme=dark&show=")) if "=BA" in a}
    assert 'place="BA" lang="pt" theme="dark" show=""' in words(client.get(link))


def test_an_unknown_name_stays_text(client):
    badge = client.get("/badge/%3Cb%3Ex%01.svg?lang=en")
    assert (badge.status_code, badge["Cache-Control"]) == (200, "no-store")
    assert "“<b>x”" in ElementTree.XML(badge.content).find("{*}title").text
    assert "&lt;b&gt;x" in client.get("/embed/%3Cb%3Ex").text


def test_oembed_gives_an_iframe_within_the_limits(client):
    asked = {"url": "http://testserver/rs?lang=en", "maxwidth": 300, "maxheight": 130}
    reply = client.get("/oembed", asked).json()
    assert (reply["type"], reply["version"]) == ("rich", "1.0")
    assert (reply["width"], reply["height"]) == (288, 120)
    assert 'src="http://testserver/embed/RS?lang=en&amp;' in reply["html"]


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ({}, 400),
        ({"url": "http://[broken"}, 400),
        ({"url": "http://elsewhere.test/SP"}, 404),
        ({"url": "http://testserver/Atlantis"}, 404),
        ({"url": "http://testserver/SP", "maxwidth": "wide"}, 400),
        ({"url": "http://testserver/SP", "format": "xml"}, 501),
    ],
)
def test_oembed_refuses(client, query, status):
    assert client.get("/oembed", query).status_code == status


@pytest.mark.parametrize(
    "query", ["at=2030-07-01", "revision=ibge-2018", "at=15/02/2024+12:00&method=continuous"]
)
@time_machine.travel(NOON, tick=False)
def test_a_page_is_embedded_with_its_instant_revision_and_method(client, query):
    def address_in(text, pattern):
        url = urlsplit(html.unescape(re.search(pattern, text)[1]))
        return f"{url.path}?{url.query}"

    count = f"{client.get(f'/api/v1/population/SP?{query}').json()['population']:,}"
    assert count != "46,219,104"
    page = client.get(f"/SP?lang=en&{query}").text
    snippet = client.get(address_in(page, r'json\+oembed" href="(.*?)"')).json()["html"]
    assert f"<strong>{count}</strong>" in client.get(address_in(snippet, 'src="(.*?)"')).text
    builder = client.get(f"/widget?place=SP&lang=en&{query}").text
    assert count in client.get(address_in(builder, '<img src="(/badge.*?)"')).text
    assert f'type="hidden" name="{query.partition("=")[0]}"' in builder


def test_oembed_refuses_an_instant_that_the_page_would_refuse(client):
    assert client.get("/oembed", {"url": "/SP?at=1900-01-01"}).status_code == 422


def test_a_badge_is_cached_only_until_its_count_changes(client):
    crossing = client.get("/api/v1/milestone/BR?population=215000000").json()["crossings"][0]["at"]
    for before, lifetime in [(40, 30), (10, 9), (1, 0)]:
        with time_machine.travel(datetime.fromisoformat(crossing).timestamp() - before, tick=False):
            assert client.get("/badge/BR.svg")["Cache-Control"] == f"public, max-age={lifetime}"


def test_the_builder_writes_the_figures_beside_the_count_into_each_snippet(client):
    text = words(client.get("/widget?place=SP&show=&show=births&show=deaths&show=official"))
    assert 'show="births,deaths,official" style="display:block;min-height:132px"' in text
    assert "show=births,deaths,official" in text


def test_the_builder_says_which_chosen_figures_are_not_loaded(client):
    asked = "/widget?lang=en&show=births&show=official&place="
    assert "a dash: Births, Official figure." in words(client.get(asked + "3550308"))
    assert "a dash: Official figure." in words(client.get(asked + "SP"))
    assert "a dash" not in words(client.get("/widget?lang=en&place=3550308"))

import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import time_machine
from django.db import OperationalError
from PIL import Image

from popclock import database
from popclock.live import store
from popclock.site import section
from projections.clocks.municipalities import Area
from projections.clocks.revision import Citation
from projections.datasets.activation import activate
from projections.methods.clocks import Method
from projections.models import Revision
from projections.revisions.services import RevisionSpec, add_tables, create_revision
from projections.tables import Measure, Table
from projections.towns.areas.custom import save_area
from tests.support.pages import count_on, links_of, sections_of, words

PLACES = ["BR", "ND", "SP", "DF", "3550308", "pmb", "PT", "IND", "world", "asia"]
INE = "/PT?revision=ine-2003-base"  # the one revision whose ages are bundled


@pytest.fixture(autouse=True)
def _noon(catalog, monkeypatch):
    monkeypatch.setattr(section, "_cache", section.GenerationCache(600))
    with time_machine.travel("2026-12-21T15:00:00Z", tick=False):
        yield


def load(populations, *, years=range(2020, 2041), **spec):
    years = np.array(years)
    figures = {
        code: {Measure.POPULATION: Table(years, np.array(values, dtype=float))}
        for code, values in populations.items()
    }
    revision = create_revision(spec=RevisionSpec("mine", **spec), figures=figures, actor="test")
    store.refresh()
    return revision


@pytest.mark.parametrize(
    ("address", "count"),
    [
        ("/", "214.574.598"),
        ("/BR?lang=en", "214,574,598"),
        ("/sp", "46.219.104"),
        ("/35/", "46.219.104"),
        ("/BR-SP", "46.219.104"),
        ("/São Paulo", "46.219.104"),
        ("/rio-grande-do-sul", "11.231.944"),
        ("/RR?at=01/07/2030", "852.938"),
        ("/?at=2020-02-15T12:00&revision=ibge-2018", "211.129.488"),
        ("/?at=2020-02-15T12:00&revision=ibge-2018&method=continuous", "211.126.668"),
        ("/?at=&revision=&method=", "214.574.598"),
        ("/RS/wall", "11.231.944"),
    ],
)
def test_the_count_is_in_the_html(client, address, count):
    assert count_on(client.get(address)) == count


def test_the_pace_is_a_sentence(client):
    assert "Mais uma pessoa a cada 43 segundos" in words(client.get("/"))
    assert "One person fewer every" in words(client.get("/RS?lang=en"))


@pytest.mark.parametrize("place", PLACES)
def test_every_kind_of_place_has_its_pages_and_says_whose_they_are(client, place):
    for address in (f"/{place}", f"/{place}/method", f"/{place}/wall", f"/widget?place={place}"):
        response = client.get(address)
        assert response.status_code == 200
        assert "Não é um serviço do IBGE" in words(response)
        assert not re.search(r"\bNone\b|\bnan\b|\{\}|%\(", words(response))
        assert not response.cookies
    official = "projeção oficial" in words(client.get(f"/{place}"))
    assert official == (len(place) == 2 and place != "PT")


def test_every_link_of_a_place_leads_to_a_page_in_the_chosen_language(client):
    starts = ("/?lang=en", "/3550308?lang=en", "/PT?lang=en", "/SP/method?lang=en")
    links = {link for start in starts for link in links_of(client.get(start))}
    pages = {link.partition("#")[0] for link in links if not link.startswith("/api/")}
    assert len(pages) > 50
    assert [link for link in pages if "lang=en" not in link] == []
    assert [link for link in pages if client.get(link).status_code != 200] == []


def test_links_keep_the_instant_and_the_revision(client):
    links = links_of(client.get("/?at=2020-02-15&revision=ibge-2018"))
    assert "/SP?at=2020-02-15T00:00:00&revision=ibge-2018" in links


def test_a_section_with_nothing_to_show_is_absent(client):
    assert "ages" not in sections_of(client.get("/"))
    assert "ages" in sections_of(client.get(INE))
    assert "states" not in sections_of(client.get("/PT"))
    assert "events" not in sections_of(client.get("/3550308"))


def test_the_pyramid_appears_when_ages_are_loaded(client):
    years, ages = np.array([2026, 2040]), np.array([0, 1, 5, 15, 60])
    by_age = Table(years, np.array([[1.0, 4, 15, 70, 10], [1, 2, 7, 60, 30]]) * 1000, ages)
    figures = {"SP": dict.fromkeys((Measure.MALES_BY_AGE, Measure.FEMALES_BY_AGE), by_age)}
    add_tables(revision=Revision.objects.get(slug="ibge-2024"), figures=figures, actor="test")
    store.refresh()
    text = words(client.get("/SP?lang=en"))
    assert "In 2026, 10% of the people are 60 or older. In 2040, it should be 30%." in text
    assert "0–4 5,000 5,000" in text
    assert "Under 15 20.0% 15 to 59 70.0%" in text


def test_a_region_ranks_its_own_states(client):
    rows = re.findall(r'<td data-value="\d+" data-count="(\w+)"', client.get("/SU").text)
    assert rows == ["PR", "RS", "SC"]


def test_the_outlook_and_the_milestones(client):
    text = words(client.get("/?lang=en"))
    assert "The population of Brazil should peak in 2041, at 220.4 million" in text
    assert "Under IBGE 2018 , the count would be" in text
    assert "Next round number: 215,000,000" in text
    assert "Roraima passes Amapá" in text


def test_a_passing_links_to_the_second_at_which_it_happens(client):
    link = next(link for link in links_of(client.get("/AP")) if link.endswith("#states"))
    page = client.get(link.partition("#")[0]).text
    roraima, amapa = (re.search(rf'data-count="{uf}">([^<]+)', page)[1] for uf in ("RR", "AP"))
    assert abs(int(roraima.replace(".", "")) - int(amapa.replace(".", ""))) <= 1


def test_the_method_page_gives_the_figures_of_ibges_note(client):
    text = words(client.get("/BR/method?revision=ibge-2018&at=2020-02-15T12:00&lang=en"))
    assert "A 2010 B 200,000,000 C −5,109,318" in text
    assert "R² 0.9999931" in text
    assert "Monthly in use 211,129,488" in text
    assert "Continuous 211,126,668 Difference: −2,820" in text


def test_the_method_page_shows_the_figures_once_they_are_loaded(client):
    load({"SP": [1000 + 10 * year + year % 2 for year in range(21)]})
    text = words(client.get("/SP/method?revision=mine&lang=en"))
    assert "Year Published figures Fitted curve 2020 1,000 1,000" in text
    assert "It needs the yearly figures" not in text
    assert "It needs the yearly figures" in words(client.get("/SP/method?lang=en"))


@pytest.mark.parametrize("at", ["2022-07-01", "2042-07-01"])
@pytest.mark.parametrize("page", ["", "/method", "/card.png"])
def test_both_ends_of_the_span_have_pages(client, at, page):
    assert client.get(f"/SP{page}?at={at}").status_code == 200


@pytest.mark.parametrize("values", [[854] * 21, range(21, 0, -1)])
def test_a_place_that_stands_still_or_empties_has_pages(client, values):
    load({"SP": values, "RJ": values}, default_method=Method.ANCHORED)
    for page in ("", "/method", "/wall", "/card.png"):
        assert client.get(f"/SP{page}?revision=mine").status_code == 200
    steady = "A população está estável" in words(client.get("/SP?revision=mine"))
    assert steady == (len(set(values)) == 1)


@pytest.mark.parametrize(
    ("address", "status", "said"),
    [
        ("/baia", 404, "Did you mean one of these? Bahia"),
        ("/%00", 404, "This site has no clock for"),
        ("/no/such/page", 404, "This page does not exist"),
        ("/SP?revision=x", 404, "The revisions are ibge-2018, ibge-2024"),
        ("/SP?method=x", 400, "The methods are monthly, continuous, anchored"),
        ("/SP?method=anchored", 400, "needs the annual figures"),
        ("/SP?at=31/02/2027", 400, "is not a date that exists"),
        ("/SP/method?at=1990-01-01", 400, "runs from 1 July 2022 to 1 July 2042"),
        ("/PT?revision=ibge-2024", 400, "has no figures for Portugal"),
    ],
)
def test_a_refusal_names_its_cause(client, address, status, said):
    response = client.get(address, headers={"Accept-Language": "en"})
    assert response.status_code == status
    assert said in words(response)


def test_an_ambiguous_name_offers_the_candidates(client):
    for slug in ("one", "other"):
        save_area(area=Area(slug, "Vale Verde", ("2927408",)), actor="test", new=True)
    store.refresh()
    response = client.get("/vale-verde?at=2030-01-01")
    assert response.status_code == 400
    assert {"/one?at=2030-01-01", "/other?at=2030-01-01"} <= set(links_of(response))


def test_a_crash_gets_a_helpful_page(client, monkeypatch):
    monkeypatch.setattr("popclock.features.place.view.clock_context", lambda visit: 1 / 0)
    client.raise_request_exception = False
    response = client.get("/")
    assert response.status_code == 500
    assert "Algo deu errado do nosso lado" in words(response)


def test_search_goes_to_the_one_place_or_lists_several(client):
    assert client.get("/search?q=goias&lang=en")["Location"] == "/GO?lang=en"
    assert client.get("/search?q=Florianopolis/SC")["Location"] == "/4205407"
    listed = words(client.get("/search?q=rio grande"))
    assert "Rio Grande do Sul estado 11.231.944 pessoas Rio Grande do Norte estado" in listed
    assert "Este site não tem relógio para “zzz”" in words(client.get("/search?q=zzz"))


def test_a_town_with_no_clock_is_not_taken_for_one_of_a_near_name(client):
    response = client.get("/search?q=palmares&lang=en")
    assert response.status_code == 200
    assert "Palmas (TO) municipality" in words(response)
    assert "has only the capitals so far" in words(response)


def test_an_uncovered_date_leads_to_the_revision_that_covers_it_and_to_the_nearest_day(client):
    links = [link for link in links_of(client.get("/SP?at=2015-03-01")) if "at=" in link]
    assert links == ["/SP?at=2015-03-01&revision=ibge-2018", "/SP?at=2022-07-01"]
    assert [client.get(link).status_code for link in links] == [200, 200]


@pytest.mark.parametrize("address", ["/", "/PT", "/?revision=ibge-2018"])
def test_every_shortcut_to_a_date_is_covered(client, address):
    links = [
        link for link in links_of(client.get(address)) if re.search(r"at=\d+-07-01(&|$)", link)
    ]
    assert len(links) >= 4
    assert {client.get(link).status_code for link in (links[0], links[-1])} == {200}


def test_a_second_visit_makes_no_query(client, django_assert_num_queries):
    client.get(INE)
    with django_assert_num_queries(0):
        assert "ages" in sections_of(client.get(INE))


def test_a_new_revision_replaces_the_cached_sections(client):
    assert "should peak in" in words(client.get("/SP?lang=en"))
    activate(dataset=load({"SP": range(1000, 1021)}), actor="test", accept=True)
    store.refresh()
    assert "goes from 1,000 in 2020 to 1,020 in 2040" in words(client.get("/SP?lang=en"))


def test_while_the_database_is_down_only_its_sections_are_left_out(client, monkeypatch, settings):
    settings.DATABASE_REST_SECONDS = 60
    asked = []

    def fail(*arguments):
        asked.append(arguments)
        raise OperationalError("no connection")

    with monkeypatch.context() as patch:
        patch.setattr("popclock.features.place.ages.ages_by_year", fail)
        for _ in range(2):
            shown = sections_of(client.get(INE))
            assert "ages" not in shown
            assert "outlook" in shown
    assert len(asked) == 1
    database.found()
    assert "ages" in sections_of(client.get(INE))


def test_hostile_names_stay_text(client):
    name = '<b>x</b>"{}%s'
    sources = (Citation(name, name, "javascript:alert(1)"),)
    load({"GO": range(7_000_000, 7_021_000, 1000)}, title=name, sources=sources)
    save_area(area=Area("vale", name, ("5208707",)), actor="test", new=True)
    store.refresh()
    for address in (
        *(f"/vale{page}?revision=mine" for page in ("", "/method", "/wall")),
        *(f"/GO{page}?revision=mine" for page in ("", "/method")),
        "/GO",
        "/search",
    ):
        response = client.get(address)
        assert name in words(response), address
        assert "<b>x" not in response.text
        assert "javascript:" not in response.text
    for address in (
        "/<b>x",
        "/widget?place=vale",
        "/search?q=<b>x",
        "/widget?place=<b>x",
        "/?at=<b>x",
    ):
        assert "<b>x" not in client.get(address).text
    assert client.get("/vale/card.png?revision=mine").status_code == 200


def test_a_link_preview_is_a_png_of_the_size_that_networks_ask_for(client):
    page = client.get("/SP?at=2030-07-01").text
    address = re.search(r'property="og:image" content="([^"]+)"', page)[1]
    assert address == "http://testserver/SP/card.png?at=2030-07-01T00:00:00"
    assert "46.474.577 pessoas no estado de São Paulo em 1º de julho de 2030" in page
    picture = client.get(address).content
    image = Image.open(io.BytesIO(picture))
    assert (image.format, image.size) == ("PNG", (1200, 630))
    assert len(picture) < 300_000  # WhatsApp shows none that is larger
    assert picture != client.get("/SP/card.png").content


def test_a_page_leads_to_its_oembed(client):
    address = re.search(r'json\+oembed" href="([^"]+)"', client.get("/SP").text)[1]
    assert "/embed/SP" in client.get(address).json()["html"]


def test_the_sitemap_lists_every_kind_of_place(client):
    assert "Sitemap: http://testserver/sitemap.xml" in client.get("/robots.txt").text
    urls = ElementTree.fromstring(client.get("/sitemap.xml").content)
    paths = {url[0].text.removeprefix("http://testserver") for url in urls}
    assert {"/", "/widget", "/SP/method", *(f"/{place}" for place in PLACES[1:])} <= paths


def test_migration_never_steps_back(client):
    def totals(second):
        html = client.get("/", {"lang": "en", "at": f"2026-12-21T12:00:{second:02}"}).text
        card = html.partition('data-flow="net_migration"')[2]
        return re.findall(r'data-total="\w+">([^<]+)', card)[:2]

    # One person in 457 seconds is 94 by noon. The API's balance takes several values in a minute.
    (shown,) = {tuple(totals(second)) for second in range(0, 60, 5)}
    assert shown[0] == "−94"


def test_a_count_that_peaks_short_of_a_round_number_aims_at_a_finer_one(client):
    # Brazil is at 220.3 million in 2039, and peaks at 220.42.
    page = client.get("/", {"lang": "en", "at": "2039-07-01"})
    assert "Next round number: 220,400,000 . The count reaches it" in words(page)


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("/JPN", "População do Japão"),
        ("/USA", "População dos Estados Unidos"),
        ("/FRA", "População da França"),
        ("/world", "População do mundo"),
        ("/world", "Nascimentos 4,2 por segundo"),  # 132.6 million in a year
        ("/world", "Fonte: Nações Unidas, World Population Prospects 2024."),
        ("/IND/wall", "Fonte: Nações Unidas, World Population Prospects 2024."),
        ("/IND", "21 de dezembro de 2026, 20:30:00 hora local, UTC+5:30"),
        ("/1200401", "21 de dezembro de 2026, 10:00:00 hora local, UTC−5"),
        # `at` stays in the revision's zone, and the place's own time stands beside it.
        ("/1200401?at=2030-07-01T12:00", "12:00:00 horário de Brasília (10:00:00, hora local"),
        ("/CHL", "Entre 2024 e 2044, a população do Chile tem seu máximo em 2041"),
    ],
)
def test_a_page_speaks_of_its_place_as_a_resident_would(client, address, said):
    assert said in words(client.get(address))


def test_on_a_first_start_no_computed_figure_has_the_publishers_name(client):
    page = client.get("/SP?lang=en")
    assert "The published figures are not loaded here" in words(page)
    assert "Year Popclock's curve for IBGE 2024" in words(page)
    load({"SP": range(1000, 1021)}, title="Mine")
    assert "Year Mine " in words(client.get("/SP?revision=mine&lang=en"))


def test_the_method_pages_polynomial_gives_the_count_in_use(client):
    load({"SP": [1_000_000 + 9000 * year + 500 * (year % 2) for year in range(21)]})
    text = words(client.get("/SP/method?revision=mine&lang=en")).replace("−", "-")
    assert "from 1,054,000 on 1 July 2026 to 1,063,500 on 1 July 2027" in text
    *terms, seconds = re.search(r"c₀ (\S+) c₁ (\S+) c₂ (\S+) c₃ (\S+) s (\S+)", text).groups()
    s = int(seconds.replace(",", ""))
    people = sum(float(term) * s**power for power, term in enumerate(terms))
    assert f"{people:,.0f}" == count_on(client.get("/SP?revision=mine&lang=en"))


def test_a_page_is_cited_at_an_address_that_keeps_its_count(client):
    text = words(client.get("/RR"))
    count = count_on(client.get("/RR"))
    assert f"POPCLOCK. População de Roraima: {count} em 21 de dezembro de 2026, 12:00:00" in text
    address = re.search(r"Disponível em: (\S+)\. Acesso em: 21 dez\. 2026\.", text)[1]
    assert address == "http://testserver/RR?at=2026-12-21T12:00:00&revision=ibge-2024"
    assert "Popclock (2026). Find a place ." in words(client.get("/search?lang=en"))


def test_a_name_of_both_a_town_and_a_country_offers_the_other(client):
    save_area(area=Area("vale", "Peru", ("2927408",)), actor="test", new=True)
    store.refresh()
    assert {"/vale", "/PER"} <= set(links_of(client.get("/search?q=peru")))
    assert "Outro lugar tem este nome: Peru" in words(client.get("/peru"))

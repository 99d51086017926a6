"""What the API does for readers of Portuguese: translated errors, and a CSV for their Excel."""

import csv
import io

import pytest

from popclock.openapi import api
from tests.support.pages import links_of

pytestmark = pytest.mark.usefixtures("catalog")
PATHS = api.get_openapi_schema(path_prefix="/api/")["paths"]


@pytest.mark.parametrize(
    ("accepted", "words"),
    [
        (None, "There is no"),
        ("*", "There is no"),
        ("es, de;q=0.5", "There is no"),
        ("en-US, pt;q=0.9", "There is no"),
        ("pt;q=0", "There is no"),
        ("pt-BR,pt;q=0.9,en;q=0.8", "Não"),
        ("es, pt-PT;q=0.5", "Não"),
    ],
)
def test_an_error_follows_accept_language_and_is_otherwise_english(client, accepted, words):
    headers = {"Accept-Language": accepted} if accepted else {}
    for address in ("/api/v1/population/Atlantida", "/oembed?url=/Atlantida"):
        reply = client.get(address, headers=headers)
        assert reply.json()["detail"].startswith(words)
        assert "Accept-Language" in reply["Vary"]
        assert int(reply["Content-Length"]) == len(reply.content)


@pytest.mark.parametrize(
    ("address", "detail"),
    [
        ("/api/v1/nothing", "Essa rota não existe. /api/docs lista as rotas."),
        ("/api/v1/ages/BR?year=x", "year: o valor deve ser um número inteiro."),
        ("/api/v1/milestone/BR?population=-1", "population: o valor deve ser no mínimo 0."),
        ("/api/v1/drivers/BR?yearly=x", "yearly: o valor deve ser true ou false."),
        (
            "/api/v1/series/BR?step=day",
            "step: o valor deve ser um destes: 'year', 'month', 'fortnight'.",
        ),
        ("/oembed?format=xml", "O único formato é json."),
    ],
)
def test_the_frameworks_errors_are_translated_too(client, address, detail):
    assert client.get(address, headers={"Accept-Language": "pt"}).json()["detail"] == detail


def test_a_server_shares_no_error_between_languages_and_readings_do_not_vary(server):
    for address in ("population?places=Atlantida", "population/Atlantida", "projecoes/populacao/9"):
        for language, words in [("pt", "Não"), ("en", "There is no")] * 2:
            reply = server.get(f"/api/v1/{address}", headers={"Accept-Language": language})
            assert reply.json()["detail"].startswith(words)
    reading = server.get("/api/v1/population/BR", headers={"Accept-Language": "pt"})
    assert "Accept-Language" not in reading.headers.get("Vary", "")


def test_every_route_that_gives_csv_gives_the_brazilian_one():
    formats = [
        parameter["schema"]["enum"]
        for operations in PATHS.values()
        for parameter in operations["get"]["parameters"]
        if parameter["name"] == "format"
    ]
    assert len(formats) >= 4
    assert all("csv-br" in each for each in formats)


@pytest.mark.parametrize(
    "address", ["/api/v1/series/SP?step=year&", "/api/v1/drivers?", "/lab?place=PT&"]
)
def test_the_brazilian_csv_holds_the_same_table(client, address):
    plain, brazilian = (client.get(f"{address}format={each}") for each in ("csv", "csv-br"))
    assert brazilian["Content-Disposition"] == plain["Content-Disposition"]
    rows = list(csv.reader(io.StringIO(brazilian.content.decode("utf-8-sig")), delimiter=";"))
    assert [[cell.replace(",", ".") for cell in row] for row in rows] == [
        [cell.replace(",", ".") for cell in row] for row in csv.reader(io.StringIO(plain.text))
    ]
    assert any("," in cell for cell in rows[-1])


def test_only_a_portuguese_page_offers_the_brazilian_csv(client):
    for language, offered in {"pt": "csv-br", "en": "csv"}.items():
        links = links_of(client.get(f"/SP/method?lang={language}"))
        assert {each.rpartition("format=")[2] for each in links if "=csv" in each} == {offered}


def test_ibges_interval_may_need_more_than_32_bits(client):
    reply = client.get("/api/v1/projecoes/populacao/27?at=2026-07-15").json()
    assert reply["projecao"]["periodoMedio"]["incrementoPopulacional"] == 5_553_116_413

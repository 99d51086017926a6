"""What every route does with parameters, and which route answers an address."""

import html
import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.urls import resolve

from popclock.routes import check_parameters, in_order, route_of
from projections.messages import Refusal
from projections.models import CustomArea
from projections.towns.areas.custom import Area, save_area

IGNORED = "fbclid gclid utm_source utm_medium igshid mc_cid _ v ver t ts time cb nocache ref source"


def address_of(route):
    return "/" + re.sub(r"<\w+>", "SP", route.path)


def test_every_route_refuses_each_name_that_only_others_take(catalog, client):
    names = {"year", "date", "format", "limit"}.union(*(each.names for each in in_order()))
    assert len(in_order()) > 35
    for route in in_order():
        for name in names - route.names:
            assert route.significant(f"{name}=1") == f"{name}=1"
            with pytest.raises(Refusal, match=f"“{name}”"):
                check_parameters([name], route.names)
        reply = client.get(address_of(route), {"date": "2010", "lang": "en"})
        assert (route.path, reply.status_code) == (route.path, 400)
        assert "no parameter “date”" in reply.text
        assert reply["Cache-Control"] == "no-store"


def test_every_route_ignores_what_tracks_a_visitor_or_busts_a_cache():
    query = "&".join([*(f"{name}=1" for name in IGNORED.split()), "1767225600", "year="])
    assert {route.significant(query) for route in in_order() if "year" not in route.names} == {""}


@pytest.mark.parametrize(
    ("address", "advice"),
    [
        ("/api/v1/population/SP?year=2010", "“year”: use “at”."),
        ("/api/v1/population/SP?date=2010-07-01", "“date”: use “at”."),
        ("/api/v1/population/SP?ano=2010", "“ano”: use “at”."),
        ("/api/v1/population/SP?At=2010", "“At”: use “at”."),
        ("/api/v1/population/SP?revison=ibge-2018", "“revison”: use “revision”."),
        ("/api/v1/population/SP?at=2030&amp;method=monthly", "use “method”."),
        ("/api/v1/population/SP?limit=2", "“limit”. It takes at, revision, method"),
        ("/api/v1/population?place=SP", "“place”: use “places”."),
        ("/api/v1/series/SP?year=2030", "use “from” / “to”."),
        ("/api/v1/ranking?sort=growth", "use “by” / “order”."),
        ("/api/v1/drivers?base-year=2020", "use “base_year”."),
        ("/SP?year=2030&lang=en", "“year”: use “at”."),
        ("/SP?year=2030", "não tem o parâmetro “year”: use “at”."),
    ],
)
def test_a_refusal_names_the_right_parameter(catalog, client, address, advice):
    reply = client.get(address)
    assert reply.status_code == 400
    assert advice in reply.text


def test_lang_words_a_problem_of_the_api(catalog, client):
    assert "não tem" in client.get("/api/v1/population/SP?year=1&lang=pt").json()["detail"]


def test_a_mistyped_iframe_shows_its_refusal_as_text(catalog, client):
    reply = client.get("/embed/SP?<b>year=1&year=2030")
    assert (reply.status_code, reply["Content-Type"]) == (400, "text/plain; charset=utf-8")
    assert "X-Frame-Options" not in reply


@pytest.mark.parametrize("choices", ["", "?at=2030-07-01&revision=ibge-2018&method=continuous"])
def test_no_page_links_to_a_parameter_that_its_route_would_refuse(catalog, client, choices):
    pages = [route for route in in_order() if route.view and "." not in route.path]
    checked = 0
    for route in pages:
        query = choices if {"at", "revision", "method"} <= route.names else ""
        text = client.get(address_of(route) + query).text
        for link in map(urlsplit, re.findall(r'="(/[^"]*\?[^"]*)"', html.unescape(text))):
            if target := route_of(link.path):
                check_parameters(dict(parse_qsl(link.query)), target.names)
                checked += 1
    assert checked > 20


def test_django_and_the_lanes_agree_on_the_route_of_an_address():
    for route in in_order():
        assert route_of(address_of(route)) is route
        if route.view:
            assert resolve(address_of(route)).route == route.pattern.pattern


def test_no_new_area_takes_the_name_of_a_route_and_a_stored_one_keeps_its_page(db, client):
    from popclock.live import store
    from projections.datasets.publishing import publish

    names = {route.path.partition("/")[0] for route in in_order()} - {"", "<place>"}
    for name in (name for name in names if "." not in name):
        with pytest.raises(Refusal):
            save_area(area=Area(name, "New", ("4314902",)), actor="test", new=True)
    CustomArea.objects.create(slug="search", name="An old area", members=["4314902"])
    publish()
    store.refresh()
    assert re.search(r"<h1.*?An old area.*?</h1>", client.get("/search").text, re.S)
    assert "An old area" not in client.get("/search?q=Bahia").text

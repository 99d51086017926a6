"""Which requests share a reply, and what caches are told."""

import asyncio
import re

import pytest

from popclock.serving import site
from tests.serving.stub import Visitors

SHARED = "public, max-age=0, s-maxage=30"
PAGES = ["/", "/SP", "/SP/wall", "/SP/method", "/search", "/lab", "/drivers", "/drivers/BR"]


@pytest.fixture
def frozen(catalog, time_machine):
    time_machine.move_to(1_800_000_000, tick=False)
    return time_machine


def numbers(requests, between=lambda: None, **options):
    """Which reply each request gets when all ask at once, and then the first again."""

    async def visit(visitors):
        replies = await asyncio.gather(
            *(visitors.get(path, **headers) for path, headers in requests)
        )
        between()
        return [int(each.text) for each in (*replies, await visitors.get(requests[0][0]))]

    return Visitors(**options).run(visit)


def test_a_crowd_shares_one_reply_until_the_second_ends(frozen):
    assert numbers([("/", {})] * 3) == [0, 0, 0, 0]
    assert numbers([("/", {})] * 3, between=lambda: frozen.shift(1)) == [0, 0, 0, 1]


def test_a_new_catalog_ends_the_sharing_at_once(frozen, catalog, monkeypatch):
    def publish():
        monkeypatch.setattr(catalog, "generation", "another")

    assert numbers([("/", {})], between=publish) == [0, 1]


@pytest.mark.parametrize("address", ["/SP?", "/SP?at=2030&", "/api/v1/population/?places=SP&"])
def test_parameters_that_a_route_does_not_read_make_no_new_reply(frozen, address):
    tails = ("", "fbclid=a", "utm_source=b&v=c", "_=1", "%ff")
    assert numbers([(address + tail, {}) for tail in tails]) == [0] * 6


def test_browsers_that_get_the_same_language_share_a_reply(frozen):
    accepted = ("pt-BR,pt;q=0.9", "pt", "de,pt-PT;q=0.5,en;q=0.1")
    assert numbers([("/", {"accept_language": each}) for each in accepted])[:3] == [0] * 3


def test_requests_that_differ_and_replies_that_are_personal_are_not_shared(frozen):
    different = [(path, {}) for path in ("/", "/SP", "/?lang=en", "/?at=2030", "/?%61t=2031")]
    different += [("/", {name: "en"}) for name in ("accept_language", "host", "accept_encoding")]
    assert len(set(numbers(different))) == len(different)
    assert len(set(numbers([("/", {})] * 2, headers={"Vary": "Accept-Language, Cookie"}))) == 3
    for undeclared in ("/admin", "/admin/", "/admin/login/"):
        assert len(set(numbers([(undeclared, {})] * 2))) == 3


def test_a_second_that_is_full_still_keeps_the_popular_replies(frozen, monkeypatch):
    async def visit(visitors):
        await visitors.get("/SP")
        frozen.shift(1)
        return [(await visitors.get(path)).text for path in ("/RS", "/AC", "/AC", "/SP", "/SP")]

    monkeypatch.setattr(site, "MAX_SHARED_BYTES", 1)
    assert Visitors().run(visit) == ["1", "2", "3", "4", "4"]


@pytest.mark.parametrize("path", [*PAGES, "/nowhere", "/no/such/page"])
def test_a_page_carries_no_tracking_parameter_on(frozen, client, path):
    tracked = client.get(f"{path}?fbclid=tracked&utm_source=tracked")
    assert "tracked" not in tracked.text
    assert tracked.content == client.get(path).content


@pytest.mark.parametrize(
    "address",
    [*PAGES, "/SP/card.png", "/sitemap.xml", "/api/v1/population?places=BR&shared=1"],
)
def test_a_shared_cache_may_keep_it_for_half_a_minute(catalog, client, address):
    reply = client.get(address)
    assert (reply.status_code, reply["Cache-Control"]) == (200, SHARED)
    assert re.fullmatch(r'W/"\w+"', reply["ETag"])


@pytest.mark.parametrize("path", ["population/BR", "population?places=BR", "projecoes/populacao"])
def test_a_plain_reading_is_never_cached(server, path):
    for _ in range(2):
        reply = server.get(f"/api/v1/{path}")
        assert (reply.headers["cache-control"], reply.headers.get("etag")) == ("no-store", None)


@pytest.mark.parametrize("address", ["/nowhere", "/SP?at=1", "/api/v1/population/XX?shared=1"])
def test_a_refusal_is_not_kept(catalog, client, address):
    assert client.get(address)["Cache-Control"] in ("no-cache", "no-store")


@pytest.mark.parametrize("address", ["/SP", "/api/v1/population/SP?shared=1"])
def test_a_ticking_reply_keeps_its_etag_until_its_period_or_the_catalog_ends(
    frozen, catalog, client, monkeypatch, address
):
    first = client.get(address)
    frozen.shift(29)
    later = client.get(address)
    assert later["ETag"] == first["ETag"]
    assert later.content != first.content
    frozen.shift(1)
    next_period = client.get(address)["ETag"]
    monkeypatch.setattr(catalog, "generation", "another")
    assert len({first["ETag"], next_period, client.get(address)["ETag"]}) == 3


@pytest.mark.parametrize("encoding", ["gzip", "identity"])
@pytest.mark.parametrize(
    "address", ["/search", "/api/v1/series/BR", "/api/v1/population/BR?at=2030-01-01"]
)
def test_a_304_has_the_labels_of_its_200(server, address, encoding):
    whole = server.get(address, headers={"Accept-Encoding": encoding})
    known = {"Accept-Encoding": encoding, "If-None-Match": f'"other", {whole.headers["etag"]}'}
    again = server.get(address, headers=known)
    assert (again.status_code, again.content) == (304, b"")
    for name in ("etag", "vary", "cache-control"):
        assert again.headers.get(name) == whole.headers.get(name)
    assert server.get(address, headers={"If-None-Match": '"other"'}).status_code == 200

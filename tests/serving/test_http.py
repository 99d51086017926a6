"""What a real server answers before Django, or around it."""

import gzip
import re
import socket
import time

import httpx
import pytest
from django.http import StreamingHttpResponse

from popclock.serving import health
from popclock.serving.middleware import CompressionMiddleware

IDENTITY = {"Accept-Encoding": "identity"}


def comparable(reply):
    return reply.status_code, {**reply.headers, "date": ""}, reply.content


@pytest.mark.parametrize(
    "address",
    [
        "BR?at=2030-07-01T12:00",
        "s%C3%A3o%20paulo/?at=01/02/2025&revision=ibge-2018&method=continuous",
        "PT?at=2020&at=2030-01-01T00:00+01:00&method=&unknown=1",
        "BR?year=2030",
        "XX",
        "BR?at=2090",
        "BR?at=%ff",
        "BR/extra",
    ],
)
def test_the_shortcut_gives_the_very_reply_that_django_gives(server, address):
    # Django answers the first reading under each host name.
    host = {"Host": f"h{time.monotonic_ns()}.localhost"}
    by_django = server.get(f"/api/v1/population/{address}", headers=host)
    server.get("/api/v1/population/RS", headers=host)
    by_shortcut = server.get(f"/api/v1/population/{address}", headers=host)
    assert comparable(by_shortcut) == comparable(by_django)


def test_the_shortcut_answers_no_host_that_django_refuses(server):
    for host, status in [("localhost", 200), ("other.example", 400), ("other.example", 400)]:
        assert server.get("/api/v1/population/BR", headers={"Host": host}).status_code == status


@pytest.mark.parametrize("path", ["/?lang=en", "/api/v1/revisions"])
def test_a_host_that_is_refused_is_named(server, path):
    reply = server.get(path, headers={"Host": "other.example"})
    assert reply.status_code == 400
    assert "“other.example”: it is not in ALLOWED_HOSTS" in reply.text


@pytest.mark.parametrize("parameter", ["charset=utf-16", "charset=hex", "charset*=zz''%ff"])
def test_a_content_type_does_not_change_how_the_query_is_read(server, parameter):
    headers = {"Content-Type": f"text/plain; {parameter}"}
    assert server.get("/api/v1/places?q=Pará", headers=headers).json()[0]["code"] == "PA"


def test_a_pages_static_files_are_kept_for_a_year_and_come_compressed(server):
    addresses = re.findall(r'"(/static/[^"]+\.(?:css|js))"', server.get("/").text)
    assert addresses
    for address in addresses:
        packed, plain = server.get(address), server.get(address, headers=IDENTITY)
        assert (packed.status_code, packed.content) == (200, plain.content)
        assert packed.headers["cache-control"] == "public, max-age=31536000, immutable"
        assert packed.headers["content-type"].startswith(("text/css", "text/javascript"))
        assert "content-encoding" in packed.headers or len(plain.content) < 1000
        assert "content-encoding" not in plain.headers


@pytest.mark.parametrize("folder", ["", "v0123456789/"])
def test_a_static_file_under_no_version_or_another_is_checked_each_time(server, folder):
    first = server.get(f"/static/{folder}popclock/feed.js")
    assert (first.status_code, first.headers["cache-control"]) == (200, "no-cache")
    again = server.get(first.url.path, headers={"If-None-Match": first.headers["etag"]})
    assert (again.status_code, again.content) == (304, b"")


@pytest.mark.parametrize(
    "name",
    [
        *("", "popclock", "nothing.js", "%2e%2e/settings.py", "%00", "%2e%2e/lock"),
        *("joined/", "joined/nothing.css", "joined/popclock/site.css~popclock/icon.svg"),
        "joined/" + "~".join(["ninja/swagger-ui.css"] * 2),
    ],
)
def test_nothing_but_static_files_is_served(server, name):
    assert server.get(f"/static/{name}").status_code == 404


@pytest.mark.parametrize(
    ("path", "accepted", "compressed"),
    [
        ("/", "gzip, br", True),
        ("/api/v1/series/BR", "gzip;q=0.5", True),
        ("/api/v1/series/BR", "gzip;q=0", False),
        ("/api/v1/series/BR?format=xlsx", "gzip", False),
    ],
)
def test_text_is_compressed_for_those_who_ask_and_sets_no_cookie(
    server, path, accepted, compressed
):
    reply = server.get(path, headers={"Accept-Encoding": accepted})
    assert (reply.status_code, "content-encoding" in reply.headers) == (200, compressed)
    assert "set-cookie" not in reply.headers


def test_a_huge_body_is_refused_before_it_is_sent(server):
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as client:
        client.sendall(b"POST /lab HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000000\r\n\r\n")
        assert client.recv(100).startswith(b"HTTP/1.1 413")


def test_a_huge_body_of_undeclared_size_is_refused_too(server):
    chunks = (bytes(100_000) for _ in range(40))
    assert httpx.post(f"{server.url}/lab", content=chunks, trust_env=False).status_code == 413


def test_a_plain_request_for_the_socket_is_told_to_upgrade(server):
    reply = server.get("/ws/clock")
    assert (reply.status_code, reply.headers["upgrade"]) == (426, "websocket")
    assert reply.headers["connection"].lower() == "upgrade"


def test_joined_style_sheets_come_in_their_order(server):
    names = ["projections/charts.css", "popclock/site.css"]
    joined = server.get(f"/static/joined/{'~'.join(names)}")
    assert joined.text == "\n".join(server.get(f"/static/{name}").text for name in names)


@pytest.mark.parametrize(
    ("client", "headers", "networks", "status"),
    [
        ("127.0.0.1", [], [], 200),
        ("::ffff:10.1.2.3", [], [], 200),
        ("fd00::1", [], [], 200),
        ("203.0.113.7", [], [], 403),
        ("unknown", [], [], 403),
        ("10.1.2.3", [b"x-forwarded-for"], [], 403),
        ("127.0.0.1", [b"x-forwarded-proto"], [], 403),
        ("127.0.0.1", [b"forwarded"], [], 403),
        ("172.17.0.1", [b"via"], [], 403),
        ("203.0.113.7", [b"x-forwarded-for"], ["203.0.113.0/24"], 200),
        ("198.51.100.7", [b"x-forwarded-for"], ["203.0.113.0/24"], 403),
        ("10.1.2.3", [], ["203.0.113.0/24"], 200),
        ("198.51.100.7", [], ["0.0.0.0/0", "::/0"], 200),
    ],
)
def test_metrics_are_for_near_clients_that_come_through_no_proxy(
    settings, client, headers, networks, status
):
    settings.POPCLOCK_METRICS_NETWORKS = networks
    scope = {"client": (client, 1), "headers": [(name, b"any") for name in headers]}
    reply = health.prometheus(scope, None)
    assert (reply.status, b"popclock_sockets" in reply.body) == (status, status == 200)


def test_a_streamed_text_is_compressed(rf):
    lines = [b"%d\n" % n for n in range(1000)]
    compress = CompressionMiddleware(lambda request: StreamingHttpResponse(iter(lines)))
    response = compress(rf.get("/", headers={"Accept-Encoding": "gzip"}))
    assert response["Content-Encoding"] == "gzip"
    assert gzip.decompress(b"".join(response)) == b"".join(lines)

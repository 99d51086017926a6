"""/ws/clock on a real server."""

import json
import re
import socket
import time
from unittest.mock import Mock

import pytest
from hypothesis import given
from hypothesis import strategies as st
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from popclock.live import consumer, frames
from projections.geography import PLACES, Kind
from projections.messages import Refusal
from tests.support.sockets import Viewer, bare_socket, client_frame, handshake


def places_of(snapshot):
    return [reading["place"] for reading in snapshot["readings"]]


def test_a_snapshot_comes_first_and_each_tick_equals_the_apis_reading(server):
    with Viewer(server, "places=br,S%C3%A3o+Paulo,35&_=1", Origin="https://news.example") as viewer:
        snapshot, tick = viewer.next("snapshot"), viewer.next("tick")
        viewer.check_ticks()
    assert viewer.frames[0] == snapshot
    at = snapshot["readings"][0]["at"]
    assert snapshot["readings"] == server.get(f"/api/v1/population?places=BR,SP&at={at}").json()
    at = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(tick["at"]))
    readings = server.get(f"/api/v1/population?places=BR,SP&at={at}").json()
    assert tick["populations"] == {each["place"]: each["population"] for each in readings}


def test_one_socket_ticks_every_country_and_loses_nothing_behind_its_large_snapshot(server):
    countries = [place.code for place in PLACES.values() if place.kind is Kind.COUNTRY]
    with bare_socket(server, f"places={','.join(countries)}") as client:
        client.sendall(client_frame(b'{"type":"ping"}'))
        time.sleep(1.1)  # a slow line, on which a tick is due before the snapshot is through
        heard = b""
        while heard.count(b'"type":"tick"') < 2:
            heard += client.recv(65_536) or pytest.fail("closed")
    assert [heard.count(b'"type":"%s"' % kind) for kind in (b"snapshot", b"pong")] == [1, 1]
    first = json.loads(re.search(rb'"populations":({.*?})', heard)[1])
    assert (list(first), len(first)) == (countries, 237)


def test_the_cookies_of_a_shared_domain_are_no_obstacle(server):
    with Viewer(server, Cookie="a=" + "b" * 10_000) as viewer:
        assert places_of(viewer.next("snapshot")) == ["BR"]


def test_subscribe_replaces_the_places(server):
    with Viewer(server, "") as viewer:
        assert places_of(viewer.next("snapshot")) == ["BR"]
        viewer.send({"type": "subscribe", "places": ["RS", 33]})
        assert places_of(viewer.next("snapshot")) == ["RS", "RJ"]
        assert list(viewer.next("tick")["populations"]) == ["RS", "RJ"]


@pytest.mark.parametrize("token", [12.5, "text", None, {"a": [1]}])
def test_a_pong_returns_the_token_with_the_servers_time(server, token):
    with Viewer(server) as viewer:
        before = time.time()
        viewer.send({"type": "ping", "t": token})
        pong = viewer.next("pong")
    assert pong["t"] == token
    assert before * 1000 - 1 <= pong["now"] <= time.time() * 1000 + 1


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        ("", "not valid JSON"),
        ("{places", "not valid JSON"),
        ("[" * 4000, "not valid JSON"),
        ('{"type": "ping", "t": NaN}', "not valid JSON"),
        ('{"type": "ping", "t": 1e999}', "not valid JSON"),
        (b"\x00", "binary"),
        ("[]", "JSON object"),
        ('{"type": ["ping"]}', "JSON object"),
        ('{"type": "subscribe"}', "is a list"),
        ('{"type": "subscribe", "places": "BR"}', "is a list"),
        ('{"type": "subscribe", "places": [null]}', "is a list"),
        ('{"type": "subscribe", "places": ["RS", "Bahya"]}', "Bahia = BA"),
        ('{"type": "subscribe", "places": ["\\ud800"]}', "no place"),
        (json.dumps({"type": "subscribe", "places": ["BR"] * 301}), "300 places"),
        (json.dumps({"type": "ping", "t": "é" * 2048}, ensure_ascii=False), "4096 bytes"),
    ],
    ids=lambda value: ascii(value[:45]),
)
def test_a_bad_frame_gets_an_error_and_changes_nothing(server, frame, cause):
    with Viewer(server) as viewer:
        viewer.send(frame)
        assert cause in viewer.next("error")["detail"]
        viewer.send({"type": "ping"})
        viewer.next("pong")
    assert len(viewer.all("snapshot")) == 1


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("places=BR,XX", "“XX”"),
        ("mode=minute", "“minute”"),
        ("places=%ff", "no place"),
        ("places=SP&revision=ibge-2018", "not “revision”"),
        ("place=SP", "not “place”"),
        ("places=SP&year=2030", "not “year”"),
    ],
)
def test_a_bad_address_gets_an_error_and_may_subscribe_afterwards(server, query, cause):
    with Viewer(server, query) as viewer:
        assert cause in viewer.next("error")["detail"]
        viewer.send({"type": "subscribe", "places": ["AC"]})
        assert places_of(viewer.next("snapshot")) == ["AC"]


def test_frames_past_ten_a_second_get_one_error_and_the_socket_goes_on(server):
    with Viewer(server) as viewer:
        viewer.send_raw(b"".join(client_frame(b'{"type":"ping","t":%d}' % n) for n in range(20)))
        assert "10 frames a second" in viewer.next("error")["detail"]
        time.sleep(1.1)
        viewer.send({"type": "ping", "t": "later"})
        assert viewer.next("pong")["t"] == "later"
    assert [pong["t"] for pong in viewer.all("pong")] == [*range(10), "later"]


def test_ten_frames_each_second_are_within_the_limit_despite_jitter(monkeypatch):
    arrivals = iter(100 + n / 10 + (0.04 if n % 20 else -0.04) for n in range(100))
    pace = frames.Pace()
    monkeypatch.setattr(frames, "time", Mock(monotonic=lambda: next(arrivals)))
    assert max(pace.count() for _ in range(100)) <= 10


def test_the_limits_themselves_are_allowed_and_fragments_are_joined(server):
    subscribe = json.dumps({"type": "subscribe", "places": ["Pará"] * 300}, ensure_ascii=False)
    whole = subscribe.encode().ljust(4096)
    cut = whole.index("á".encode()) + 1
    with Viewer(server) as viewer:
        viewer.next("snapshot")
        first, last = client_frame(whole[:cut], final=False), client_frame(whole[cut:], opcode=0)
        viewer.send_raw(first + client_frame(b"", opcode=9) + last)
        assert places_of(viewer.next("snapshot")) == ["PA"]


@pytest.mark.parametrize(
    ("data", "cause", "code"),
    [
        (b"\x81\xff" + (2**30).to_bytes(8) + bytes(4), "4096 bytes", 1009),  # a gigabyte's header
        (client_frame("Pará".encode("latin-1")), "UTF-8", 1007),
        (client_frame(b"{}", opcode=3), "broken frame", 1002),
        (b"\x81\x02{}", "broken frame", 1002),
        (client_frame(b"") * 150, "10 frames a second", 1008),
    ],
    ids=["huge", "not UTF-8", "unknown opcode", "unmasked", "flood"],
)
def test_what_breaks_the_protocol_is_explained_and_closes_the_socket(server, data, cause, code):
    with Viewer(server) as viewer:
        viewer.next("snapshot")
        viewer.send_raw(data)
        assert viewer.close_code() == code
    assert cause in viewer.all("error")[-1]["detail"]
    assert "UnicodeDecodeError" not in server.log.read_text()


def test_a_bad_frame_that_comes_with_the_close_is_no_fault_of_the_servers(server):
    with Viewer(server) as viewer:
        viewer.next("snapshot")
        viewer.send_raw(client_frame(b"\xff") + client_frame((1000).to_bytes(2), opcode=8))
        viewer.close_code()
    assert server.get("/readyz").status_code == 200
    assert "InvalidState" not in server.log.read_text()


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=8,
)
FRAMES = st.fixed_dictionaries(
    {"type": st.sampled_from(["ping", "subscribe"]) | JSON},
    optional={"t": JSON, "places": st.lists(st.text() | st.integers()) | JSON},
)


def test_any_frame_is_understood_or_refused(catalog):
    @given(FRAMES.map(json.dumps) | st.text())
    def answer(text):
        try:
            message = consumer.parse_frame(text)
            reply = frames.pong(message.get("t"), 0)
            consumer.subscription(message.get("places"), True, catalog.places)
        except (consumer.BadFrame, Refusal) as error:
            reply = frames.error(str(error))
        assert json.loads(reply.text)["type"] in ("pong", "error")

    answer()


def test_other_addresses_are_no_sockets_and_this_one_is_no_page(server):
    with pytest.raises(InvalidStatus), connect(f"{server.socket_url}s", proxy=None):
        pass
    assert server.get("/ws/clock").status_code == 426


@pytest.mark.parametrize(
    ("good", "bad"), [(b"GET", b"POST"), (b"Version: 13", b"Version: 8"), (b"AA==", b"")]
)
def test_a_broken_handshake_is_refused(server, good, bad):
    with socket.create_connection(("127.0.0.1", server.port), 60) as client:
        client.sendall(handshake().replace(good, bad))
        assert client.recv(100).startswith(b"HTTP/1.1 400")


def test_a_ping_gets_its_pong_and_a_close_its_echo(server):
    with Viewer(server) as viewer:
        assert viewer.socket.ping(b"anybody?").wait(60)
        viewer.socket.close(4000)
        assert viewer.close_code() == 4000

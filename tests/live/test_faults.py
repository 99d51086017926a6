"""A real server under bad clients, full houses and a clock that steps."""

import time
from contextlib import ExitStack

import psutil
import pytest

from tests.support.server import Product, wait_until
from tests.support.sockets import Viewer, bare_socket, client_frame, metric, seconds, stall

START = "2027-03-10T12:00:00-03:00"


@pytest.fixture(scope="module")
def small(first_start, tmp_path_factory):
    limits = {"POPCLOCK_MAX_SOCKETS": "6", "POPCLOCK_MAX_SOCKETS_PER_ADDRESS": "2"}
    with Product(tmp_path_factory.mktemp("small") / "data", first_start, **limits) as product:
        server = product.serve(at=START)
        yield server
        assert "Traceback" not in server.log.read_text()


@pytest.fixture
def server(small):
    wait_until(lambda: small.get("/readyz").json()["sockets"] == 0)
    return small


def closed(server, reason):
    return metric(server, "popclock_closed_sockets_total", reason=reason)


def test_a_client_that_never_reads_and_one_that_floods_harm_nobody(server):
    process = psutil.Process(server.process.pid)
    with Viewer(server) as bystander, bare_socket(server) as deaf:
        memory, floods = process.memory_info().rss, closed(server, "flood")
        stall(deaf)
        wait_until(lambda: metric(server, "popclock_dropped_ticks_total") > 0)
        texts, pings = client_frame(b'{"type":"ping"}'), client_frame(b"", opcode=9)
        for frame in (texts, pings, client_frame(bytes(60_000), opcode=2)):
            with bare_socket(server) as flooder, pytest.raises(ConnectionError):  # noqa: PT012
                for _ in range(200):
                    flooder.sendall(frame * (500_000 // len(frame)))
        assert closed(server, "flood") == floods + 3
        bystander.check_ticks()
        assert process.memory_info().rss - memory < 10_000_000


def test_a_client_that_reads_again_finds_its_place(server):
    dropped = metric(server, "popclock_dropped_ticks_total")
    with bare_socket(server) as client:
        stall(client)
        wait_until(lambda: metric(server, "popclock_dropped_ticks_total") > dropped + 1)
        client.sendall(client_frame(b'{"type":"subscribe","places":["PT"]}'))
        heard = b""
        while b'"populations":{"PT"' not in heard:
            heard += client.recv(65_536) or pytest.fail("closed")
    assert b'"place":"PT"' in heard


def test_one_address_has_a_limit_of_its_own_behind_a_proxy(server):
    def enter(forwarded):
        viewer = open_sockets.enter_context(Viewer(server, X_Forwarded_For=forwarded))
        return wait_until(lambda: viewer.frames)[0]["type"]

    with ExitStack() as open_sockets:
        assert [enter("203.0.113.7") for _ in range(3)] == ["snapshot", "snapshot", "error"]
        # Only the last address is the proxy's word. The client wrote the others.
        assert enter("198.51.100.1, 203.0.113.7") == "error"
        assert enter("203.0.113.8") == "snapshot"
        assert [enter(f"2001:db8::{n}") for n in (1, 2, 3)] == ["snapshot", "snapshot", "error"]
    assert closed(server, "address_full") == 3


def test_a_full_process_says_so_and_takes_the_next_when_one_leaves(server):
    with ExitStack() as open_sockets:
        viewers = [open_sockets.enter_context(Viewer(server)) for _ in range(6)]
        with Viewer(server) as refused:
            assert "full" in refused.next("error")["detail"]
            assert refused.close_code() == 1013
        wait_until(lambda: metric(server, "popclock_sockets") == 6)
        viewers[0].socket.close()
        wait_until(lambda: server.get("/readyz").json()["sockets"] == 5)
        open_sockets.enter_context(Viewer(server)).next("snapshot")


@pytest.fixture
def stepped(server):
    yield server
    with Viewer(server) as viewer:
        tick_from(viewer, START)


def tick_from(viewer, instant):
    """Step the server's clock, and wait for a tick of the new time."""
    wait_until(lambda: viewer.frames)
    viewer.server.set_time(instant)
    while not 0 <= (tick := viewer.next("tick"))["at"] - seconds(instant) < 60:
        pass
    return tick


@pytest.mark.parametrize("mode", ["second", "change"])
def test_the_count_follows_a_system_clock_that_steps_either_way(stepped, mode):
    with Viewer(stepped, f"places=BR&mode={mode}") as viewer:
        for instant in ("2031-05-05T10:00:00-03:00", "2031-05-05T09:00:00-03:00"):
            tick = tick_from(viewer, instant)
            at = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(tick["at"]))
            reading = stepped.get(f"/api/v1/population/BR?at={at}").json()
            assert tick["populations"] == {"BR": reading["population"]}
            assert viewer.all("snapshot")[-1]["readings"][0]["segment"] == reading["segment"]


def test_the_month_ends(stepped):
    with Viewer(stepped) as viewer:
        tick_from(viewer, "2028-02-29T23:59:57-03:00")
        march = viewer.next("snapshot")["readings"][0]
        assert march["at"] == march["segment"]["start"] == "2028-03-01T00:00:00-03:00"
        assert viewer.next("tick")["populations"] == {"BR": march["population"]}


def test_the_coverage_ends_for_one_place_and_the_other_goes_on(stepped):
    with Viewer(stepped, "places=BR,PT") as viewer:
        tick_from(viewer, "2042-06-30T23:59:57-03:00")
        error = viewer.next("error")
        assert (error["place"], "to 2042-07-01" in error["detail"]) == ("BR", True)
        assert list(viewer.next("tick")["populations"]) == ["PT"]
        assert stepped.get("/api/v1/population/BR").status_code == 422

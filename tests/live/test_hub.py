"""The hub alone, with the seconds and the catalog in the test's hands."""

import json
import time
from itertools import pairwise

import pytest

from popclock.live import frames, hub
from popclock.live.hub import Hub, Subscription
from projections.catalog import load_catalog
from projections.datasets.activation import activate
from tests.support.invented import invented_revision
from tests.support.sockets import seconds

NOON = seconds("2027-03-10T12:00:00-03:00")


class Client:
    def __init__(self):
        self.frames, self.reads, self.closed_with = [], True, None

    def offer(self, frame):
        if self.reads:
            self.frames.append(json.loads(frame.text))
        return self.reads

    def hang_up(self, code, reason):
        self.closed_with = code

    def take(self):
        taken, self.frames = self.frames, []
        return taken


class Room:
    def __init__(self, catalog):
        self.catalog = catalog
        self.hub = Hub(lambda: self.catalog)

    def join(self, *places, at=NOON, every_second=True):
        client = Client()
        for frame in self.hub.join(client, Subscription(places, every_second), at):
            client.offer(frame)
        client.snapshot, *client.errors = client.take()
        return client

    def run(self, start, count):
        for second in range(start, start + count):
            self.hub.tick(second)

    def count(self, place, at):
        return self.catalog.read(place, now=at).population


@pytest.fixture
def room(catalog):
    return Room(catalog)


def kinds(taken):
    return [frame["type"] for frame in taken]


def test_a_tick_equals_the_reading_for_its_second(room):
    client = room.join("BR", "RS", "PT")
    room.run(NOON + 1, 100)
    assert client.snapshot["readings"][0] == room.catalog.read("BR", now=NOON).to_json()
    assert client.take() == [
        {
            "type": "tick",
            "at": at,
            "populations": {p: room.count(p, at) for p in ("BR", "RS", "PT")},
        }
        for at in range(NOON + 1, NOON + 101)
    ]


def test_change_mode_sends_each_change_and_otherwise_only_a_heartbeat(room):
    client = room.join("BR", every_second=False)
    room.run(NOON + 1, 300)
    sent = [NOON] + [frame["at"] for frame in client.take()]
    changes = {
        at for at in range(NOON + 1, NOON + 301) if room.count("BR", at) != room.count("BR", at - 1)
    }
    assert len(changes) > 5
    assert changes <= set(sent)
    for earlier, later in pairwise(sent):
        assert later - earlier <= 25
        assert later in changes or later - earlier == hub.HEARTBEAT


def test_a_change_is_not_lost_when_somebody_joins_just_before_the_tick(room):
    change = next(t for t in range(NOON, NOON + 99) if room.count("BR", t) > room.count("BR", NOON))
    client = room.join("BR", at=change - 1, every_second=False)
    room.join("BR", at=change)
    room.run(change, 1)
    assert [frame["at"] for frame in client.take()] == [change]


def test_a_new_month_brings_a_snapshot_before_its_first_tick_in_each_countrys_own_time(room):
    april = seconds("2027-04-01T00:00:00-03:00")
    brazil, portugal = room.join("BR", at=april - 2), room.join("PT", at=april - 2)
    room.run(april - 1, 3)
    taken = brazil.take()
    assert kinds(taken) == ["tick", "snapshot", "tick", "tick"]
    assert taken[1]["readings"][0]["segment"]["start"] == "2027-04-01T00:00:00-03:00"
    assert kinds(portugal.take()) == ["tick"] * 3


def test_an_activation_brings_a_snapshot_only_to_those_whose_clock_it_changes(room):
    acre, both, portugal = room.join("AC"), room.join("AC", "SP"), room.join("PT")
    activate(dataset=invented_revision(), actor="test", accept=True)
    room.catalog = load_catalog()
    room.run(NOON + 1, 1)
    snapshot, tick = acre.take()
    assert snapshot["readings"][0]["revision"] == "invented"
    assert tick["populations"] == {"AC": room.count("AC", NOON + 1)}
    news, tick = portugal.take()
    assert news == {"type": "catalog", "generation": room.catalog.generation}
    assert tick["type"] == "tick"
    assert snapshot["generation"] == room.catalog.generation != acre.snapshot["generation"]
    _, error, tick = both.take()
    assert (error["place"], list(tick["populations"])) == ("SP", ["AC"])


def test_one_who_joins_between_an_activation_and_its_rollback_is_put_right(room):
    room.join("AC")
    original = room.catalog
    activate(dataset=invented_revision(), actor="test", accept=True)
    room.catalog = load_catalog()
    client = room.join("AC")
    room.catalog = original
    room.run(NOON + 1, 1)
    assert client.snapshot["readings"][0]["revision"] == "invented"
    assert client.take()[0]["readings"][0]["revision"] == "ibge-2024"


def test_past_the_coverage_there_is_an_error_and_a_heartbeat_but_no_number(room):
    end = room.catalog.clock("BR").span().end
    client = room.join("BR", at=end - 2)
    room.run(end - 1, 61)
    *last, snapshot, error, first, second = client.take()
    assert [tick["at"] for tick in last] == [end - 1, end]
    assert (snapshot["readings"], first["populations"], second["populations"]) == ([], {}, {})
    assert "covers 2022-07-01 to 2042-07-01" in error["detail"]


def test_a_clock_that_is_set_back_into_the_coverage_brings_the_count_back(room):
    client = room.join("BR", at=seconds("2090-01-01T00:00:00Z"), every_second=False)
    assert client.errors[0]["place"] == "BR"
    room.run(NOON, 1)
    assert kinds(client.take()) == ["snapshot", "tick"]


def test_a_client_that_reads_again_gets_a_snapshot_and_no_stale_ticks(room):
    client = room.join("BR")
    client.reads = False
    room.run(NOON + 1, 10)
    client.reads = True
    room.run(NOON + 11, 1)
    assert kinds(client.take()) == ["snapshot", "tick"]


def test_a_client_that_stays_behind_is_closed(room, monkeypatch, settings):
    slow, other = room.join("BR"), room.join("BR")
    slow.reads = False
    room.run(NOON + 1, 2)
    assert slow.closed_with is None
    later = time.monotonic() + settings.SOCKET_PATIENCE_SECONDS + 1
    monkeypatch.setattr(time, "monotonic", lambda: later)
    room.run(NOON + 3, 1)
    assert (slow.closed_with, len(room.hub), len(other.take())) == (1008, 1, 3)


def test_nothing_is_kept_of_those_who_have_left(room):
    clients = [room.join("BR", "SP"), room.join("SP", every_second=False)]
    room.hub.join(clients[0], Subscription(("RS",), True), NOON)
    clients[1].reads = False
    room.run(NOON + 30, 1)
    for client in clients:
        room.hub.leave(client)
    assert not any(held for held in vars(room.hub).values() if isinstance(held, dict))


@pytest.mark.parametrize("size", [0, 125, 126, 65_535, 65_536])
def test_frames_are_encoded_as_the_websockets_library_does(size):
    from websockets.frames import Frame, Opcode

    assert frames.Frame("a" * size).wire == Frame(Opcode.TEXT, b"a" * size).serialize(mask=False)

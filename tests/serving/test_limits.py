"""Whose turn it is, and what an address pays for its time."""

import asyncio
import itertools
import threading
import time

import pytest
from django.http import StreamingHttpResponse

from popclock.live.addresses import subscriber
from popclock.serving import lanes, site
from popclock.serving.lanes import Busy, Client, Lane
from tests.serving.stub import Visitors

OTHER = "203.0.113.8"
RANKINGS = [f"/api/v1/ranking?format=xlsx&at=2030-01-{day:02}" for day in range(1, 17)]


@pytest.fixture(autouse=True)
def _limits(settings, monkeypatch, catalog):
    settings.POPCLOCK_RATE_LIMITS = True
    monkeypatch.setattr(site, "REFUSAL_PAUSE", 0)


@pytest.fixture
def each_costs(monkeypatch):
    """Sets the seconds of processor time that every request seems to use."""

    def set_cost(seconds):
        def run(job):
            job.used = seconds
            return job.work()

        monkeypatch.setattr(lanes.Job, "run", run)

    return set_cost


def statuses(replies):
    return [reply.status_code for reply in replies]


def test_a_job_is_charged_the_processor_time_that_it_uses_and_not_its_waits():
    def spin():
        until = time.thread_time() + 0.02
        while time.thread_time() < until:
            pass

    busy, waiting = lanes.Job(spin, None, 0), lanes.Job(lambda: time.sleep(0.05), None, 0)
    busy.run(), waiting.run()
    assert waiting.used < 0.02 <= busy.used


def test_an_address_has_ten_seconds_at_once_and_then_a_quarter_of_the_time(each_costs):
    async def use():
        lane, client = Lane("test", threads=1), Client("a", limited=True)
        each_costs(5)
        for _ in range(2):
            await lane.submit(client, int).done
        each_costs(11)
        await lane.submit(client, int).done
        with pytest.raises(Busy) as refused:
            lane.submit(client, int)
        assert await lane.submit(Client("b", limited=True), int).done == 0
        return refused.value.retry_after

    assert 40 < asyncio.run(use()) <= 11 * 4


def test_a_visitor_is_served_at_once_beside_sixteen_costly_requests_of_another():
    async def visit(visitors):
        flood = await visitors.start(RANKINGS)
        other = await visitors.get("/api/v1/series/BR", client=OTHER)
        colleague = await visitors.get("/SP")
        assert not any(each.done() for each in flood)
        visitors.go_on.set()
        assert statuses(await asyncio.gather(*flood)) == [200] * 16
        return other.text, colleague.text

    assert Visitors(hold=b"xlsx").run(visit) == ("1", "2")


def test_whoever_has_had_least_goes_next_and_equals_take_turns(each_costs):
    async def order():
        lane, served = Lane("test", threads=1), []
        each_costs(1)
        names = "aaaabbbc"
        jobs = [lane.submit(Client(n, limited=False), lambda n=n: served.append(n)) for n in names]
        await asyncio.gather(*(job.done for job in jobs))
        return "".join(served)

    assert asyncio.run(order()) == "abcababa"


def test_an_address_that_was_busy_earlier_does_not_wait_out_a_newcomers_flood(each_costs):
    async def order():
        lane, served = Lane("test", threads=1), []
        each_costs(8)
        await lane.submit(Client("a", limited=True), int).done
        each_costs(1)
        jobs = [lane.submit(Client(n, limited=True), lambda n=n: served.append(n)) for n in "bbbba"]
        await asyncio.gather(*(job.done for job in jobs))
        return "".join(served)

    assert asyncio.run(order()) == "babbb"


@pytest.mark.parametrize(("head_start", "together"), [(60, False), (0.01, True)])
def test_requests_run_one_after_another_unless_one_is_slow(monkeypatch, head_start, together):
    async def run():
        lane, go_on = Lane("test", threads=2), threading.Event()
        first = lane.submit(Client("a", limited=False), lambda: go_on.wait(30))
        second = lane.submit(Client("b", limited=False), int)
        await asyncio.sleep(0.05)
        started = second.started
        go_on.set()
        await asyncio.gather(first.done, second.done)
        return started

    monkeypatch.setattr(lanes, "HEAD_START", head_start)
    assert asyncio.run(run()) == together


def test_a_school_behind_one_address_opens_five_hundred_pages_at_once(each_costs):
    async def visit(visitors):
        return await asyncio.gather(*await visitors.start(f"/{n}" for n in range(500)))

    each_costs(0.015)
    assert set(statuses(Visitors().run(visit))) == {200}


def test_the_api_answers_429_as_a_problem_that_a_script_elsewhere_can_read(each_costs):
    async def visit(visitors):
        first, second = [await visitors.get(f"/api/v1/series/BR/?from={2030 + n}") for n in (0, 1)]
        assert statuses([first, second]) == [200, 429]
        assert second.headers["Content-Type"] == "application/problem+json"
        assert second.headers["Access-Control-Allow-Origin"] == "*"
        assert 0 < int(second.headers["Retry-After"]) <= 60
        assert f"Try again in {second.headers['Retry-After']} s" in second.json()["detail"]
        portuguese = await visitors.get("/api/v1/series/SP", accept_language="pt-BR")
        assert "Tente de novo" in portuguese.json()["detail"]
        assert (await visitors.get("/api/v1/series/RS", client=OTHER)).status_code == 200
        assert (await visitors.get("/api/v1/population/BR")).status_code == 200

    each_costs(20)
    Visitors().run(visit)


@pytest.mark.parametrize(
    ("method", "address"),
    [
        ("GET", "/lab?year=203{}"),
        ("GET", "/drivers?base_year=202{}"),
        ("GET", "/api/v1/drivers/{}"),
        ("GET", "/api/v1/milestone/BR?population=21500000{}"),
        ("GET", "/{}/card.png"),
        ("GET", "/355030{}"),
        ("GET", "/SP?%61t=203{}-01-01"),
        ("GET", "/embed/SP?at=203{}-01-01"),
        ("GET", "/no/such/page/{}"),
        ("POST", "/admin/login/"),
        ("POST", "/admin/projections/revision/add/"),
    ],
)
def test_each_route_is_charged_for(each_costs, method, address):
    async def visit(visitors):
        return [await visitors.get(address.format(n), method) for n in range(3)]

    each_costs(9.9)
    assert statuses(Visitors().run(visit)) == [200, 200, 429]


def test_twenty_logins_are_allowed_at_once_however_little_they_cost(monkeypatch):
    async def visit(visitors):
        return [await visitors.get("/admin/login/", "POST") for _ in range(22)]

    monkeypatch.setattr(lanes, "PATIENCE", 0.5)
    assert statuses(Visitors().run(visit)) == [200] * 21 + [429]


def test_a_shared_reply_is_not_charged_for(each_costs, time_machine):
    async def visit(visitors):
        return [await visitors.get(f"/SP?fbclid={n}") for n in range(5)]

    each_costs(60)
    time_machine.move_to(2_000_000_000, tick=False)
    assert statuses(Visitors().run(visit)) == [200] * 5


def test_the_machine_itself_is_limited_only_in_logins_and_an_operator_not_at_all(each_costs):
    async def visit(visitors):
        asked = [(f"/api/v1/series/{n}", "GET") for n in range(3)] + [("/admin/login/", "POST")] * 2
        local = [await visitors.get(*each, client="127.0.0.1") for each in asked]
        return local + [await visitors.get("/admin/") for _ in range(2)]

    each_costs(60)
    assert statuses(Visitors().run(visit)) == [200] * 4 + [429] + [200] * 2


def test_a_script_that_asks_for_one_thing_at_a_time_is_slowed_and_never_refused(
    each_costs, monkeypatch
):
    async def visit(visitors):
        return [await visitors.get(f"/SP?at=203{n}") for n in range(6)]

    monkeypatch.setattr(lanes, "ALLOWANCE", 0)
    each_costs(0.01)
    start = time.monotonic()
    assert statuses(Visitors().run(visit)) == [200] * 6
    assert time.monotonic() - start >= 5 * 0.04


def test_a_flood_of_dates_is_refused_and_holds_up_nobody_else(each_costs, monkeypatch):
    async def visit(visitors):
        await visitors.get("/SP?at=2029-01-01")
        each_costs(0)
        flood = await visitors.start(f"/SP?at=2030-01-01T00:00:{n:02}" for n in range(60))
        paths = ("/SP", "/embed/SP", "/lab", "/admin/")
        others = [await visitors.get(path, client=OTHER) for path in paths]
        visitors.go_on.set()
        return *await asyncio.gather(*flood), *others

    each_costs(lanes.ALLOWANCE + 0.1)
    assert statuses(Visitors(hold=b"2030").run(visit)) == [200] * 32 + [429] * 28 + [200] * 4


def test_a_request_that_has_waited_too_long_is_refused(monkeypatch):
    async def visit(visitors):
        both = await visitors.start(RANKINGS[:2])
        await asyncio.sleep(0.1)
        visitors.go_on.set()
        return await asyncio.gather(*both)

    monkeypatch.setattr(lanes, "PATIENCE", 0.05)
    assert statuses(Visitors(hold=b"xlsx").run(visit)) == [200, 429]


def test_a_popular_page_does_not_queue_behind_the_crawl_of_whoever_asked_first(time_machine):
    async def visit(visitors):
        crawl = await visitors.start([*(f"/{n}?method=slow" for n in range(10)), "/SP"])
        page = await visitors.get("/SP", client=OTHER)
        assert page.text == (await crawl.pop()).text == "1"
        assert not any(each.done() for each in crawl)

    time_machine.move_to(2_000_000_000, tick=False)
    Visitors(hold=b"slow").run(visit)


def test_a_request_that_hangs_holds_up_only_its_own_address():
    async def visit(visitors):
        hung = [await visitors.start([f"/{n}?method=hung"], client=f"10.0.0.{n}") for n in (1, 2)]
        assert (await visitors.get("/SP")).status_code == 200
        assert not any(each.done() for (each,) in hung)

    Visitors(hold=b"hung").run(visit)


class Download:
    """A reply without end, which tells how much of it was made and whether it was closed."""

    def __init__(self):
        self.made, self.closed = 0, threading.Event()

    def pieces(self):
        try:
            for self.made in itertools.count(1):
                yield bytes(1024)
        finally:
            self.closed.set()

    async def start(self, visitors, client="203.0.113.7"):
        """Ask as a client that reads each part only when told to."""
        visitors.respond = lambda: StreamingHttpResponse(self.pieces())
        self.sent, self.events = asyncio.Queue(1), asyncio.Queue()
        scope = {"method": "GET", "scheme": "http", "path": "/lab", "query_string": b""}
        scope |= {"headers": [], "client": (client, 1)}
        self.task = asyncio.create_task(visitors.site(scope, self.events.get, self.sent.put))
        return (await self.sent.get())["status"]


def test_a_long_reply_is_made_as_its_client_reads_and_stops_when_it_leaves():
    async def visit(visitors):
        download = Download()
        assert await download.start(visitors) == 200
        await asyncio.sleep(0.1)
        assert download.made <= 2 * 128
        for _ in range(10):
            assert len((await download.sent.get())["body"]) == 128 * 1024
        download.events.put_nowait({"type": "http.disconnect"})
        while (await download.sent.get()).get("more_body"):
            pass
        assert await asyncio.to_thread(download.closed.wait, 30)
        assert download.made <= 14 * 128

    Visitors().run(visit)


def test_an_address_may_have_four_long_replies_under_way():
    async def visit(visitors):
        downloads = [Download() for _ in range(6)]
        clients = ["203.0.113.7"] * 5 + [OTHER]
        started = [
            await each.start(visitors, at) for each, at in zip(downloads, clients, strict=True)
        ]
        assert await asyncio.to_thread(downloads[4].closed.wait, 30)
        return started

    assert Visitors().run(visit) == [200] * 4 + [429, 200]


@pytest.mark.parametrize("pieces", [0, 3, 128, 1000])
def test_a_streamed_reply_arrives_whole_for_each_who_asks(pieces):
    content = [b"%1024d" % n for n in range(pieces)]

    async def visit(visitors):
        return await asyncio.gather(*await visitors.start(["/lab"] * 2))

    replies = Visitors(respond=lambda: StreamingHttpResponse(iter(content))).run(visit)
    assert [reply.content for reply in replies] == [b"".join(content)] * 2


def test_a_stream_that_fails_midway_is_not_ended_as_if_whole():
    def pieces():
        yield bytes(200_000)
        raise EOFError

    with pytest.raises(EOFError):
        Visitors(respond=lambda: StreamingHttpResponse(pieces())).run(lambda each: each.get("/lab"))


@pytest.mark.parametrize(
    ("host", "expected"),
    [
        ("203.0.113.7", "203.0.113.7"),
        ("::ffff:203.0.113.7", "203.0.113.7"),
        ("2001:db8:1:2:3:4:5:6", "2001:db8:1:2::/64"),
        ("::1", "local"),
        (None, "local"),
        ("unknown", "unknown"),
    ],
)
def test_limits_are_counted_against_a_subscriber(host, expected):
    assert subscriber(host) == expected

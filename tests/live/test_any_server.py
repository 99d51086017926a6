"""The consumer over plain ASGI, as under a server other than ours."""

import asyncio
import json
import sys

from asgiref.testing import ApplicationCommunicator

from popclock.live import frames, store
from popclock.live.consumer import Admission, ClockConsumer
from popclock.live.frames import AsgiLink
from popclock.live.hub import Hub
from tests.support.server import Product
from tests.support.sockets import Viewer


def test_the_protocol_needs_only_asgi(catalog):
    hub, admission = Hub(store.catalog), Admission(per_process=1, per_address=1)

    async def connect():
        scope = {"type": "websocket", "query_string": b"places=SP"}
        client = ApplicationCommunicator(ClockConsumer(hub, admission), scope)
        await client.send_input({"type": "websocket.connect"})
        assert (await client.receive_output(10))["type"] == "websocket.accept"
        return client

    async def frame(client):
        return json.loads((await client.receive_output(10))["text"])

    async def visit():
        first, second = await connect(), await connect()
        snapshot = await frame(first)
        hub.tick(2_000_000_000)
        while (tick := await frame(first))["type"] != "tick":
            pass
        refusal = await frame(second), await second.receive_output(10)
        for client in (first, second):
            await client.send_input({"type": "websocket.disconnect", "code": 1000})
            await client.wait(10)
        return snapshot, tick, *refusal

    snapshot, tick, error, close = asyncio.run(visit())
    assert snapshot["readings"][0]["place"] == "SP"
    assert tick["populations"] == {"SP": catalog.read("SP", now=2_000_000_000).population}
    assert (error["type"], close["code"]) == ("error", 1013)
    assert (len(hub), admission.total) == (0, 0)


def test_a_server_that_refuses_the_close_code_closes_all_the_same():
    sent = []

    async def daphne(message):
        if message.get("code", 1000) != 1000:
            raise Exception("invalid close code")
        sent.append(message["type"])

    async def hang_up():
        AsgiLink(daphne).hang_up(1013, "Full.")
        await asyncio.sleep(0)

    asyncio.run(hang_up())
    assert sent == ["websocket.send", "websocket.close"]


def test_plain_uvicorn_without_lifespan_serves_an_empty_data_folder(tmp_path):
    class PlainUvicorn(Product):
        def command(self, name, *arguments):
            options = ["--lifespan", "off", *map(str, arguments)]
            return [sys.executable, "-m", "uvicorn", "popclock.asgi:application", *options]

    with PlainUvicorn(tmp_path) as product, Viewer(product.serve()) as viewer:
        viewer.check_ticks()


def test_a_send_that_blocks_holds_a_bounded_backlog():
    async def offer_many():
        link = AsgiLink(lambda message: asyncio.Event().wait())
        return sum(link.offer(frames.error("x")) for _ in range(1000))

    assert asyncio.run(offer_many()) == AsgiLink.BACKLOG

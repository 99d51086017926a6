"""Requests that are slow, huge or not ASCII, on a server whose application echoes the query."""

import asyncio

import pytest
import uvicorn
from uvicorn.server import ServerState

from popclock.serving.replies import uncached
from popclock.serving.server import HttpProtocol


async def echo(scope, receive, send):
    while (await receive()).get("more_body"):
        pass
    await uncached(200, scope["query_string"]).send(send)


def heard_until_closed(request, patience=0.2):
    config = uvicorn.Config(echo, timeout_keep_alive=patience, log_config=None)

    async def ask():
        server = await asyncio.get_running_loop().create_server(
            lambda: HttpProtocol(config, ServerState(), {}), "127.0.0.1", 0
        )
        async with server, asyncio.timeout(60):
            reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())
            writer.write(request)
            heard = await reader.read()
            writer.close()
            return heard

    return asyncio.run(ask())


@pytest.mark.parametrize(
    "unfinished",
    [b"", b"\r\n", b"GET / HTTP/1.1\r\nHo", b"POST / HTTP/1.1\r\nContent-Length: 9\r\n\r\nab"],
)
def test_a_request_that_never_ends_loses_its_connection(unfinished):
    assert heard_until_closed(unfinished) == b""


def test_endless_headers_are_refused():
    heard = heard_until_closed(b"GET / HTTP/1.1\r\nCookie: ".ljust(64 * 1024 + 1, b"a"), 60)
    assert heard.startswith(b"HTTP/1.1 400")
    assert b"64 KB" in heard


def test_a_query_may_be_sent_as_it_was_typed():
    request = "GET /?places=Pará,S%C3%A3o HTTP/1.1\r\nConnection: close\r\n\r\n"
    assert heard_until_closed(request.encode(), 60).endswith(b"places=Par%C3%A1,S%C3%A3o")

"""uvicorn, set up for many quiet sockets and with limits on slow or huge requests.

Each process imports this before Django is set up, so it may import no model.
"""

import asyncio
import errno
import os
import signal
import socket
import sys
import tempfile
from contextlib import suppress
from typing import Any
from urllib.parse import quote_from_bytes

import uvicorn
from django.conf import settings
from django.core.management.base import CommandError
from uvicorn.config import STARTUP_FAILURE
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol
from uvicorn.supervisors import Multiprocess

from popclock.live.addresses import trusted_proxies
from popclock.live.protocol import ClockProtocol, Handshake

_BACKLOG = 16384  # a whole crowd reconnects at once; the kernel may cut this down
# Each viewer is sent a tick at least every 25 s, so the kernel notices one that has vanished, at
# no cost. WebSocket pings would cost several times what a viewer in `change` mode does.
_UNACKNOWLEDGED_MS = 90_000
MAX_HEAD_BYTES = 64 * 1024
_ASCII = bytes(range(128))


def listen(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        both = host == "::" and socket.has_dualstack_ipv6()
        made = socket.create_server(address, family=family, backlog=_BACKLOG, dualstack_ipv6=both)
    except (OSError, UnicodeError) as error:
        code = getattr(error, "errno", None)
        if code == errno.EADDRINUSE:
            raise CommandError(f"Port {port} is in use. Choose another with --port.") from None
        cause = os.strerror(code) if code and code > 0 else "there is no such host"
        raise CommandError(f"Cannot listen on {host}, port {port}: {cause}.") from None
    return _noticing_the_vanished(made)


def _noticing_the_vanished(listener: socket.socket) -> socket.socket:
    if hasattr(socket, "TCP_USER_TIMEOUT"):  # each connection inherits it
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _UNACKNOWLEDGED_MS)
    return listener


class _SharedPort:
    """Takes a listener's place, and turns into a socket of its own in each process that gets it.

    The kernel then spreads connections evenly. With one listener for all, it would give most of
    them to whichever process wakes first.
    """

    def __init__(self, listener: socket.socket) -> None:
        self._where = listener.family, listener.getsockname()
        listener.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return _bind, self._where


def _bind(family: socket.AddressFamily, address: Any) -> socket.socket:
    """Return a socket on a shared port. It gets no connections until its process has started."""
    made = socket.socket(family)
    made.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    made.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
    if family == socket.AF_INET6:
        made.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
    made.bind(address)
    return _noticing_the_vanished(made)


def run(listener: socket.socket, *, workers: int) -> None:
    """Serve until a signal comes. If it cannot start, it logs why and exits."""
    _allow_many_files()
    config = uvicorn.Config(
        "popclock.asgi:application",
        workers=workers,
        backlog=_BACKLOG,
        lifespan="on",
        http="popclock.serving.server:HttpProtocol",
        ws="popclock.live.protocol:ClockProtocol",  # HttpProtocol sets each one up
        forwarded_allow_ips=trusted_proxies(),
        log_config=None,
        access_log=settings.POPCLOCK_ACCESS_LOG,
        server_header=False,
        timeout_keep_alive=75,  # longer than proxies keep an idle connection
        timeout_graceful_shutdown=15,
        timeout_worker_healthcheck=30,  # uvicorn's 5 s kills processes that start on a busy machine
    )
    if workers == 1:
        # Once it has stopped, uvicorn raises the signal again. A graceful stop is a success.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
        return
    with tempfile.TemporaryDirectory(prefix="popclock-") as folder:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = folder
        # Elsewhere SO_REUSEPORT spreads nothing, and the processes share the one listener.
        port: Any = _SharedPort(listener) if sys.platform == "linux" else listener
        supervisor = Multiprocess(config, sockets=[port])
        supervisor.run()
    if any(process.exitcode == STARTUP_FAILURE for process in supervisor.processes):
        sys.exit(STARTUP_FAILURE)


def _allow_many_files() -> None:
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = settings.POPCLOCK_MAX_SOCKETS * 2 + 1024
        if hard != resource.RLIM_INFINITY:
            wanted = min(wanted, hard)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))


class HttpProtocol(HttpToolsProtocol):
    """Closes a connection whose request stalls for the keep-alive time, and hands over sockets."""

    _unfinished = 0  # bytes received since the last whole request
    _in_head = True
    _patience: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._start_waiting()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_waiting()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if not self._unfinished and not data.isascii():
            # curl sends ?places=Pará as it was typed, and the parser takes only ASCII.
            line, newline, rest = data.partition(b"\n")
            data = quote_from_bytes(line, _ASCII).encode() + newline + rest
        self._unfinished += len(data)
        super().data_received(data)
        if self.transport.is_closing() or not self._unfinished:
            return
        if self._in_head and self._unfinished > MAX_HEAD_BYTES:
            self.send_400_response(f"A request's headers may have {MAX_HEAD_BYTES // 1024} KB.\n")
        else:
            self._start_waiting()

    def on_headers_complete(self) -> None:
        self._in_head = False
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._stop_waiting()
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._unfinished, self._in_head = 0, True
        self._stop_waiting()
        super().on_message_complete()

    def handle_websocket_upgrade(self) -> None:
        if not (handshake := Handshake.of(self.url, self.scope)):
            return self.send_400_response("This is not a handshake of WebSocket version 13.\n")
        self.connections.discard(self)
        self.parser = None  # type: ignore[assignment]  # a cycle, which would wait for a collection
        self.app_state["ticker"].tick_if_due()
        protocol = ClockProtocol(self.app, handshake, self.connections)
        self.transport.set_protocol(protocol)
        return protocol.connection_made(self.transport)

    def _start_waiting(self) -> None:
        if self._patience is None:
            self._patience = self.loop.call_later(self.timeout_keep_alive, self.transport.close)

    def _stop_waiting(self) -> None:
        if self._patience is not None:
            self._patience.cancel()
            self._patience = None

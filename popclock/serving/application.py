"""The ASGI application: which part of the process answers a connection, and its start and stop."""

import asyncio
import ctypes
import gc
import platform
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.conf import settings

from popclock.live.runtime import Runtime
from popclock.serving import health
from popclock.serving.bodies import BodyGuard
from popclock.serving.replies import uncached
from popclock.serving.site import Site
from popclock.serving.static import StaticFiles

SOCKET_PATH = "/ws/clock"
_OF_A_BODY = {b"content-length", b"content-type", b"transfer-encoding"}
_HINT = uncached(426, "This is a WebSocket. A proxy must pass on the Upgrade header.\n")
_UPGRADE_REQUIRED = _HINT._replace(
    headers=[*_HINT.headers, (b"upgrade", b"websocket"), (b"connection", b"Upgrade")]
)
# Seconds. While a thread draws a page, the event loop waits this long after each system call.
_SWITCH_INTERVAL = 0.001
# By mallopt(3)'s numbers: one arena, blocks from 2 MB mapped apart, and 6 MB of slack at most.
_MALLOC_OPTIONS = {-8: 1, -3: 2 * 1024 * 1024, -1: 6 * 1024 * 1024}


class Application:
    def __init__(self) -> None:
        self.runtime = Runtime()
        self._site = Site()
        self._guarded_site = BodyGuard(self._site)
        self._static = StaticFiles()

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan":
            return await _lifespan(self.runtime, scope, receive, send)
        if not self.runtime.running:  # a server without the lifespan protocol
            await self.runtime.start()
        self.runtime.ticker.tick_if_due()
        if scope["type"] == "http":
            return await self._http(scope, receive, send)
        if scope["path"].removesuffix("/") == SOCKET_PATH:
            return await self.runtime.consumer()(scope, receive, send)
        await send({"type": "websocket.close"})
        return None

    async def _http(self, scope: Any, receive: Any, send: Any) -> None:
        path = scope["path"]
        if scope["method"] in ("GET", "HEAD"):
            if path.startswith(settings.STATIC_URL):
                return await self._static(scope, receive, send)
            if probe := health.PROBES.get(path.removesuffix("/")):
                return await probe(scope, self.runtime).send(send)
            if path.removesuffix("/") == SOCKET_PATH:
                return await _UPGRADE_REQUIRED.send(send)
            if _OF_A_BODY.isdisjoint(dict(scope["headers"])):
                return await self._site(scope, receive, send)
        return await self._guarded_site(scope, receive, send)


async def _lifespan(runtime: Runtime, scope: Any, receive: Any, send: Any) -> None:
    scope.get("state", {})["ticker"] = runtime.ticker  # for our server's handshakes
    await receive()
    if platform.libc_ver()[0] == "glibc":
        # Left alone, it keeps for each thread all the memory that its largest reply ever took.
        for option in _MALLOC_OPTIONS.items():
            ctypes.CDLL(None).mallopt(*option)
    try:
        with _ended_by_signals():
            await runtime.start()
    except Exception as error:
        message = f"The clocks could not be loaded: {error}"
        await send({"type": "lifespan.startup.failed", "message": message})
        return
    # A full collection stops the ticks for as long as it takes to visit every object.
    gc.freeze()
    gc.set_threshold(10_000, 10, 10)
    sys.setswitchinterval(_SWITCH_INTERVAL)
    await send({"type": "lifespan.startup.complete"})
    with suppress(asyncio.CancelledError):  # by a second Ctrl+C
        await receive()
        await runtime.stop()
        await send({"type": "lifespan.shutdown.complete"})


@contextmanager
def _ended_by_signals() -> Iterator[None]:
    """Let a signal end the process at once. A server would first finish starting."""
    in_main = threading.current_thread() is threading.main_thread()
    stops = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    handlers = {stop: signal.signal(stop, signal.SIG_DFL) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)

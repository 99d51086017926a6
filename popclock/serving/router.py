"""Which part of the process answers a connection."""

from typing import Any

from django.conf import settings

from popclock.live.runtime import Runtime
from popclock.serving import health
from popclock.serving.bodies import BodyGuard
from popclock.serving.lifespan import lifespan
from popclock.serving.replies import uncached
from popclock.serving.site import Site
from popclock.serving.sockets import Sockets
from popclock.serving.static import StaticFiles

SOCKET_PATH = "/ws/clock"
_OF_A_BODY = {b"content-length", b"content-type", b"transfer-encoding"}
_HINT = uncached(426, "This is a WebSocket. A proxy must pass on the Upgrade header.\n")
_UPGRADE_REQUIRED = _HINT._replace(
    headers=[*_HINT.headers, (b"upgrade", b"websocket"), (b"connection", b"Upgrade")]
)


class Router:
    def __init__(self) -> None:
        self.runtime = Runtime()
        self._sockets = Sockets(self, self.runtime.ticker)
        self._site = Site()
        self._guarded_site = BodyGuard(self._site)
        self._static = StaticFiles()

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan":
            return await lifespan(self.runtime, self._sockets, scope, receive, send)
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
            if route := health.ROUTES.get(path.removesuffix("/")):
                return await route(scope, self.runtime).send(send)
            if path.removesuffix("/") == SOCKET_PATH:
                return await _UPGRADE_REQUIRED.send(send)
            if _OF_A_BODY.isdisjoint(dict(scope["headers"])):
                return await self._site(scope, receive, send)
        return await self._guarded_site(scope, receive, send)

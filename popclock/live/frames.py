"""Frames: the limits on those that come in, and those that go out, encoded once for all."""

import asyncio
import json
import struct
import time
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from typing import Any, Protocol

MAX_FRAME_BYTES = 4096
MAX_FRAMES_A_SECOND = 10
# Past these the socket is closed, since even the refusals would cost too much.
FLOOD_FRAME_BYTES = 128 * 1024
FLOOD_FRAMES_A_SECOND = 100
FLOOD = f"The limit is {MAX_FRAMES_A_SECOND} frames a second."
TOO_BIG = f"A frame may have {MAX_FRAME_BYTES} bytes at most."
_WINDOW = 0.9  # seconds: short of one, so that jitter does not fail a client at the very limit

_FINAL_TEXT = 0x81  # RFC 6455, section 5.2
_FINAL_CLOSE = 0x88
LINK_KEY = "popclock.link"  # under this key of the ASGI scope, our server offers its own link
INVALID_DATA = 1007
POLICY_VIOLATION = 1008
INTERNAL_ERROR = 1011
SERVICE_RESTART = 1012
TRY_AGAIN_LATER = 1013


class Pace:
    """Counts the frames that come in each second."""

    __slots__ = ("_count", "_until")

    def __init__(self) -> None:
        self._count, self._until = 0.0, 0.0

    def count(self, frames: float = 1) -> float:
        """Add frames, and return how many this window has had."""
        now = time.monotonic()
        if now >= self._until:
            self._count, self._until = 0, now + _WINDOW
        self._count += frames
        return self._count


class Frame:
    __slots__ = ("text", "wire")

    def __init__(self, text: str) -> None:
        self.text = text
        payload = text.encode()
        size = len(payload)
        if size < 126:
            header = struct.pack("!BB", _FINAL_TEXT, size)
        elif size < 65536:
            header = struct.pack("!BBH", _FINAL_TEXT, 126, size)
        else:
            header = struct.pack("!BBQ", _FINAL_TEXT, 127, size)
        # A server does not mask, so the same bytes suit every client.
        self.wire = header + payload


compact_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


def tick(second: int, entries: Iterable[str]) -> Frame:
    """Return a tick. `entries` are members of a JSON object, such as `"BR":214574598`."""
    return Frame(f'{{"type":"tick","at":{second},"populations":{{{",".join(entries)}}}}}')


def snapshot(readings: Iterable[str], generation: str) -> Frame:
    """Return a snapshot. `readings` are JSON objects."""
    members = f'"readings":[{",".join(readings)}],"generation":{compact_json(generation)}'
    return Frame(f'{{"type":"snapshot",{members}}}')


def new_catalog(generation: str) -> Frame:
    return Frame(compact_json({"type": "catalog", "generation": generation}))


def pong(token: object, now: float) -> Frame:
    return Frame(compact_json({"type": "pong", "t": token, "now": round(now * 1000)}))


def error(detail: str, place: str | None = None) -> Frame:
    about = {"place": place} if place else {}
    return Frame(compact_json({"type": "error", "detail": detail, **about}))


def close(code: int, reason: str) -> bytes:
    """Return a close frame, as it goes on the wire. The reason is cut to fit."""
    text = reason.encode()[:123].decode(errors="ignore").encode()
    return struct.pack("!BBH", _FINAL_CLOSE, len(text) + 2, code) + text


class Link(Protocol):
    """The way out to one client. It never waits, and never queues without bound."""

    def make_room(self, size: int) -> None:
        """Let a snapshot of so many bytes wait unread, without the client counting as behind."""

    def offer(self, frame: Frame) -> bool:
        """Send the frame, unless the client is behind with its reading."""

    def hang_up(self, code: int, reason: str) -> None:
        """Give the reason in an error frame, and close whether or not the client cooperates."""


class AsgiLink:
    """A link over the plain ASGI `send`, for any server."""

    BACKLOG = 320  # frames: a snapshot, an error for each of its places, and a few ticks

    def __init__(self, send: Callable[[dict[str, Any]], Awaitable[None]]) -> None:
        self._send = send
        self._waiting: list[dict[str, Any]] = []
        self._sender: asyncio.Task[None] | None = None
        self._closed = False

    def make_room(self, size: int) -> None:
        """Do nothing, since the backlog counts frames."""

    def offer(self, frame: Frame) -> bool:
        if len(self._waiting) >= self.BACKLOG:
            return False
        self._enqueue({"type": "websocket.send", "text": frame.text})
        return True

    def hang_up(self, code: int, reason: str) -> None:
        self.offer(error(reason))
        self._enqueue({"type": "websocket.close", "code": code, "reason": reason})
        self._closed = True

    def _enqueue(self, message: dict[str, Any]) -> None:
        if not self._closed:
            self._waiting.append(message)
            self._sender = self._sender or asyncio.create_task(self._drain())

    async def _drain(self) -> None:
        try:
            while self._waiting:
                await self._send(self._waiting.pop(0))
        except Exception:
            # Servers differ in what they raise for a client that has left, and Daphne also
            # raises for every standard close code but this one.
            self._closed = True
            with suppress(Exception):
                await self._send({"type": "websocket.close", "code": 1000})
        self._sender = None

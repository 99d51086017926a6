"""The server's side of one WebSocket: a small ASGI server for sockets that mostly listen.

uvicorn's own parses each handshake twice, keeps its headers, and encodes a frame again for each
socket. The `sockets` benchmark measures the difference.
"""

import asyncio
import base64
import hashlib
import logging
import re
import socket
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, NamedTuple, cast
from urllib.parse import unquote

from websockets.exceptions import PayloadTooBig
from websockets.frames import Frame, Opcode
from websockets.protocol import Protocol, Side

from popclock.live import frames, metrics

logger = logging.getLogger(__name__)
_parser_logger = logging.getLogger("websockets.server")

Message = dict[str, Any]
Application = Callable[[Any, Any, Any], Awaitable[None]]

_KERNEL_BUFFER = 32 * 1024  # bytes; left alone, the kernel keeps megabytes for a deaf client
_OWN_BUFFER = 16 * 1024
_SLICE = 1024  # bytes parsed between two looks at the flood limit
_KEY = re.compile(rb"[A-Za-z0-9+/]{22}==")
_GUID = b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11"  # RFC 6455, section 1.3
_ACCEPTED = (
    b"HTTP/1.1 101 Switching Protocols\r\n"
    b"Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: %b\r\n\r\n"
)
_FORBIDDEN = b"HTTP/1.1 403 Forbidden\r\nConnection: close\r\nContent-Length: 0\r\n\r\n"
_CONNECT = {"type": "websocket.connect"}
_DISCONNECT = {"type": "websocket.disconnect", "code": 1005}


class Handshake(NamedTuple):
    """All that is needed of a request for a socket."""

    target: bytes  # the path and the query
    key: bytes
    client: tuple[str, int] | None
    forwarded: list[tuple[bytes, bytes]]  # its X-Forwarded-For headers

    @classmethod
    def of(cls, target: bytes, scope: Any) -> "Handshake | None":
        """Return the handshake of an HTTP request, or None if it breaks RFC 6455."""
        headers = dict(scope["headers"])
        key, version = headers.get(b"sec-websocket-key", b""), headers.get(b"sec-websocket-version")
        if scope["method"] != "GET" or version != b"13" or not _KEY.fullmatch(key):
            return None
        forwarded = [each for each in scope["headers"] if each[0] == b"x-forwarded-for"]
        return cls(target, key, scope["client"], forwarded)


class ClockProtocol(asyncio.Protocol):
    """Runs the application for one socket. It is also the `frames.Link` in that socket's scope."""

    __slots__ = (
        "_application",
        "_blocked",
        "_handshake",
        "_inbox",
        "_open",
        "_pace",
        "_parser",
        "_parts",
        "_task",
        "_transport",
        "_waiter",
    )

    def __init__(
        self, application: Application, handshake: Handshake, open_sockets: set[Any]
    ) -> None:
        """Prepare to answer. It is in `open_sockets` while open, for the server to `shutdown`."""
        self._application, self._open = application, open_sockets
        self._handshake: Handshake | None = handshake  # until it is answered
        self._blocked = False
        self._inbox: list[Message] = [_CONNECT]
        self._waiter: asyncio.Future[None] | None = None
        self._parser: Protocol | None = None  # made when the client first sends something

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.set_write_buffer_limits(_OWN_BUFFER, 0)
        with suppress(OSError):  # closed already
            raw = transport.get_extra_info("socket")
            raw.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _KERNEL_BUFFER)
        self._open.add(self)
        self._task = asyncio.create_task(self._run())

    def connection_lost(self, exc: Exception | None) -> None:
        self._open.discard(self)
        self._deliver(_DISCONNECT)
        if self._parser:
            self._parser.parser.close()  # a cycle, which would wait for a full collection

    def pause_writing(self) -> None:
        self._blocked = True

    def resume_writing(self) -> None:
        self._blocked = False

    def shutdown(self) -> None:
        self._open.discard(self)  # the server must not wait for a client that does not read
        self._close(frames.SERVICE_RESTART)

    # The application's side

    async def _run(self) -> None:
        try:
            await self._application(self._scope(), self._receive, self._send)
        except Exception:
            logger.exception("A socket's consumer failed.")
            self._close(frames.INTERNAL_ERROR)

    def _scope(self) -> Message:
        assert self._handshake
        path, _, query = self._handshake.target.partition(b"?")
        return {
            "type": "websocket",
            "path": unquote(path),
            "query_string": query,
            "client": self._handshake.client,
            "headers": self._handshake.forwarded,
            frames.LINK_KEY: self,
        }

    async def _receive(self) -> Message:
        if not self._inbox:
            self._waiter = asyncio.get_running_loop().create_future()
            await self._waiter
        return self._inbox.pop(0)

    def _deliver(self, message: Message) -> None:
        self._inbox.append(message)
        if self._waiter and not self._waiter.done():
            self._waiter.set_result(None)

    async def _send(self, message: Message) -> None:
        if message["type"] == "websocket.accept" and self._handshake:
            digest = hashlib.sha1(self._handshake.key + _GUID, usedforsecurity=False).digest()
            self._handshake = None
            self._write(_ACCEPTED % base64.b64encode(digest))
        elif message["type"] == "websocket.send":
            self.offer(frames.Frame(message["text"]))
        else:
            self._close(message.get("code", 1000), message.get("reason") or "")

    def make_room(self, size: int) -> None:
        if size > _OWN_BUFFER // 2 and not self._transport.is_closing():
            self._transport.set_write_buffer_limits(_OWN_BUFFER + size, 0)

    def offer(self, frame: frames.Frame) -> bool:
        if self._blocked:
            return False
        if not self._transport.is_closing():
            self._transport.write(frame.wire)
        return True

    def hang_up(self, code: int, reason: str) -> None:
        self.offer(frames.error(reason))
        self._close(code, reason)

    def _close(self, code: int, reason: str = "") -> None:
        self._finish(_FORBIDDEN if self._handshake else frames.close(code, reason))

    def _finish(self, last: bytes) -> None:
        """Write the last bytes and close, without waiting for a client that does not read."""
        if self._blocked:
            self._transport.abort()
        else:
            self._write(last)
            self._transport.close()

    def _write(self, data: bytes) -> None:
        if not (self._blocked or self._transport.is_closing()):
            self._transport.write(data)

    # The client's side

    def data_received(self, data: bytes) -> None:
        if self._handshake:  # a client must wait for the answer
            return self._transport.abort()
        if self._parser is None:
            limit = frames.FLOOD_FRAME_BYTES
            self._parser = Protocol(Side.SERVER, max_size=limit, logger=_parser_logger)
            self._pace = frames.Pace()
            self._parts: list[Frame] = []
        # One read can hold 40,000 tiny frames. Parsing them all would hold up the tick.
        for start in range(0, len(data), _SLICE):
            if not self._transport.is_closing():
                self._parse(self._parser, data[start : start + _SLICE])
        return None

    def _parse(self, parser: Protocol, data: bytes) -> None:
        parser.receive_data(data)
        received = cast(list[Frame], parser.events_received())
        answer = b"".join(parser.data_to_send())  # pongs, or a close
        # Counted here, since pings and fragments never reach the consumer.
        count = self._pace.count(len(received) + len(data) / frames.MAX_FRAME_BYTES)
        if count > frames.FLOOD_FRAMES_A_SECOND:
            metrics.CLOSED_SOCKETS.labels("flood").inc()
            self.hang_up(frames.POLICY_VIOLATION, frames.FLOOD)
        elif parser.close_sent:
            if cause := parser.parser_exc:
                too_big = isinstance(cause, PayloadTooBig)
                detail = frames.TOO_BIG if too_big else f"A broken frame: {cause}."
                self.offer(frames.error(detail))
            self._finish(answer)
        else:
            self._write(answer)
            for frame in received:
                if frame.opcode not in (Opcode.PING, Opcode.PONG):
                    self._join(frame)

    def _join(self, frame: Frame) -> None:
        """Collect the frames of a message, and deliver it once it is whole."""
        self._parts.append(frame)
        if not frame.fin:
            return
        parts, self._parts = self._parts, []
        data = b"".join(part.data for part in parts)
        try:
            content = {"text": data.decode()} if parts[0].opcode is Opcode.TEXT else {"bytes": data}
        except UnicodeDecodeError:
            self.hang_up(frames.INVALID_DATA, "A text frame must be UTF-8.")
        else:
            self._deliver({"type": "websocket.receive", **content})

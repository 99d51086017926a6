"""One client of /ws/clock: whether there is room for it, and what it may ask for."""

import json
import time
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qs

from channels.generic.websocket import AsyncWebsocketConsumer

from popclock.live import frames, metrics, store
from popclock.live.addresses import LOCAL, subscriber
from popclock.live.hub import Hub, Subscription
from popclock.routes import looks_meant
from projections.clocks.directory import Directory
from projections.geography import HOME
from projections.messages import Refusal

MAX_PLACES = 300  # every country, with the world and its regions
_PLACES_A_FRAME = 64  # a longer subscription costs more, and so counts as several frames


class BadFrame(ValueError):
    """A fault in what a client sent. Its text goes to the client."""


def is_every_second(query_string: bytes) -> bool:
    """Return whether the socket's address asks for a tick each second."""
    mode = _parameters(query_string).get("mode", ["second"])[-1]
    if mode.lower() not in ("second", "change"):
        raise BadFrame(f"There is no mode “{mode[:40]}”. The modes are second and change.")
    return mode.lower() == "second"


def places_in(query_string: bytes) -> list[str]:
    """Return the names of the places that the socket's address asks for."""
    values = _parameters(query_string)
    # To pass over these would give numbers other than those asked for.
    for name in values:
        if name not in ("places", "mode") and looks_meant(name):
            raise BadFrame(
                f"A socket takes “places” and “mode”, not “{name[:40]}”. It follows the active "
                "revision in the present; /api/v1/population gives the others."
            )
    names = ",".join(values.get("places", [])).split(",")
    return [name for name in names if name.strip()] or [HOME]


@lru_cache(maxsize=64)  # a crowd comes with the same address
def _parameters(query_string: bytes) -> dict[str, list[str]]:
    return parse_qs(query_string.decode(errors="replace"))


def parse_frame(text: str | None) -> dict[str, Any]:
    if text is None:
        raise BadFrame("Frames are JSON text, not binary.")
    if len(text.encode()) > frames.MAX_FRAME_BYTES:
        raise BadFrame(frames.TOO_BIG)
    try:
        message = json.loads(text)
        frames.compact_json(message)  # Python reads NaN and 1e999, which JSON cannot carry back
    except (ValueError, RecursionError):
        raise BadFrame("The frame is not valid JSON.") from None
    if not isinstance(message, dict) or message.get("type") not in ("subscribe", "ping"):
        raise BadFrame("A frame is a JSON object whose type is “subscribe” or “ping”.")
    return message


def subscription(names: object, every_second: bool, places: Directory) -> Subscription:
    if not isinstance(names, list) or not all(type(name) in (str, int) for name in names):
        raise BadFrame('“places” is a list of codes or names, such as ["BR", "SP"].')
    if len(names) > MAX_PLACES:
        raise BadFrame(f"A socket may watch {MAX_PLACES} places at most, not {len(names)}.")
    codes = dict.fromkeys(places.address(places.find(str(name))) for name in names)
    return Subscription(tuple(codes), every_second)


class Admission:
    """The limits on open sockets, for the process and for each address."""

    def __init__(self, *, per_process: int, per_address: int) -> None:
        self._per_process, self._per_address = per_process, per_address
        self._open: dict[str, int] = {}
        self.total = 0

    def enter(self, address: str) -> str | None:
        """Count a new socket, or say why there is no room for it."""
        count = self._open.get(address, 0)
        if self.total >= self._per_process:
            metrics.CLOSED_SOCKETS.labels("process_full").inc()
            return "The server is full. Try again later."
        # Behind a proxy that does not name its clients, everybody comes from this machine.
        if count >= self._per_address and address != LOCAL:
            metrics.CLOSED_SOCKETS.labels("address_full").inc()
            return f"One address may hold {self._per_address} sockets. Try again later."
        self._open[address] = count + 1
        self.total += 1
        return None

    def leave(self, address: str) -> None:
        self.total -= 1
        self._open[address] -= 1
        if not self._open[address]:
            del self._open[address]


class ClockConsumer(AsyncWebsocketConsumer):
    def __init__(self, hub: Hub, admission: Admission) -> None:
        self.hub, self.admission = hub, admission
        self.address: str | None = None  # once admitted
        self.every_second = True
        self.pace = frames.Pace()

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        # Channels' own loop gives each socket a listener on the channel layer, and goes to a
        # thread before each message to close database connections. A clock needs neither.
        self.scope, self.base_send = scope, send
        self.link: frames.Link = scope.get(frames.LINK_KEY) or frames.AsgiLink(send)
        try:
            while (message := await receive())["type"] != "websocket.disconnect":
                if message["type"] == "websocket.connect":
                    await self.connect()
                else:
                    await self.websocket_receive(message)
        finally:
            self.hub.leave(self.link)
            if self.address is not None:
                self.admission.leave(self.address)

    async def connect(self) -> None:
        # Even a refusal is accepted first: a browser cannot read why a handshake failed.
        await self.accept()
        client = self.scope.get("client")
        address = subscriber(client[0] if client else None)
        if reason := self.admission.enter(address):
            self.link.hang_up(frames.TRY_AGAIN_LATER, reason)
            return
        self.address = address
        self.follow(self.scope.get("query_string", b""))

    def follow(self, query_string: bytes) -> None:
        try:
            self.every_second = is_every_second(query_string)
            self.subscribe(places_in(query_string))
        except (BadFrame, Refusal) as error:
            # With no places it still gets the heartbeat, by which a vanished client is noticed.
            self.hub.join(self.link, Subscription((), False), int(time.time()))
            self.reply(frames.error(str(error)))

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        if self.address is None:
            return
        count = self.pace.count()
        if count <= frames.MAX_FRAMES_A_SECOND:
            try:
                self.answer(parse_frame(text_data))
            except (BadFrame, Refusal) as error:
                self.reply(frames.error(str(error)))
        elif count == frames.MAX_FRAMES_A_SECOND + 1:
            self.reply(frames.error(f"{frames.FLOOD} The rest of this second's are ignored."))
        elif count == frames.FLOOD_FRAMES_A_SECOND + 1:
            self.link.hang_up(frames.POLICY_VIOLATION, frames.FLOOD)
            metrics.CLOSED_SOCKETS.labels("flood").inc()

    def answer(self, message: dict[str, Any]) -> None:
        if message["type"] == "ping":
            self.reply(frames.pong(message.get("t"), time.time()))
        else:
            self.subscribe(message.get("places"))

    def subscribe(self, names: object) -> None:
        wanted = subscription(names, self.every_second, store.catalog().places)
        if more := len(wanted.places) // _PLACES_A_FRAME:
            self.pace.count(min(more, frames.MAX_FRAMES_A_SECOND - self.pace.count(0)))
        snapshot = self.hub.join(self.link, wanted, int(time.time()))
        self.link.make_room(sum(len(frame.wire) for frame in snapshot))
        for frame in snapshot:
            self.reply(frame)

    def reply(self, frame: frames.Frame) -> None:
        self.hub.send([self.link], frame)

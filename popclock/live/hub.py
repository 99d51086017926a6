"""Who watches what in this process, and what each of them gets in a second."""

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

from django.conf import settings

from popclock.live import frames, metrics
from popclock.live.frames import POLICY_VIOLATION, Link
from projections.catalog import reading_json
from projections.clocks.catalog import Catalog
from projections.clocks.reading import Reading
from projections.messages import Refusal

HEARTBEAT = 24  # seconds between ticks at most: under the promised 25 even when one is late


class Counter:
    """The running count of one place, shared by all who watch it."""

    __slots__ = (
        "_json",
        "_since",
        "_until",
        "code",
        "count",
        "entry",
        "reading",
        "refusal",
        "users",
    )

    def __init__(self, code: str, catalog: Catalog, second: int) -> None:
        self.code = code
        self.users = 0
        self.reading: Reading | None = None
        self.refusal: frames.Frame | None = None  # why there is no reading
        self.count: int | None = None
        self.entry = ""  # its part of a tick
        self.load(catalog, second)
        self.advance(second)

    def is_current(self, second: int) -> bool:
        return self._since <= second < self._until

    def load(self, catalog: Catalog, second: int) -> bool:
        """Take the segment for this second. True if viewers must hear of it."""
        before = self._clock()
        self._json = (0, "")
        try:
            self.reading, self.refusal = catalog.clock(self.code).read(second), None
        except Refusal as refusal:
            self.reading, self.refusal = None, frames.error(str(refusal), self.code)
            # Coverage starts on a whole minute, so there is no use in asking again sooner.
            self._since, self._until = second, (second // 60 + 1) * 60
        else:
            self._since, self._until = self.reading.segment.start, self.reading.segment.end
        return self._clock() != before

    def _clock(self) -> object:
        reading = self.reading
        return reading and (reading.revision, reading.method, reading.segment, reading.next_segment)

    def advance(self, second: int) -> bool:
        """Move to a second of the loaded segment. True if the count changed."""
        count = self.reading.segment.count(second) if self.reading else None
        if count == self.count:
            return False
        self.count = count
        self.entry = "" if count is None else f'"{self.code}":{count}'
        return True

    def reading_json(self, catalog: Catalog, second: int) -> str:
        if self._json[0] != second:
            reading = catalog.clock(self.code).read(second)
            self._json = second, frames.compact_json(reading_json(catalog, reading))
        return self._json[1]


class Subscription(NamedTuple):
    places: tuple[str, ...]  # codes
    every_second: bool


class Audience:
    """The sockets that share a subscription, and so get the very same frames."""

    __slots__ = ("counters", "last_tick", "links", "subscription")

    def __init__(self, subscription: Subscription, counters: list[Counter], second: int) -> None:
        self.subscription = subscription
        self.counters = counters
        self.links: dict[Link, None] = {}
        self.last_tick = second

    def snapshot(self, catalog: Catalog, second: int) -> list[frames.Frame]:
        """Return the readings, then an error for each place that has none."""
        readings = (each.reading_json(catalog, second) for each in self.counters if each.reading)
        return [
            frames.snapshot(readings, catalog.generation),
            *(each.refusal for each in self.counters if each.refusal),
        ]


class Hub:
    def __init__(self, catalog: Callable[[], Catalog]) -> None:
        self._current_catalog = catalog
        self._catalog: Catalog | None = None
        self._second = 0  # where the counters stand
        self._last_tick = 0
        self._counters: dict[str, Counter] = {}
        self._changed: set[str] = set()  # since the last tick
        self._audiences: dict[Subscription, Audience] = {}
        self._audience_of: dict[Link, Audience] = {}
        self._behind: dict[Link, float] = {}  # since when, on the monotonic clock

    def __len__(self) -> int:
        return len(self._audience_of)

    def join(self, link: Link, subscription: Subscription, second: int) -> list[frames.Frame]:
        """Replace the link's subscription. Returns its snapshot, for the caller to `send`."""
        self._leave_audience(link)
        catalog = self._advance(second)
        audience = self._audiences.get(subscription)
        if audience is None:
            for code in subscription.places:
                if code not in self._counters:
                    self._counters[code] = Counter(code, catalog, second)
                self._counters[code].users += 1
            counters = [self._counters[code] for code in subscription.places]
            audience = self._audiences[subscription] = Audience(subscription, counters, second)
        audience.links[link] = None
        self._audience_of[link] = audience
        return audience.snapshot(catalog, second)

    def leave(self, link: Link) -> None:
        self._leave_audience(link)
        self._behind.pop(link, None)

    def _leave_audience(self, link: Link) -> None:
        audience = self._audience_of.pop(link, None)
        if audience is None:
            return
        del audience.links[link]
        if not audience.links:
            del self._audiences[audience.subscription]
            for counter in audience.counters:
                counter.users -= 1
                if not counter.users:
                    del self._counters[counter.code]

    def send(self, links: Iterable[Link], frame: frames.Frame) -> int:
        """Offer the frame to each link. Return how many were behind, and so missed it."""
        missed = [link for link in links if not link.offer(frame)]
        for link in missed:
            self._behind.setdefault(link, time.monotonic())
        return len(missed)

    def tick(self, second: int) -> None:
        self._catch_up(self._advance(second), second)
        changed, self._changed = self._changed, set()
        stepped_back, self._last_tick = second <= self._last_tick, second
        offered = dropped = 0
        for (places, every_second), audience in self._audiences.items():
            if (
                stepped_back
                or second - audience.last_tick >= HEARTBEAT
                or every_second
                or not changed.isdisjoint(places)
            ):
                entries = [each.entry for each in audience.counters if each.entry]
                if entries or not 0 <= second - audience.last_tick < HEARTBEAT:
                    audience.last_tick = second
                    offered += len(audience.links)
                    dropped += self.send(audience.links, frames.tick(second, entries))
        metrics.TICKS.inc(offered - dropped)
        metrics.DROPPED_TICKS.inc(dropped)

    def _advance(self, second: int) -> Catalog:
        """Move the counters to this second, and tell viewers of another clock or catalog."""
        catalog = self._current_catalog()
        replaced = catalog is not self._catalog
        if not replaced and second == self._second:
            return catalog
        self._catalog, self._second = catalog, second
        renewed = set()
        for code, counter in self._counters.items():
            if (replaced or not counter.is_current(second)) and counter.load(catalog, second):
                renewed.add(code)
            if counter.advance(second):
                self._changed.add(code)
        if renewed or replaced:
            news = frames.new_catalog(catalog.generation)
            for audience in self._audiences.values():
                if not renewed.isdisjoint(audience.subscription.places):
                    for frame in audience.snapshot(catalog, second):
                        self.send(audience.links, frame)
                elif replaced:  # a page may show an official figure that has changed
                    self.send(audience.links, news)
        return catalog

    def _catch_up(self, catalog: Catalog, second: int) -> None:
        """Send a snapshot to each client that reads again, and close those that stay behind."""
        for link, since in list(self._behind.items()):
            audience = self._audience_of.get(link)
            if audience is None or all(map(link.offer, audience.snapshot(catalog, second))):
                del self._behind[link]
            elif time.monotonic() - since > settings.SOCKET_PATIENCE_SECONDS:
                self.leave(link)
                link.hang_up(POLICY_VIOLATION, "The client does not read.")
                metrics.CLOSED_SOCKETS.labels("slow").inc()

"""All that runs in a web process beside the requests: the ticker, the poll and the news."""

import asyncio
import logging
import math
import time
from collections.abc import Callable

from channels.db import database_sync_to_async
from django.conf import settings
from django.db import OperationalError

from popclock.live import metrics, news, services, store
from popclock.live.consumer import Admission, ClockConsumer
from popclock.live.hub import Hub
from popclock.live.poll import CatalogPoll
from projections.datasets.publishing import published
from projections.datasets.setup import prepare

logger = logging.getLogger(__name__)

# Seconds. A smaller step back is waited out, so that no second comes twice; after a smaller step
# forwards, or a stall, the missed seconds are made up for.
_STEP = 5


class Ticker:
    """Calls `tick` as each second of the system clock begins."""

    def __init__(self, tick: Callable[[int], None]) -> None:
        self._tick = tick
        self._due: int | None = None
        self.ticked_at = time.monotonic()

    async def run(self) -> None:
        self._due, self.ticked_at = math.floor(time.time()) + 1, time.monotonic()
        while True:
            # A timer may fire early and the clock may step, so the clock decides, not the timer.
            await asyncio.sleep(min(max(self._due - time.time(), 0), 1) + 0.001)
            self.tick_if_due()

    def tick_if_due(self) -> None:
        """Tick if a second has begun. Handshakes call it, as the loop serves them before timers."""
        now = time.time()
        if self._due is None or self._due - _STEP <= now < self._due:
            return
        second = math.floor(now)
        first, self._due, self.ticked_at = self._due, second + 1, time.monotonic()
        if abs(step := second - first) >= _STEP:
            logger.warning("The clock stepped, or the process stood still: %+d s.", step)
            first = second
        for each in range(first, second + 1):
            try:
                self._tick(each)
            except Exception:
                logger.exception("The tick of second %d failed.", each)
            metrics.TICK_LAG.observe(max(time.time() - each, 0))


class Runtime:
    def __init__(self) -> None:
        self.hub = Hub(store.catalog)
        self.admission = Admission(
            per_process=settings.POPCLOCK_MAX_SOCKETS,
            per_address=settings.POPCLOCK_MAX_SOCKETS_PER_ADDRESS,
        )
        self.ticker = Ticker(self._tick)
        self._poll = CatalogPoll()
        self._tasks: list[asyncio.Task[None]] = []

    @property
    def running(self) -> bool:
        return bool(self._tasks) and not self._tasks[0].done()

    async def start(self) -> None:
        await _load_catalog()
        if self.running:
            return
        if not self._poll.is_alive():
            published.connect(self._poll.wake)
            self._poll.start()
        self._tasks = [asyncio.create_task(self.ticker.run())]
        if settings.REDIS_URL:
            self._tasks.append(asyncio.create_task(news.listen(self._poll.wake)))

    async def stop(self) -> None:
        published.disconnect(self._poll.wake)
        self._poll.stop()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def consumer(self) -> ClockConsumer:
        return ClockConsumer(self.hub, self.admission)

    def _tick(self, second: int) -> None:
        self.hub.tick(second)
        metrics.SOCKETS.set(self.admission.total)
        metrics.FULLEST_PROCESS.set(self.admission.total)
        self._poll.notice_silence()


async def _load_catalog() -> None:
    # A process that gave up here would make uvicorn stop its healthy siblings too.
    while True:
        try:
            await database_sync_to_async(prepare)()  # under another server, nothing else has
            await database_sync_to_async(store.catalog)()
            services.report_up("database")
            return
        except OperationalError as error:
            services.report_down("database", error)
            await asyncio.sleep(1)

"""Lanes: the threads that answer requests, and whose turn it is in each.

A lane charges each address for the processor time that its requests use. Of those that are waiting,
the one that has had least of it goes next (start-time fair queueing), so a flood delays only its
own sender. An address that goes on using much is also held back, to leave time for the ticks.
"""

import asyncio
import gc
import math
import time
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from cachetools import LRUCache

from popclock.routes import Cost

ADMIN = "admin"

ALLOWANCE = 10.0  # seconds of processor time that an address may use at once, after a rest
SHARE = 0.25  # of each later second; past it, the address's requests are held back
PATIENCE = 30.0  # seconds; a request that would wait longer is refused
MAX_WAITING = 2000  # requests in a lane
MAX_WAITING_EACH = 500  # of one address
MAX_HELD_EACH = 32  # of an address that has used up its allowance
# Seconds for which a request has its lane to itself. Threads that work at once keep passing the
# GIL between them, which costs each a tenth more.
HEAD_START = 0.03
_LARGE = 0.02  # seconds of processor time, after which a request's garbage is collected at once
_MAX_ACCOUNTS = 20_000  # past this, whoever came least recently is forgotten


class Client(NamedTuple):
    address: str
    limited: bool  # whether the allowance applies; turns are taken either way
    least_charge: float = 0  # seconds


class Busy(Exception):
    """A request that a lane refuses."""

    def __init__(self, seconds: float) -> None:
        self.retry_after = max(1, math.ceil(seconds))


@dataclass(slots=True, eq=False)
class Job:
    work: Callable[[], Any]
    done: asyncio.Future[Any]
    deadline: float
    used: float = 0  # seconds of processor time
    started: bool = False

    def run(self) -> Any:
        before = time.thread_time()
        try:
            return self.work()
        finally:
            # The collector counts objects and not bytes, so it would let large tables pile up.
            if time.thread_time() - before > _LARGE:
                gc.collect(1)
            self.used = time.thread_time() - before


class Lane:
    """A few threads, since each competes with the ticker for the GIL. Only the loop calls it."""

    def __init__(self, name: str, *, threads: int, each: int = 1) -> None:
        """Make a lane in which one address may occupy `each` of the threads."""
        self.name = name
        self._threads, self._each = threads, each
        self._pool = ThreadPoolExecutor(threads, name)
        self._queues: dict[str, deque[tuple[Job, Client]]] = {}
        self._waiting = 0
        self._running: Counter[str] = Counter()
        # For each address, when its share of the time will have paid for all that it has used.
        self._paid_at: LRUCache[str, float] = LRUCache(_MAX_ACCOUNTS)
        # The time that each has had since the lane was idle. One that has had less than the last
        # to start counts as level with it, so that a rest saves up no turns.
        self._had: LRUCache[str, float] = LRUCache(_MAX_ACCOUNTS)
        self._level = 0.0
        self._head_start_ends = 0.0
        self._timer: asyncio.TimerHandle | None = None

    def submit(self, client: Client, work: Callable[[], Any]) -> Job:
        """Queue the work, or raise `Busy`. It keeps its place even if its client leaves."""
        now = time.monotonic()
        held = self._allowed_at(client) - now
        room = MAX_HELD_EACH if held > 0 else MAX_WAITING_EACH
        waiting = len(self._queues.get(client.address, ()))
        if held > PATIENCE or waiting >= room or self._waiting >= MAX_WAITING:
            raise Busy(held if held > 0 else 5)
        job = self._new_job(work, now + PATIENCE)
        self._queues.setdefault(client.address, deque()).append((job, client))
        self._dispatch()
        return job

    def resume(self, client: Client, work: Callable[[], Any]) -> Job:
        """Queue the next part of a reply that has begun. It is charged for, but never refused."""
        job = self._new_job(work, math.inf)
        self.hurry(Client(client.address, limited=False), job)
        return job

    def hurry(self, client: Client, job: Job) -> None:
        """Run a job at this client's next turn, unless another's comes sooner."""
        if not job.started:
            queue = self._queues.setdefault(client.address, deque())
            if not queue or queue[0][0] is not job:
                queue.appendleft((job, client))
                self._dispatch()

    def _new_job(self, work: Callable[[], Any], deadline: float) -> Job:
        self._waiting += 1
        return Job(work, asyncio.get_running_loop().create_future(), deadline)

    def _allowed_at(self, client: Client) -> float:
        """Return when the client is within its allowance again."""
        return self._paid_at.get(client.address, 0) - ALLOWANCE / SHARE if client.limited else 0

    def _dispatch(self) -> None:
        """Start what may start now, or set a timer for when something may."""
        if self._timer:
            self._timer.cancel()
        while self._queues and self._running.total() < self._threads:
            now = time.monotonic()
            start = self._head_start_ends if self._running else now
            if start <= now:
                free = (each for each in self._queues if self._running[each] < self._each)
                if (address := min(free, key=partial(self._rank, now), default=None)) is None:
                    return
                start = self._rank(now, address)[0]
                if start <= now:
                    self._start_next(address, now)
                    continue
            self._timer = asyncio.get_running_loop().call_later(start - now, self._dispatch)
            return

    def _rank(self, now: float, address: str) -> tuple[float, float]:
        """Return when the address's next job may start, and then how much time it has had."""
        _, client = self._queues[address][0]
        return max(self._allowed_at(client), now), max(self._had.get(address, 0), self._level)

    def _start_next(self, address: str, now: float) -> None:
        queue = self._queues.pop(address)
        job, client = queue.popleft()
        if queue:  # it goes to the end, behind those who have had as little
            self._queues[address] = queue
        if job.started:  # at another client's turn
            return
        job.started = True
        self._waiting -= 1
        if now > job.deadline:
            job.done.set_exception(Busy(5))
            return
        self._running[address] += 1
        self._level = self._had[address] = max(self._had.get(address, 0), self._level)
        self._head_start_ends = now + HEAD_START
        ran = asyncio.get_running_loop().run_in_executor(self._pool, job.run)
        ran.add_done_callback(partial(self._finish, job, client))

    def _finish(self, job: Job, client: Client, ran: asyncio.Future[Any]) -> None:
        self._running -= Counter([client.address])
        since = max(self._paid_at.get(client.address, 0), time.monotonic())
        self._paid_at[client.address] = since + max(job.used, client.least_charge) / SHARE
        self._had[client.address] = self._had.get(client.address, self._level) + job.used
        if not self._queues and not self._running:
            self._had.clear()
        if error := ran.exception():
            job.done.set_exception(error)
        else:
            job.done.set_result(ran.result())
        self._dispatch()


def make_lanes() -> dict[str, Lane]:
    """Return the lanes of one process, by name."""
    lanes = [
        Lane(Cost.QUICK, threads=3),
        Lane(Cost.COSTLY, threads=2),
        Lane(Cost.BULK, threads=2),
        Lane(ADMIN, threads=4, each=3),  # an operator's requests may wait for each other's locks
    ]
    return {lane.name: lane for lane in lanes}

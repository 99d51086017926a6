"""What a live viewer costs, beside Node's `ws`, plain ASGI, and Channels' `group_send`."""

import argparse
import itertools
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

from benchmarks import processes
from benchmarks.processes import Crowd, Server
from benchmarks.report import Result, report
from projections import geography
from projections.geography import BRAZILIAN_PLACES

T = TypeVar("T")

PLACES = [place.code for place in BRAZILIAN_PLACES]
COUNTRIES = [place.code for place in geography.PLACES.values() if place.kind == "country"]
BRAZIL = ["/ws/clock?places=BR"]
FRONT_PAGE = [f"/ws/clock?places={','.join(PLACES)}&mode=change"]
# No two sockets share a subscription, so every frame is built for one socket alone.
SPREAD = [
    f"/ws/clock?places={','.join(places)}"
    for places in itertools.islice(itertools.permutations(PLACES, 3), 0, 30_000, 3)
]


@dataclass(frozen=True)
class Plan:
    many: int = 10_000
    few: int = 1_000
    seconds: int = 6
    churn: int = 50_000
    # Brazil's count changes about every 43 s, with one heartbeat between two changes.
    quiet_seconds: int = 43


@dataclass(frozen=True)
class Run:
    sockets: int
    seconds: int
    cpu: float  # seconds
    ticks: float
    on_time: float
    slowest_ms: float
    kb_each: float
    per_arrival: float  # µs of CPU

    @property
    def per_tick(self) -> float:
        """µs of the server's CPU."""
        return self.cpu / self.ticks * 1e6

    @property
    def per_viewer_second(self) -> float:
        return self.cpu / (self.sockets * self.seconds) * 1e6

    @property
    def share_on_time(self) -> float:
        """Of the ticks that were due, so that a lost one counts as late."""
        return self.on_time / (self.sockets * self.seconds)


def watch(server: Server, paths: list[str], sockets: int, seconds: int) -> Run:
    print(f"{sockets:,} sockets for {seconds} s: {paths[0][:50]}", file=sys.stderr)
    with Crowd(server) as crowd:
        empty, idle = server.memory(), server.cpu_seconds()
        crowd.order("connect", paths=paths, count=sockets, atOnce=100)
        arrival = (server.cpu_seconds() - idle) / sockets * 1e6
        crowd.order("ping")
        # The window opens and closes just before a second, so it holds whole rounds of ticks.
        start = int(time.time()) + 3
        time.sleep(start - 0.1 - time.time())
        cpu = server.cpu_seconds()
        heard = crowd.order("listen", start=start, seconds=seconds)
        cpu = server.cpu_seconds() - cpu
        kb_each = (server.memory() - empty) / sockets / 1000
        crowd.order("disconnect")
    ticks = heard["ticks"], heard["onTime"], heard["slowestMs"]
    return Run(sockets, seconds, cpu, *ticks, kb_each, arrival)


def bystanders(server: Server, seconds: int, disturb: Callable[[], T]) -> tuple[T, str]:
    """Return what `disturb` does, and how the ticks of a hundred other viewers fared meanwhile."""
    with Crowd(server) as others, ThreadPoolExecutor() as threads:
        others.order("connect", paths=BRAZIL, count=100, atOnce=100)
        start = int(time.time()) + 2
        listening = threads.submit(others.order, "listen", start=start, seconds=seconds)
        time.sleep(start - time.time())
        result, heard = disturb(), listening.result()
    return result, f"{heard['onTime'] / (100 * seconds):.0%} ({heard['slowestMs']:.0f} ms)"


def stampede(server: Server, sockets: int) -> tuple[float, str]:
    """Drop all and dial again at once. Return the seconds until each has its snapshot.

    It is the middle one of three rounds, since one lost SYN adds a second or more to a round.
    """
    with Crowd(server) as crowd:
        crowd.order("connect", paths=BRAZIL, count=sockets, atOnce=100)

        def reconnect() -> float:
            crowd.order("disconnect")
            return crowd.order("connect", paths=BRAZIL, count=sockets, atOnce=sockets)["seconds"]

        rounds = [bystanders(server, 3 + sockets // 1500, reconnect) for _ in range(3)]
        crowd.order("disconnect")
    return sorted(rounds)[1]


def beside_bad_clients(server: Server, seconds: int) -> Result:
    _, calm = bystanders(server, seconds, lambda: None)
    with Crowd(server) as crowd:
        details = {"path": BRAZIL[0], "places": PLACES, "deaf": 100, "seconds": seconds}
        _, troubled = bystanders(server, seconds, lambda: crowd.order("misbehave", **details))
    measure = "Others' ticks on time, beside 100 deaf and a flooder"
    return Result(measure, troubled, f"{calm}, without them", "", "", None)


def churn(server: Server, count: int) -> Result:
    print(f"{count:,} connects and disconnects", file=sys.stderr)
    with Crowd(server) as crowd:
        crowd.order("churn", paths=SPREAD, count=count // 10)
        before = server.memory() / 1e6
        crowd.order("churn", paths=SPREAD, count=count)
        after = server.memory() / 1e6
    measure = f"Memory after {count:,} connects and disconnects"
    ours, peer = f"{after:.1f} MB", f"{before:.1f} MB before"
    return Result(measure, ours, peer, f"{after / before:.2f}×", "flat", after / before < 1.03)


def cost(measure: str, ours: float, peer: float, name: str, most: float | None = None) -> Result:
    ratio = ours / peer
    target, met = (f"≤ {most}×", ratio <= most) if most else ("", None)
    return Result(measure, f"{ours:.2f} µs", f"{peer:.2f} µs, {name}", f"{ratio:.2f}×", target, met)


def measure(plan: Plan) -> list[Result]:
    many, few, seconds = plan.many, plan.few, plan.seconds
    with processes.node_broadcaster() as server:
        node = watch(server, BRAZIL, many, seconds)
        node_stampede, node_stayers = stampede(server, many)
    with processes.popclock() as server:
        ours = watch(server, BRAZIL, many, seconds)
        our_stampede, our_stayers = stampede(server, many)
        spread = watch(server, SPREAD, many, seconds)
        page = watch(server, FRONT_PAGE, many, plan.quiet_seconds)
    with processes.popclock() as server:
        small = watch(server, BRAZIL, few, seconds)
        state = watch(server, ["/ws/clock?places=SP"], many, seconds)
        country = watch(server, ["/ws/clock?places=IND"], many, seconds)
        ranking = watch(server, [f"/ws/clock?places={','.join(COUNTRIES)}"], few, seconds)
        churned = churn(server, plan.churn)
        troubled = beside_bad_clients(server, seconds)
    with processes.popclock(server=processes.PLAIN_ASGI) as server:
        plain = watch(server, BRAZIL, many, seconds)
    with processes.channels_broadcaster() as server:
        channels = watch(server, BRAZIL, few, seconds)
    cheaper = channels.per_tick / small.per_tick
    quiet, each_second = page.per_viewer_second, node.per_viewer_second
    return [
        cost(f"CPU a tick, {many:,} sockets", ours.per_tick, node.per_tick, "ws", 1),
        Result(
            f"CPU a tick, {few:,} sockets",
            f"{small.per_tick:.2f} µs",
            f"{channels.per_tick:.0f} µs, group_send",
            f"{cheaper:.0f}× cheaper",
            "≥ 10×",
            cheaper >= 10,
        ),
        cost("CPU a viewer-second, 33 places, change mode", quiet, each_second, "ws", 0.2),
        Result(
            "Memory a socket",
            f"{ours.kb_each:.1f} KB",
            f"{node.kb_each:.1f} KB, ws",
            f"{ours.kb_each / node.kb_each:.2f}×",
            "≤ 12 KB",
            ours.kb_each <= 12,
        ),
        Result(
            "Ticks on time: within their second (slowest)",
            f"{ours.share_on_time:.2%} ({ours.slowest_ms:.0f} ms)",
            f"{node.share_on_time:.2%} ({node.slowest_ms:.0f} ms), ws",
            "",
            "≥ 99.9%",
            ours.share_on_time >= 0.999,
        ),
        cost("CPU a tick, no two subscriptions alike", spread.per_tick, ours.per_tick, "all alike"),
        cost(f"CPU a tick, {many:,} against {few:,}", ours.per_tick, small.per_tick, "few", 1.25),
        cost("CPU a tick of a country", country.per_tick, state.per_tick, "a state's", 1.15),
        cost(
            "CPU a tick of all countries, on one socket",
            ranking.per_tick,
            state.per_tick,
            "the same",
        ),
        cost("CPU a new socket, with its snapshot", ours.per_arrival, node.per_arrival, "ws", 1.7),
        Result(
            f"{many:,} reconnecting at once",
            f"{our_stampede:.1f} s",
            f"{node_stampede:.1f} s, ws",
            f"{our_stampede / node_stampede:.2f}×",
            "≤ 2×",
            our_stampede <= 2 * node_stampede,
        ),
        Result(
            "Others' ticks on time, meanwhile", our_stayers, f"{node_stayers}, ws", "", "", None
        ),
        troubled,
        churned,
        cost("CPU a tick, against plain ASGI", ours.per_tick, plain.per_tick, "uvicorn"),
        cost("CPU a new socket, the same", ours.per_arrival, plain.per_arrival, "uvicorn"),
        Result(
            "Memory a socket, the same",
            f"{ours.kb_each:.1f} KB",
            f"{plain.kb_each:.1f} KB, uvicorn",
            f"{ours.kb_each / plain.kb_each:.2f}×",
            "",
            None,
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="fewer sockets, briefly")
    small = Plan(many=2_000, few=1_000, seconds=4, churn=5_000, quiet_seconds=24)
    plan = small if parser.parse_args().small else Plan()
    processes.require("node", "redis-server", files=plan.many + 1024)
    report("Sockets", measure(plan))


if __name__ == "__main__":
    main()

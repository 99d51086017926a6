"""A crawl of the towns, what a crawl or a flood does to others, and the memory after them."""

import argparse
import random
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks import processes
from benchmarks.processes import Crowd, Server
from benchmarks.readings import EMPTY, per_cpu_second, rate
from benchmarks.report import Result, report
from benchmarks.sockets import bystanders

_ROUNDS = 3
_BUSY = "/SP?fbclid={n}"
_DATES = [f"/SP?at=2030-01-{day:02}T{hour:02}:00" for hour in range(24) for day in range(1, 29)]
_RANKING = "/api/v1/ranking?format=xlsx&at=20{}-01-{:02}"
_FLOODER, _VISITOR = "203.0.113.7", "203.0.113.8"
_FROM_ONE_ADDRESS = f"X-Forwarded-For: {_FLOODER}\r\n"


def town_pages(server: Server) -> list[str]:
    """Return the address of every town's page, in an order that is random and always the same."""
    with server.client() as http:
        paths = [f"/{town['place']}" for town in http.get("/api/v1/ranking?limit=9999").json()]
    random.Random(0).shuffle(paths)
    return paths


def warm_up(server: Server, paths: list[str]) -> None:
    """Ask for one town of each state, so that it works out what a state's towns share."""
    with server.client() as http:
        for path in {path[:3]: path for path in paths}.values():
            http.get(path)


def beside(server: Server, name: str, seconds: int, **flood: object) -> list[Result]:
    """Measure the ticks and a busy page while `flood` is asked for."""
    with Crowd(server) as visitors, Crowd(server) as others, ThreadPoolExecutor() as threads:

        def visit() -> dict[str, float]:
            return visitors.order("request", path=_BUSY, seconds=seconds, atOnce=16)

        def both() -> tuple[dict[str, float], dict[str, float]]:
            flooding = threads.submit(others.order, "request", seconds=seconds, **flood)
            return visit(), flooding.result()

        visitors.order("request", path=_BUSY, seconds=1, atOnce=1)
        calm = visit()
        (troubled, flooded), ticks = bystanders(server, seconds, both)

    def served(counted: dict[str, float]) -> str:
        return f"{counted['replies'] / seconds:,.0f}/s ({counted['slowestMs']:.0f} ms)"

    ratio = f"{troubled['replies'] / calm['replies']:.2f}×"
    answered = f"{flooded['replies']:,.0f} answered, {flooded['refused']:,.0f} got 429"
    return [
        Result(
            f"Ticks on time during {name} (slowest)",
            ticks,
            answered,
            "",
            "100%",
            ticks[:4] == "100%",
        ),
        Result(
            "A busy page meanwhile (slowest)",
            served(troubled),
            f"{served(calm)}, alone",
            ratio,
            "",
            None,
        ),
    ]


def behind_sixteen_rankings(server: Server) -> list[Result]:
    """Measure how much longer a visitor waits while one address has 16 costly requests queued."""

    def seconds_for(path: str, http=None) -> float:
        start = time.perf_counter()
        (http or visitor).get(path).raise_for_status()
        return time.perf_counter() - start

    asked = {
        "series": "/api/v1/series/SP?from=20{}",
        "ranking": _RANKING.replace("{:02}", "28"),
        "link preview": "/SP/card.png?at=20{}-01-01",
    }
    results = []
    with (
        server.client(_VISITOR) as visitor,
        server.client(_FLOODER) as flooder,
        ThreadPoolExecutor(16) as threads,
    ):
        costly = min(seconds_for(_RANKING.format(30, day)) for day in (1, 2, 3))
        for year, (name, path) in enumerate(asked.items(), start=31):
            alone = min(seconds_for(path.format(each)) for each in (28, 29))
            flood = [_RANKING.format(year, day) for day in range(1, 17)]
            under_way = threads.map(seconds_for, flood, [flooder] * 16)
            time.sleep(2 * costly)
            wait = seconds_for(path.format(year)) - alone
            list(under_way)
            ours, peer = f"{wait * 1000:.0f} ms", f"{costly * 1000:.0f} ms, one of them"
            measure = f"A visitor's wait for a {name}, behind 16 rankings"
            met = wait <= 2.5 * costly
            results.append(Result(measure, ours, peer, f"{wait / costly:.2f}×", "≤ 2.5×", met))
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--small", action="store_true", help="shorter rounds, and a tenth of a crawl"
    )
    parser.add_argument("--data", type=Path, help="copy this data folder, and load nothing")
    options = parser.parse_args()
    seconds = 1 if options.small else 2
    processes.require("node")
    with (
        processes.loaded_installation(options.data) as installation,
        installation.serve("benchmarks.peers.settings") as server,
        Crowd(server) as crowd,
    ):
        idle = server.memory() / 1e6
        paths = town_pages(server)
        warm_up(server, paths)
        towns = empty = 0.0
        for _ in range(_ROUNDS):  # in turns, and each goes on to towns that it has not drawn
            towns = max(towns, per_cpu_second(server, crowd, paths, seconds))
            empty = max(empty, per_cpu_second(server, crowd, [EMPTY], seconds / 4))
        flood = {"atOnce": 64, "headers": _FROM_ONE_ADDRESS}
        results = [
            rate("Town pages, each a different town", towns, empty, "an empty view"),
            *behind_sixteen_rankings(server),
            *beside(server, "a crawl", 2 * seconds, paths=paths[::-1], **flood),
            *beside(server, "a flood of dates", 2 * seconds, paths=_DATES, **flood),
        ]
        with server.client() as http:
            rankings = [f"/api/v1/ranking?limit=5571&at=2035-01-{day:02}" for day in range(1, 21)]
            for path in [*rankings, *paths[:: 10 if options.small else 1]]:
                http.get(path).raise_for_status()
        used = server.memory() / 1e6
        measure, ratio = "Memory after all that, 20 rankings and every town", f"{used / idle:.2f}×"
        results.append(
            Result(measure, f"{used:.0f} MB", f"{idle:.0f} MB idle", ratio, "< 250 MB", used < 250)
        )
    report("Pages", results)


if __name__ == "__main__":
    main()

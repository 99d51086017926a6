"""Requests that one process answers in a second of CPU, beside a view that does nothing."""

import argparse
import tempfile
from pathlib import Path

from benchmarks import processes
from benchmarks.processes import Crowd, Installation, Server
from benchmarks.report import Result, report

EMPTY = "/benchmark/empty"  # Django answers each one: no reply is shared
_CLEAN, _TRACKED = "/SP", "/SP?fbclid={n}"
_STATE, _COUNTRY = "/api/v1/population/SP", "/api/v1/population/IND"
_BUSTED = f"{_STATE}?_={{n}}"
# Each with the least that it must reach, as a multiple of the empty view.
PATHS = {
    "A reading": (_STATE, 2),
    "A reading by name, at an instant": ("/api/v1/population/sao%20paulo?at=2030-07-01", None),
    "Readings of two places": ("/api/v1/population?places=BR,SP", None),
    "The iframe": ("/embed/BR", None),
    "A state's page": (_CLEAN, None),
    "A script": ("/static/popclock/feed.js", None),
}
_ROUNDS = 3
_IMPORTS = "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'; import django.db.models, numpy"


def per_cpu_second(server: Server, crowd: Crowd, paths: list[str], seconds: float) -> float:
    """Return the replies for each second of the server's CPU, with 16 clients asking."""
    before = server.cpu_seconds()
    counted = crowd.order("request", paths=paths, seconds=seconds, atOnce=16)
    if counted["failures"] or counted["refused"]:
        raise SystemExit(f"{paths[0]} did not answer 200.")
    return counted["replies"] / (server.cpu_seconds() - before)


def rate(measure: str, ours: float, peer: float, name: str, least: float | None = None) -> Result:
    target, met = (f"≥ {least}×", ours / peer >= least) if least else ("", None)
    ratio = f"{ours / peer:.2f}×"
    return Result(measure, f"{ours:,.0f}/s", f"{peer:,.0f}/s, {name}", ratio, target, met)


def command() -> Result:
    """Time `popclock now`, beside a Python that only imports the libraries that it needs."""
    with tempfile.TemporaryDirectory() as folder:
        site = Installation(Path(folder))
        site.measure("prepare")
        rounds = [(site.measure("now", "BR"), site.run("-c", _IMPORTS)) for _ in range(5)]
    ours, peer = (1000 * min(each.seconds for each in own) for own in zip(*rounds, strict=True))
    times = f"{ours:.0f} ms", f"{peer:.0f} ms to import those", f"{ours / peer:.2f}×"
    return Result("popclock now BR, CPU, beside Django's ORM and numpy", *times, "", None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="shorter rounds")
    seconds = 0.3 if parser.parse_args().small else 0.6
    processes.require("node")
    paths = [EMPTY, *(path for path, _ in PATHS.values()), _COUNTRY, _BUSTED, _TRACKED]
    best = dict.fromkeys(paths, 0.0)
    with processes.popclock("benchmarks.peers.settings") as server, Crowd(server) as crowd:
        for path in paths * _ROUNDS:  # in turns, so that a busy spell falls on all alike
            best[path] = max(best[path], per_cpu_second(server, crowd, [path], seconds))
    results = [
        rate(name, best[path], best[EMPTY], "an empty view", least)
        for name, (path, least) in PATHS.items()
    ]
    results += [
        rate("A country's reading", best[_COUNTRY], best[_STATE], "a state's", 0.9),
        rate("A reading with a cache-busting parameter", best[_BUSTED], best[_STATE], "none", 0.8),
        rate("A page with a tracking parameter", best[_TRACKED], best[_CLEAN], "none", 0.8),
    ]
    report("Requests", [*results, command()])


if __name__ == "__main__":
    main()

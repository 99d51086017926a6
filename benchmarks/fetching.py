"""`popclock fetch` on an empty folder, from a mirror on loopback, and the ticks meanwhile."""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import httpx
import pandas as pd
import psutil
from websockets.sync.client import connect

from benchmarks.processes import SERVE, started
from benchmarks.report import ROOT, Result, best_seconds, real_files, report
from tests.support.mirror import Mirror, published

MOST_SECONDS, MOST_MEGABYTES, LATEST_TICK = 60, 1536, 0.1
TOWNS = 5571
_IDLE_TICKS, _MOST_TICKS = 10, 600


def time_fetch(environment: dict[str, str], outcome: str) -> tuple[float, float]:
    """Return the seconds of one whole fetch, and the peak MB of its processes together."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as printed:
        command = [sys.executable, "manage.py", "fetch", "--json"]
        process = psutil.Popen(
            command, cwd=ROOT, env=environment, stdout=printed, stderr=subprocess.DEVNULL
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.05)
        seconds = time.perf_counter() - start
        printed.seek(0)
        assert {each["outcome"] for each in json.load(printed)["parts"]} == {outcome}
    return seconds, peak / 2**20


def latest_tick(port: int, is_over: Callable[[int], bool]) -> float:
    """Return the most seconds by which a tick was late, until `is_over(ticks so far)`."""
    delays: list[float] = []
    with connect(f"ws://127.0.0.1:{port}/ws/clock?places=BR", proxy=None) as viewer:
        for frame in map(json.loads, viewer):
            if frame["type"] == "tick":
                delays.append(time.time() - frame["at"])
                if is_over(len(delays)):
                    break
    return max(delays[1:])  # the first is sent on connecting


def time_ticks(environment: dict[str, str]) -> tuple[float, float]:
    """Return the latest tick while `serve --fetch` downloads, and once it is idle."""
    with started(sys.executable, *SERVE, "--fetch", **environment) as server:
        site = httpx.Client(base_url=f"http://127.0.0.1:{server.port}/api/v1/", trust_env=False)

        def has_everything(ticks: int) -> bool:
            assert ticks < _MOST_TICKS
            return ticks > 1 and site.get("school-age/BR").json()["years"][-1]["year"] > 2021

        busy = latest_tick(server.port, has_everything)
        assert len(site.get("ranking?within=BR&limit=6000").json()) == TOWNS
        return busy, latest_tick(server.port, lambda ticks: ticks > _IDLE_TICKS)


def time_peer(mirror: Mirror) -> float:
    """Return the seconds that pandas takes only to open the workbooks that were fetched."""
    paths = {Path(mirror.files[each]) for each in mirror.sent if ".xls" in each}
    with warnings.catch_warnings(action="ignore"):  # that the default engines will change
        return best_seconds(lambda: [pd.read_excel(p, sheet_name=None) for p in paths], runs=1)


def main() -> None:
    real_files()
    for name in ("DATABASE_URL", "REDIS_URL", "POPCLOCK_IBGE_URL"):
        os.environ.pop(name, None)
    with Mirror(published()) as mirror, tempfile.TemporaryDirectory() as folder:
        local = {"POPCLOCK_MIRROR": mirror.url, "POPCLOCK_OFFLINE": "on", "no_proxy": "*"}
        environment = {**os.environ, **local, "POPCLOCK_DATA_DIR": f"{folder}/command"}
        first, memory = time_fetch(environment, "added")
        again, _ = time_fetch(environment, "unchanged")
        peer = time_peer(mirror)
        busy, idle = time_ticks(local | {"POPCLOCK_DATA_DIR": f"{folder}/server"})
    results = [
        Result(
            "Everything, from an empty folder",
            f"{first:.1f} s",
            f"pandas.read_excel of its workbooks: {peer:.1f} s",
            f"{first / peer:.1f}×",
            f"under {MOST_SECONDS} s",
            first < MOST_SECONDS,
        ),
        Result("Peak memory", f"{memory:.0f} MB", "", "", "under 1.5 GB", memory < MOST_MEGABYTES),
        Result(
            "Again, with nothing new",
            f"{again:.1f} s",
            f"the first run: {first:.1f} s",
            f"{again / first:.2f}×",
            "",
            None,
        ),
        Result(
            "Latest tick during serve --fetch",
            f"{busy * 1000:.0f} ms",
            f"idle: {idle * 1000:.0f} ms",
            f"{busy / idle:.1f}×",
            f"under {LATEST_TICK * 1000:.0f} ms",
            busy < LATEST_TICK,
        ),
    ]
    report("Fetching from a mirror on loopback", results)


if __name__ == "__main__":
    main()

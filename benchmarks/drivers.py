"""The decomposition beside reading its files, and the lab beside the front page."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx
import pandas
from websockets.sync.client import connect

from benchmarks import processes
from benchmarks.report import ROOT, Result, best_seconds, real_files, report
from projections.drivers.inputs import Replicator
from projections.drivers.report import Replicated, Years, usual_decomposition
from projections.geography import BRAZILIAN_PLACES
from projections.methods.months import TimeBasis
from projections.readers.source import Source
from projections.revisions.reading.files import read_revision

_REQUESTS = 100
_FLOOD_SECONDS, _FLOOD_CLIENTS = 6, 32


def files_of(year: int) -> list[Path]:
    return sorted((real_files() / f"ibge-{year}").iterdir())


def decomposition(year: int, inputs: tuple[str, ...]) -> Result:
    """`inputs` are parts of the names of the files that the decomposition needs."""
    figures = read_revision([Source.from_path(path) for path in files_of(year)]).figures
    needed = [path for path in files_of(year) if any(part in path.name for part in inputs)]

    def decompose_all() -> None:
        replicator = Replicator(figures, TimeBasis())
        for place in BRAZILIAN_PLACES:
            replication = replicator.replicate(place.code)
            usual = usual_decomposition(replication, None)
            Replicated(place, "", replication, usual).drivers(Years()).summary()

    def read_all() -> None:
        for path in needed:
            if path.suffix == ".csv":
                pandas.read_csv(path, dtype=str)
            else:
                pandas.read_excel(path, sheet_name=None, header=None, engine="calamine")

    # In turns, so that a busy spell of the machine falls on both alike.
    turns = [
        [best_seconds(work, runs=1, clock=time.process_time) for work in (decompose_all, read_all)]
        for _ in range(7)
    ]
    ours, peer = map(min, zip(*turns, strict=True))
    return Result(
        f"33 places of revision {year}",
        f"{ours * 1000:.0f} ms",
        f"{peer * 1000:.0f} ms, pandas reading",
        f"{ours / peer:.2f}×",
        "< 1×",
        ours < peer,
    )


@contextmanager
def server_with_tables() -> Iterator[processes.Server]:
    manage = (sys.executable, "manage.py")
    with tempfile.TemporaryDirectory() as folder:
        settings = {"POPCLOCK_DATA_DIR": folder}
        subprocess.run(
            [*manage, "load", *files_of(2024), "--name", "ibge-2024"],
            cwd=ROOT,
            env=os.environ | settings | {"DATABASE_URL": "", "REDIS_URL": ""},
            capture_output=True,
            check=True,
        )
        with processes.started(*manage, "serve", "--port", "PORT", **settings) as server:
            yield server


def lab_path(place: str, number: int) -> str:
    """All three assumptions are moved, and no two addresses are alike."""
    return f"/lab?place={place}&fertility={number / 1000}&life_expectancy=3&migration=2"


def lab(client: httpx.Client, place: str) -> list[Result]:
    """Every lab page is worked out afresh, and so is a front page under a new language tag.

    At its plain address the front page is drawn once a second and then replayed.
    """

    def seconds(path: str) -> float:
        return best_seconds(lambda: client.get(path).raise_for_status(), runs=1)

    turns = [[*map(seconds, (lab_path(place, n), f"/?lang=pt-{n}", "/"))] for n in range(_REQUESTS)]
    ours, drawn, replayed = (statistics.median(times) for times in zip(*turns, strict=True))

    def beside(home: float, how: str, target: str, met: bool | None) -> Result:
        mine, peer = f"{ours * 1000:.1f} ms", f"{home * 1000:.1f} ms, front page {how}"
        return Result(
            f"The lab for {place}, median", mine, peer, f"{ours / home:.1f}×", target, met
        )

    return [
        beside(drawn, "drawn", "≤ 10×", ours <= 10 * drawn),
        beside(replayed, "replayed", "", None),
    ]


def ticks(server: processes.Server) -> Result:
    def latest_tick() -> float:
        with connect(f"ws://127.0.0.1:{server.port}/ws/clock", proxy=None) as socket:
            delays: list[float] = []
            while len(delays) < _FLOOD_SECONDS - 1:
                frame = json.loads(socket.recv(timeout=30))
                if frame["type"] == "tick":
                    delays.append(time.time() - frame["at"])
            return max(delays)

    idle = latest_tick()
    with processes.Crowd(server) as crowd, ThreadPoolExecutor(1) as pool:
        path = lab_path("BR", 500) + ".{n}"  # decimals of the last setting, so that none is shared
        order = {"path": path, "seconds": _FLOOD_SECONDS, "atOnce": _FLOOD_CLIENTS}
        flood = pool.submit(crowd.order, "request", **order)
        flooded = latest_tick()
        if flood.result()["failures"] or flood.result()["refused"]:
            raise SystemExit("The lab did not answer 200.")
    measure = f"Latest tick, {_FLOOD_CLIENTS} clients in the lab"
    return Result(measure, f"{flooded * 1000:.0f} ms", f"{idle * 1000:.0f} ms, idle", "", "", None)


def main() -> None:
    processes.require("node")
    results = [
        decomposition(2018, ("idade_simples", "indicadores", "mortality")),
        decomposition(2024, ("idade_2000", "indicadores")),
    ]
    with (
        server_with_tables() as server,
        httpx.Client(
            base_url=f"http://127.0.0.1:{server.port}", timeout=60, trust_env=False
        ) as web,
    ):
        results += [*lab(web, "PT"), *lab(web, "BR"), ticks(server)]
    report("Drivers and the lab", results)


if __name__ == "__main__":
    main()

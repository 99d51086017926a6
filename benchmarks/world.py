"""What the world costs: loading the UN's files at their real size, a server's start, a reading."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.installation import run_in_scratch_folder
from benchmarks.processes import Server
from benchmarks.report import Result, best_seconds, report
from tests.support.server import Product

_MEGABYTE = 1024 * 1024
_READ_CSV = "import sys, pandas; [pandas.read_csv(f, low_memory=False) for f in sys.argv[1:]]"
_DELETE = (
    "from projections.models import Revision; Revision.objects.filter(slug='un-2024').delete()"
)


def write_edition(folder: Path) -> None:
    """Write files with the real ones' 555 locations: 84,360, 1,759,905 and 725,000 rows."""
    from tests.support.un_edition import files

    size = {"aggregates": 290, "other_variants": 12, "more_columns": 43}
    for file in files(years=range(1950, 2101), ages=range(0, 105, 5), **size):
        (folder / file.name).write_bytes(file.content)


def usage(command: list[str], environment: dict[str, str]) -> tuple[float, float]:
    """Run a command, and return its seconds of CPU and its peak memory in MB."""
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command[1:4]} failed.")
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def loading(product: Product, files: list[str]) -> list[Result]:
    peer, peer_memory = usage([sys.executable, "-c", _READ_CSV, *files], product.env)
    load = product.command("load", *files, "--name", "un-2027", "--activate", "--accept")
    ours, memory = usage(load, product.env)
    name = "Loading and activating the three files"
    return [
        Result(
            name,
            f"{ours:.1f} s",
            f"{peer:.1f} s, read_csv",
            f"{ours / peer:.2f}×",
            "≤ 3×",
            ours <= 3 * peer,
        ),
        Result(
            "Its peak memory",
            f"{memory:.0f} MB",
            f"{peer_memory:.0f} MB",
            "",
            "< 1 GB",
            memory < 1024,
        ),
    ]


def start(product: Product) -> tuple[float, float]:
    """Return a server's seconds of CPU until it gives a reading, and its memory then."""
    server = product.serve()
    server.get("/api/v1/population/BR").raise_for_status()
    process = Server(server.process.pid, server.port)
    measured = process.cpu_seconds(), process.memory() / _MEGABYTE
    server.stop()
    return measured


def serving(products: dict[str, Product], without: Product) -> list[Result]:
    # In turns, so that a busy spell of the machine falls on all alike.
    rounds = [[start(each) for each in (without, *products.values())] for _ in range(5)]
    (peer, peer_memory), *best = (
        map(min, zip(*own, strict=True)) for own in zip(*rounds, strict=True)
    )
    results = []
    for name, (seconds, memory) in zip(products, best, strict=True):
        ratio, added = seconds / peer, memory - peer_memory
        results += [
            Result(
                f"A server's start, {name}",
                f"{seconds:.2f} s",
                f"{peer:.2f} s, no world",
                f"{ratio:.2f}×",
                "≤ 1.1×",
                ratio <= 1.1,
            ),
            Result(
                "Its memory",
                f"{memory:.0f} MB",
                f"{peer_memory:.0f} MB",
                f"+{added:.0f} MB",
                "≤ +25 MB",
                added <= 25,
            ),
        ]
    return results


def readings() -> list[Result]:
    from popclock.live.hub import Counter
    from projections.catalog import load_catalog
    from projections.datasets.setup import prepare

    prepare()
    catalog, now = load_catalog(), int(time.time())

    def read(code: str) -> None:
        for second in range(now, now + 20_000):
            catalog.read(code, now=second).to_json()

    def tick(code: str) -> None:
        counter = Counter(code, catalog, now)
        for second in range(now, now + 20_000):
            counter.advance(second)

    results = []
    # A tick's text is written anew when the count changes, which India's does every few seconds.
    for name, work, country in (
        ("A country's reading", read, "IND"),
        ("A country's tick: Namibia, at about a state's pace", tick, "NAM"),
        ("A country's tick: India", tick, "IND"),
    ):
        ours, peer = (
            best_seconds(partial(work, code), runs=5, clock=time.process_time) * 50
            for code in (country, "SP")
        )
        ratio = ours / peer
        results.append(
            Result(
                name,
                f"{ours:.1f} µs",
                f"{peer:.1f} µs, a state's",
                f"{ratio:.2f}×",
                "≤ 1.1×",
                ratio <= 1.1,
            )
        )
    return results


def measure() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Apart, since a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, "-m", "benchmarks.world", name], check=True)
        first = Product(folder / "first")
        first.run("prepare")
        full, without = (
            Product(folder / each, copy_of=first.data_dir) for each in ("full", "none")
        )
        without.run("shell", "-c", _DELETE)
        with first, full, without:
            results = loading(full, sorted(map(str, folder.glob("*.gz"))))
            results += serving({"bundled cubics": first, "all tables": full}, without)
    report("The world", results + readings())


if __name__ == "__main__":
    run_in_scratch_folder(partial(write_edition, Path(sys.argv[1])) if sys.argv[1:] else measure)

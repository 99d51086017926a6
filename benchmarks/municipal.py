"""All of Brazil's municipalities: loading, memory, readings, search, and the back-tests."""

import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np
from rich.console import Console
from rich.table import Table

from benchmarks.installation import load_files, run_in_scratch_folder
from benchmarks.municipal_back_test import CLOCK, back_test, coverage, held_out_coverage
from benchmarks.report import Result, best_seconds, real_files, report
from projections.readers.source import Source
from projections.towns.fit import bundle
from projections.towns.fit.reading import read_municipal

if TYPE_CHECKING:
    from projections.clocks.catalog import Catalog

# A server's application, after every place that it has was read once.
_MEMORY = """
import time, psutil, popclock.asgi
from popclock.live import store
catalog = store.catalog()
for place in catalog.places:
    if place.scope == "BR":
        catalog.read(place.code, now=int(time.time()))
print(psutil.Process().memory_info().rss)
"""
_TYPED = ("são josé dos campos", "bom jesus", "santa bárbara d'oeste", "florianopilis", "3550308")


def _loading(paths: list[Path]) -> list[Result]:
    import pandas as pd

    def read(engine: Literal["calamine"] | None) -> None:
        with warnings.catch_warnings(action="ignore"):  # that the default engines will change
            for path in paths:
                pd.read_excel(path, sheet_name=None, header=None, engine=engine)

    ours = best_seconds(partial(load_files, "municipalities", "", paths))
    plain, fastest = (best_seconds(partial(read, engine)) for engine in (None, "calamine"))

    def beside(seconds: float, peer: str) -> tuple[str, str, str, str]:
        measure = f"Read, fit, store and activate {len(paths)} files"
        return measure, f"{ours:.2f} s", f"{seconds:.2f} s, {peer}", f"{ours / seconds:.2f}×"

    return [
        Result(*beside(plain, "pandas.read_excel"), "≤ 3×", ours <= 3 * plain),
        Result(*beside(fastest, "the same with calamine"), "", None),
    ]


def _megabytes() -> float:
    done = subprocess.run([sys.executable, "-c", _MEMORY], capture_output=True, check=True)
    return int(done.stdout) / 2**20


def _readings(catalog: "Catalog") -> list[Result]:
    """Time a reading's reply, and what the search for its day's official figure adds to it."""
    from popclock.api.replies import encode
    from projections.catalog import reading_json

    def reply(place: str, day: str, *, bare: bool = False) -> None:
        for _ in range(2000):
            reading = catalog.read(place, now=0, at=day)
            encode(reading.to_json() if bare else reading_json(catalog, reading))

    town, state = partial(reply, "3550308"), partial(reply, "SP")
    plain, published = "2026-03-15", "2025-07-01"
    lacking = "with no such search"
    pairs = {
        "A municipal reading": (partial(town, plain), partial(state, plain), "a UF's", 1.3),
        "A reading, with the search for an official figure": (
            partial(town, plain),
            partial(town, plain, bare=True),
            lacking,
            1.1,
        ),
        "The same, on a day that has one": (
            partial(town, published),
            partial(town, published, bare=True),
            lacking,
            None,
        ),
    }
    results = []
    for name, (*works, peer_name, most) in pairs.items():
        rounds = [[best_seconds(work, clock=time.process_time) for work in works] for _ in range(5)]
        ours, peer = np.min(rounds, axis=0) / 2000 * 1e6
        figures = f"{ours:.1f} µs", f"{peer:.1f} µs, {peer_name}", f"{ours / peer:.2f}×"
        target = (f"≤ {most}×", bool(ours <= most * peer)) if most else ("", None)
        results.append(Result(name, *figures, *target))
    return results


def _search(catalog: "Catalog") -> Result:
    texts = [name[: end + 1] for name in _TYPED for end in range(len(name))]
    slowest = 1000 * max(best_seconds(partial(catalog.places.search, text)) for text in texts)
    figures = f"{slowest:.1f} ms", "100 ms between keys", f"{slowest / 100:.2f}×"
    return Result(f"The slowest of {len(texts)} keystrokes", *figures, "≤ 1×", slowest <= 100)


def _print_back_tests(catalog: "Catalog", paths: list[Path]) -> None:
    counts = read_municipal(map(Source.from_path, [*paths, bundle.FOLDER / bundle.PARENTS]))
    revision = catalog.revision("ibge-2024")
    table = Table("Fitted on", "Foretells", "Rule", "Median", "95th percentile", title="Back-tests")
    tests = {
        (years, target): back_test(counts, revision, years, target)
        for years, target in (((2010, 2024), 2025), ((2000, 2010), 2022))
    }
    for (years, target), test in tests.items():
        for rule, errors in test.errors.items():
            figures = (f"{np.percentile(errors, each):.3f}%" for each in (50, 95))
            table.add_row(f"{years[0]}, {years[1]}", str(target), rule, *figures)
    Console(width=140).print(table)
    estimates, census = tests.values()
    median, tail = np.percentile(estimates.errors[CLOCK], [50, 95])
    held_out = 100 * held_out_coverage(census)
    low, middle, high = np.percentile(held_out, [5, 50, 95])
    halves = f"{middle:.1f}% (nine halves in ten: {low:.1f}-{high:.1f}%)"
    covered = 100 * coverage(census)
    report(
        "Accuracy",
        [
            _past(catalog),
            Result("2025: median error", f"{median:.3f}%", "", "", "≤ 0.03%", median <= 0.03),
            Result("2025: 95th percentile", f"{tail:.3f}%", "", "", "≤ 0.2%", tail <= 0.2),
            Result(
                "2022: within the band", f"{covered:.1f}%", "", "", "75-85%", 75 <= covered <= 85
            ),
            Result(
                "The same, fitted on the other UFs", halves, "", "", "75-85%", 75 <= middle <= 85
            ),
        ],
    )


def _past(catalog: "Catalog") -> Result:
    """Count the clocks that are far from DATASUS's 2014, with no knot between 2010 and 2024."""
    from projections.towns.ages.selectors import yearly_totals

    load_files("town-ages", "", [real_files() / "datasus" / "POPSBR14.zip"])
    revision, far = catalog.revision("ibge-2024"), 0
    for uf, year, _, codes, people in yearly_totals():
        at = revision.basis.instant_of_figure(year)
        clocks = catalog.municipalities.populations(uf, revision, at)
        far += int((np.abs([clocks[code] for code in codes] / people - 1) > 0.05).sum())
    return Result("2014: towns over 5% from DATASUS", str(far), "", "", "≤ 20", far <= 20)


def _measure() -> None:
    from projections.catalog import load_catalog
    from projections.datasets.setup import prepare
    from projections.revisions.bundle import REVISIONS

    prepare()
    for revision in REVISIONS:
        load_files("revision", revision.slug, [next(real_files().rglob(revision.workbook))])
    paths = sorted((real_files() / "municipal").iterdir())
    before = _megabytes()
    results = _loading(paths)
    growth, catalog = _megabytes() - before, load_catalog()
    figures = f"{growth:+.1f} MB", f"{before:.0f} MB with the capitals", ""
    results.append(Result("A server's memory, every place read", *figures, "< 25 MB", growth < 25))
    report("5,571 municipalities", [*results, *_readings(catalog), _search(catalog)])
    _print_back_tests(catalog, paths)


if __name__ == "__main__":
    run_in_scratch_folder(_measure)

"""Towns' ages, births and deaths: the back-tests, loading, memory and the cost of a tick."""

import gc
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.installation import load_files, run_in_scratch_folder
from benchmarks.report import ROOT, Result, best_seconds, real_files, report
from projections.tables import Floats

LARGEST_MEMORY = 40  # MB
_SERVE = "import benchmarks.town_ages as benchmark; benchmark.serve()"


def _beside(measure: str, errors: dict[str, Floats], ours: str, percentile: int) -> list[Result]:
    """Return one row for each rule after `ours`, which must beat them all."""
    own, rules = np.percentile(errors[ours], percentile), [*errors]
    peers = {
        rule: np.percentile(errors[rule], percentile) for rule in rules[rules.index(ours) + 1 :]
    }
    return [
        Result(
            measure,
            f"{own:.1f}%",
            f"{peer:.1f}%, {rule}",
            f"{own / peer:.2f}×",
            "< 1×",
            own < peer,
        )
        for rule, peer in peers.items()
    ]


def _back_tests(paths: list[Path]) -> list[Result]:
    from benchmarks import town_ages_back_test as test
    from projections.catalog import load_catalog
    from projections.towns.ages.events import life_table_of

    tables, revision = test.read(paths), load_catalog().active["BR"]
    deaths = {
        year: test.death_errors(tables, life_table_of(revision, "SP", year), year)
        for year in (2019, 2021)
    }
    ages, births = test.misplaced(tables), test.birth_errors(tables)
    return [
        *_beside("Ages, 2014 to 2024: median", ages, test.CARRIED, 50),
        *_beside("The same, 95th percentile", ages, test.CARRIED, 95),
        *_beside("Births of 2023, by children: median", births, test.CHILDREN, 50),
        *_beside("The same, by births of 2018-2020", births, test.REGISTERED, 50),
        *_beside("São Paulo's deaths of 2019, by ages: median", deaths[2019], test.BY_AGE, 50),
        *_beside("Those of 2021, by ages", deaths[2021], test.BY_AGE, 50),
        *_beside("The same, by deaths of 2019-2020", deaths[2021], test.REGISTERED, 50),
    ]


def serve() -> None:
    """Print a server's memory and tick before and after it has served every town's figures."""
    import popclock.asgi  # noqa: F401
    from popclock.live import store
    from popclock.live.hub import Counter
    from projections.towns.ages.estimates import town_tables
    from projections.towns.ages.events import events_of

    catalog, now = store.catalog(), int(time.time())
    clocks = [catalog.clock(code) for code in catalog.municipalities.sizes()]
    counters = [Counter(clock.place.code, catalog, now) for clock in clocks]
    states = [Counter(clock.place.parent or "", catalog, now) for clock in clocks]

    def tick(own: list[Counter]) -> float:
        def advance() -> None:
            for counter in own:
                counter.advance(now + 1)

        return best_seconds(advance, runs=1, clock=time.process_time)

    def state() -> tuple[float, float]:
        """Return the memory, and a town's tick over a state's: the machine's load cancels out."""
        gc.collect()
        ratio = np.median([tick(counters) / tick(states) for _ in range(50)])
        return psutil.Process().memory_info().rss / 2**20, float(ratio)

    before, start = state(), time.process_time()
    for clock in clocks:
        events_of(catalog, clock, now)
        town_tables(catalog, clock, time.gmtime(now).tm_year)
    each = (time.process_time() - start) / len(clocks)
    for shares in catalog.municipalities.ufs.values():  # every year of every UF fills the caches
        town_tables(catalog, catalog.clock(shares.codes[0]))
    print(json.dumps([*before, *state(), each]))


def _serving() -> list[Result]:
    done = subprocess.run([sys.executable, "-c", _SERVE], cwd=ROOT, capture_output=True, check=True)
    memory, tick, memory_after, tick_after, each = json.loads(done.stdout)
    growth = memory_after - memory
    return [
        Result(
            "A server's memory, every town and year asked for",
            f"{growth:+.1f} MB",
            f"{memory:.0f} MB before",
            "",
            f"< {LARGEST_MEMORY} MB",
            growth < LARGEST_MEMORY,
        ),
        Result(
            "A town's tick over a state's, after that",
            f"{tick_after:.2f}",
            f"{tick:.2f} before",
            f"{tick_after / tick:.2f}×",
            "≤ 1.1×",
            tick_after <= 1.1 * tick,
        ),
        Result("One town's ages and events, mean CPU", f"{1000 * each:.2f} ms", "", "", "", None),
    ]


def _measure() -> None:
    from benchmarks.town_ages_back_test import FILES
    from projections.datasets.setup import prepare

    prepare()
    folder = real_files()
    revision = [*folder.glob("ibge-2024/*tab4*"), *folder.glob("ibge-2024/*idade_2000_2070.csv")]
    load_files("revision", "ibge-2024", revision)
    towns = [*folder.glob("municipal/CD2022*"), *folder.glob("municipal/POP202*")]
    load_files("municipalities", "benchmark", towns)
    paths, start = [folder / name for name in FILES], time.process_time()
    load_files("town-ages", "benchmark", paths)
    seconds = f"{time.process_time() - start:.1f} s"
    loading = Result(
        "Loading 3 years of ages, 10 of births and 3 of deaths, CPU", seconds, "", "", "", None
    )
    report("Ages, births and deaths of 5,571 towns", [*_back_tests(paths), loading, *_serving()])


if __name__ == "__main__":
    run_in_scratch_folder(_measure)

"""School-age estimates for 5,570 places × 20 years × 18 ages, against `pandas.read_csv`."""

import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.installation import run_in_scratch_folder
from benchmarks.report import ROOT, Result, best_seconds, report
from projections.geography import UFS
from projections.municipal_codes import with_check_digit
from projections.readers.source import Source

PLACES, YEARS, AGES = 5570, range(2003, 2023), range(18)
LARGEST_RATIO, LARGEST_MEMORY = 10, 1024  # MB
PEER_SCRIPT = "import sys, pandas; [*map(pandas.read_csv, sys.argv[1:])]"


def write_files(folder: Path) -> tuple[Path, Path]:
    """Write invented counts, of about the size of the real ones."""
    random = np.random.default_rng(0)
    codes = [
        with_check_digit(f"{UFS[n % len(UFS)].ibge_code}{1 + n // len(UFS):04}")
        for n in range(PLACES)
    ]
    born = random.poisson(random.lognormal(5, 1.2, (PLACES, 1)) + 30, (PLACES, len(YEARS)))
    died = random.poisson(born[:, :, None] * np.array([0.012] + [0.0005] * 17))
    births, deaths = folder / "births.csv", folder / "deaths.csv"
    for path, header, keys, counts in (
        (births, "place,year,births", product(codes, YEARS), born),
        (deaths, "place,year,age,deaths", product(codes, YEARS, AGES), died),
    ):
        with path.open("w") as file:
            file.write(header + "\n")
            for key, count in zip(keys, counts.ravel().tolist(), strict=True):
                file.write(f"{','.join(map(str, key))},{count}\n")
    return births, deaths


def run_python(folder: Path, *arguments: str | Path) -> tuple[float, float]:
    """Return the CPU seconds of a new process, and its largest resident size in MB."""
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    environment |= {"POPCLOCK_DATA_DIR": str(folder / "data"), "OPENBLAS_NUM_THREADS": "1"}
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, *arguments], cwd=ROOT, env=environment, stdout=quiet, stderr=quiet
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"`python {' '.join(map(str, arguments))}` failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    from projections.school_age.services import estimate

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        births, deaths = write_files(folder)

        def compute() -> None:
            found = estimate(births=[Source.from_path(births)], deaths=[Source.from_path(deaths)])
            assert len(found.series) == PLACES

        # The commands come first, because a child inherits its parent's peak of memory.
        run_python(folder, "manage.py", "prepare")
        arguments = ("manage.py", "school-age", "--births", births, "--deaths", deaths, "--json")
        command, memory = min(run_python(folder, *arguments) for _ in range(3))
        script, _ = min(run_python(folder, "-c", PEER_SCRIPT, births, deaths) for _ in range(3))
        peer = best_seconds(lambda: [*map(pd.read_csv, (births, deaths))], clock=time.process_time)
        ours = best_seconds(compute, clock=time.process_time)

    def timed(measure: str, seconds: float, rival: str, its_seconds: float) -> Result:
        ratio = seconds / its_seconds
        figures = f"{seconds:.2f} s", f"{rival} {its_seconds:.2f} s", f"{ratio:.1f}×"
        return Result(measure, *figures, f"≤ {LARGEST_RATIO}×", ratio <= LARGEST_RATIO)

    limit = f"≤ {LARGEST_MEMORY} MB"
    results = [
        timed("Files to estimates, CPU", ours, "read_csv", peer),
        timed("`school-age --json`, start to exit, CPU", command, "read_csv in a script", script),
        Result("Its peak memory", f"{memory:.0f} MB", "", "", limit, memory <= LARGEST_MEMORY),
    ]
    report("School age: 5,570 places × 20 years × 18 ages", results)


if __name__ == "__main__":
    run_in_scratch_folder(main)

"""Loading IBGE's and DATASUS's tables, against pandas."""

import os
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from benchmarks.report import Result, best_seconds, real_files, report

LARGEST_RATIO, LARGEST_GROWTH, LARGEST_MEMORY = 2, 12, 1024  # the last in MB
LARGEST_DBASE_RATIO = 8
YEARS = 71
_USERS = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)  # a workbook is opened in a child


def cpu_seconds() -> float:
    return sum(usage.ru_utime + usage.ru_stime for usage in map(resource.getrusage, _USERS))


def timed(work: Callable[[], object]) -> tuple[float, float]:
    return best_seconds(work, clock=time.perf_counter), best_seconds(work, clock=cpu_seconds)


def time_peer(path: Path) -> tuple[float, float]:
    import pandas as pd

    return timed(lambda: pd.read_excel(path, engine="openpyxl"))


def time_load(path: Path, years: int) -> tuple[float, float, float]:
    """Return the wall and CPU seconds from file to commit, and the peak MB of both processes."""
    import django

    django.setup()
    from projections.datasets.kinds import Job
    from projections.datasets.loading import load
    from projections.datasets.setup import prepare
    from projections.readers.source import Source

    prepare()
    names = (f"load-{os.getpid()}-{number}" for number in count())

    def work() -> None:
        files = {"files": [Source.from_path(path)]}
        upload = load(job=Job(kind="revision", name=next(names), files=files, actor="benchmark"))
        assert upload.dataset.state == "ready"
        assert sum(map(len, upload.report["populations"].values())) == 33 * years

    return *timed(work), sum(resource.getrusage(user).ru_maxrss for user in _USERS) / 1024


def time_dbase(path: Path) -> tuple[float, float]:
    """Return the CPU seconds from the ZIP to an array by place, sex and age, and the peak MB."""
    import django

    django.setup()
    from projections.readers.labels.facets import Dimension, Quantity
    from projections.readers.observations import Request
    from projections.readers.reading import TableReader
    from projections.readers.source import Source
    from projections.towns.ages.reading import pyramids

    def work() -> None:
        reader = TableReader([Source.from_path(path)])
        found = reader.select(Request(Quantity.POPULATION, keep=(Dimension.SEX, Dimension.AGE)))
        assert pyramids(found, reader.report)[0].people.sum() == 212_583_750

    seconds = best_seconds(work, clock=time.process_time)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def time_same_rows(path: Path, csv: Path) -> float:
    """Return the CPU seconds that `read_csv` takes for the rows of a dBase table."""
    import pandas as pd

    from projections.readers.files.opening import load_grids
    from projections.readers.source import Source

    header, *rows = load_grids(Source.from_path(path))[0].cells.tolist()
    pd.DataFrame(rows, columns=header).astype({"POP": int}).to_csv(csv, index=False)
    return best_seconds(lambda: pd.read_csv(csv), clock=time.process_time)


def write_longer(tab4: Path, path: Path, times: int) -> None:
    """Write its rows again for later years, to and fro in turn so that nothing jumps."""
    import xlsxwriter
    from python_calamine import CalamineWorkbook

    rows = CalamineWorkbook.from_path(tab4).get_sheet_by_index(0).to_python()
    header = next(number for number, row in enumerate(rows) if "POP_T" in row)
    column = rows[header].index("ANO")
    figures = [row for row in rows[header + 1 :] if isinstance(row[column], float)]
    rows = rows[: header + 1]
    for turn in range(times):
        for row in figures:
            step = row[column] - 2000
            year = 2000 + turn * YEARS + (YEARS - 1 - step if turn % 2 else step)
            rows.append([*row[:column], year, *row[column + 1 :]])
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def apart(work: Callable[..., Any], *arguments: object) -> Any:
    """Run the work in a new process, so that each peak of memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def compared(measure: str, ours: float, peer: str, theirs: float, limit: float) -> Result:
    figures = f"{ours:.2f} s", f"{peer} {theirs:.2f} s", f"{ours / theirs:.2f}×"
    return Result(measure, *figures, f"≤ {limit}×", ours / theirs <= limit)


def main() -> None:
    tab4 = real_files() / "ibge-2024" / "projecoes_2024_tab4_indicadores.xlsx"
    with tempfile.TemporaryDirectory() as folder:
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ.update(
            DJANGO_SETTINGS_MODULE="popclock.settings",
            POPCLOCK_DATA_DIR=folder,
            OPENBLAS_NUM_THREADS="1",
        )
        longer = Path(folder) / "longer.xlsx"
        apart(write_longer, tab4, longer, 10)
        peer_wall, peer_cpu = apart(time_peer, tab4)
        wall, cpu, memory = apart(time_load, tab4, YEARS)
        _, long_cpu, long_memory = apart(time_load, longer, 10 * YEARS)
        ages = real_files() / "datasus" / "POPSBR24.zip"
        dbase, dbase_memory = apart(time_dbase, ages)
        same_rows = apart(time_same_rows, ages, Path(folder) / "ages.csv")
    peaks = f"{long_memory:.0f} MB", f"tab4 {memory:.0f} MB", f"{long_memory / memory:.1f}×"
    results = [
        compared("tab4 to a ready revision", wall, "read_excel", peer_wall, LARGEST_RATIO),
        compared("The same, CPU", cpu, "read_excel", peer_cpu, LARGEST_RATIO),
        compared("Ten times the rows, CPU", long_cpu, "tab4", cpu, LARGEST_GROWTH),
        Result("Its peak memory", *peaks, f"≤ {LARGEST_MEMORY} MB", long_memory <= LARGEST_MEMORY),
        compared(
            "POPSBR24.zip, 902,340 rows, CPU", dbase, "read_csv", same_rows, LARGEST_DBASE_RATIO
        ),
        Result(
            "Its peak memory",
            f"{dbase_memory:.0f} MB",
            "",
            "",
            f"≤ {LARGEST_MEMORY} MB",
            dbase_memory <= LARGEST_MEMORY,
        ),
    ]
    report("Loading tables", results)


if __name__ == "__main__":
    main()

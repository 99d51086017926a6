"""26 years of towns' ages: their load and memory, the table of them all, and `export`."""

import io
import json
import tempfile
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from websockets.sync.client import connect

from benchmarks.processes import Installation, Server, loaded_installation
from benchmarks.report import Result, best_seconds, real_files, report

YEARS, AT_HAND = range(2000, 2026), (2000, 2010, 2014, 2022, 2024)
TABLE = "/api/v1/table?within=BR&from=2001&to=2025&by=sex,age&format=csv"
_YEAR_FIELD = slice(8, 12)  # of a record of POPSBR
_SHARE_OF_PEER = 20  # pandas writes one row in so many to a workbook, since all take minutes


def relabelled(year: int, folder: Path) -> Path:
    """Write the nearest of DATASUS's files under another year."""
    nearest = min(AT_HAND, key=lambda each: abs(each - year))
    with zipfile.ZipFile(real_files() / f"datasus/POPSBR{nearest % 100:02}.zip") as archive:
        content = np.frombuffer(archive.read(archive.namelist()[0]), np.uint8).copy()
    count, (start, length) = int(content[4:8].view("<u4")[0]), content[8:12].view("<u2").tolist()
    records = content[start : start + count * length].reshape(count, length)
    records[:, _YEAR_FIELD] = np.frombuffer(str(year).encode(), np.uint8)
    path = folder / f"POPSBR{year % 100:02}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(f"pop{year % 100:02}.dbf", content.tobytes())
    return path


def _megabytes(measure: str, used: float, most: float) -> Result:
    return Result(measure, f"{used:.0f} MB", "", "", f"< {most} MB", used < most)


def _seconds(measure: str, ours: float, peer: float, name: str, most: float) -> Result:
    ratio = ours / peer
    return Result(
        measure,
        f"{ours:.1f} s",
        f"{peer:.1f} s, {name}",
        f"{ratio:.2f}×",
        f"≤ {most}×",
        ratio <= most,
    )


def _idle(site: Installation) -> float:
    with site.serve() as server:
        return server.memory() / 2**20


def _loading(site: Installation, folder: Path) -> list[Result]:
    before, files = _idle(site), [relabelled(year, folder) for year in YEARS]
    # Relabelled years repeat each other and miss their states, to which the gate objects.
    used = site.measure("municipalities", *files, "--accept")
    if used.status:
        raise SystemExit(used.errors)
    return [
        Result("Loading 26 years of ages, CPU", f"{used.seconds:.0f} s", "", "", "", None),
        _megabytes("Its peak memory", used.megabytes, 1000),
        _megabytes("What they add to an idle server", _idle(site) - before, 25),
    ]


def _download(server: Server, path: Path) -> int:
    """Save the table, and return the most memory that the server was seen to have."""
    most = 0
    headers = {"Accept-Encoding": "identity"}
    with (
        server.client() as http,
        http.stream("GET", TABLE, headers=headers) as reply,
        path.open("wb") as file,
    ):
        for piece in reply.raise_for_status().iter_raw(2**20):
            file.write(piece)
            most = max(most, server.memory())
    return most


def _table(site: Installation, folder: Path) -> list[Result]:
    path, late = folder / "table.csv", [0.0]
    with site.serve() as server, ThreadPoolExecutor(1) as thread:
        with connect(f"ws://127.0.0.1:{server.port}/ws/clock?places=BR", proxy=None) as socket:
            idle, start = server.memory(), server.cpu_seconds()
            download = thread.submit(_download, server, path)
            while not download.done():
                if (frame := json.loads(socket.recv(30)))["type"] == "tick":
                    late.append(time.time() - frame["at"])
        most, seconds = download.result(), server.cpu_seconds() - start
    rows = pd.read_csv(path)
    peer = best_seconds(lambda: rows.to_csv(path, index=False), runs=1, clock=time.process_time)
    return [
        _seconds(f"The table, {len(rows):,} rows as CSV, CPU", seconds, peer, "to_csv", 1),
        _megabytes("What it adds to the server", (most - idle) / 2**20, 100),
        Result("The latest tick meanwhile", f"{1000 * max(late):.0f} ms", "", "", "", None),
    ]


def _export(site: Installation, folder: Path) -> list[Result]:
    listing, text, book = (folder / name for name in ("mg.csv", "series.csv", "series.xlsx"))
    site.measure("table", "--within", "MG", "--out", listing)
    towns = pd.read_csv(listing).place.astype(str).tolist()
    as_text, as_book = (site.measure("export", *towns, "--out", out) for out in (text, book))
    rows, cpu = pd.read_csv(text), {"runs": 1, "clock": time.process_time}
    some = rows[::_SHARE_OF_PEER]
    to_csv = best_seconds(lambda: rows.to_csv(text, index=False), **cpu)  # type: ignore[arg-type]
    to_excel = best_seconds(lambda: some.to_excel(io.BytesIO(), index=False), **cpu)  # type: ignore[arg-type]
    return [
        _seconds(f"export, {len(rows):,} rows as CSV, CPU", as_text.seconds, to_csv, "to_csv", 1),
        _megabytes("Its peak memory", as_text.megabytes, 200),
        _seconds("The same as XLSX", as_book.seconds, to_excel * _SHARE_OF_PEER, "to_excel", 0.5),
        _megabytes("Its peak memory", as_book.megabytes, 250),
    ]


def main() -> None:
    with loaded_installation() as site, tempfile.TemporaryDirectory() as name:
        # A child's peak memory starts from its parent's, so the table's rows are read last.
        steps = (_export, _loading, _table)
        results = [result for step in steps for result in step(site, Path(name))]
    report("Tables of all 5,571 towns", results)


if __name__ == "__main__":
    main()

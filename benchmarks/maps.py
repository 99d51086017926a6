"""Maps and rankings: their size, the time to make them, and the memory that outlines take."""

import gzip
import io
import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import pandas

from benchmarks.report import Result, best_seconds, real_files, report

MESH = "api/malha_municipios_minima.geojson"
POPULATIONS = (
    "municipal/CD2022_Populacao_2010_Compatibilizada_20231222.xlsx",
    "municipal/POP2025_20260113.xls",
)


def measure() -> list[Result]:
    import django

    django.setup()
    from django.test import Client

    from popclock.features.maps.figures import atlas_of
    from popclock.live import store

    catalog, client = store.refresh(), Client(headers={"Host": "localhost"})
    text = (real_files() / MESH).read_text(encoding="utf-8")
    tracemalloc.start()
    atlas = atlas_of(catalog)
    assert atlas is not None
    assert atlas.towns.positions
    held = tracemalloc.get_traced_memory()[0]
    features = json.loads(text)["features"]
    parsed = tracemalloc.get_traced_memory()[0] - held
    tracemalloc.stop()
    results = [
        Result(
            "Outlines in memory",
            f"{held / 1e6:.1f} MB",
            f"{parsed / 1e6:.1f} MB as parsed GeoJSON",
            f"{held / parsed:.2f}",
            "under 20 MB",
            held < 20e6,
        )
    ]
    seconds = iter(range(60))  # another instant each time, so that no map comes from a cache

    def draw(place: str) -> bytes:
        reply = client.get(f"/{place}/map.svg?at=2026-12-21T12:00:{next(seconds):02}")
        assert reply.status_code == 200
        return gzip.compress(reply.content, 6)

    def copy(prefix: str) -> bytes:
        own = [each for each in features if each["properties"]["codarea"].startswith(prefix)]
        return gzip.compress(json.dumps(own, separators=(",", ":")).encode(), 6)

    for place, prefix, most in (("MG", "31", 120), ("BR", "", 600)):
        works = partial(draw, place), partial(copy, prefix)
        size, plain = (len(work()) / 1000 for work in works)
        ours, peer = (1000 * best_seconds(work, clock=time.process_time) for work in works)
        results += [
            Result(
                f"Map of {place}, compressed",
                f"{size:.0f} KB",
                f"{plain:.0f} KB of bare GeoJSON",
                f"{size / plain:.2f}",
                f"under {most} KB",
                size < most,
            ),
            Result(
                f"Map of {place}, CPU to draw and compress",
                f"{ours:.0f} ms",
                f"{peer:.0f} ms to write that GeoJSON",
                f"{ours / peer:.2f}",
                "",
                None,
            ),
        ]
    return results + rankings(lambda query: client.get(f"/api/v1/ranking?{query}").content)


def rankings(get: Callable[[str], bytes]) -> list[Result]:
    """Time a ranking of all towns, each for a new month, against pandas writing its rows."""
    months = (f"at={year}-{month:02}-05" for year in range(2027, 2040) for month in range(1, 13))
    table = pandas.read_csv(io.BytesIO(get("format=csv")))
    readings = pandas.DataFrame(json.loads(get("limit=5571")))
    peers = {
        "limit=5571": ("to_json", lambda: readings.to_json(orient="records", double_precision=15)),
        "format=csv": ("to_csv", lambda: table.to_csv(index=False)),
        "format=xlsx": ("to_excel", lambda: table.to_excel(io.BytesIO(), engine="xlsxwriter")),
    }
    results = []
    for query, (name, write) in peers.items():
        works = (lambda query=query: get(f"{query}&{next(months)}")), write
        ours, peer = (1000 * best_seconds(work, clock=time.process_time) for work in works)
        times = f"{ours:.0f} ms", f"{peer:.0f} ms for DataFrame.{name}", f"{ours / peer:.2f}"
        results.append(Result(f"ranking?{query}, CPU", *times, "", None))
    return results


def main() -> None:
    files = [real_files() / name for name in (MESH, *POPULATIONS)]
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(POPCLOCK_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="popclock.settings")
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        command = [sys.executable, "-c", "from popclock.cli import main; main()", "municipalities"]
        subprocess.run([*command, *files], check=True, capture_output=True)
        report("Maps", measure())


if __name__ == "__main__":
    main()

"""A scratch installation for a benchmark that loads data in its own process."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from projections.readers.source import Source


def run_in_scratch_folder(measure: Callable[[], None]) -> None:
    """Call `measure` with Django set up on an empty data folder, which is then deleted."""
    import django

    with tempfile.TemporaryDirectory() as folder:
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ.update(POPCLOCK_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="popclock.settings")
        django.setup()
        measure()


def load_files(kind: str, name: str, paths: list[Path]) -> None:
    """Load and activate the files. An empty name takes the next free one."""
    from projections.datasets.kinds import Job
    from projections.datasets.loading import free_name, load

    files = {"files": [Source.from_path(path) for path in paths]}
    name = name or free_name(kind, "benchmark")
    load(job=Job(kind=kind, name=name, files=files, actor="benchmark"), activate=True, accept=True)

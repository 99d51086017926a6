"""What stands behind `import popclock`: the catalog, in a program that is not the product's."""

import asyncio
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

from django.apps import apps
from django.conf import settings
from django.db import connections

from projections.clocks.catalog import Catalog

if TYPE_CHECKING:
    from pandas import DataFrame

T = TypeVar("T")


def population(place: str, at: str | date | None, revision: str | None, method: str | None) -> int:
    if isinstance(at, date):
        at = at.isoformat(timespec="seconds") if isinstance(at, datetime) else at.isoformat()
    asked = {"at": None if at is None else str(at), "revision": revision, "method": method}
    return _with_catalog(lambda c: c.read(place, now=int(time.time()), **asked).population)


def table(**asked: Any) -> "DataFrame":
    import pandas as pd

    def frame(catalog: Catalog) -> pd.DataFrame:
        from projections.table.figures import figures_for
        from projections.table.options import read_options
        from projections.table.rows import columns_of, to_sheet

        figures = figures_for(catalog, read_options(catalog, **asked))
        return pd.DataFrame(columns_of(to_sheet(figures)))

    return _with_catalog(frame).astype({"population": "int64"})


def _with_catalog(work: Callable[[Catalog], T]) -> T:
    """Run the work on the live catalog."""

    def apart() -> T:
        try:
            return work(_catalog())
        finally:
            connections.close_all()

    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:  # as in a notebook, where Django refuses to query
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(apart).result()
    return work(_catalog())


def _catalog() -> Catalog:
    if not apps.ready:
        _set_up()
    from projections.datasets.publishing import current_generation

    return _catalog_of(current_generation())


@lru_cache(maxsize=1)
def _catalog_of(generation: str) -> Catalog:
    from projections.catalog import load_catalog

    return load_catalog()


def _set_up() -> None:
    """Set Django and the data folder up. The program keeps its own logging and time zone."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "popclock.settings")
    zone = os.environ.get("TZ")
    apps.populate(settings.INSTALLED_APPS)
    os.environ.pop("TZ", None)
    os.environ.update({} if zone is None else {"TZ": zone})
    if hasattr(time, "tzset"):
        time.tzset()
    from projections.datasets.setup import prepare

    prepare()

"""This process's catalog."""

import logging
import threading

from projections.catalog import load_catalog
from projections.clocks.catalog import Catalog
from projections.datasets.publishing import current_generation
from projections.revisions.coverage import coverage_warning

logger = logging.getLogger(__name__)

_catalog: Catalog | None = None
_lock = threading.Lock()


def catalog() -> Catalog:
    """Return the current catalog. Only a process that has never loaded one makes a query."""
    return _catalog or refresh()


def refresh() -> Catalog:
    """Load the catalog again if anything was published since. It blocks on the database."""
    global _catalog
    with _lock:
        if _catalog is None or _catalog.generation != current_generation():
            _catalog = load_catalog()
            for warning in filter(None, map(coverage_warning, _catalog.active.values())):
                logger.warning("%s", warning)
        return _catalog

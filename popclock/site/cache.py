"""A bounded cache of results that a crawl cannot flush."""

import threading
import time
from collections.abc import Callable, Hashable
from typing import Any

from cachetools import LRUCache

_ONE_VISIT = 0.5  # seconds; one page's sections ask for the same result within them


class GenerationCache:
    """Keeps results for one generation of the catalog.

    A result that was asked for once waits in a small cache, and only one that another visit asks
    for joins the large one. So a crawler pushes out nothing that visitors are using.
    """

    def __init__(self, size: int) -> None:
        self._lock = threading.Lock()
        self._generation = ""
        self._new: LRUCache[Hashable, tuple[Any, float]] = LRUCache(size // 5)
        self._reused: LRUCache[Hashable, Any] = LRUCache(size - size // 5)
        self._seen: LRUCache[int, None] = LRUCache(size * 2)  # hashes of keys

    def __len__(self) -> int:
        return len(self._reused) + len(self._new)

    def get(self, generation: str, key: Hashable, compute: Callable[[], Any]) -> Any:
        """Return the result that is kept for the key, or else compute it."""
        with self._lock:
            if generation != self._generation:
                self._generation = generation
                self._reused.clear()
                self._new.clear()
            if key in self._new:
                result, made_at = self._new[key]
                if time.monotonic() - made_at < _ONE_VISIT:
                    return result
                self._reused[key] = self._new.pop(key)[0]
            if key in self._reused:
                return self._reused[key]
        result = compute()
        with self._lock:
            if generation == self._generation:
                if hash(key) in self._seen:
                    self._reused[key] = result
                else:
                    self._new[key] = result, time.monotonic()
                self._seen[hash(key)] = None
        return result

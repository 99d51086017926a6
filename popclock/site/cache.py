"""A bounded cache of results that a crawl cannot flush."""

import threading
from collections.abc import Callable, Hashable
from typing import Any

from cachetools import LRUCache


class GenerationCache:
    """Keeps results for one generation of the catalog.

    A result that was asked for once waits in a small cache, and only one that is asked for again
    joins the large one. So a crawler pushes out nothing that visitors are using.
    """

    def __init__(self, size: int) -> None:
        self._lock = threading.Lock()
        self._generation = ""
        self._new: LRUCache[Hashable, Any] = LRUCache(size // 5)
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
                self._reused[key] = self._new.pop(key)
            if key in self._reused:
                return self._reused[key]
        result = compute()
        with self._lock:
            if generation == self._generation:
                (self._reused if hash(key) in self._seen else self._new)[key] = result
                self._seen[hash(key)] = None
        return result

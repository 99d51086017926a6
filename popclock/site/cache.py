"""A bounded cache of results that a crawl cannot flush."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any


class GenerationCache:
    """Keeps results for one generation of the catalog, by the 2Q rule.

    A result that was asked for once waits in a short queue. Only one that is asked for again,
    while it is there or soon after, joins the main store. So a crawler, which asks for each page
    once, pushes out nothing that visitors are using.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._lock = threading.Lock()
        self._generation = ""
        self._reused: OrderedDict[Hashable, Any] = OrderedDict()
        self._new: OrderedDict[Hashable, Any] = OrderedDict()
        self._dropped: OrderedDict[int, None] = OrderedDict()  # hashes of keys that left `_new`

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
                self._keep(key, self._new.pop(key))
            if key in self._reused:
                self._reused.move_to_end(key)
                return self._reused[key]
        result = compute()
        with self._lock:
            if generation == self._generation:
                (self._keep if hash(key) in self._dropped else self._queue)(key, result)
        return result

    def _keep(self, key: Hashable, result: Any) -> None:
        self._reused[key] = result
        if len(self._reused) > self._size * 4 // 5:
            self._reused.popitem(last=False)

    def _queue(self, key: Hashable, result: Any) -> None:
        self._new[key] = result
        if len(self._new) > self._size // 5:
            self._dropped[hash(self._new.popitem(last=False)[0])] = None
            if len(self._dropped) > self._size * 2:
                self._dropped.popitem(last=False)

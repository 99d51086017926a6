"""Groups and arranges arrays of codes, which are whole numbers that stand for labels."""

from collections.abc import Sequence

import numpy as np

from projections.tables import Codes, Ints, Mask


def present(codes: Codes) -> list[int]:
    """Return the different codes in order. None may be negative."""
    return [*np.flatnonzero(np.bincount(codes)).tolist()]


def latest(where: Mask) -> Ints:
    """Return the position of the last true element at or before each, or else 0."""
    return np.maximum.accumulate(np.where(where, np.arange(len(where)), 0))


def arrange(*axes: tuple[Codes, Codes | Sequence[int]]) -> Codes:
    """Pivot: return where each combination of some codes stands in its keys, or -1 if nowhere.

    Each axis is a key and the codes to set along it. Elements with other codes are left out.
    """
    at = []
    for key, codes in axes:
        lookup = np.full(max(1 << 16, key.max(initial=0) + 1), len(codes), dtype=np.int32)
        lookup[codes] = np.arange(len(codes))
        at.append(lookup[key])
    positions = np.full([len(codes) + 1 for _, codes in axes], -1, dtype=np.int32)
    positions[tuple(at)] = np.arange(len(at[0]))
    return positions[(slice(-1),) * len(axes)]


def first_seen(*keys: Codes) -> tuple[Ints, Codes]:
    """Return where each combination of the keys first stands, and their numbers in that order."""
    ids, size = group_ids(*keys)
    firsts = np.empty(size, dtype=np.int64)
    firsts[ids[::-1]] = np.arange(len(ids) - 1, -1, -1)
    order = np.argsort(firsts)
    return firsts[order], np.argsort(order).astype(np.int32)[ids]


def group_ids(*keys: Codes) -> tuple[Codes, int]:
    """Number the different combinations of some keys from 0, in sorted order, and count them."""
    ids: Codes = np.zeros(len(keys[0]), dtype=np.int64)
    size = 1
    if not len(ids):
        return ids, 0
    for key in keys:
        low, span = int(key.min()), int(key.max()) - int(key.min()) + 1
        if span == 1:
            continue
        shifted: Codes = np.subtract(key, low, dtype=np.int64)
        if span > 128 and len(keys) > 1:
            shifted, span = _without_gaps(shifted, span)
        if size * span > 4 * len(ids):
            ids, size = _without_gaps(ids, size)
        ids, size = np.multiply(ids, span, dtype=np.int64) + shifted, size * span
    return _without_gaps(ids, size)


def _without_gaps(ids: Codes, size: int) -> tuple[Codes, int]:
    if size > 8 * len(ids) + (1 << 16):  # too sparse for a table of all numbers, so sort
        used, renumbered = np.unique(ids, return_inverse=True)
        return renumbered, len(used)
    present = np.zeros(size, dtype=bool)
    present[ids] = True
    if present.all():
        return ids, size
    return np.cumsum(present, dtype=np.int32)[ids] - 1, int(np.count_nonzero(present))

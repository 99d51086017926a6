"""Values in columns: arrays as little-endian doubles, a layout that never changes, and text."""

import re
from typing import Any

import numpy as np

from projections.tables import Floats


def pack(values: Floats) -> bytes:
    return np.ascontiguousarray(values, dtype="<f8").tobytes()


def unpack(blob: bytes | memoryview, columns: int | None = None) -> Floats:
    """Return a binary column as a read-only array."""
    values: Floats = np.frombuffer(bytes(blob), dtype="<f8")
    return values if columns is None else values.reshape(-1, columns)


# PostgreSQL refuses NUL. A lone surrogate is how a byte that is not UTF-8 comes in a file's name
# or an argument, and it cannot be encoded.
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def clean_for_database(value: Any) -> Any:
    """Put U+FFFD in place of the characters that cannot be stored, in a text or a JSON value."""
    if isinstance(value, str):
        return _UNSTORABLE.sub("\N{REPLACEMENT CHARACTER}", value)
    if isinstance(value, dict):
        return {clean_for_database(key): clean_for_database(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [clean_for_database(each) for each in value]
    return value

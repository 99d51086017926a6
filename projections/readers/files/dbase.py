"""dBase tables, as DATASUS hands them out.

The format is a header and records of fixed width, so numpy reads a whole column at once. The
libraries for it make a Python object of each record, which is twenty times slower.
"""

import struct
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from projections.readers.arrays import first_seen
from projections.readers.files.encodings import decode_text
from projections.readers.files.grid import Cell, Coded, clean
from projections.readers.files.limits import Allowance, damaged
from projections.tables import Codes

_VERSIONS = b"\x03\x04\x05\x30\x31\x83\x8b\xf5"
_BLOCK = 32  # bytes of the header's start, and of each field's description
_END, _DELETED = b"\r*"  # the marks after the last field's description, and before a record


def is_dbase(content: bytes) -> bool:
    """Whether the content starts with a version, a date, and a first field of a known type."""
    dated = len(content) > 2 * _BLOCK and content[2] <= 12 and content[3] <= 31
    return dated and content[0] in _VERSIONS and content[_BLOCK + 11] in b"CNFDLIM"


def read_dbase(content: bytes, allowance: Allowance) -> Coded:
    """Return the names of the fields as a first row, and then the records not marked deleted."""
    count, start, length = struct.unpack_from("<IHH", content, 4)
    if start + count * length > len(content):
        raise damaged()
    starts = takewhile(lambda at: content[at] != _END, range(_BLOCK, start - _BLOCK + 1, _BLOCK))
    fields = [struct.unpack_from("<11sc4xB", content, at) for at in starts]
    if not fields or sum(width for *_, width in fields) >= length:
        raise damaged()
    allowance.spend_cells((count + 1) * len(fields))
    records = np.frombuffer(content, np.uint8, count * length, start).reshape(count, length)
    if (deleted := records[:, 0] == _DELETED).any():
        records = records[~deleted]

    values: list[Cell] = []
    codes, offset = np.empty((len(records) + 1, len(fields)), dtype=np.int32, order="F"), 1
    for index, (name, kind, width) in enumerate(fields):
        texts, own = _distinct(records[:, offset : offset + width])
        codes[0, index], codes[1:, index] = len(values), own + len(values) + 1
        values += [name.partition(b"\0")[0].decode("latin-1"), *_cells(texts, kind)]
        offset += width
    return np.array(values, dtype=object), codes


def _distinct(field: NDArray[np.uint8]) -> tuple[list[bytes], Codes]:
    """Return the different contents of a field, and each record's position among them."""
    import pandas as pd

    padded = np.zeros((len(field), field.shape[1] // 8 * 8 + 8), dtype=np.uint8)
    padded[:, : field.shape[1]] = field
    firsts, codes = first_seen(*(pd.factorize(word)[0] for word in padded.view(np.uint64).T))
    return [row.tobytes() for row in field[firsts]], codes


def _cells(texts: list[bytes], kind: bytes) -> list[Cell]:
    if kind == b"I":
        return [float(int.from_bytes(text, "little", signed=True)) for text in texts]
    if kind in b"NF":
        return [_number(text.strip(b" \0")) for text in texts]
    # Decoded together, since one name is too short to show its encoding.
    lines = (b" ".join(text.replace(b"\0", b" ").split()) for text in texts)
    joined = b"".join(b"|" + line + b"\n" for line in lines if kind != b"M")
    decoded = [clean(line[1:]) for line in decode_text(joined).split("\n")[:-1]]
    return decoded if len(decoded) == len(texts) else [""] * len(texts)


def _number(text: bytes) -> Cell:
    try:
        return clean(float(text))
    except ValueError:
        return clean(text.decode("latin-1"))

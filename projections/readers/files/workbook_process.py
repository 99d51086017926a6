"""A script that reads a workbook from standard input and writes its sheets as pickles.

It runs in a process of its own because calamine allocates a sheet's whole rectangle at once and
aborts when that fails: two cells in opposite corners would take the server down with it.
"""

import io
import pickle
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

TOO_LARGE, ENCRYPTED, DAMAGED = 3, 4, 5


def write_sheets(cells_left: int) -> int:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    for index, about in enumerate(workbook.sheets_metadata):
        sheet = workbook.get_sheet_by_index(index) if about.typ == SheetTypeEnum.WorkSheet else None
        if sheet is None or sheet.end is None:
            continue
        cells_left -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if cells_left < 0:
            return TOO_LARGE
        pickle.dump((about.name, sheet.to_python(skip_empty_area=False)), sys.stdout.buffer)
    return 0


def main(cells_left: int, memory: int) -> int:
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        return write_sheets(cells_left)
    except PasswordError:
        return ENCRYPTED
    except MemoryError:
        return TOO_LARGE
    except BaseException as error:  # a panic in Rust is not an Exception
        return TOO_LARGE if "limit exceeded" in str(error) else DAMAGED


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))

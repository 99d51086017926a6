"""XLS, XLSX, XLSB and ODS."""

import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from subprocess import PIPE, CompletedProcess, TimeoutExpired, run
from tempfile import TemporaryFile
from threading import Semaphore

from projections.messages import Refusal
from projections.readers.files import limits
from projections.readers.files.grid import Grid, clean
from projections.readers.files.limits import damaged, encrypted
from projections.readers.source import Source

_SCRIPT = Path(__file__).with_name("workbook_process.py")
_TOO_LARGE, _ENCRYPTED = 3, 4  # the script's exit codes
_AT_ONCE = Semaphore(2)  # each may take a gigabyte
_ENCRYPTED_STREAM = "EncryptedPackage".encode("utf-16-le")


def read_workbook(source: Source, allowance: limits.Allowance) -> Iterator[Grid]:
    memory, seconds = limits.MAX_WORKBOOK_MEMORY, limits.MAX_WORKBOOK_SECONDS
    command = [sys.executable, "-P", str(_SCRIPT), str(allowance.cells), str(memory)]
    # Through pipes, the script would wait for this process whenever another thread is busy.
    with TemporaryFile() as content, TemporaryFile() as output:
        content.write(source.content)
        content.seek(0)
        try:
            with _AT_ONCE:
                done = run(command, stdin=content, stdout=output, stderr=PIPE, timeout=seconds)
        except TimeoutExpired as error:
            raise Refusal("The workbook took over {limit} s to open.", limit=seconds) from error
        if done.returncode:
            raise _failure(done, source.content, allowance)
        output.seek(0)
        while output.peek(1):
            name, rows = pickle.load(output)
            yield (grid := Grid.from_rows(source.name, str(clean(name)), rows))
            allowance.spend_cells(grid.codes.size)


def _failure(done: CompletedProcess[bytes], content: bytes, left: limits.Allowance) -> Exception:
    if done.returncode == _TOO_LARGE or b"memory allocation" in done.stderr:
        return left.too_many_cells()
    if b"ModuleNotFoundError" in done.stderr:
        return ImportError(done.stderr.decode(errors="replace"))
    locked = done.returncode == _ENCRYPTED or _ENCRYPTED_STREAM in content
    return encrypted() if locked else damaged()

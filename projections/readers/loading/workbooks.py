"""XLS, XLSX, XLSB and ODS."""

import io
import pickle
import subprocess
import sys
from pathlib import Path

from projections.messages import Refusal
from projections.readers import limits
from projections.readers.grid import Grid, clean
from projections.readers.loading.faults import damaged, encrypted
from projections.readers.source import Source

_SCRIPT = Path(__file__).with_name("workbook_process.py")
_TOO_LARGE, _ENCRYPTED = 3, 4  # the script's exit codes
_ENCRYPTED_STREAM = "EncryptedPackage".encode("utf-16-le")


def read_workbook(source: Source, allowance: limits.Allowance) -> list[Grid]:
    output, grids = _run_script(source.content, allowance), []
    stream = io.BytesIO(output)
    while stream.tell() < len(output):
        name, rows = pickle.load(stream)
        grids.append(Grid.from_rows(source.name, str(clean(name)), rows))
        allowance.spend_cells(grids[-1].cells.size)
    return grids


def _run_script(content: bytes, allowance: limits.Allowance) -> bytes:
    memory, seconds = limits.MAX_WORKBOOK_MEMORY, limits.MAX_WORKBOOK_SECONDS
    command = [sys.executable, "-P", str(_SCRIPT), str(allowance.cells), str(memory)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired as error:
        raise Refusal("The workbook took over {limit} s to open.", limit=seconds) from error
    if done.returncode == 0:
        return done.stdout
    if done.returncode == _TOO_LARGE or b"memory allocation" in done.stderr:
        raise allowance.too_many_cells()
    if done.returncode == _ENCRYPTED or _ENCRYPTED_STREAM in content:
        raise encrypted()
    if b"ModuleNotFoundError" in done.stderr:
        raise ImportError(done.stderr.decode(errors="replace"))
    raise damaged()

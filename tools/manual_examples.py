"""Run the examples of the manual's page on tables, as a reader would paste them."""

import os
import re
import subprocess
from collections.abc import Mapping
from pathlib import Path

_PAGE = Path(__file__).resolve().parents[1] / "docs" / "tables.md"
_NEED_MORE_DATA = "Sex and age need tables"  # the examples after these words


def run_examples(
    scripts: Path, url: str, folder: Path, environment: Mapping[str, str], *, by_age: bool = False
) -> int:
    """Run examples with the programs in `scripts`, and count them.

    They are those that a first start can answer or, with `by_age`, those that need DATASUS's files.
    """
    first, rest = _PAGE.read_text(encoding="utf-8").split(_NEED_MORE_DATA)
    examples = re.findall(r"```(sh|python)\n(.*?)```", rest if by_age else first, re.DOTALL)
    for language, code in examples:
        program = "/bin/sh" if language == "sh" else scripts / "python"
        subprocess.run(
            [
                program,
                "-ec" if language == "sh" else "-c",
                code.replace("http://127.0.0.1:8000", url),
            ],
            env={**environment, "PATH": f"{scripts}{os.pathsep}{os.defpath}"},
            cwd=folder,
            check=True,
            stdout=subprocess.DEVNULL,
        )
    return len(examples)

import os
import subprocess
import sys
from pathlib import Path

from tests.support.shared import ROOT
from tools.manual_examples import run_examples


def test_the_manuals_examples_run_on_a_first_start(server, tmp_path):
    assert run_examples(Path(sys.executable).parent, server.url, tmp_path, server.product.env) == 3
    assert (tmp_path / "pmb.xlsx").exists()


def test_python_sets_itself_up_and_leaves_the_programs_zone_and_logging_alone(tmp_path):
    script = (
        "import logging, time, popclock;"
        "print(popclock.population('RS', '2030-07-01'), time.strftime('%z'), logging.root.handlers)"
    )
    environment = {"PATH": os.defpath, "POPCLOCK_DATA_DIR": str(tmp_path), "TZ": "JST-9"}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, cwd=ROOT, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("11203145 +0900 []\n", "")

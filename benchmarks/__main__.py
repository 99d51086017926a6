"""Run the named benchmarks, or all, each in a process of its own."""

import subprocess
import sys

NAMES = (
    "sockets",
    "readings",
    "pages",
    "loading",
    "municipal",
    "projection",
    "portugal",
    "drivers",
    "school_age",
    "town_ages",
    "tables",
    "maps",
    "fetching",
    "world",
    "sweep",
)

asked = sys.argv[1:] or NAMES
if unknown := [name for name in asked if name not in NAMES]:
    sys.exit(f"There is no benchmark {unknown[0]}. The benchmarks are {', '.join(NAMES)}.")
failed = [name for name in asked if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"])]
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)

"""Run a test command against a PostgreSQL of its own: `python -m tools.on_postgres pytest`."""

import os
import subprocess
import sys

import pytest

from tests.support.services import Postgres


def main() -> int:
    with Postgres() as postgres:
        environment = os.environ | {"POPCLOCK_TEST_DATABASE_URL": postgres.url("postgres")}
        return subprocess.call(sys.argv[1:], env=environment)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except pytest.skip.Exception as skipped:
        print(f"Skipped: {skipped}")
        sys.exit(bool(os.environ.get("CI")))

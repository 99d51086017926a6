"""The product's settings, on a data folder of their own."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="popclock-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["POPCLOCK_DATA_DIR"] = _folder
# The developer's own services are never used by accident.
for _name in ("DATABASE_URL", "REDIS_URL", "SECRET_KEY", "ALLOWED_HOSTS"):
    os.environ.pop(_name, None)
for _name in ("IBGE_URL", "MIRROR", "FETCH", "DAILY_CHECK"):
    os.environ.pop(f"POPCLOCK_{_name}", None)
os.environ["POPCLOCK_RATE_LIMITS"] = "off"
os.environ["POPCLOCK_OFFLINE"] = "on"
if _url := os.environ.get("POPCLOCK_TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = _url

from popclock.settings import *  # noqa: E402, F403
from popclock.settings import DATABASES  # noqa: E402

os.environ.pop("DATABASE_URL", None)
if not _url:
    # A file, so that threads meet the same locks as in the product.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/tests.sqlite3"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# A child process would not find the test database.
JOBS_IN_CHILD_PROCESSES = False
# No poll finds the database again after a test has made it fail.
DATABASE_REST_SECONDS = 0

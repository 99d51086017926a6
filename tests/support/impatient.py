"""The product's settings with its waits cut short, for the processes that tests start."""

from popclock.settings import *  # noqa: F403
from popclock.settings import CELERY_BEAT_SCHEDULE, DATABASES

CATALOG_POLL_SECONDS = 0.2
HEARTBEAT_SECONDS = 0.3
CACHE_SECONDS = 4
DATABASE_PATIENCE_SECONDS = 2
if "connect_timeout" in DATABASES["default"]["OPTIONS"]:
    DATABASES["default"]["OPTIONS"]["connect_timeout"] = 2  # the least that psycopg takes
for _entry in CELERY_BEAT_SCHEDULE.values():
    _entry["schedule"] = 1
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

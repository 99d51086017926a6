"""Signs of life of Celery's workers and beat: a key in Redis for each, which soon expires."""

from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from django.conf import settings

if TYPE_CHECKING:
    from redis import Redis

ROLES = ("worker", "beat")
_LIFETIME = 15  # seconds
_TIMEOUT = 2  # seconds


def key(role: str) -> str:
    return f"popclock:alive:{role}"


def write(role: str) -> None:
    """Record that a process of this role is alive. Without Redis, do nothing."""
    from redis import RedisError

    if settings.REDIS_URL:
        with suppress(RedisError):
            _client().set(key(role), 1, ex=_LIFETIME)


def read() -> dict[str, bool]:
    """Return whether each role has a live process, or nothing if Redis does not answer."""
    from redis import RedisError

    try:
        return {role: bool(_client().exists(key(role))) for role in ROLES}
    except RedisError:
        return {}


@cache
def _client() -> "Redis":
    from redis import Redis

    return Redis.from_url(
        settings.REDIS_URL, socket_timeout=_TIMEOUT, socket_connect_timeout=_TIMEOUT
    )

"""Settings from the environment, and the data folder. A value that cannot be used is explained."""

import os
import re
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured
from filelock import FileLock
from platformdirs import user_data_path

_SWITCH = {"1": True, "true": True, "yes": True, "on": True}
_SWITCH |= {"0": False, "false": False, "no": False, "off": False}


def text(name: str, default: str = "") -> str:
    """Return a variable, or the default if it is unset or empty, as Compose passes it."""
    return os.environ.get(name, "").strip() or default


def text_or_none(name: str) -> str | None:
    """Return a value, an empty one too, or None where the variable is not set."""
    return text(name) if name in os.environ else None


def words(name: str, default: list[str]) -> list[str]:
    return text(name).replace(",", " ").split() or default


def number(name: str, default: int, *, least: int = 1) -> int:
    value = text(name, str(default))
    if not value.isdecimal() or int(value) < least:
        raise ImproperlyConfigured(f"{name} must be a whole number from {least} up, not “{value}”.")
    return int(value)


def switch(name: str, default: bool) -> bool:
    value = text(name, str(default))
    if value.lower() not in _SWITCH:
        raise ImproperlyConfigured(f"{name} must be on or off, not “{value}”.")
    return _SWITCH[value.lower()]


def database(name: str) -> dict[str, Any] | None:
    example = "postgres://USER:PASSWORD@HOST:5432/NAME"
    url = _url(name, ("postgres", "postgresql", "sqlite"), example)
    if not url:
        return None
    config: dict[str, Any] = environ.Env.db_url_config(url)
    if not config.get("NAME") or config["NAME"] == ":memory:":
        raise ImproperlyConfigured(f"{name} names no database. Write it as {example}.")
    if config["ENGINE"].endswith("postgresql"):
        config["ENGINE"] = "popclock.postgresql"
    return config


def redis_url(name: str) -> str:
    example = "redis://HOST:6379/0"
    url = _url(name, ("redis", "rediss"), example)
    parts = urlsplit(url)
    if url and not (parts.hostname and re.fullmatch(r"/?\d*", parts.path)):
        raise ImproperlyConfigured(f"{name} needs a host and a database's number: {example}.")
    # Left to itself, Celery would accept any certificate.
    if parts.scheme == "rediss" and "ssl_cert_reqs=" not in parts.query:
        return f"{url}{'&' if parts.query else '?'}ssl_cert_reqs=required"
    return url


def _url(name: str, schemes: tuple[str, ...], example: str) -> str:
    url = text(name)
    try:
        parts = urlsplit(url)
        if not url or (parts.scheme in schemes and parts.port != 0):
            return url
    except ValueError:
        pass
    # The value is not repeated, since it may hold a password.
    raise ImproperlyConfigured(
        f"{name} cannot be read. Write it as {example}, with any of / ? # @ in a password "
        "percent-encoded."
    )


def data_dir() -> Path:
    chosen = os.environ.get("POPCLOCK_DATA_DIR")
    path = Path(chosen).expanduser().absolute() if chosen else user_data_path("popclock")
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise _unusable(path, error) from None
    return path


def secret_key(folder: Path) -> str:
    """Return the folder's key, made on first use and readable by its owner only."""
    path = folder / "secret-key"
    try:
        if not _read(path):
            with FileLock(folder / "secret-key.lock"):  # two processes may start at once
                if not _read(path):
                    _write(path, secrets.token_urlsafe(50))
        if path.stat().st_mode & 0o007:
            with suppress(PermissionError):  # it is another user's
                path.chmod(0o600)
        return _read(path)
    except OSError as error:
        raise _unusable(folder, error) from None


def _read(path: Path) -> str:
    return path.read_text(encoding="latin-1").strip() if path.exists() else ""


def _write(path: Path, key: str) -> None:
    descriptor, draft = tempfile.mkstemp(dir=path.parent)
    with os.fdopen(descriptor, "w") as file:
        file.write(key)
    Path(draft).replace(path)


def _unusable(folder: Path, error: OSError) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"The data folder {folder} cannot be used: {error.strerror}. "
        "Set POPCLOCK_DATA_DIR to a folder that you may write to."
    )

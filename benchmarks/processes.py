"""The servers and the crowd of clients, as processes on loopback. Linux only."""

import json
import os
import resource
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import httpx
import psutil

from benchmarks.report import ROOT, real_files

NODE_DIR = ROOT / "benchmarks" / "node"
_LOADS = [
    ("load --name ibge-2024", "ibge-2024/*tab4*", "ibge-2024/*idade*.csv"),
    ("load --name un-2024", "un/*.gz"),
    ("municipalities", "municipal/*"),
    ("municipalities", "datasus/POPSBR*.zip"),
    ("municipalities", "datasus/nascidos*"),
    ("municipalities", "api/malha*"),
]


@dataclass(frozen=True)
class Server:
    pid: int
    port: int

    def cpu_seconds(self) -> float:
        """Return the CPU time of all its threads, to the nanosecond: clock_getcpuclockid(3)."""
        return time.clock_gettime(~self.pid << 3 | 2)

    def memory(self) -> int:
        return psutil.Process(self.pid).memory_info().rss

    def client(self, address: str = "") -> httpx.Client:
        """Return a client, which the server takes to be at `address` if one is given."""
        headers = {"X-Forwarded-For": address} if address else {}
        url = f"http://127.0.0.1:{self.port}"
        return httpx.Client(base_url=url, headers=headers, trust_env=False, timeout=300)


def require(*programs: str, files: int = 0) -> None:
    if missing := [program for program in programs if not shutil.which(program)]:
        raise SystemExit(f"This benchmark needs {' and '.join(missing)} on PATH.")
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard < files:
        raise SystemExit(f"This benchmark needs {files} open files, and `ulimit -Hn` is {hard}.")
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, files), hard))


@contextmanager
def started(*command: str, cwd: Path = ROOT, **environment: str) -> Iterator[Server]:
    """Run a server. PORT among its arguments stands for a free port."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        [str(port) if word == "PORT" else word for word in command],
        cwd=cwd,
        env=_inherited() | environment,
        stdout=subprocess.DEVNULL,
    )
    try:
        while not _listens(port):
            if process.poll() is not None:
                raise SystemExit(f"{' '.join(command)} did not start.")
            time.sleep(0.1)
        yield Server(process.pid, port)
    finally:
        process.kill()
        process.wait()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _inherited() -> dict[str, str]:
    services = ("DATABASE_URL", "REDIS_URL", "ALLOWED_HOSTS")
    kept = {name: value for name, value in os.environ.items() if name not in services}
    return kept | {"POPCLOCK_OFFLINE": "on"}


SERVE = ("manage.py", "serve", "--port", "PORT")
PLAIN_ASGI = (  # uvicorn's own protocols, with the options that make them cheapest
    *("-m", "uvicorn", "popclock.asgi:application", "--port", "PORT", "--backlog", "16384"),
    *("--ws", "websockets-sansio", "--ws-per-message-deflate", "false", "--ws-ping-interval", "0"),
    *("--no-access-log", "--log-level", "warning"),
)


class Usage(NamedTuple):
    status: int
    errors: str
    seconds: float  # of CPU, with its children's
    megabytes: float  # at the peak


@dataclass(frozen=True)
class Installation:
    folder: Path

    def measure(self, *command: str | Path) -> Usage:
        """Run a command of Popclock's, and return what it used."""
        return self.run("manage.py", *command)

    def run(self, *arguments: str | Path) -> Usage:
        """Run Python with these arguments, and return what it used."""
        environment = _inherited() | self._environment("popclock.settings")
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        words = [sys.executable, *arguments]
        with subprocess.Popen(words, cwd=ROOT, env=environment, **quiet) as process:
            errors = process.stderr.read()
            _, status, used = os.wait4(process.pid, 0)
        seconds = used.ru_utime + used.ru_stime
        return Usage(os.waitstatus_to_exitcode(status), errors, seconds, used.ru_maxrss / 1000)

    @contextmanager
    def serve(
        self, settings: str = "popclock.settings", server: Sequence[str] = SERVE
    ) -> Iterator[Server]:
        with started(sys.executable, *server, **self._environment(settings)) as running:
            with running.client() as http:
                http.get("/healthz")
            yield running

    def _environment(self, settings: str) -> dict[str, str]:
        return {"POPCLOCK_DATA_DIR": str(self.folder), "DJANGO_SETTINGS_MODULE": settings}


@contextmanager
def popclock(
    settings: str = "popclock.settings", *, server: Sequence[str] = SERVE
) -> Iterator[Server]:
    """Serve from a new data folder."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Installation(Path(folder)).serve(settings, server) as running,
    ):
        yield running


@contextmanager
def loaded_installation(copy_of: Path | None = None) -> Iterator[Installation]:
    """Yield a copy of a data folder, or else a new one with the publishers' files loaded."""
    with tempfile.TemporaryDirectory() as folder:
        installation = Installation(Path(folder))
        if copy_of:
            shutil.copytree(copy_of, folder, dirs_exist_ok=True)
        for command, *patterns in [] if copy_of else _LOADS:
            files = [
                file for each in patterns for file in sorted(real_files().resolve().glob(each))
            ]
            if (done := installation.measure(*command.split(), *files)).status:
                raise SystemExit(done.errors)
        yield installation


@contextmanager
def node_broadcaster() -> Iterator[Server]:
    if not (NODE_DIR / "node_modules" / "ws").is_dir():
        require("npm")
        install = ["npm", "install", "--no-package-lock", "--no-audit", "--no-fund", "--silent"]
        subprocess.run(install, cwd=NODE_DIR, check=True)
    with started("node", str(NODE_DIR / "broadcaster.js"), "PORT") as server:
        yield server


@contextmanager
def channels_broadcaster() -> Iterator[Server]:
    with started("redis-server", "--bind", "127.0.0.1", "--port", "PORT", "--save", "") as redis:
        url = f"redis://127.0.0.1:{redis.port}"
        with started(sys.executable, "-m", "benchmarks.peers.group_send", "PORT", url) as server:
            yield server


class Crowd:
    """Gives orders to node/crowd.js, which lists them."""

    def __init__(self, server: Server) -> None:
        self._port = server.port
        self._process = subprocess.Popen(
            ["node", NODE_DIR / "crowd.js"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def order(self, order: str, **details: Any) -> dict[str, float]:
        assert self._process.stdin and self._process.stdout  # noqa: PT018
        line = json.dumps({"order": order, "port": self._port, **details})
        print(line, file=self._process.stdin, flush=True)
        if not (result := self._process.stdout.readline()):
            raise SystemExit(f"The clients failed at “{order}”.")
        return json.loads(result)

    def __enter__(self) -> "Crowd":
        return self

    def __exit__(self, *error: object) -> None:
        self._process.kill()
        self._process.communicate()

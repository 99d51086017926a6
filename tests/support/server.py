"""The product's commands and server as real processes."""

import json
import os
import random
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from datetime import datetime
from itertools import cycle

import httpx

from tests.support.shared import ROOT

IMPATIENT = {"DJANGO_SETTINGS_MODULE": "tests.support.impatient"}
_http = httpx.Client(trust_env=False, timeout=60, limits=httpx.Limits(max_keepalive_connections=0))
_worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw15").removeprefix("gw"))  # 15: a run apart
_own_ports = range(20_000 + _worker % 16, 32_768, 16)  # systems give out those from 32,768 up
_ports = cycle(random.SystemRandom().sample(_own_ports, len(_own_ports)))


def free_port():
    """A port that no outgoing connection, and no other test worker, takes before a server does."""
    while True:
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", next(_ports)))
            return probe.getsockname()[1]


def wait_until(condition, seconds=60, what="the condition"):
    """The first true result of `condition`."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}")
        time.sleep(0.02)
    return result


class Product:
    """One installation: a data folder, its settings, and the processes started on it."""

    def __init__(self, data_dir, copy_of=None, **environment):
        if copy_of:
            shutil.copytree(copy_of, data_dir)
        data_dir.mkdir(parents=True, exist_ok=True)
        self.data_dir = data_dir
        self.env = {
            **os.environ,
            "DJANGO_SETTINGS_MODULE": "popclock.settings",
            "POPCLOCK_DATA_DIR": str(data_dir),
            "PYTHONPATH": str(ROOT),
            **environment,
        }
        self.servers = []

    def command(self, *arguments):
        return [sys.executable, "-m", "tests.support.shifted", *map(str, arguments)]

    def run(self, *arguments, check=True, **environment):
        done = subprocess.run(
            self.command(*arguments),
            env=self.env | environment,
            capture_output=True,
            text=True,
            timeout=200,
        )
        assert not check or done.returncode == 0, done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json").stdout)

    def create_operator(self, name="operator", password="a long test phrase"):
        arguments = ["--noinput", "--username", name, "--email", ""]
        self.run("createsuperuser", *arguments, DJANGO_SUPERUSER_PASSWORD=password)
        return name, password

    def serve(self, *arguments, at=None, port=None):
        """Start a server. With `at`, an ISO instant, its clock runs on from then."""
        server = Server(self, port or free_port(), arguments)
        self.servers.append(server)
        if at:
            server.set_time(at)
        server.start()
        return server

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for server in self.servers:
            server.stop()


class Server:
    def __init__(self, product, port, arguments):
        self.product, self.port, self.arguments = product, port, arguments
        self.url = f"http://127.0.0.1:{port}"
        self.socket_url = f"ws://127.0.0.1:{port}/ws/clock"
        self.log = product.data_dir / f"server-{port}.log"
        self.shift_file = product.data_dir / f"shift-{port}"
        self.process = None

    def set_time(self, instant):
        """Step the server's system clock. It must have been started with `at`."""
        draft = self.shift_file.with_suffix(".new")
        draft.write_text(str(datetime.fromisoformat(instant).timestamp() - time.time()))
        draft.replace(self.shift_file)

    def start(self):
        shift = {"POPCLOCK_TEST_SHIFT": str(self.shift_file)} if self.shift_file.exists() else {}
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self.product.command("serve", "--port", self.port, *self.arguments),
                env=self.product.env | shift,
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        wait_until(self._answers, 120, "the server to start")

    def _answers(self):
        assert self.process.poll() is None, self.log.read_text()
        try:
            return self.get("/healthz").status_code == 200
        except httpx.TransportError:
            return False

    def get(self, path, **options):
        return _http.get(self.url + path, **options)

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.terminate()
            try:
                self.process.wait(20)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()

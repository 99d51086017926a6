"""The publishers' servers on loopback, for `POPCLOCK_MIRROR`.

    with Mirror(published()) as mirror:
        product.run("fetch", POPCLOCK_MIRROR=mirror.url)

`python -m tests.support.mirror` serves one until it is stopped.
"""

import csv
import gzip
import os
import threading
import zlib
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote, unquote

import pytest

from projections.datasets.downloads import client
from tests.support import aggregates
from tests.support.shared import real_file

API = "servicodados.ibge.gov.br/"
AGGREGATES = f"{API}api/v3/agregados/"
ERROR_PAGE = b"<!DOCTYPE html><html><body><h1>Request Rejected</h1></body></html>"


def published():
    """Return the publishers' files by their address, which has no scheme."""
    with real_file("addresses.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {unquote(row["address"].partition("://")[2]): real_file(row["file"]) for row in rows}


def reply(status=200, body=b"", **headers):
    """Return a fault or a reply for `Mirror.script`. A header of None is left out."""

    def send(handler):
        handler.send_response(status)
        for name, value in {"Content_Length": len(body), **headers}.items():
            if value is not None:
                handler.send_header(name.replace("_", "-"), str(value))
        handler.end_headers()
        handler.wfile.write(body)

    return send


def stall(handler):
    """Say nothing until the mirror is closed."""
    handler.server.closing.wait()


def listing(*links):
    rows = "".join(f'<tr><td><a href="{link}">{link[:20]}</a></td></tr>' for link in links)
    head = '<a href="?C=N;O=D">Name</a> <a href="../">Parent Directory</a>'
    return f"<!DOCTYPE HTML><html><body>{head}<table>{rows}</table></body></html>".encode()


class Mirror(ThreadingHTTPServer):
    """Serves `files` (paths or bytes, by address), their folders' listings and IBGE's API."""

    def __init__(self, files=None, port=0):
        super().__init__(("127.0.0.1", port), _Handler)
        self.files = dict(files or {})
        self.url = f"http://127.0.0.1:{self.server_port}/mirror/"
        self.asked = []  # every address, in order
        self.sent = []  # those whose file went out whole
        self.headers = []
        self.closing = threading.Event()
        self.scripts = {}

    def script(self, text, *replies):
        """Answer the addresses that hold `text` with these in turn, and then with the last.

        None is the usual answer. A text that ends in `$` must end the address.
        """
        self.scripts[text] = list(replies)

    def answer(self, address, handler):
        text = next((each for each in self.scripts if each in f"{address}$"), None)
        replies = self.scripts.get(text, [None])
        scripted = replies.pop(0) if len(replies) > 1 else replies[0]
        (scripted or self._usual(address, handler.headers))(handler)

    def _usual(self, address, headers):
        if address.startswith(AGGREGATES):
            status, body = aggregates.answer(address.removeprefix(AGGREGATES))
            return reply(status, gzip.compress(body, 1), Content_Encoding="gzip")
        if address.endswith("/"):
            names = self._names_in(address)
            return reply(body=listing(*map(quote, names))) if names else reply(404)
        if (file := self.files.get(address)) is None:
            return reply(404, ERROR_PAGE)
        body = file.read_bytes() if isinstance(file, Path) else file
        if address.startswith(API):
            return reply(body=gzip.compress(body, 1), Content_Encoding="gzip")
        tag = f'"{zlib.crc32(body):x}"'
        if headers["If-None-Match"] == tag:
            return reply(304, Content_Length=None)
        self.sent.append(address)
        return reply(body=body, ETag=tag)

    def _names_in(self, folder):
        inside = (each.removeprefix(folder) for each in self.files if each.startswith(folder))
        names = {"".join(each.partition("/")[:2]) for each in inside}
        twins = {f"{each.rpartition('.')[0]}.pdf" for each in names if each.endswith(".xls")}
        return sorted(names | twins)

    def handle_error(self, request, client_address):
        """Ignore a client that hangs up on purpose."""

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = unquote(self.path).partition("/mirror/")[2] or self.path
        self.server.asked.append(address)
        self.server.headers.append(self.headers)
        self.server.answer(address, self)

    def do_CONNECT(self):
        """Note where a client that takes this for a proxy wants to go, and go nowhere."""
        self.server.asked.append(f"CONNECT {self.path}")
        reply(403)(self)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def mirror(settings, monkeypatch):
    """An empty mirror that this process downloads from, with no proxy and no pauses."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(client, "PAUSES", (0, 0))
    with Mirror() as server:
        settings.POPCLOCK_MIRROR = server.url
        yield server


@contextmanager
def ftp_mirror(folder, files):
    """Serve the files by anonymous FTP from an empty folder. Yields the value for the setting."""
    from pyftpdlib.authorizers import DummyAuthorizer
    from pyftpdlib.handlers import FTPHandler
    from pyftpdlib.ioloop import IOLoop
    from pyftpdlib.servers import FTPServer

    for address, file in files.items():
        (folder / address).parent.mkdir(parents=True, exist_ok=True)
        (folder / address).write_bytes(file.read_bytes() if isinstance(file, Path) else file)

    class Handler(FTPHandler):
        authorizer = DummyAuthorizer()

    Handler.authorizer.add_anonymous(str(folder))
    server, stopped = FTPServer(("127.0.0.1", 0), Handler, IOLoop()), threading.Event()

    def serve():
        while not stopped.is_set():
            server.serve_forever(timeout=0.01, blocking=False, handle_exit=False)
        server.close_all()

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield f"ftp://127.0.0.1:{server.address[1]}/"
    finally:
        stopped.set()
        thread.join()


if __name__ == "__main__":
    with Mirror(published()) as running:
        print(f"POPCLOCK_MIRROR={running.url}", flush=True)
        running.closing.wait()

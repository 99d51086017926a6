"""The `serve` command."""

import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import psutil
import pytest

from tests.support.server import IMPATIENT, Product, wait_until
from tests.support.shared import ROOT
from tests.support.sockets import Viewer, handshake, metric


def test_a_first_start_needs_nothing_and_says_where_to_go(tmp_path):
    with Product(tmp_path / "empty") as product:
        server = product.serve()
        assert server.get("/api/v1/population/BR").json()["revision"] == "ibge-2024"
        assert server.get("/readyz").json()["status"] == "ok"
        assert server.get("/api/v1/revisions", headers={"Host": "other.example"}).status_code == 400
        with Viewer(server) as viewer:
            viewer.next("snapshot")
            server.process.send_signal(signal.SIGINT)
            assert viewer.close_code() == 1012
        assert server.process.wait(60) == 0
    assert (product.data_dir / "secret-key").stat().st_mode & 0o777 == 0o600
    log = server.log.read_text()
    assert f"{server.url}/" in log
    assert "add 'other.example' to ALLOWED_HOSTS" in log
    assert "Traceback" not in log


@pytest.mark.parametrize("program", [["bin/popclock"], [sys.executable, ROOT / "manage.py"]])
def test_the_hint_about_an_operator_works_as_printed_in_another_terminal(product, program):
    with subprocess.Popen(
        [*program, "serve", "--port", "0"],
        cwd=Path(sys.executable).parents[1],
        env=product.env,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        hint = [process.stdout.readline().strip() for _ in range(3)][-1]
        process.kill()
    answers = "--noinput --username ana --email ana@example.org"
    subprocess.run(f"{hint} {answers}", shell=True, cwd="/", env={}, check=True)
    with closing(sqlite3.connect(product.data_dir / "popclock.sqlite3")) as database:
        assert database.execute("SELECT username FROM auth_user").fetchall() == [("ana",)]


def test_sigterm_lets_a_running_request_finish(product):
    server = product.serve()
    head = b"POST /api/v1/places HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\n"
    with socket.create_connection(("127.0.0.1", server.port), 60) as client:
        client.sendall(head + b"Content-Length: 1\r\n\r\n")
        assert client.recv(100).startswith(b"HTTP/1.1 100")
        with Viewer(server) as viewer:
            server.process.terminate()
            assert viewer.close_code() == 1012
        client.sendall(b"x")
        assert client.recv(100).startswith(b"HTTP/1.1 405")
    assert server.process.wait(60) == 0


def test_a_busy_port_is_one_message(product):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = product.run("serve", "--port", port, check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == f"CommandError: Port {port} is in use. Choose another with --port.\n"


@pytest.mark.skipif(sys.platform != "linux", reason="needs a second loopback address")
def test_on_another_address_it_answers_under_any_name(product):
    command = product.command("serve", "--host", "127.0.0.2", "--port", 0)
    with subprocess.Popen(command, env=product.env, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().split()[3]
            reply = httpx.get(url, headers={"Host": "laptop.lan"}, trust_env=False, timeout=60)
        finally:
            process.terminate()
    assert reply.status_code == 200


def test_a_web_process_starts_without_the_heavy_libraries(product):
    script = "import sys, popclock.asgi; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], env=product.env, text=True)
    assert not {"pandas", "scipy", "statsmodels", "matplotlib"} & set(loaded.split())


def test_without_beat_the_server_keeps_set_times_and_sweeps_up_jobs(product, tmp_path):
    long_ago = (datetime.now(UTC) - timedelta(hours=1)).strftime("%Y-%m-%d %H:%M:%S")
    product.env |= IMPATIENT
    script = (
        "from projections.models import Upload; Upload.objects.create(kind='revision', slug='x', "
        f"actor='test', state='running', attempt=9, alive_at='{long_ago}Z')"
    )
    product.run("shell", "--no-imports", "-c", script)
    server = product.serve()
    wait_until(lambda: metric(server, "popclock_jobs", state="failed") == 1)
    database = sqlite3.connect(product.data_dir / "popclock.sqlite3", isolation_level=None)
    with Viewer(server) as viewer, closing(database):
        due = "UPDATE projections_dataset SET activate_at = ? WHERE slug = 'ibge-2018'"
        database.execute(due, [time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(time.time() + 1))])
        viewer.hears_of("ibge-2018")
        # A plain copy of a running server's database opens too.
        restored = Product(tmp_path / "restored")
        database.execute("VACUUM INTO ?", [str(restored.data_dir / "popclock.sqlite3")])
    assert restored.json("now", "BR")["revision"] == "ibge-2018"


def test_several_processes_share_the_sockets_and_the_metrics_and_follow_an_activation(product):
    product.env |= IMPATIENT
    server = product.serve("--workers", 2)
    workers = psutil.Process(server.process.pid).children
    wait_until(lambda: sum(map(listens, workers())) == 2)
    with ExitStack() as stack:
        # One connection after another, all open before any asks: one process could accept them all.
        address = ("127.0.0.1", server.port)
        clients = [stack.enter_context(socket.create_connection(address, 60)) for _ in range(292)]
        for client in clients:
            client.sendall(handshake())
        assert all(b"snapshot" in first_frame(client) for client in clients)
        viewers = [stack.enter_context(Viewer(server)) for _ in range(8)]
        wait_until(lambda: metric(server, "popclock_sockets") == 300)
        # The kernel's choice is a coin's toss, so this is over five standard deviations.
        assert 150 <= metric(server, "popclock_fullest_process_sockets") <= 195
        product.run("activate", "ibge-2018")
        for viewer in viewers:
            viewer.hears_of("ibge-2018")
        server.stop()
        assert {viewer.close_code() for viewer in viewers} == {1012}
    assert "Traceback" not in server.log.read_text()


def listens(process):
    return any(each.status == psutil.CONN_LISTEN for each in process.net_connections())


def first_frame(client):
    heard = b""
    while b'"type"' not in heard:
        heard += client.recv(65_536) or pytest.fail("closed")
    return heard

"""The manual's nginx configuration on a real nginx, before a server that listens on `::`."""

import re
import shutil
import socket
import ssl
import subprocess
from contextlib import suppress
from types import SimpleNamespace

import httpx
import pytest
from django.test import RequestFactory
from websockets.sync.client import connect

from popclock.live.addresses import lockout_address
from popclock.serving.lanes import make_lanes
from tests.production.stack import SECRET_KEY
from tests.support.server import IMPATIENT, Product, free_port, wait_until
from tests.support.shared import ROOT

NAME = "clock.example.org"
MB = 1024 * 1024
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def configuration(folder, http, https, upstream):
    example, *_ = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.S)
    for documented, here in {
        "listen 80": f"listen 127.0.0.1:{http}",
        "listen 443": f"listen 127.0.0.1:{https}",
        "127.0.0.1:8000": f"127.0.0.1:{upstream}",
        "/etc/ssl": str(folder),
    }.items():
        assert documented in example
        example = example.replace(documented, here)
    paths = "".join(f"{each}_temp_path {folder}/{each};" for each in TEMPORARY)
    main = f"daemon off; master_process off; pid {folder}/pid; events {{}}"
    return f"{main} http {{ access_log off; {paths}\n{example} }}"


def listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


@pytest.fixture(scope="module")
def site(first_start, tmp_path_factory):
    if not shutil.which("nginx") or not socket.has_dualstack_ipv6():
        pytest.skip("needs nginx on PATH, and IPv6")
    folder = tmp_path_factory.mktemp("nginx")
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"]
    files = ["-keyout", folder / "clock.key", "-out", folder / "clock.pem"]
    names = ["-subj", f"/CN={NAME}", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(["openssl", "req", "-x509", *key, *files, *names], check=True)
    settings = {"POPCLOCK_HTTPS": "on", "ALLOWED_HOSTS": NAME, "SECRET_KEY": SECRET_KEY}
    with Product(folder / "data", first_start, **settings | IMPATIENT) as product:
        operator = product.create_operator()
        server = product.serve("--host", "::")
        http, https = free_port(), free_port()
        (folder / "nginx.conf").write_text(configuration(folder, http, https, server.port))
        with subprocess.Popen(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]) as nginx:
            try:
                wait_until(lambda: listens(https), what="nginx")
                trust = ssl.create_default_context(cafile=folder / "clock.pem")
                yield SimpleNamespace(
                    server=server, http=http, https=https, trust=trust, operator=operator
                )
            finally:
                nginx.terminate()


def visitor(site, address="127.0.0.2"):
    """A browser at a loopback address that is not the proxy's."""
    return httpx.Client(
        base_url=f"https://127.0.0.1:{site.https}",
        headers={"Host": NAME, "Origin": f"https://{NAME}"},
        transport=httpx.HTTPTransport(verify=site.trust, local_address=address),
        trust_env=False,
        timeout=60,
    )


def log_in(client, name, password, **headers):
    token = client.get("/admin/login/").cookies["csrftoken"]
    form = {"username": name, "password": password, "csrfmiddlewaretoken": token}
    return client.post("/admin/login/", data=form, headers=headers)


def test_port_80_redirects_once_and_https_serves_pages_and_sockets(site):
    plain = httpx.get(
        f"http://127.0.0.1:{site.http}/SP?x=1", headers={"Host": NAME}, trust_env=False
    )
    assert (plain.status_code, plain.headers["location"]) == (301, f"https://{NAME}/SP?x=1")
    with visitor(site) as client:
        assert client.get("/SP").status_code == 200
        assert client.get("/metrics").status_code == 403
    with connect(f"wss://127.0.0.1:{site.https}/ws/clock", ssl=site.trust, proxy=None) as clock:
        assert '"snapshot"' in clock.recv(30)


def test_a_client_that_names_other_addresses_is_locked_out_all_the_same(site):
    with visitor(site, "127.0.0.3") as client:
        forwarded = [{"X-Forwarded-For": f"192.168.0.{n}"} for n in range(5)]
        replies = [log_in(client, "operator", "wrong", **each) for each in forwarded]
    assert [reply.status_code for reply in replies] == [200, 200, 200, 200, 429]
    assert int(replies[-1].headers["retry-after"]) > 0  # from django-axes 9 on
    with visitor(site) as other:
        assert log_in(other, *site.operator).status_code == 302


def status_for_a_body(site, path, size, cookie="a=b"):
    """Declare a body and send none of it, so that only an early refusal can answer."""
    head = f"POST {path} HTTP/1.1\r\nHost: {NAME}\r\nCookie: {cookie}\r\nContent-Length: {size}"
    with socket.create_connection(("127.0.0.1", site.server.port), 60) as client:
        client.sendall(f"{head}\r\n\r\n".encode())
        return int(client.recv(100).split()[1])


def test_only_a_logged_in_upload_may_be_large(site):
    upload = "/admin/projections/revision/add/"
    for path in ("/admin/", "/admin/anything", upload):
        assert status_for_a_body(site, path, 4 * MB) == 413
        assert status_for_a_body(site, path, 4 * MB, "sessionid=" + "a" * 32) == 413
    chunks = (b"x" * MB for _ in range(4))
    assert httpx.post(site.server.url + upload, content=chunks, trust_env=False).status_code == 413
    with visitor(site) as client:
        log_in(client, *site.operator)
        session = f"sessionid={client.cookies['sessionid']}"
        assert status_for_a_body(site, "/admin/password_change/", 4 * MB, session) == 413
        assert status_for_a_body(site, upload, 257 * MB, session) == 413
        form = {"name": "large", "csrfmiddlewaretoken": client.cookies["csrftoken"]}
        reply = client.post(upload, data=form, files={"files": ("large.csv", b"\n" * 4 * MB)})
    assert reply.status_code == 302


def test_every_counter_is_there_from_the_start(site):
    text = site.server.get("/metrics").text
    for counter in re.findall(r"# TYPE (popclock\w+) counter", text):
        assert re.search(rf"^{counter}\b", text, re.M), counter
    for group in make_lanes():
        assert f'popclock_limited_requests_total{{group="{group}"}} 0' in text


@pytest.mark.parametrize(
    ("client", "counted"),
    [
        ("::ffff:10.0.0.7", "10.0.0.7"),
        ("2001:db8:0:1:2:3:4:5", "2001:db8:0:1::"),
        ("unknown", None),
    ],
)
def test_failed_logins_are_counted_against_a_subscriber(client, counted):
    assert lockout_address(RequestFactory().post("/", REMOTE_ADDR=client)) == counted

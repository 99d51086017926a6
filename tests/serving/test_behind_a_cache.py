"""The manual's caching configuration on a real nginx, with browsers whose clocks are wrong."""

import http.client
import re
import shutil
import ssl
import subprocess
import time
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from tests.production.test_proxy import configuration, listens
from tests.support.pages import people
from tests.support.server import IMPATIENT, Product, free_port, wait_until
from tests.support.shared import ROOT

LIFETIME = 4  # seconds, as tests/support/impatient.py has it
LANGUAGES = ("pt-BR", "pt-BR,pt;q=0.9", "pt-BR,pt;q=0.8,en-US;q=0.5,en;q=0.3", "pt")
ENCODINGS = ("gzip, deflate", "gzip, deflate, br", "gzip, deflate, br, zstd")
WRONG_CLOCK = """{
  const True = Date, now = () => True.now() + %d * 1000;
  Date = class extends True {
    constructor(...given) { super(...(given.length ? given : [now()])); }
    static now = now;
  };
}"""


def with_the_cache(base, folder):
    manual = (ROOT / "docs/deployment.md").read_text()
    _, before, within = re.findall(r"```nginx\n(.*?)```", manual, re.S)
    before = before.replace("/var/cache/nginx/popclock", str(folder / "cache"))
    beside = "proxy_http_version 1.1;"
    assert base.count(beside) == base.count("upstream popclock") == 1
    base = base.replace("upstream popclock", f"{before}\nupstream popclock")
    return base.replace(beside, f"{beside}\n{within}")


@pytest.fixture(scope="module")
def site(first_start, tmp_path_factory):
    if not shutil.which("nginx"):
        pytest.skip("needs nginx on PATH")
    folder = tmp_path_factory.mktemp("cache")
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-subj", "/CN=x"]
    files = ["-keyout", folder / "clock.key", "-out", folder / "clock.pem"]
    subprocess.run(["openssl", "req", "-x509", *key, *files], check=True)
    with Product(folder / "data", first_start, POPCLOCK_ACCESS_LOG="on", **IMPATIENT) as product:
        server, port = product.serve(), free_port()
        base = configuration(folder, free_port(), port, server.port)
        (folder / "nginx.conf").write_text(with_the_cache(base, folder))
        with subprocess.Popen(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]) as nginx:
            try:
                wait_until(lambda: listens(port), what="nginx")
                trust = ssl.create_default_context(cafile=folder / "clock.pem")
                trust.check_hostname = False
                with closing(http.client.HTTPSConnection("127.0.0.1", port, context=trust)) as line:
                    url = f"https://127.0.0.1:{port}"
                    yield SimpleNamespace(server=server, product=product, url=url, line=line)
            finally:
                nginx.terminate()


def get(site, address, language="pt", encoding="identity"):
    headers = {"Accept-Language": language, "Accept-Encoding": encoding}
    site.line.request("GET", address, headers=headers)
    reply = site.line.getresponse()
    body = reply.read()
    assert reply.status == 200, address
    return body


def requests_to_popclock(site):
    return re.findall(r'"GET (\S+) HTTP', site.server.log.read_text())


def visit(site, new_page, address, error):
    """Open the page on a device whose clock is off by `error` seconds, and record its requests."""
    page, asked = new_page(ignore_https_errors=True, locale="pt-BR"), []
    page.add_init_script(WRONG_CLOCK % error)
    page.on("request", lambda request: asked.append(urlsplit(request.url)))
    page.goto(site.url + address, wait_until="networkidle")
    return page, [each.path + (f"?{each.query}" if each.query else "") for each in asked]


def shows_the_present(site, page):
    """Whether its time is the server's, and its count that of the active revision then."""
    before = time.time()
    shown = page.evaluate("Date.parse(document.getElementById('time').dateTime) / 1000")
    if not before - 1.5 <= shown <= time.time():
        return False
    at = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(shown))
    reading = site.server.get(f"/api/v1/population/BR?at={at}").json()
    return people(page.locator("#count")) == reading["population"]


def test_a_thousand_visitors_ask_for_each_file_once_and_see_the_present(site, new_page):
    start, began = len(requests_to_popclock(site)), time.monotonic()
    first, (_, *parts) = visit(site, new_page, "/?fbclid=first", error=-3 * 86_400)
    for n in range(998):
        address = f"/?utm_source=ig&utm_medium=social&fbclid={n}" if n % 2 else f"/?fbclid={n}"
        for each in (address, *parts) if n < 12 else [address]:  # 12 kinds of browser
            get(site, each, LANGUAGES[n % 4], ENCODINGS[n % 3])
    last, _ = visit(site, new_page, "/?fbclid=last", error=20 * 60)
    made = requests_to_popclock(site)[start:]
    assert parts
    assert {"/?fbclid=first", *parts} <= set(requests_to_popclock(site))
    pages = [address for address in made if address not in parts]
    assert len(made) - len(pages) <= len(set(parts)) <= 20, made
    assert len(pages) <= 1 + (time.monotonic() - began) / LIFETIME, pages
    for page in (first, last):
        wait_until(lambda page=page: shows_the_present(site, page), what="the present count")
        assert "fbclid" not in page.content()


def test_the_cache_tells_apart_what_differs_and_keeps_no_plain_reading(site):
    pages = [get(site, "/SP"), get(site, "/SP", "en-US,en;q=0.9"), get(site, "/SP", "de,en;q=0.5")]
    assert [b'<html lang="en"' in page for page in pages] == [False, True, True]
    for address in ("/SP?at=2035-01-01&fbclid=a", "/SP?fbclid=a&at=2035-01-01"):
        assert b'datetime="2035-01-01' in get(site, address)
    for address, expected in [("population/RS", 5), ("population?places=RS&shared=1", 1)]:
        for _ in range(5):
            get(site, f"/api/v1/{address}")
        assert requests_to_popclock(site).count(f"/api/v1/{address}") == expected


def test_a_new_revision_shows_at_once_in_a_browser_and_within_two_lifetimes_in_the_html(
    site, new_page
):
    assert b'"revision": "ibge-2024"' in get(site, "/")
    site.product.run("activate", "ibge-2018")
    activated = time.monotonic()
    wait_until(lambda: site.server.get("/api/v1/population/BR").json()["revision"] == "ibge-2018")
    page, _ = visit(site, new_page, "/", error=3600)
    wait_until(lambda: shows_the_present(site, page), what="the new revision's count")
    left = 2 * LIFETIME - (time.monotonic() - activated)
    wait_until(lambda: b'"revision": "ibge-2018"' in get(site, "/"), left, "the new page")

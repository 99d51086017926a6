"""The transport, against servers on this machine."""

import gzip
import io
import socket
import threading
import time
import zipfile

import pytest
import xlwt

from projections.datasets.downloads import client, transfer
from projections.datasets.downloads.client import Downloader, names_in
from projections.datasets.downloads.transfer import Request
from projections.messages import Refusal
from tests.support.mirror import ERROR_PAGE, ftp_mirror, listing, reply, stall
from tests.support.server import free_port

FOLDER = "https://publisher.example/folder/"
FILE = f"{FOLDER}file"


def download(mirror, *replies):
    mirror.script("folder/file", *replies)
    return Downloader().get(FILE).content


def drip(handler):
    reply(Content_Length=1000)(handler)
    for _ in range(20):
        handler.wfile.write(b"x")
        time.sleep(0.02)


def xls():
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for row in range(2000):
        sheet.write(row, 0, row)
    book.save(out)
    return out.getvalue()


def archive():
    with zipfile.ZipFile(out := io.BytesIO(), "w") as packed:
        packed.writestr("a", bytes(4000))
    return out.getvalue()


def test_a_passing_fault_is_tried_again(mirror):
    cut_short = reply(body=b"da", Content_Length=4)
    assert download(mirror, reply(503), cut_short, reply(body=b"data")) == b"data"
    assert mirror.headers[0]["User-Agent"].startswith("popclock/")


@pytest.mark.parametrize(
    "whole",
    [xls(), archive(), b"[%s1]" % (b"1," * 2000), listing("a" * 4000)],
    ids=["xls", "zip", "json", "html"],
)
@pytest.mark.parametrize("kept", [0, 1024, -7])
def test_a_body_cut_short_with_no_length_is_tried_again(mirror, whole, kept):
    cut, complete = (reply(body=body, Content_Length=None) for body in (whole[:kept], whole))
    assert download(mirror, cut, complete) == whole
    assert len(mirror.asked) == 2


@pytest.mark.parametrize(("status", "attempts"), [(500, 3), (429, 3), (404, 1), (403, 1)])
def test_attempts_are_limited(mirror, status, attempts):
    with pytest.raises(Refusal, match=f"{FILE} could not .* status {status}"):
        download(mirror, reply(status))
    assert len(mirror.asked) == attempts


def test_pauses_grow_and_follow_the_server_up_to_a_minute(mirror, monkeypatch):
    pauses = []
    monkeypatch.setattr(client, "PAUSES", (1, 3, 5))
    monkeypatch.setattr(client.time, "sleep", pauses.append)
    busy = [reply(503), reply(429, Retry_After=7), reply(429, Retry_After=9999)]
    assert download(mirror, *busy, reply(body=b"data")) == b"data"
    assert pauses == [1, 7, 60]


@pytest.mark.parametrize(("slow", "limit"), [(stall, "SILENCE_SECONDS"), (drip, "FILE_SECONDS")])
def test_a_slow_server_is_given_up(mirror, monkeypatch, slow, limit):
    monkeypatch.setattr(transfer, limit, 0.05)
    with pytest.raises(Refusal, match="took too long"):
        download(mirror, slow)


@pytest.mark.parametrize(("patience", "attempts"), [(1, 3), (2, 2), (5, 1)])
def test_a_longer_wait_is_repeated_less(mirror, monkeypatch, patience, attempts):
    asked = []

    def time_out(route, request):
        asked.append(route)
        raise transfer.PassingFault(transfer.TOO_SLOW)

    monkeypatch.setattr(client, "get_over_http", time_out)
    with pytest.raises(Refusal, match="took too long"):
        Downloader().get(FILE, Request(patience=patience))
    assert len(asked) == attempts


@pytest.mark.parametrize(
    "large",
    [
        reply(Content_Length=10**12),
        reply(body=bytes(2**21), Content_Length=None),
        reply(body=gzip.compress(bytes(2**21)), Content_Encoding="gzip"),
    ],
)
def test_the_size_is_capped_however_it_is_sent(mirror, monkeypatch, large):
    monkeypatch.setattr(transfer, "MAX_BYTES", 2**20)
    with pytest.raises(Refusal, match="limit of 1 MB"):
        download(mirror, large)
    assert len(mirror.asked) == 1


def test_gzip_is_unpacked_even_unannounced(mirror):
    packed = gzip.compress(b"data")
    assert download(mirror, reply(body=packed[:-9]), reply(body=packed)) == b"data"


def test_redirects_are_followed_on_the_same_host_only(mirror):
    mirror.script("/moved", reply(body=b"data"))
    assert download(mirror, reply(301, Location="/moved")) == b"data"
    with pytest.raises(Refusal, match="another host"):
        download(mirror, reply(302, Location=f"http://localhost:{mirror.server_port}/moved"))
    with pytest.raises(Refusal, match="too many times"):
        download(mirror, reply(302, Location="file"))
    assert mirror.asked.count("/moved") == 1


def test_a_server_that_cannot_be_reached_is_not_waited_for_again(mirror, settings, monkeypatch):
    pauses, downloader = [], Downloader()
    monkeypatch.setattr(client.time, "sleep", pauses.append)
    settings.POPCLOCK_MIRROR = f"http://ana:secret@127.0.0.1:{free_port()}/"
    for _ in range(2):
        with pytest.raises(Refusal, match=r"connection failed.* is http://127.0.0.1:\d+\.$"):
            downloader.get(FILE)
    assert len(pauses) == 2


def test_an_unchanged_file_is_not_sent_again(mirror):
    mirror.files[FILE[8:]] = b"one"
    request = Request(Downloader().get(FILE).version)
    assert Downloader().get(FILE, request).content is None
    mirror.files[FILE[8:]] = b"two"
    assert Downloader().get(FILE, request).content == b"two"


def test_a_listing_gives_only_the_folder_s_own_names():
    own = ["a.xls", "./b%20c.xls", "/folder/d.xls", f"{FOLDER}2025/"]
    others = ["http://other.example/folder/x.xls", "//other.example/y.xls", "../z.xls", "http://["]
    page = listing(*own, *others, "sub/deep.xls", "%2e%2e/", "a%0d%0aDELE.xls") + b"<![odd]>"
    assert names_in(page, FOLDER) == ["2025", "a.xls", "b c.xls", "d.xls"]


def test_an_error_page_is_not_an_empty_folder(mirror):
    mirror.script("folder/", reply(body=ERROR_PAGE))
    with pytest.raises(Refusal, match="not a list of files"):
        Downloader().names(FOLDER)


def test_ftp_lists_downloads_and_compares(mirror, settings, tmp_path, monkeypatch):
    with ftp_mirror(tmp_path, {FILE[8:]: bytes(2**21), f"{FOLDER[8:]}b.zip": b"b"}) as url:
        settings.POPCLOCK_MIRROR, downloader = url, Downloader()
        assert downloader.names(FOLDER) == ["b.zip", "file"]
        first = downloader.get(FILE)
        assert first.content == bytes(2**21)
        assert downloader.get(FILE, Request(first.version)).content is None
        with pytest.raises(Refusal, match="answered “550"):
            downloader.get(f"{FOLDER}absent")
        monkeypatch.setattr(transfer, "MAX_BYTES", 2**20)
        with pytest.raises(Refusal, match="limit of 1 MB"):
            downloader.get(FILE)


def test_a_silent_ftp_server_is_given_up(mirror, settings, monkeypatch):
    monkeypatch.setattr(transfer, "SILENCE_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.POPCLOCK_MIRROR = f"ftp://127.0.0.1:{silent.getsockname()[1]}/"
        with pytest.raises(Refusal, match="took too long"):
            Downloader().get(FILE)


def test_an_http_proxy_is_asked_for_the_address(mirror, settings, monkeypatch):
    settings.POPCLOCK_MIRROR = f"https://127.0.0.1:{(port := free_port())}/"
    monkeypatch.setenv("HTTPS_PROXY", f"127.0.0.1:{mirror.server_port}")
    monkeypatch.setenv("NO_PROXY", "fd00::/8")
    with pytest.raises(Refusal, match="proxy in HTTPS_PROXY"):
        Downloader().get(FILE)
    assert set(mirror.asked) == {f"CONNECT 127.0.0.1:{port}"}


def test_a_socks_proxy_carries_the_request(mirror, monkeypatch):
    def answer_as_the_target(listener):
        with listener.accept()[0] as peer:
            for answer in (b"\5\0", b"\5\0\0\1" + bytes(6), b"HTTP/1.0 200 OK\r\n\r\ndata"):
                peer.recv(4096)
                peer.sendall(answer)

    with socket.create_server(("127.0.0.1", 0)) as proxy:
        threading.Thread(target=answer_as_the_target, args=(proxy,), daemon=True).start()
        monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{proxy.getsockname()[1]}")
        assert Downloader().get(FILE).content == b"data"
    assert mirror.asked == []


def test_a_socks_proxy_that_is_something_else_is_named(mirror, monkeypatch):
    monkeypatch.setattr(transfer, "SILENCE_SECONDS", 0.05)
    monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{mirror.server_port}")
    with pytest.raises(Refusal, match="proxy in ALL_PROXY"):
        Downloader().get(FILE)

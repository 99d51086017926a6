"""One attempt at an HTTP download."""

import socket
import ssl
import threading
from contextlib import suppress
from functools import cache
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

import httpx
from socksio import SOCKSError

from projections.datasets.downloads import transfer
from projections.datasets.downloads.routes import Route
from projections.datasets.downloads.transfer import (
    TOO_SLOW,
    PassingFault,
    Receiver,
    Reply,
    Request,
    Unreachable,
    connection_failed,
)
from projections.messages import Message, Refusal

_MAX_REDIRECTS = 5
_PASSING = {HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS}
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_NOT_CONNECTED = (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError, SOCKSError)


def get_over_http(route: Route, request: Request) -> Reply:
    """Ask once, following redirects on the same host."""
    try:
        with _client(route, request) as client:
            return _follow(client, route, request)
    except httpx.InvalidURL as error:
        raise Refusal("The address cannot be used ({error}).", error=str(error)) from None
    except (httpx.HTTPError, SOCKSError) as error:
        cause = TOO_SLOW if isinstance(error, httpx.TimeoutException) else connection_failed(error)
        if route.proxy:
            cause = Message(
                "{cause} The request went to the proxy in {setting}.",
                cause=cause,
                setting=route.proxy_setting,
            )
        raise (Unreachable if isinstance(error, _NOT_CONNECTED) else PassingFault)(cause) from None


def _client(route: Route, request: Request) -> httpx.Client:
    headers = {
        "Accept-Encoding": "identity" if route.packed else "gzip",
        "User-Agent": f"popclock/{version('popclock')} (Popclock, a population clock for Brazil)",
    }
    name, _, value = request.version.partition(": ")
    if name in _CONDITIONS:
        headers[_CONDITIONS[name]] = value
    silence = transfer.SILENCE_SECONDS
    return httpx.Client(
        headers=headers,
        timeout=httpx.Timeout(silence, read=silence * request.patience),
        proxy=route.proxy,
        verify=_certificates(),
        trust_env=False,
    )


@cache
def _certificates() -> ssl.SSLContext:
    try:
        return httpx.create_ssl_context()
    except OSError as error:
        raise Refusal(
            "The certificates in SSL_CERT_FILE cannot be read ({error}).", error=str(error)
        ) from None


class _HandshakeLimit:
    """Ends a SOCKS handshake that gets no answer, for which httpcore would wait for ever."""

    def __call__(self, event: str, details: dict[str, Any]) -> None:
        if event == "socks.connect_tcp.complete":
            self._socket = details["return_value"].get_extra_info("socket")
            self._timer = threading.Timer(transfer.SILENCE_SECONDS, self._hang_up)
            self._timer.daemon = True
            self._timer.start()
        elif event.startswith("socks.setup_socks5_connection.") and "started" not in event:
            self._timer.cancel()

    def _hang_up(self) -> None:
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)


def _follow(client: httpx.Client, route: Route, request: Request) -> Reply:
    asked = client.build_request("GET", route.url, extensions={"trace": _HandshakeLimit()})
    for _ in range(_MAX_REDIRECTS + 1):
        reply = client.send(asked, stream=True)
        try:
            if reply.next_request is None:
                return _read(reply, request)
        finally:
            reply.close()
        target = reply.next_request.url
        if target.host != asked.url.host:
            raise Refusal("The server redirects to another host, {host}.", host=target.host)
        if target.scheme not in (asked.url.scheme, "https"):
            raise Refusal("The server redirects to an address that is not encrypted.")
        asked = reply.next_request
    raise Refusal("The server redirects too many times.")


def _read(reply: httpx.Response, request: Request) -> Reply:
    if request.version and reply.status_code == HTTPStatus.NOT_MODIFIED:
        return Reply(None, request.version)
    if reply.status_code != HTTPStatus.OK:
        cause = Message("The server answered with the status {status}.", status=reply.status_code)
        if reply.is_server_error or reply.status_code in _PASSING:
            raise PassingFault(cause, pause=_number(reply, "Retry-After"))
        raise Refusal("{cause}", cause=cause)
    length = _number(reply, "Content-Length")
    receiver = Receiver(request, length)
    for piece in reply.iter_raw():  # httpx would unpack gzip without a bound
        receiver.add(piece)
    return Reply(bytes(receiver.content), _version(reply), measured=length > 0)


def _number(reply: httpx.Response, header: str) -> int:
    text = reply.headers.get(header, "")
    return int(text) if text.isdecimal() and len(text) < 20 else 0


def _version(reply: httpx.Response) -> str:
    found = (f"{name}: {reply.headers[name]}" for name in _CONDITIONS if reply.headers.get(name))
    return next((each for each in found if each.isascii() and len(each) <= 200), "")

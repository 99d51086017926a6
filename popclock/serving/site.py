"""Django behind the server: a request is answered at once, shared, or queued in its lane."""

import asyncio
import re
import time
from collections import Counter
from collections.abc import Hashable
from functools import partial
from io import BytesIO
from typing import IO, Any
from urllib.parse import parse_qsl

from django.conf import settings
from django.core import signals
from django.core.exceptions import RequestAborted, SynchronousOnlyOperation
from django.core.handlers.asgi import ASGIHandler, ASGIRequest
from django.core.handlers.base import BaseHandler

from popclock.api.replies import NEVER_CACHED
from popclock.languages import preferred_language
from popclock.live import metrics, store
from popclock.live.addresses import LOCAL, subscriber
from popclock.routes import Cost, Route, in_order, looks_meant
from popclock.serving.lanes import ADMIN, Busy, Client, Job, Lane, make_lanes
from popclock.serving.middleware import is_admin, public_route, weak_etag
from popclock.serving.replies import Headers, Reply, accepts_gzip, header, too_many, uncached
from projections.messages import Refusal

MAX_SHARED_BYTES = 8_000_000  # of one second's replies
MAX_STREAMS, MAX_STREAMS_EACH = 16, 4  # under way in a process, and to one address
REFUSAL_PAUSE = 0.2  # seconds; a client that asks again at once would fill the event loop
_COUNTED_FORMS = re.compile(r"/admin/(?:projections/.*/)?(login|add|fetch)/")
_FORM_CHARGE = 0.5  # seconds at least, so that an address gets 20 at once and then 30 a minute
_OF_ONE_REPLY = {b"cache-control", b"etag", b"content-encoding", b"vary"}
_MAX_ORIGINS = 64


class Handler(BaseHandler):
    """Runs a whole request in the calling thread, as Django does under WSGI.

    Django's ASGI handler starts a thread for each request, and goes to it and back twice for each
    middleware, which costs ten times what the middleware does.
    """

    def __init__(self) -> None:
        self.load_middleware()

    def answer(self, scope: Any, body: IO[bytes]) -> Reply:
        signals.request_started.send(sender=type(self), scope=scope)
        try:
            request = ASGIRequest(scope, body)
        except UnicodeDecodeError:
            return uncached(400, "The address is not UTF-8.\n")
        response = self.get_response(request)
        try:
            return Reply.of(response)
        finally:
            if not response.streaming:  # a `Stream` closes its own
                response.close()

    read_body = ASGIHandler.read_body


class InstantReplies:
    """Answers in the event loop, since a thread and Django cost several times what a reading does.

    A reply has the headers that Django gave to the first one of the same origin. So the host
    check, the redirect to HTTPS and the security headers are configured once, and an origin that
    Django turns away is never answered here. Django also makes every refusal.
    """

    def __init__(self) -> None:
        instant = (each for each in in_order() if each.instant)
        self._routes = {f"/{each.path.rpartition('/')[0]}": each for each in instant}
        self._headers: dict[tuple[str, bytes], Headers] = {}

    def reply(self, scope: Any) -> Reply | None:
        """Return the reply, or None to leave the request to Django."""
        folder, _, last = scope["path"].removesuffix("/").rpartition("/")
        route = self._routes.get(folder)
        if not (route and route.instant and last) or not (
            kept := self._headers.get(_origin(scope))
        ):
            return None
        try:
            query = {}
            for name, value in parse_qsl(scope["query_string"].decode(), True, max_num_fields=20):
                if name in route.parameters:
                    query[name] = value
                elif looks_meant(name):
                    return None
            body, cache = route.instant(last, **query)
        except (Refusal, ValueError, SynchronousOnlyOperation):
            return None
        headers = [*kept, (b"cache-control", cache.encode())]
        if cache != NEVER_CACHED:
            headers.append((b"etag", weak_etag(body).encode()))
        return Reply(200, headers, body)

    def learn(self, scope: Any, reply: Reply) -> None:
        """Keep the headers of Django's reply to such a route."""
        if len(self._headers) >= _MAX_ORIGINS:
            self._headers.clear()
        kept = [each for each in reply.headers if each[0] not in _OF_ONE_REPLY]
        self._headers[_origin(scope)] = kept


def _origin(scope: Any) -> tuple[str, bytes]:
    return scope["scheme"], header(scope, b"host")


class SharedReplies:
    """The replies of the present second, so that what a crowd asks for is worked out once.

    A route's reply depends only on the request's address, a few of its headers, the catalog and
    the second. So sharing one changes nothing that a visitor can see. None is kept longer, so a
    crawl has nothing to push out.
    """

    def __init__(self) -> None:
        self._moment = (0, "")
        self._jobs: dict[Hashable, Job] = {}
        self._before: set[Hashable] = set()
        self._size = 0

    @staticmethod
    def key_of(scope: Any) -> Hashable:
        return (
            *_origin(scope),
            scope["path"],
            scope["query_string"],
            accepts_gzip(header(scope, b"accept-encoding").decode("latin-1")),
            preferred_language(header(scope, b"accept-language").decode("latin-1"), ""),
        )

    def get(self, key: Hashable) -> Job | None:
        """Return the job that makes this second's reply, which may be done."""
        moment = int(time.time()), store.catalog().generation
        if moment != self._moment:
            self._before = set(self._jobs) if moment[0] - self._moment[0] <= 2 else set()
            self._moment, self._jobs, self._size = moment, {}, 0
        return self._jobs.get(key)

    def add(self, key: Hashable, job: Job) -> None:
        """Keep a reply. In a second that is full, keep only one that was asked for just before."""
        if self._size < MAX_SHARED_BYTES or key in self._before:
            self._jobs[key] = job
            job.done.add_done_callback(self._count)

    def _count(self, reply: asyncio.Future[Reply]) -> None:
        if not reply.cancelled() and not reply.exception():
            self._size += len(reply.result().body)


class Site:
    """The ASGI application for every request that Django's routes answer."""

    def __init__(self) -> None:
        self.handler = Handler()
        self._lanes = make_lanes()
        self._instant = InstantReplies()
        self._shared = SharedReplies()
        self._streams: Counter[str] = Counter()

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        reads = scope["method"] in ("GET", "HEAD")
        if reads and (reply := self._instant.reply(scope)):
            return await reply.unless_known(scope).send(send)
        route, client = public_route(scope["path"]), _client_of(scope)
        lane = self._lanes[
            route.cost if route else ADMIN if is_admin(scope["path"]) else Cost.QUICK
        ]
        try:
            if reads and route:
                reply = await self._share(route, lane, client, scope)
            elif reads:
                reply = await self._submit(lane, client, scope, BytesIO())
            else:
                with await self.handler.read_body(receive) as body:  # type: ignore[misc]
                    reply = await self._submit(lane, client, scope, body)
            if reply.rest:
                return await self._stream(reply, lane, client, scope, receive, send)
        except RequestAborted:
            return None
        except Busy as busy:
            metrics.LIMITED_REQUESTS.labels(lane.name).inc()
            await asyncio.sleep(REFUSAL_PAUSE)
            reply = too_many(scope, busy.retry_after)
        return await (reply.unless_known(scope) if reads else reply).send(send)

    async def _submit(
        self, lane: Lane, client: Client, scope: Any, body: IO[bytes], key: Hashable = None
    ) -> Reply:
        """Return Django's reply, or raise `Busy`. With a key, others may share the reply."""
        job = lane.submit(client, partial(self.handler.answer, scope, body))
        if key:
            self._shared.add(key, job)
        reply: Reply = await _result(job)
        return reply

    async def _share(self, route: Route, lane: Lane, client: Client, scope: Any) -> Reply:
        query = route.significant(scope["query_string"].decode("latin-1"))
        scope = {**scope, "method": "GET", "query_string": query.encode("latin-1")}
        key = self._shared.key_of(scope)
        if job := self._shared.get(key):
            # What many are reading must not wait behind the crawl of whoever asked first.
            lane.hurry(client, job)
            reply = await _result(job)
            return await self._submit(lane, client, scope, BytesIO()) if reply.personal else reply
        reply = await self._submit(lane, client, scope, BytesIO(), key)
        if route.instant and reply.status == 200:
            self._instant.learn(scope, reply)
        return reply

    async def _stream(
        self, reply: Reply, lane: Lane, client: Client, scope: Any, receive: Any, send: Any
    ) -> None:
        """Send a long reply. Each part is made at the client's turn, once it has read the last."""
        assert reply.rest
        rest, streams = reply.rest, self._streams
        gone = asyncio.create_task(_disconnection(receive))
        streams[client.address] += 1
        try:
            too_many_of_its_own = client.limited and streams[client.address] > MAX_STREAMS_EACH
            if too_many_of_its_own or streams.total() > MAX_STREAMS:
                raise Busy(10)
            await reply.send(send)
            while not (rest.ended or gone.done() or scope["method"] == "HEAD"):
                part = await _result(lane.resume(client, rest.read))
                await send({"type": "http.response.body", "body": part, "more_body": True})
            await send({"type": "http.response.body"})
        finally:
            gone.cancel()
            streams -= Counter([client.address])
            if not rest.ended:
                lane.resume(client, rest.close)


async def _result(job: Job) -> Any:
    # Shielded: when one client leaves, the others still need the reply.
    return job.done.result() if job.done.done() else await asyncio.shield(job.done)


async def _disconnection(receive: Any) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


def _client_of(scope: Any) -> Client:
    host = (scope.get("client") or [""])[0]
    address, limits = subscriber(host), settings.POPCLOCK_RATE_LIMITS
    # Behind a proxy that does not name its clients, guessers of passwords look local too.
    if scope["method"] == "POST" and (form := _COUNTED_FORMS.match(scope["path"])):
        return Client(f"{address} {form[1]}", limits, _FORM_CHARGE)
    if address == LOCAL:
        return Client(host, limited=False)
    return Client(address, limits and not is_admin(scope["path"]))

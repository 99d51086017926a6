"""The site's sharing, limits and lanes, in front of a handler that numbers its replies."""

import asyncio
import itertools
import threading

import httpx
from django.http import HttpResponse

from popclock.serving.replies import Reply
from popclock.serving.site import Site


class Visitors:
    def __init__(self, hold=None, headers=None, respond=None):
        """A request whose query contains `hold` stays in its thread until `go_on` is set."""
        self.hold, self.headers, self.go_on = hold, headers, threading.Event()
        self.respond = respond
        self.numbers = itertools.count()
        self.site = Site()
        self.site.handler.answer = self.answer

    def answer(self, scope, body):
        if self.respond:
            return Reply.of(self.respond())
        number = next(self.numbers)
        if self.hold and self.hold in scope["query_string"]:
            self.go_on.wait(30)
        return Reply.of(HttpResponse(str(number), headers=self.headers))

    async def get(self, address, method="GET", client="203.0.113.7", **headers):
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        transport = httpx.ASGITransport(self.site, client=(client, 1))
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as http:
            return await http.request(method, address, headers=named)

    async def start(self, addresses, **options):
        """Send the requests in order, and return their tasks."""
        tasks = [asyncio.create_task(self.get(address, **options)) for address in addresses]
        await asyncio.sleep(0)
        return tasks

    def run(self, visit):
        try:
            return asyncio.run(visit(self))
        finally:
            self.go_on.set()

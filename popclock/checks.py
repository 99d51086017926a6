"""System checks that explain a bad setting. `popclock serve` runs all but those for --deploy."""

import re
from ipaddress import ip_network
from typing import Any

from django.conf import settings
from django.core import checks

from popclock import environment

TAG = "popclock"
_HOST = re.compile(r"\*|[\w.-]+|\[[\da-f:.]+\]", re.ASCII | re.IGNORECASE)


@checks.register(TAG)
def check_hosts(**options: Any) -> list[checks.CheckMessage]:
    return [
        checks.Error(
            f"ALLOWED_HOSTS has “{host}”, which no request can match.",
            hint="Give names alone, with commas: clock.example.org, or .example.org for a domain.",
            id="popclock.E001",
        )
        for host in settings.ALLOWED_HOSTS
        if not _HOST.fullmatch(host)
    ]


@checks.register(TAG)
def check_proxies(**options: Any) -> list[checks.CheckMessage]:
    return [
        checks.Error(
            f"POPCLOCK_TRUSTED_PROXIES has “{proxy}”, which is not an address or a network.",
            hint="Write them as 10.0.0.5 or 10.0.0.0/8. Trusting everybody would let any client "
            "choose the address that its limits are counted against.",
            id="popclock.E002",
        )
        for proxy in settings.POPCLOCK_TRUSTED_PROXIES
        if not _is_network(proxy)
    ]


@checks.register(TAG)
def check_metrics(**options: Any) -> list[checks.CheckMessage]:
    return [
        checks.Error(
            f"POPCLOCK_METRICS_NETWORKS has “{network}”, which is not an address or a network.",
            hint="Write them as 203.0.113.5 or 203.0.113.0/24. 0.0.0.0/0,::/0 admits everybody.",
            id="popclock.E003",
        )
        for network in settings.POPCLOCK_METRICS_NETWORKS
        if not _is_network(network, least_prefix=0)
    ]


def _is_network(text: str, least_prefix: int = 1) -> bool:
    try:
        return ip_network(text).prefixlen >= least_prefix
    except ValueError:
        return False


def _is_whole_lan(text: str) -> bool:
    if not _is_network(text):
        return False
    network = ip_network(text)
    return network.is_private and not network.is_loopback and network.num_addresses > 256


@checks.register(TAG)
def check_services(**options: Any) -> list[checks.CheckMessage]:
    if not settings.REDIS_URL or settings.DATABASE_URL:
        return []
    return [
        checks.Warning(
            "REDIS_URL is set, but the database is the SQLite file in the data folder.",
            hint="Uploads now wait for a Celery worker with that same folder. Set DATABASE_URL "
            "too, or neither.",
            id="popclock.W001",
        )
    ]


@checks.register(TAG, deploy=True)
def check_deployment(**options: Any) -> list[checks.CheckMessage]:
    needs = [
        (
            settings.POPCLOCK_HTTPS,
            "POPCLOCK_HTTPS is off, so an operator's password may travel in the clear.",
            "Turn it on behind a TLS proxy. That also settles Django's own security warnings.",
        ),
        (
            environment.text("ALLOWED_HOSTS") and "*" not in settings.ALLOWED_HOSTS,
            "ALLOWED_HOSTS does not name the site.",
            "Set it to the public name, such as clock.example.org.",
        ),
        (
            environment.text("SECRET_KEY") or not settings.DATABASE_URL,
            "SECRET_KEY is not set, so each data folder makes its own.",
            "Give all machines one key, or operators are logged out as they move between them.",
        ),
        (
            not any(map(_is_whole_lan, settings.POPCLOCK_TRUSTED_PROXIES)),
            "POPCLOCK_TRUSTED_PROXIES has a private network of more than 256 addresses.",
            "Any client in it can choose its own address, and so is never locked out of the "
            "login. Name the proxies alone.",
        ),
    ]
    return [
        checks.Warning(problem, hint=hint, id=f"popclock.W{number:03}")
        for number, (met, problem, hint) in enumerate(needs, start=2)
        if not met
    ]

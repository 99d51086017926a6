"""/healthz, /readyz and /metrics. They answer under any host name, and wait for no service."""

import json
import time
from ipaddress import ip_network
from typing import Any

from django.conf import settings

from popclock.live import metrics, services, store
from popclock.live.addresses import parse_address
from popclock.live.runtime import Runtime
from popclock.serving.replies import Reply, uncached

_STALLED = 10  # seconds without a tick
_NEARBY = "127.0.0.0/8 ::1 10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 fc00::/7"
_OF_A_PROXY = (b"x-forwarded-", b"forwarded", b"via", b"x-real-ip", b"cf-connecting-ip")


def healthz(scope: Any, runtime: Runtime) -> Reply:
    return uncached(200, "ok\n")


def readyz(scope: Any, runtime: Runtime) -> Reply:
    """Answer 200 while the process ticks, and with `?strict` only while all its services are up.

    A load balancer that dropped it for a lost database would stop a clock that is right.
    """
    ticking = time.monotonic() - runtime.ticker.ticked_at < _STALLED
    whole = all(services.is_up.values())
    state = {
        "status": "stalled" if not ticking else "ok" if whole else "degraded",
        "services": dict(services.states),
        "revisions": {country: each.slug for country, each in store.catalog().active.items()},
        "sockets": runtime.admission.total,
    }
    ready = ticking and (whole or b"strict" not in scope["query_string"])
    return uncached(200 if ready else 503, json.dumps(state) + "\n", "application/json")


def prometheus(scope: Any, runtime: Runtime) -> Reply:
    if not _may_read_metrics(scope):
        text = "Metrics are for loopback and private addresses that come through no proxy."
        return uncached(403, f"{text} POPCLOCK_METRICS_NETWORKS admits others.\n")
    return uncached(200, metrics.exposition(), metrics.CONTENT_TYPE)


def _may_read_metrics(scope: Any) -> bool:
    """Tell whether the client is near. Behind a proxy, anybody's request may seem to be."""
    proxied = any(name.startswith(_OF_A_PROXY) for name, _ in scope["headers"])
    networks = [*settings.POPCLOCK_METRICS_NETWORKS, *([] if proxied else _NEARBY.split())]
    address = parse_address((scope.get("client") or ["::1"])[0])  # a Unix socket has no address
    return address is not None and any(address in ip_network(each) for each in networks)


PROBES = {"/healthz": healthz, "/readyz": readyz, "/metrics": prometheus}

"""What a web process counts for Prometheus."""

import os
from pathlib import Path

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def _counter(name: str, description: str, label: str, values: tuple[str, ...]) -> Counter:
    """Make a counter with a series at 0 for each value, so that its first increase shows."""
    counter = Counter(name, description, [label])
    for value in values:
        counter.labels(value)
    return counter


SOCKETS = Gauge("popclock_sockets", "Open sockets.", multiprocess_mode="livesum")
FULLEST_PROCESS = Gauge(
    "popclock_fullest_process_sockets",
    "Open sockets of the process that has most.",
    multiprocess_mode="livemax",
)
TICKS = Counter("popclock_ticks", "Ticks written to sockets.")
DROPPED_TICKS = Counter("popclock_dropped_ticks", "Ticks withheld from clients that were behind.")
TICK_LAG = Histogram(
    "popclock_tick_lag_seconds",
    "From the start of a second until its ticks are written.",
    buckets=(0.005, 0.025, 0.1, 0.25, 0.5, 1, 2),
)
CLOSED_SOCKETS = _counter(
    "popclock_closed_sockets",
    "Sockets that the server refused or closed.",
    "reason",
    ("process_full", "address_full", "slow", "flood"),
)
LIMITED_REQUESTS = _counter(
    "popclock_limited_requests",
    "Requests answered with 429.",
    "group",
    ("quick", "costly", "bulk", "admin"),
)
JOBS = Gauge(
    "popclock_jobs",
    "Loads in the database, by state. Every process reports the same.",
    ["state"],
    multiprocess_mode="livemostrecent",
)
SERVICE_UP = Gauge(
    "popclock_service_up",
    "Whether a service answered when last tried.",
    ["service"],
    multiprocess_mode="livemin",
)


def exposition() -> bytes:
    """Return the metrics as text. Under --workers, any one process answers for them all."""
    folder = os.environ.get("PROMETHEUS_MULTIPROC_DIR")
    if not folder:
        return generate_latest()
    for file in Path(folder).glob("gauge_live*.db"):
        if not _is_running(int(file.stem.rpartition("_")[2])):
            file.unlink(missing_ok=True)
    registry = CollectorRegistry()
    MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    return generate_latest(registry)


def _is_running(pid: int) -> bool:
    if os.name == "posix":
        try:
            os.kill(pid, 0)
        except OSError:
            return False
    return True

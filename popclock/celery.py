"""The Celery application: `celery -A popclock.celery worker`."""

import os
from typing import Any

from celery import Celery, bootsteps
from django.conf import settings

from popclock import heartbeats

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "popclock.settings")


class Heartbeat(bootsteps.StartStopStep):
    """Writes a worker's heartbeat while it takes tasks, also when all its processes are busy."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _repeated: Any = None

    def start(self, parent: Any) -> None:
        heartbeats.write("worker")
        seconds = settings.HEARTBEAT_SECONDS
        self._repeated = parent.timer.call_repeatedly(seconds, heartbeats.write, ["worker"])

    def stop(self, parent: Any) -> None:
        if self._repeated:
            self._repeated.cancel()


app = Celery("popclock", include=["projections.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.steps["consumer"].add(Heartbeat)
app.set_default()

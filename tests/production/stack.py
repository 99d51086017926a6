"""The services of docker-compose.yml as real processes, each with a data folder of its own."""

import os
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import httpx
import yaml

from tests.support.server import IMPATIENT, Product, wait_until
from tests.support.shared import ROOT

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
SECRET_KEY = "a key for the tests alone, long and varied enough: 0123456789"


def interpolate(text, variables):
    """As Compose does: nested ${NAME:-default}, ${NAME:?complaint} and $$."""

    def value(match):
        return variables[match[1]] if match[2] == "?" else variables.get(match[1], match[3])

    innermost = r"\$\{(\w+):([-?])([^{}]*)\}"
    while re.search(innermost, text):
        text = re.sub(innermost, value, text)
    return text.replace("$$", "$")


class Container(Product):
    def __init__(self, stack, service, name=None, **changes):
        dotenv = {"SECRET_KEY": SECRET_KEY, "POSTGRES_PASSWORD": "unused", "WEB_PROCESSES": "1"}
        self.service = SERVICES[service]
        self.words = [interpolate(word, dotenv) for word in self.service["command"]]
        environment = self.service["environment"]
        given = {key: interpolate(text, dotenv) for key, text in environment.items() if text}
        given.pop("POPCLOCK_DATA_DIR", None)
        given |= {
            "DATABASE_URL": stack.postgres.url(),
            "REDIS_URL": stack.redis.url,
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        }
        super().__init__(stack.folder / (name or service), **given | IMPATIENT | changes)
        self.log = self.data_dir / "log"
        self.process = None

    def command(self, name, *arguments):
        words = [*self.words, "--host", "127.0.0.1"] if name == "serve" else ["popclock", name]
        return [*words, *map(str, arguments)]

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self.words,
                env=self.env,
                cwd=self.data_dir,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        return self

    def kill(self):
        """With its children."""
        if self.process:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None

    def is_healthy(self):
        kind, script = self.service["healthcheck"]["test"]
        assert kind == "CMD-SHELL"
        check = subprocess.run(
            interpolate(script, {}), shell=True, env=self.env, capture_output=True
        )
        return check.returncode == 0

    def __exit__(self, *error):
        super().__exit__(*error)
        self.kill()


class Stack:
    """`web` is as deployed. `deaf` has no poll, so what it learns came over the channel layer."""

    def __init__(self, folder, postgres, redis, cleanup):
        self.folder, self.postgres, self.redis = folder, postgres, redis
        postgres.query("CREATE DATABASE popclock", database="postgres")
        self.shell = Container(self, "migrate").start()
        assert self.shell.process.wait(120) == 0, self.shell.log.read_text()
        self.worker = cleanup.enter_context(Container(self, "worker")).start()
        self.beat = cleanup.enter_context(Container(self, "beat")).start()
        unpolled = {"DJANGO_SETTINGS_MODULE": "tests.production.without_poll"}
        webs = [Container(self, "web"), Container(self, "web", "deaf", **unpolled)]
        with ThreadPoolExecutor() as threads:
            servers = threads.map(Container.serve, map(cleanup.enter_context, webs))
            self.credentials = self.shell.create_operator()
            self.web, self.deaf = servers

    def active(self):
        return self.postgres.query(
            "SELECT slug FROM projections_dataset "
            "WHERE active AND kind = 'revision' AND country = 'BR'"
        )

    def job(self, name):
        """Its id, state and attempt."""
        sql = "SELECT id, state, attempt FROM projections_upload WHERE slug = %s"
        return self.postgres.query(sql, name)[0]

    def wait_for_job(self, name):
        wait_until(lambda: self.job(name)[1] in ("done", "failed"), 90, f"the load of {name}")
        assert self.job(name)[1] == "done", self.worker.log.read_text()

    def wait_for_locks(self, count):
        sql = "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
        wait_until(lambda: self.postgres.query(sql)[0][0] >= count, what="blocked transactions")


class Operator:
    """The admin panel's forms, over HTTP."""

    def __init__(self, stack, server):
        self.stack = stack
        self.http = httpx.Client(base_url=server.url, trust_env=False, timeout=60)
        self.http.get("/admin/login/")
        name, password = stack.credentials
        self._post("/admin/login/", {"username": name, "password": password})

    def _post(self, path, form, **options):
        token = {"csrfmiddlewaretoken": self.http.cookies["csrftoken"]}
        reply = self.http.post(path, data=form | token, **options)
        assert reply.status_code == 302, reply.text

    def upload(self, name):
        """Brazil gains a million a year from 200 million in 2020. Returns the file."""
        rows = (f"BR,{2020 + n},{200_000_000 + 1_000_000 * n}\n" for n in range(41))
        table = f"place,year,population\n{''.join(rows)}".encode()
        files = {"files": (f"{name}.csv", table)}
        self._post("/admin/projections/revision/add/", {"name": name}, files=files)
        return table

    def activate(self, name):
        sql = "SELECT id FROM projections_dataset WHERE slug = %s"
        preview = f"/admin/projections/revision/{self.stack.postgres.query(sql, name)[0][0]}"
        boxes = re.findall(
            r'type="checkbox" name="([^"]+)"', self.http.get(f"{preview}/change/").text
        )
        self._post(f"{preview}/activate/", dict.fromkeys(boxes, "on"))

"""The production stack under faults. Throughout, a viewer on each web process must tick right."""

import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import psycopg
import pytest
import redis
from celery import Celery
from django.conf import settings

from popclock import heartbeats
from tests.production.stack import Container, Operator, Stack
from tests.support.server import wait_until
from tests.support.services import Postgres, Redis
from tests.support.shared import ROOT
from tests.support.sockets import Viewer, bare_socket, metric, stall

FIRST, OTHER = "ibge-2024", "ibge-2018"


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Redis() as broker, Postgres() as postgres, ExitStack() as cleanup:
        yield Stack(tmp_path_factory.mktemp("stack"), postgres, broker, cleanup)


@pytest.fixture(scope="module")
def operator(stack):
    return Operator(stack, stack.web)


@pytest.fixture(autouse=True)
def _as_deployed(stack, operator):
    """Whatever ran before, each test starts with every service up and the first revision active."""
    wait_until(lambda: stack.web.get("/readyz?strict").status_code == 200, what="readiness")
    wait_for_service(stack.deaf, "redis", "up")
    if stack.active() != [(FIRST,)]:
        operator.activate(FIRST)
    for server in (stack.web, stack.deaf):
        wait_until(lambda server=server: server.get("/readyz").json()["revisions"]["BR"] == FIRST)


@pytest.fixture
def viewers(stack):
    with Viewer(stack.web) as polling, Viewer(stack.deaf) as deaf:
        yield polling, deaf
        with ThreadPoolExecutor() as threads:
            list(threads.map(Viewer.check_ticks, (polling, deaf)))
        for viewer in (polling, deaf):
            assert "Traceback" not in viewer.server.log.read_text()


@contextmanager
def stopped(service):
    service.stop()
    try:
        yield
    finally:
        service.start()


@contextmanager
def frozen(service):
    """Pause one of the test's own services with SIGSTOP, and its children too."""
    parent = psutil.Process(service.process.pid)
    parent.suspend()
    family = [parent, *parent.children(recursive=True)]
    try:
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.suspend()
        yield
    finally:
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.resume()


def login(server):
    with httpx.Client(base_url=server.url, trust_env=False, timeout=60) as client:
        token = client.get("/admin/login/").cookies["csrftoken"]
        form = {"username": "operator", "password": "any", "csrfmiddlewaretoken": token}
        return client.post("/admin/login/", data=form)


def wait_for_service(server, name, state):
    wait_until(lambda: server.get("/readyz").json()["services"].get(name) == state, what=state)


def all_hear_of(viewers, revision):
    for viewer in viewers:
        viewer.hears_of(revision)


def test_a_socket_idle_past_the_redis_timeout_and_the_group_expiry_hears_of_an_activation(
    stack, operator, viewers
):
    with Viewer(stack.deaf, "places=BR&mode=change") as idle:
        logged = len(stack.deaf.log.read_text())
        quiet_until = time.monotonic() + 7  # past redis-py's 5 s, and both of without_poll.py
        # The wait is put to use.
        wait_until(stack.worker.is_healthy, what="the worker's health check")
        wait_until(stack.beat.is_healthy, what="beat's health check")
        time.sleep(max(quiet_until - time.monotonic(), 0))
        operator.activate(OTHER)
        all_hear_of([idle, *viewers], OTHER)
    assert "does not answer" not in stack.deaf.log.read_text()[logged:]


def test_the_images_health_check_passes_on_a_running_server(stack):
    script = re.search(r'CMD \["python", "-c", "(.*)"\]', (ROOT / "Dockerfile").read_text())[1]
    here = script.replace("8000", str(stack.web.port))
    assert subprocess.run(["python", "-c", here], env=stack.shell.env).returncode == 0


def test_a_revision_loaded_through_one_web_process_reaches_sockets_on_both(
    stack, operator, viewers
):
    operator.upload("straight")
    stack.wait_for_job("straight")
    log = stack.worker.log.read_text()
    assert "run_upload" in log
    routine = [entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()]
    assert not [task for task in routine if re.search(f"INFO.*Task {task}", log)]
    operator.activate("straight")
    all_hear_of(viewers, "straight")
    for server in (stack.web, stack.deaf):
        reading = server.get("/api/v1/population/BR?at=2030-07-01&method=anchored").json()
        assert reading["population"] == 210_000_000


def test_an_activation_and_an_upload_made_while_redis_is_away_still_arrive(
    stack, operator, viewers
):
    polling, deaf = viewers
    logged = len(stack.beat.log.read_text())
    with stopped(stack.redis):
        wait_for_service(stack.web, "redis", "down")
        operator.activate(OTHER)
        polling.hears_of(OTHER)
        operator.upload("without-redis")
        assert stack.web.get("/api/v1/series/BR?format=csv").status_code == 200
        wait_until(lambda: "cannot send tasks" in stack.beat.log.read_text()[logged:], what="beat")
    deaf.hears_of(OTHER)
    wait_for_service(stack.web, "redis", "up")
    # Redis has forgotten its groups, and the channel layer works all the same.
    operator.activate(FIRST)
    all_hear_of(viewers, FIRST)
    silence(stack, "without-redis")
    stack.wait_for_job("without-redis")
    assert len(stack.beat.log.read_text()[logged:].splitlines()) < 10


def silence(stack, name):
    """As if the job had given no sign of life for an hour. Beat's sweep must then find it."""
    sql = "UPDATE projections_upload SET alive_at = now() - interval '1 hour' WHERE slug = %s"
    stack.postgres.query(sql, name)


def test_the_public_site_works_while_postgresql_is_away(stack, operator, viewers):
    public = ["/", "/embed/BR", "/widget.js", "/badge/BR.svg", "/api/v1/population/BR"]
    with stopped(stack.postgres):
        wait_for_service(stack.web, "database", "down")
        for path in [*public, "/api/v1/series/BR", "/api/v1/revisions", "/healthz", "/metrics"]:
            reply = stack.web.get(path, headers={"Cookie": "sessionid=" + "a" * 32})
            assert (path, reply.status_code, list(reply.cookies)) == (path, 200, [])
        refused = login(stack.web)
        assert (refused.status_code, refused.headers["retry-after"]) == (503, "10")
        assert operator.http.get("/admin/").status_code == 503
        ready = stack.web.get("/readyz")
        assert (ready.status_code, ready.json()["status"]) == (200, "degraded")
        assert stack.web.get("/readyz?strict").status_code == 503
        assert metric(stack.web, "popclock_service_up", service="database") == 0
        with Viewer(stack.web) as newcomer:
            newcomer.check_ticks()
    wait_for_service(stack.web, "database", "up")
    operator.activate(OTHER)
    all_hear_of(viewers, OTHER)


def datasets(stack, name):
    return stack.postgres.query("SELECT state FROM projections_dataset WHERE slug = %s", name)


def test_a_load_whose_worker_is_killed_leaves_nothing_and_is_done_again(stack, operator, viewers):
    with psycopg.connect(stack.postgres.url()) as holder:
        # The worker then stops with the revision's row written, and its parameters not.
        holder.execute("LOCK TABLE projections_fit IN EXCLUSIVE MODE")
        operator.upload("killed")
        stack.wait_for_locks(1)
        stack.worker.kill()
    assert stack.job("killed")[1:] == ("running", 1)
    assert datasets(stack, "killed") == []
    stack.worker.start()
    silence(stack, "killed")
    stack.wait_for_job("killed")
    assert (stack.job("killed")[2], datasets(stack, "killed")) == (2, [("draft",)])


def test_a_task_delivered_again_makes_one_revision(stack, operator, viewers):
    def finished():
        return len(re.findall(r"run_upload\S+ succeeded", stack.worker.log.read_text()))

    def deliver():
        with Celery(broker=stack.redis.url, set_as_current=False) as app:
            app.send_task("projections.run_upload", [stack.job("twice")[0]], queue="popclock")

    before = finished()
    with psycopg.connect(stack.postgres.url()) as holder:
        holder.execute("LOCK TABLE projections_fit IN EXCLUSIVE MODE")
        operator.upload("twice")
        deliver()  # while the first delivery runs
        stack.wait_for_locks(1)
    stack.wait_for_job("twice")
    deliver()  # and after it
    wait_until(lambda: finished() >= before + 3, what="all three deliveries")
    assert (stack.job("twice")[1:], datasets(stack, "twice")) == (("done", 1), [("draft",)])


def test_two_operators_who_activate_at_once_leave_one_revision_active(stack, operator, viewers):
    for name in ("left", "right"):
        operator.upload(name)
        stack.wait_for_job(name)
    other = Operator(stack, stack.deaf)
    with ThreadPoolExecutor() as threads, psycopg.connect(stack.postgres.url()) as holder:
        holder.execute("LOCK TABLE projections_dataset IN EXCLUSIVE MODE")
        both = [threads.submit(operator.activate, "left"), threads.submit(other.activate, "right")]
        stack.wait_for_locks(2)
    for each in both:
        each.result()
    log = "SELECT slug, details->>'previous' FROM projections_action ORDER BY id DESC LIMIT 2"
    (winner, replaced), (loser, _) = stack.postgres.query(log)
    assert ({winner, loser}, replaced) == ({"left", "right"}, loser)
    assert stack.active() == [(winner,)]
    all_hear_of(viewers, winner)


def test_beat_carries_out_a_timed_activation(stack):
    stack.web.stop()  # whose poll would do it too
    try:
        with Viewer(stack.deaf) as viewer:
            sql = "UPDATE projections_dataset SET activate_at = now() WHERE slug = %s"
            stack.postgres.query(sql, OTHER)
            viewer.hears_of(OTHER)
    finally:
        stack.web.start()


def test_the_manuals_backup_and_restore_work_under_running_servers(stack, operator, viewers):
    table = operator.upload("kept")
    stack.wait_for_job("kept")
    operator.activate("kept")
    manual = (ROOT / "docs" / "deployment.md").read_text()
    backup, restore = re.findall(r"docker compose run .* tools (\S+ \S+)", manual)[:2]
    tools = Container(stack, "tools")
    # As in the image, there is no program of PostgreSQL's.
    where = {"cwd": tools.data_dir, "env": tools.env | {"PATH": str(Path(sys.executable).parent)}}
    subprocess.run([*tools.service["entrypoint"], *backup.split()], check=True, **where)
    operator.activate(OTHER)
    all_hear_of(viewers, OTHER)
    subprocess.run([*tools.service["entrypoint"], *restore.split()], check=True, **where)
    all_hear_of(viewers, "kept")
    assert (table,) in stack.postgres.query("SELECT content FROM projections_original")
    operator.activate(OTHER)
    all_hear_of(viewers, OTHER)
    wait_until(lambda: metric(stack.web, "popclock_jobs", state="done") >= 1, what="the metric")


def test_a_postgresql_that_hangs_is_soon_treated_as_down(stack, operator, viewers):
    ages = "/api/v1/ages/BR?revision=ibge-2024"
    logged = len(stack.web.log.read_text())
    with ThreadPoolExecutor(13) as threads, psycopg.connect(stack.postgres.url()) as holder:
        holder.execute("LOCK TABLE django_session")
        under_way = threads.submit(operator.http.get, "/admin/")
        stack.wait_for_locks(1)
        with frozen(stack.postgres):
            waiting = [threads.submit(stack.web.get, f"{ages}&year={2030 + n}") for n in range(12)]
            for path in ["/api/v1/series/SP", "/api/v1/milestone/BR?population=1", "/SP/card.png"]:
                assert stack.web.get(path).status_code == 200
            # All of them end while it is still frozen, the one in the middle of a query too.
            assert {each.result().status_code for each in [under_way, *waiting]} == {503}
            wait_for_service(stack.web, "database", "down")
            assert stack.web.get(ages).status_code == 503
            assert login(stack.web).status_code == 503
            assert (
                "it has stopped answering" in stack.web.log.read_text()[logged:]
            )  # and was not tried
    wait_for_service(stack.web, "database", "up")
    assert operator.http.get("/admin/").status_code == 200


def test_an_upload_does_not_wait_for_a_redis_that_hangs(stack, operator):
    gave_up = stack.web.log.read_text().count("could not be run")
    with frozen(stack.redis):
        operator.upload("frozen-redis")
        assert stack.web.log.read_text().count("could not be run") == gave_up
    stack.wait_for_job("frozen-redis")


@pytest.mark.parametrize("role", ["worker", "beat"])
def test_strict_readiness_needs_a_live_worker_and_beat(stack, role):
    with frozen(getattr(stack, role)), redis.Redis.from_url(stack.redis.url) as client:
        assert 0 < client.ttl(heartbeats.key(role)) <= 15
        client.expire(heartbeats.key(role), 0)  # instead of waiting for that
        wait_for_service(stack.web, role, "down")
        assert stack.web.get("/readyz?strict").status_code == 503
        assert stack.web.get("/readyz").status_code == 200
        assert metric(stack.web, "popclock_service_up", service=role) == 0
    wait_for_service(stack.web, role, "up")


def test_a_client_that_never_reads_is_cut_off(stack):
    received = 0
    with bare_socket(stack.deaf) as client, suppress(ConnectionResetError):
        stall(client)
        wait_until(lambda: metric(stack.deaf, "popclock_closed_sockets_total", reason="slow") == 1)
        while data := client.recv(65_536):
            received += len(data)
    assert received < 200_000


def test_a_web_process_that_dies_without_the_database_waits_for_it_and_can_be_stopped(stack):
    with Container(stack, "web", "pair") as container:
        server = container.serve("--workers", 2)
        with stopped(stack.postgres):
            wait_until(lambda: server.log.read_text().count("does not answer") == 2)
            children = psutil.Process(server.process.pid).children()
            next(each for each in children if "--multiprocessing-fork" in each.cmdline()).kill()
            wait_until(lambda: server.log.read_text().count("does not answer") == 3)
            server.process.terminate()
            assert server.process.wait(60) == 0

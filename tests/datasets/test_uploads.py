"""Loads that fail, are killed, are repeated or meet one another."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.db.models.signals import post_save
from django.utils import timezone

from projections import tasks
from projections.datasets import jobs, loading
from projections.datasets.activation import activate
from projections.datasets.gate import Verdict
from projections.datasets.loading import load, start_upload
from projections.messages import Message, Rejected
from projections.models import Action, Original, Revision, Upload
from projections.readers.source import Source
from projections.revisions import loader as revision_loader
from tests.support.revisions import active_slug, clock_bytes, job_for, plain_table, row_counts
from tests.support.server import wait_until

pytestmark = pytest.mark.storage

RECORDS = ["Upload", "SourceFile", "Original"]


def run(upload):
    tasks.run_upload(upload.pk)
    upload.refresh_from_db()
    return upload


def recover(after=2 * jobs.PRESUMED_DEAD):
    with time_machine.travel(timezone.now() + after):
        tasks.recover_uploads()


def before_reading(monkeypatch, interruption):
    def read(sources, progress, **options):
        interruption(progress)
        return real(sources, progress, **options)

    real = revision_loader.read_revision
    monkeypatch.setattr(revision_loader, "read_revision", read)


def at_once(*calls):
    """The result or the error of each, all in threads with a connection of their own."""
    barrier = threading.Barrier(len(calls))

    def call(work):
        barrier.wait()
        try:
            return work()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        futures = [pool.submit(call, each) for each in calls]
    return [each.exception() or each.result() for each in futures]


def killed_before_the_commit(work):
    """Do the work in another process, which dies once all is written but nothing committed."""

    def child():
        post_save.connect(lambda **_: os.kill(os.getpid(), signal.SIGKILL), Upload, weak=False)
        work()

    connection.close()
    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join(60)
    assert process.exitcode == -signal.SIGKILL


def test_a_job_delivered_twice_loads_once(db):
    upload = run(run(start_upload(job=job_for())))
    assert (upload.state, upload.attempt, upload.dataset.state) == ("done", 1, "draft")
    assert Action.objects.filter(slug="new").count() == 1


def test_a_bad_file_fails_its_job_with_every_finding(db):
    before = row_counts(but=RECORDS)
    bad = plain_table().content.replace(b",2020,", b",2020,-")
    upload = run(start_upload(job=job_for(Source("bad.csv", bad))))
    assert upload.state == "failed"
    said = " ".join(each.render() for each in upload.to_findings())
    assert all(place in said for place in ("bad.csv", "C7", "C53"))
    assert row_counts(but=RECORDS) == before


def test_a_crash_while_storing_leaves_nothing_and_trying_again_works(db, monkeypatch):
    before = row_counts(but=RECORDS)
    with monkeypatch.context() as patch:
        patch.setattr("projections.revisions.series.store_series", lambda revision: 1 / 0)
        upload = run(start_upload(job=job_for()))
    assert upload.state == "failed"
    assert "server's log" in upload.to_findings()[0].render()
    assert row_counts(but=RECORDS) == before
    assert run(start_upload(job=job_for())).state == "done"
    assert Original.objects.count() == 1


def test_a_job_that_was_given_up_for_dead_stores_nothing(db, monkeypatch):
    before_reading(monkeypatch, lambda progress: recover())
    assert run(start_upload(job=job_for())).state == "queued"
    assert not Revision.objects.filter(slug="new").exists()


def test_a_job_that_keeps_dying_fails_in_the_end(db):
    upload = start_upload(job=job_for())
    Upload.objects.update(state="running", attempt=jobs.MAX_ATTEMPTS)
    recover(jobs.PRESUMED_DEAD / 2)
    assert Upload.objects.get().state == "running"
    recover()
    assert "interrupted" in run(upload).to_findings()[0].render()


def test_a_failed_upload_and_its_file_are_forgotten_after_a_month(db):
    run(start_upload(job=job_for(Source("empty.csv", b""))))
    kept = run(start_upload(job=job_for()))
    recover(timedelta(days=31))
    assert (Upload.objects.get(), Original.objects.count()) == (kept, 1)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_killed_load_leaves_nothing_and_a_killed_job_is_run_again(committed):
    before, clock = row_counts(), clock_bytes("ibge-2024")
    killed_before_the_commit(lambda: load(job=job_for(), activate=True, accept=True))
    assert row_counts() == before

    upload = Upload.objects.create(kind="revision", slug="new", actor="ana")
    loading.keep_originals(upload=upload, files={"files": [plain_table()]})
    before = row_counts()
    killed_before_the_commit(lambda: run(upload))
    assert (row_counts(), Upload.objects.get().state) == (before, "running")
    assert (active_slug(), clock_bytes("ibge-2024")) == ("ibge-2024", clock)
    recover()
    assert Upload.objects.get().dataset.state == "draft"


def test_concurrent_loads_and_activations_take_turns(committed, monkeypatch):
    everyone_has_planned = threading.Barrier(3)

    def plan(*arguments):
        planned = real(*arguments)
        everyone_has_planned.wait(60)
        return planned

    real = revision_loader._plan_new
    monkeypatch.setattr(revision_loader, "_plan_new", plan)
    same, other = (job_for(plain_table(extra=extra)) for extra in (0, 1))
    results = at_once(lambda: load(job=same), lambda: load(job=same), lambda: load(job=other))
    outcomes = ["refused" if isinstance(r, Rejected) else r.report["outcome"] for r in results]
    assert sorted(outcomes) in (["created", "refused", "unchanged"], ["created", *["refused"] * 2])
    assert Revision.objects.get(slug="new").series.count() == 2 * 3
    assert active_slug() == "ibge-2024"

    rivals = Revision.objects.filter(slug__in=["new", "ibge-2018"])
    calls = [lambda each=each: activate(dataset=each, actor="bia", accept=True) for each in rivals]
    assert [type(each) for each in at_once(*calls)] == [Verdict, Verdict]
    last, first = Action.objects.filter(verb="activated")[:2]
    assert (last.slug, last.details["previous"]) == (active_slug(), first.slug)


def test_another_connection_sees_a_running_jobs_progress_and_signs_of_life(committed, monkeypatch):
    seen = []

    def look(progress):
        progress(0.5, Message("Halfway"))
        [upload] = at_once(Upload.objects.get)
        wait_until(lambda: Upload.objects.get().alive_at > upload.alive_at, 20, "a heartbeat")
        seen.append((upload.state, upload.step["template"], 0.3 < upload.progress < 0.6))

    monkeypatch.setattr(jobs, "HEARTBEAT", timedelta(milliseconds=50))
    before_reading(monkeypatch, look)
    start_upload(job=job_for())
    assert seen == [("running", "Halfway", True)]
    assert Upload.objects.get().state == "done"

import os
from unittest.mock import Mock

from celery import current_app
from kombu.exceptions import OperationalError

from projections.datasets import jobs
from projections.datasets.jobs import enqueue


def test_a_task_waits_for_the_commit(db, monkeypatch, django_capture_on_commit_callbacks):
    task = Mock()
    monkeypatch.setitem(current_app.tasks, "mock", task)
    with django_capture_on_commit_callbacks(execute=True):
        enqueue("mock", 7)
        task.assert_not_called()
    task.assert_called_once_with(7)


def test_a_broker_that_is_down_is_logged(
    db, monkeypatch, settings, caplog, django_capture_on_commit_callbacks
):
    settings.CELERY_TASK_ALWAYS_EAGER = False
    task = Mock(**{"apply_async.side_effect": OperationalError})
    monkeypatch.setitem(current_app.tasks, "mock", task)
    with django_capture_on_commit_callbacks(execute=True):
        enqueue("mock", 7)
    task.assert_not_called()
    assert "could not be run" in caplog.text


def test_a_child_process_runs_a_task(product, monkeypatch, caplog):
    monkeypatch.setattr(os, "environ", product.env)
    jobs._run_in_child("projections.activate_due", "[]")
    assert not caplog.text

import threading

from popclock.live import poll, services
from tests.support.server import wait_until


def test_a_database_that_hangs_is_reported_down_until_it_answers(monkeypatch, settings):
    answers = threading.Event()
    monkeypatch.setattr(services, "is_up", {})
    monkeypatch.setattr(services, "states", {})
    settings.DATABASE_PATIENCE_SECONDS = 0
    monkeypatch.setattr(poll.CatalogPoll, "_attempt", lambda self, step: answers.wait())
    thread = poll.CatalogPoll()
    thread.start()
    try:
        wait_until(lambda: thread.notice_silence() or services.is_up == {"database": False})
    finally:
        answers.set()
    wait_until(lambda: services.is_up == {"database": True})
    thread.stop()
    thread.join()

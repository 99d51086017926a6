import pytest
import time_machine
from django.core import checks

from popclock.live import store


@pytest.mark.parametrize(
    ("today", "said"),
    [
        ("2041-06-01", []),
        ("2041-08-01", ["The clock of ibge-2024 stops on 2042-07-01"]),
        ("2042-08-01", ["ibge-2024 covers 2022-07-01 to 2042-07-01"]),
    ],
)
def test_the_end_of_the_coverage_is_announced_a_year_ahead(db, today, said, caplog, monkeypatch):
    monkeypatch.setattr(store, "_catalog", None)
    with time_machine.travel(today):
        warnings = checks.run_checks(tags=["data"])
        store.refresh()
    assert [each.msg.split(",")[0] for each in warnings] == said
    assert [each.split(",")[0] for each in caplog.messages] == said

import pytest

from tests.support.pages import people


def test_the_largest_countries_tick_on_one_socket_under_the_uns_figures(page, server):
    sockets = []
    page.on("websocket", lambda socket: sockets.append(socket))
    page.goto(f"{server.url}/world")
    page.wait_for_selector("[data-online=true]")
    for code in ("IND", "asia"):
        page.wait_for_selector(f"#countries [data-count={code}] .changed")
    assert sum(not socket.is_closed() for socket in sockets) == 1
    brazil = server.get("/api/v1/population/BR?revision=un-2024").json()["population"]
    assert people(page.locator("#countries [data-count=BR]")) == pytest.approx(brazil, abs=5)

import json

import pytest
from websockets.sync.client import connect


@pytest.mark.smoke
def test_the_real_server_gives_a_page_its_styles_a_reading_and_a_tick(server):
    page = server.get("/?at=2030-07-01")
    assert "216.969.870" in page.text
    sheet = page.text.partition('<link rel="stylesheet" href="')[2].partition('"')[0]
    assert server.get(sheet).headers["Content-Type"].startswith("text/css")
    assert server.get("/api/v1/population/SP?at=2030-07-01").json()["population"] == 46_474_577
    with connect(f"{server.socket_url}?places=BR&mode=second", proxy=None) as socket:
        assert [json.loads(socket.recv(20))["type"] for _ in range(2)] == ["snapshot", "tick"]

import json

import pytest
from playwright.sync_api import expect
from websockets.sync.client import connect

from tests.support.municipal import RORAIMA, roraima
from tests.support.panel import activate, log_in, upload_files
from tests.support.server import wait_until

pytestmark = pytest.mark.browser


def test_from_upload_to_a_municipalitys_page_widget_and_socket(product, page, tmp_path):
    town, path = RORAIMA[1], tmp_path / "towns.csv"
    path.write_text(roraima(["Água <b>Boa</b>"]), encoding="utf-8")
    operator, server = product.create_operator(), product.serve(at="2026-12-21T12:00:00-03:00")
    log_in(page, server, *operator)
    upload_files(page, server, "municipalfit", {"files": path}, name="roraima")
    expect(page.locator("#changes")).to_contain_text("Boa Vista (RR)")
    assert server.get(f"/api/v1/population/{town}").status_code == 404
    activate(page, accept=True)
    wait_until(lambda: server.get(f"/api/v1/population/{town}").status_code == 200)
    people = server.get(f"/api/v1/population/{town}").json()["population"]

    page.goto(f"{server.url}/RR")
    page.get_by_text("Those that grow and shrink fastest").click()
    page.locator("#municipalities").get_by_role("link", name="Água <b>Boa</b>").first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Água <b>Boa</b>")
    expect(page.locator("#official")).to_contain_text("Official estimate for 2024")
    expect(page.locator("#in-uf tr.current")).to_contain_text(f"{people:,}")

    page.goto(f"{server.url}/embed/{town}?lang=en&show=official")
    expect(page.locator(".official")).to_contain_text("Official estimate for 2024")
    expect(page.locator("pop-clock")).to_contain_text(f"{people:,}")
    with connect(f"{server.socket_url}?places={town},pmb", proxy=None) as socket:
        snapshot, tick = (json.loads(socket.recv(20)) for _ in range(2))
    assert [reading["place"] for reading in snapshot["readings"]] == [town, "pmb"]
    assert tick["populations"][town] == people

"""The way of a revision through the admin panel, in a browser, against a real server."""

import json

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from websockets.sync.client import connect

from tests.support.browser import PHONE
from tests.support.panel import activate, log_in, upload_files
from tests.support.server import wait_until
from tests.support.shared import real_file

pytestmark = pytest.mark.browser

NOON = "2026-12-21T12:00:00-03:00"


def check_page(page):
    """No barrier to a screen reader, and nothing wider than the window."""
    assert [each["id"] for each in Axe().run(page).response["violations"]] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def wait_for_count(page, count):
    """Brazil gains a person in 43 s, so the minutes of a test add only a few."""
    wait_until(lambda: abs(int(page.inner_text("#count").replace(",", "")) - count) < 10, 20)


def next_revision(socket):
    while (frame := json.loads(socket.recv(30)))["type"] != "snapshot":
        pass
    return frame["readings"][0]["revision"]


def test_upload_preview_activate_and_roll_back_while_another_page_is_open(product, new_page):
    tab4 = real_file("ibge-2024/projecoes_2024_tab4_indicadores.xlsx")
    operator = product.create_operator()
    server = product.serve(at=NOON)
    visitor, panel = new_page(), new_page(viewport=PHONE, color_scheme="dark")
    visitor.goto(server.url)
    log_in(panel, server, *operator)
    check_page(panel)

    upload_files(panel, server, "revision", {"files": tab4}, name="IBGE again")
    expect(panel.locator("#places tbody tr")).to_have_count(33)
    jump = panel.locator("#places tbody td").first
    expect(panel.get_by_label("anchored")).to_be_checked()
    panel.get_by_label("monthly").check()
    panel.get_by_role("button", name="Fit again").click()
    expect(jump).to_have_text("0")
    panel.get_by_label("anchored").check()
    panel.get_by_role("button", name="Fit again").click()
    expect(jump).not_to_have_text("0")
    check_page(panel)
    foretold = int(jump.inner_text().replace(",", "").replace("−", "-"))
    assert abs(foretold) > 1000

    wait_for_count(visitor, 214_574_598)
    activate(panel)
    wait_for_count(visitor, 214_574_598 + foretold)
    panel.get_by_role("button", name="Roll back to ibge-2024").click()
    wait_for_count(visitor, 214_574_598)
    expect(panel.get_by_text("rolled back to ibge-2024")).to_be_visible()
    expect(panel.get_by_text("Visitors can still choose ibge-again")).to_be_visible()

    with connect(server.socket_url, proxy=None) as socket:
        assert next_revision(socket) == "ibge-2024"
        product.run("activate", "ibge-again")
        assert next_revision(socket) == "ibge-again"

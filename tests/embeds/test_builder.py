import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_copy_straight_after_typing_gives_the_typed_places_code(server, new_page):
    page = new_page(permissions=["clipboard-read", "clipboard-write"])
    page.goto(f"{server.url}/widget")
    page.get_by_role("textbox", name="Place", exact=True).fill("Curitiba")
    page.locator("[data-copy=script]").click()
    expect(page.locator("[data-copy=script]")).to_have_text("Copied")
    assert 'place="4106902"' in page.evaluate("navigator.clipboard.readText()")


def test_the_other_language_keeps_the_choices(server, page):
    page.goto(f"{server.url}/widget")
    page.get_by_label("Dark").check()
    page.get_by_role("textbox", name="Place", exact=True).fill("Bahia")
    page.locator("a.language").click()
    expect(page.locator("html")).to_have_attribute("lang", "pt-BR")
    expect(page.locator("#script")).to_contain_text('place="BA" lang="en" theme="dark"')

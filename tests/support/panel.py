"""An operator's steps in the admin panel, in English."""

import re

from django.contrib.auth.models import Group, User
from django.test import Client
from playwright.sync_api import expect

from projections.datasets.setup import GROUPS


def log_in(page, server, name, password):
    page.goto(f"{server.url}/admin/")
    page.fill("#id_username", name)
    page.fill("#id_password", password)
    page.press("#id_password", "Enter")
    expect(page.get_by_role("heading", name="Admin panel")).to_be_visible()


def upload_files(page, server, model, files, *, name):
    """`files` has a path, or a list of them, for each of the form's roles. Ends on the preview."""
    page.goto(f"{server.url}/admin/projections/{model}/add/")
    for role, paths in files.items():
        page.set_input_files(f"#id_{role}", paths)
    page.fill("#id_name", name)
    page.get_by_role("button", name="Read the files").click()
    page.locator("#activation, .failure, .errorlist").first.wait_for(timeout=120_000)
    assert page.locator("#activation").count(), page.inner_text("main")


def activate(page, *, accept=False):
    if accept:
        page.check("#id_understood")
    page.get_by_role("button", name="Activate now").click()
    expect(page.get_by_role("heading", name="It is on the site")).to_be_visible()


def client_of(*permissions, language="en"):
    """A signed-in operator with these permissions, for tests without a browser."""
    user = User.objects.create(username=f"user{User.objects.count()}", is_staff=True)
    user.groups.set(Group.objects.filter(name__in=[GROUPS[each] for each in permissions]))
    client = Client(headers={"Accept-Language": language})
    client.force_login(user)
    return client


def hidden(page):
    """The hidden fields that a page's forms would send back."""
    found = re.findall(r'<input type="hidden" name="(seen|shown|about)" value="(.*?)"', page.text)
    return dict(found)

"""The shell's commands for operators."""

from io import StringIO

import pytest
from django.core.management import call_command
from django.utils import translation

from projections.datasets.admin.log import what_was_done
from projections.models import Action


@pytest.mark.django_db
def test_a_new_superuser_and_a_new_password_are_in_the_log(monkeypatch):
    monkeypatch.setattr("getpass.getpass", lambda prompt: "a long secret 4711")
    call_command("createsuperuser", "--noinput", "--username=ana", "--email=", stdout=StringIO())
    call_command("changepassword", "ana", stdout=StringIO())
    logged = Action.objects.filter(kind="user").order_by("pk")
    with translation.override("en"):
        assert list(map(what_was_done, logged)) == [
            "added ana (user, superuser status: yes)",
            "changed ana (user, password)",
        ]
    assert all(each.actor.endswith("shell)") for each in logged)

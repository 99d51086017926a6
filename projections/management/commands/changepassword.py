from typing import Any

from django.contrib.auth.management.commands import changepassword
from django.utils import translation

from projections.management.base import logging_users


class Command(changepassword.Command):
    help = "Change an operator's password."

    def handle(self, *args: Any, **options: Any) -> str | None:
        with translation.override("en"), logging_users():
            return super().handle(*args, **options)

from typing import Any

from django.contrib.auth.management.commands import createsuperuser
from django.utils import translation

from projections.management.base import logging_users


class Command(createsuperuser.Command):
    help = "Create an operator for the admin panel."

    def handle(self, *args: Any, **options: Any) -> None:
        with translation.override("en"), logging_users():
            super().handle(*args, **options)

"""The ASGI application."""

import os

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "popclock.settings")
django.setup(set_prefix=False)

from popclock.serving.application import Application  # noqa: E402 (it needs the models)

application = Application()

"""The reply to an error that no view handled."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django.views import defaults

from popclock.api.replies import Problem
from projections.datasets.structure import is_corruption
from projections.messages import Message


def server_error(request: HttpRequest) -> HttpResponse:
    """Return 503 if the database is away or its files are bad, and otherwise 500."""
    error = sys.exception()
    away = isinstance(error, OperationalError | InterfaceError)
    if not away and not (error and is_corruption(error)):
        return defaults.server_error(request)
    if request.path_info.startswith("/api/"):
        text = Message("This route needs the database, which is away. Readings still work.")
        response: HttpResponse = Problem(503, text)
    else:  # without the request, whose user and messages would need the database again
        response = HttpResponse(render_to_string("site/unavailable.html"), status=503)
    response["Retry-After"] = "10"
    add_never_cache_headers(response)
    return response

"""The admin site, whose every refusal is a page that says what happened and where to go."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext, gettext_lazy

from projections.datasets.publishing import Busy, waiting_briefly
from projections.translation import say


class Panel(admin.AdminSite):
    site_header = site_title = "Popclock"
    index_title = gettext_lazy("Admin panel")
    enable_nav_sidebar = False

    def admin_view(self, view: Callable[..., Any], cacheable: bool = False) -> Any:
        @wraps(view)
        def explained(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            try:
                with waiting_briefly():
                    response = view(request, *args, **kwargs)
            except Busy as busy:
                return _page(request, 503, gettext("The site is busy"), say(busy))
            except PermissionDenied:
                text = gettext(
                    "Nothing was changed. An administrator can add your account to the group "
                    "that loads data, or to the one that activates it."
                )
                return _page(request, 403, gettext("Your account may not do this"), text)
            except Http404:
                text = gettext("It may have been deleted. The log says who did what.")
                return _page(request, 404, gettext("This page does not exist"), text)
            if response.status_code == 405:
                text = gettext("This address works only by its button, so nothing was done.")
                return _page(request, 405, gettext("Nothing was changed"), text)
            return response

        return super().admin_view(explained, cacheable)


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answer a form whose CSRF token is wrong, as it is once its user has signed in elsewhere."""
    text = gettext(
        "The page was opened before you last signed in, or the browser sent no cookie. "
        "Open it again, and repeat the step."
    )
    return _page(request, 403, gettext("Nothing was changed"), text)


def _page(request: HttpRequest, status: int, title: str, text: str) -> HttpResponse:
    signed_in = hasattr(request, "user") and request.user.is_staff
    context = {"title": title, "text": text, "site_title": "Popclock", "has_permission": signed_in}
    return render(request, "admin/projections/refused.html", context, status=status)

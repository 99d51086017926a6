"""The two permissions over the data, and the tables that are edited with Django's own forms."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext, gettext_lazy

from projections.datasets.admin.log import check_seen, kind_of
from projections.datasets.models import Action
from projections.datasets.publishing import changing, log, sign_actions
from projections.datasets.selectors import is_signed, latest_action
from projections.messages import Refusal
from projections.translation import say

if TYPE_CHECKING:
    _Mixin = admin.ModelAdmin[Any]
else:
    _Mixin = object

LOAD = "projections.load_dataset"
ACTIVATE = "projections.activate_dataset"

_SAVING_AGAIN = gettext_lazy(
    "The form still has what you typed. Saving it again overrides those changes."
)


def may(request: HttpRequest, permission: str) -> bool:
    return request.user.has_perm(permission)


def require(request: HttpRequest, permission: str) -> None:
    if not may(request, permission):
        raise PermissionDenied


def actor_of(request: HttpRequest) -> str:
    return request.user.get_username()


class SeenByOperators:
    """For a `ModelAdmin` that either permission may read, and Django's own forms never write."""

    edited_with: str | None = None

    def has_module_permission(self, request: HttpRequest) -> bool:
        return may(request, LOAD) or may(request, ACTIVATE)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_module_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.edited_with is not None and may(request, self.edited_with)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_change_permission(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request)


class Logged(_Mixin):
    """For a `ModelAdmin` with Django's own forms. Each change is logged, and made only once.

    A form that was opened before somebody else's change is refused.
    """

    def name_in_log(self, row: Any) -> str:
        return str(row)

    def record(self, request: HttpRequest, verb: Action.Verb, row: Model, **details: Any) -> None:
        kind, name = kind_of(self.model), self.name_in_log(row)
        log(actor=actor_of(request), verb=verb, kind=kind, name=name, **details)

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: dict[str, Any] | None = None,
    ) -> HttpResponse:
        view = partial(super().changeform_view, request, object_id, form_url)
        if request.method != "POST":
            return view({**(extra_context or {}), "seen": latest_action()})
        # The form's `seen` tells a second click from a later save of the same values.
        posted = repr([request.path, *request.POST.lists()])
        signature = salted_hmac(__name__, posted, algorithm="sha256").hexdigest()
        with changing():
            if "seen" in request.POST and is_signed(signature):
                messages.info(request, gettext("This was already saved."))
                return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")
            seen = latest_action()
            response = view({**(extra_context or {}), "seen": seen})
            sign_actions(after=seen, signature=signature)
            return response

    def get_form(self, request: HttpRequest, obj: Any = None, *args: Any, **options: Any) -> Any:
        base: Any = super().get_form(request, obj, *args, **options)
        if obj is None:
            return base
        kind, name = kind_of(self.model), self.name_in_log(obj)

        class Form(base):  # type: ignore[misc]
            def clean(self) -> Any:
                try:
                    check_seen(request, kind=kind, name=name)
                except Refusal as refusal:
                    self.add_error(None, f"{say(refusal)} {_SAVING_AGAIN}")
                return super().clean()

        return Form

    def construct_change_message(
        self, request: HttpRequest, form: Any, formsets: Any, add: bool = False
    ) -> Any:
        """Log a saved form too. Django calls this once for each, a new password's included."""
        row = form.instance if isinstance(form, forms.ModelForm) else form.user
        if fields := list(dict(_changed(form)).items()):
            self.record(request, Action.Verb.ADDED if add else Action.Verb.CHANGED, row, set=fields)
        return super().construct_change_message(request, form, formsets, add)

    def log_deletions(self, request: HttpRequest, queryset: Any) -> Any:
        for row in queryset:
            self.record(request, Action.Verb.DELETED, row)
        return super().log_deletions(request, queryset)


def _changed(form: forms.BaseForm) -> Iterable[tuple[str, str | bool | None]]:
    """Yield each changed field with its new value. A password has none."""
    for name in form.changed_data:
        value = form.cleaned_data.get(name)
        if "password" in name:
            yield "password", None
        elif isinstance(value, QuerySet):
            yield name, ", ".join(map(str, value))
        else:
            yield name, value if isinstance(value, bool) else str(value or "")


class EditedByLoaders(SeenByOperators, Logged):
    """For input to later loads."""

    edited_with = LOAD


class EditedByActivators(SeenByOperators, Logged):
    """For what the public sees as soon as it is saved."""

    edited_with = ACTIVATE

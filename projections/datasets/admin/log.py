"""The log in words, and the refusal of a form that is older than the log's latest entry."""

from datetime import datetime

from django.apps import apps
from django.db.models import Model
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext

from projections.datasets.models import BUNDLE_ACTOR, Action
from projections.datasets.selectors import actions_since
from projections.messages import Message, Refusal
from projections.translation import say


def check_seen(request: HttpRequest, *, kind: str, name: str) -> None:
    """Refuse a form whose subject has changed since it was drawn, and say who did what.

    The form's `seen` is the log's latest entry at that time, and `about` another subject's name.
    """
    seen = request.POST.get("seen", "")[:18]
    if not seen.isdecimal():
        return
    names = [name, *filter(str.isprintable, request.POST.getlist("about"))]
    if actions := actions_since(int(seen), kind=kind, names=names):
        raise Refusal(
            "Nothing was done, because this changed after you opened the page: {changes}. "
            "Check it again.",
            changes="; ".join(f"{who_did(each)} {what_was_done(each)}" for each in actions),
        )


def short_time(moment: datetime) -> str:
    return f"{timezone.localtime(moment):%d/%m/%Y %H:%M}"


def who_did(action: Action) -> str:
    return gettext("The first start") if action.actor == BUNDLE_ACTOR else action.actor


def what_was_done(action: Action) -> str:
    model = next((each for each in apps.get_models() if kind_of(each) == action.kind), None)
    details, notes = action.details, [str(model._meta.verbose_name) if model else action.kind]
    if details.get("previous"):
        notes.append(gettext("in place of %(previous)s") % details)
    if "at" in details:
        notes.append(short_time(datetime.fromisoformat(details["at"])))
    if "window" in details:
        notes += ["{}–{}".format(*details["window"]), details["default_method"]]
    notes.append(details.get("cause", ""))
    notes += [_field_set(model, name, value) for name, value in details.get("set", ())]
    lines = " ".join(say(Message.from_json(line)) for line in details.get("lines", ()))
    done = f"{Action.Verb(action.verb).label} {action.slug} ({', '.join(filter(None, notes))})"
    return f"{done}: {lines.removesuffix('.')}" if lines else done


def kind_of(model: type) -> str:
    """Return what the log calls a model's rows."""
    return getattr(model, "KIND", "") or model.__name__.lower()


def _field_set(model: type[Model] | None, name: str, value: str | bool | None) -> str:
    fields = model._meta.get_fields() if model else ()
    label = next((getattr(f, "verbose_name", name) for f in fields if f.name == name), name)
    if isinstance(value, bool):
        value = gettext("yes") if value else gettext("no")
    return str(label) if value is None else f"{label}: {value or '—'}"

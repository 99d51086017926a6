"""Reading datasets, their loads, the log and the operators."""

from datetime import datetime
from itertools import takewhile
from typing import TypeVar

from django.contrib.auth import get_user_model
from django.db.models import Count

from projections.datasets.history import activations
from projections.datasets.models import BUNDLE_ACTOR, Action, Dataset, Upload
from projections.messages import Message, Unknown

D = TypeVar("D", bound=Dataset)

_RECENT_FORMS = 20


def dataset_named(kind: str, name: str) -> Dataset:
    """Return the dataset of this kind and name, or refuse with the names that exist."""
    datasets = {each.slug: each for each in Dataset.objects.filter(kind=kind).order_by("pk")}
    if dataset := datasets.get(name):
        return dataset
    raise Unknown(
        "Nothing of the kind {kind} is called “{text}”. The names are {names}.",
        kind=kind,
        text=name[:60],
        names=", ".join(datasets),
    )


def active_rival(dataset: Dataset) -> Dataset | None:
    """Return the active dataset of the same kind and country, which may be this one."""
    return dataset.rivals().filter(active=True).first()


def active_datasets(model: type[D]) -> list[D]:
    """Return the active dataset of a kind in each country."""
    return list(model.objects.filter(active=True).order_by("country"))


def history(kind: str, country: str) -> list[int]:
    """Return the keys of the active dataset and of those that rollbacks would lead to, in turn."""
    keys = activations(kind, country).values_list("dataset", flat=True)
    return list(dict.fromkeys(takewhile(bool, keys)))


def latest_action() -> int:
    """Return the key of the log's latest entry, by which a form can tell what its user has seen."""
    return Action.objects.values_list("pk", flat=True).first() or 0


def actions_since(seen: int, *, kind: str, names: list[str]) -> list[Action]:
    """Return what was done to these things after an entry of the log, oldest first."""
    return list(Action.objects.filter(pk__gt=seen, kind=kind, slug__in=names).order_by("pk"))


def is_signed(signature: str) -> bool:
    """Tell whether a form with this signature was among the latest that were saved."""
    latest = Action.objects.values_list("details__form", flat=True)[:_RECENT_FORMS]
    return signature in latest


def count_datasets(model: type[Dataset]) -> int:
    return model.objects.count()


def inactive_datasets() -> list[Dataset]:
    """Return the datasets of every kind that are not active, newest first."""
    return list(Dataset.objects.filter(active=False).order_by("-pk"))


def uploads_of(dataset: Dataset) -> list[Upload]:
    """Return a dataset's loads with their files, newest first."""
    return list(dataset.uploads.prefetch_related("files"))


def file_names(upload: Upload, role: str) -> list[str]:
    return list(upload.files.filter(role=role).values_list("name", flat=True))


def unfinished_uploads() -> list[Upload]:
    return list(Upload.objects.defer("report", "findings").filter(state__in=Upload.UNFINISHED))


def last_upload(since: datetime) -> Upload | None:
    return Upload.objects.defer("report", "findings").filter(created_at__gt=since).first()


def recent_actions(count: int) -> list[Action]:
    """Return the latest entries of the log, without those of the first start."""
    return list(Action.objects.exclude(actor=BUNDLE_ACTOR)[:count])


def count_uploads() -> dict[str, int]:
    """Return the number of loads in each state."""
    counts = dict(Upload.objects.order_by().values_list("state").annotate(Count("pk")))
    return {state: counts.get(state, 0) for state in Upload.State.values}


def understood_of(dataset: Dataset) -> list[Message]:
    """Return the lines that say what each table of a dataset's loads was taken to be."""
    lines = (line for upload in uploads_of(dataset) for line in upload.report.get("understood", ()))
    return list(dict.fromkeys(map(Message.from_json, lines)))


def has_operator() -> bool:
    """Tell whether anybody can log in to the admin panel."""
    return get_user_model().objects.filter(is_staff=True).exists()

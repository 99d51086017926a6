"""What was public before: the steps that a rollback retraces, and copies of changed datasets."""

import hashlib
import uuid
from collections.abc import Iterator
from typing import Any

from django.db.models import ManyToOneRel, QuerySet

from projections.datasets.models import Activation, Dataset, Upload

_BATCH = 200  # rows held in memory at once


def add_step(dataset: Dataset, **fields: Any) -> Activation:
    fields = {"dataset": dataset} | fields
    return Activation.objects.create(kind=dataset.kind, country=dataset.country, **fields)


def add_activation(dataset: Dataset, *, from_none: bool) -> None:
    """Record that it became active. With `from_none`, a rollback can take it off the site."""
    if from_none:
        Activation.objects.create(kind=dataset.kind, country=dataset.country)
    add_step(dataset)


def activations(kind: str, country: str) -> QuerySet[Activation]:
    """Return the steps that changed which dataset is active, the latest first."""
    return Activation.objects.filter(kind=kind, country=country, earlier=None)


def step_back(dataset: Dataset) -> Activation | None:
    """Return what a rollback goes by: a change of its rows to undo, or the step to return to."""
    change = Activation.objects.filter(dataset=dataset, earlier__isnull=False).first()
    steps = activations(dataset.kind, dataset.country)
    previous = steps.exclude(dataset=dataset).first() if dataset.active else None
    if previous is None or change is None:
        return previous or change
    return change if steps.filter(pk__gt=previous.pk, pk__lt=change.pk).exists() else previous


def keep_copy(dataset: Dataset) -> Dataset:
    """Return a hidden copy of the dataset, with the rows that refer to its kind's model."""
    row = dataset.of_its_kind()
    kept = type(row).objects.create(
        kind=row.kind,
        country=row.country,
        slug=uuid.uuid4().hex,
        state=Dataset.State.KEPT,
        amends=dataset,
        **_content(row),
    )
    for rows, field in _parts(row):
        keys = list(rows.order_by("pk").values_list("pk", flat=True))
        for start in range(0, len(keys), _BATCH):
            batch = list(rows.filter(pk__in=keys[start : start + _BATCH]).order_by("pk"))
            for each in batch:
                each.pk = None
                setattr(each, field, kept)
            rows.bulk_create(batch)
    return kept


def drop_unchanged(step: Activation) -> None:
    """Take from a step's copy the rows that its change left alone, and note their digests."""
    assert step.dataset is not None
    assert step.earlier is not None
    row, kept = step.dataset.of_its_kind(), step.earlier.of_its_kind()
    unchanged: list[str] = []
    for (rows, field), (earlier, _) in zip(_parts(row), _parts(kept), strict=True):
        live = {digest for _, digest in _digests(rows, field)}
        same = {key: digest for key, digest in _digests(earlier, field) if digest in live}
        _delete(earlier, list(same))
        unchanged += same.values()
    Dataset._base_manager.filter(pk=kept.pk).update(accepted=unchanged)


def undo_change(step: Activation) -> None:
    """Give a dataset its earlier rows back. The draft that changed them is a draft again."""
    assert step.dataset is not None
    assert step.earlier is not None
    row, kept = step.dataset.of_its_kind(), step.earlier.of_its_kind()
    unchanged = set(kept.accepted)
    for (rows, field), (earlier, _) in zip(_parts(row), _parts(kept), strict=True):
        _delete(rows, [key for key, digest in _digests(rows, field) if digest not in unchanged])
        earlier.update(**{field: row})
    type(row).objects.filter(pk=row.pk).update(**_content(kept))
    kept.uploads.update(dataset=row)
    if step.draft:
        Upload.objects.filter(pk__in=step.uploads).update(dataset=step.draft)
        step.draft.state = Dataset.State.DRAFT
        step.draft.save(update_fields=["state"])
    kept.delete()


def _digests(rows: QuerySet[Any], owner: str) -> Iterator[tuple[int, str]]:
    """Yield each row's key, and a digest of all that it holds but for its key and its owner."""
    fields = rows.model._meta.concrete_fields
    names = [field.attname for field in fields if not field.primary_key and field.name != owner]
    for key, *values in rows.values_list("pk", *names).iterator(_BATCH):
        digest = hashlib.sha256(rows.model._meta.label.encode())
        for value in values:
            digest.update(value if isinstance(value, bytes | memoryview) else f"|{value}|".encode())
        yield key, digest.hexdigest()[:20]


def _delete(rows: QuerySet[Any], keys: list[int]) -> None:
    for start in range(0, len(keys), _BATCH):
        rows.filter(pk__in=keys[start : start + _BATCH]).only("pk").delete()


def _content(row: Dataset) -> dict[str, Any]:
    own = (field.attname for field in row._meta.local_concrete_fields if not field.primary_key)
    return {name: getattr(row, name) for name in ("title", "sources", *own)}


def _parts(row: Dataset) -> list[tuple[QuerySet[Any], str]]:
    """Return the dataset's rows in each of its kind's tables, and the field that refers to it."""
    relations = row._meta.get_fields(include_parents=False, include_hidden=True)
    return [
        (each.field.model._base_manager.filter(**{each.field.name: row}), each.field.name)
        for each in relations
        if isinstance(each, ManyToOneRel)
    ]

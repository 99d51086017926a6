"""A history of activations in place of each dataset's predecessor, and places as bare codes."""

from collections.abc import Iterable
from typing import Any

from django.db import migrations, models

INTERRUPTED = {
    "severity": "error",
    "message": {
        "template": "The load was interrupted, and changed nothing. Try again.",
        "values": {},
    },
    "file": "",
    "sheet": "",
    "cell": "",
}


def end_queued_downloads(apps: Any, schema_editor: Any) -> None:
    """Fail the uploads that were to download their own files. A fetch does that now."""
    uploads = apps.get_model("projections", "Upload").objects.using(schema_editor.connection.alias)
    waiting = uploads.filter(fetch=True, state__in=["queued", "running"])
    waiting.update(state="failed", findings=[INTERRUPTED])


def replay_the_log(apps: Any, schema_editor: Any) -> None:
    """Rebuild the history from the log, which also knows the steps across a deleted dataset."""
    datasets, actions, steps = (
        apps.get_model("projections", name).objects.using(schema_editor.connection.alias)
        for name in ("Dataset", "Action", "Activation")
    )
    for kind, country in sorted(set(datasets.values_list("kind", "country"))):
        rivals = {each.slug: each for each in datasets.filter(kind=kind, country=country)}
        names = _replayed(actions.filter(kind=kind, slug__in=rivals).order_by("pk"))
        names += [name for name, each in rivals.items() if each.active and names[-1:] != [name]]
        if country == "PT":  # beneath whatever an operator chose is now the world's revision
            names = [None, *filter(None, names)] * any(each.active for each in rivals.values())
        for name in names:
            steps.create(kind=kind, country=country, dataset=rivals.get(name))


def _replayed(actions: Iterable[Any]) -> list[str | None]:
    """Return the names that were active in turn. None stands for a site with none of the kind."""
    names: list[str | None] = []
    for action in actions:
        if action.verb == "activated":
            if not action.details.get("previous") and action.actor != "bundle":
                names.append(None)
            names.append(action.slug)
        elif action.verb == "rolled_back":
            while names and names.pop() != action.slug:
                pass
            names.append(action.slug)
        elif action.verb == "withdrawn":
            names.clear()
        elif action.verb == "deleted":  # and its name was used again
            names = [name for name in names if name != action.slug]
    return names


def _dataset(related_name: str = "+", **options: Any) -> Any:
    return models.ForeignKey(
        "projections.dataset", models.CASCADE, null=True, related_name=related_name, **options
    )


class Migration(migrations.Migration):
    dependencies = [("projections", "0004_official_figures")]

    operations = [
        migrations.RunPython(end_queued_downloads),
        migrations.RemoveField("upload", "fetch"),
        migrations.AlterModelOptions(
            "metropolitanset",
            {
                "default_permissions": (),
                "verbose_name": "set of areas",
                "verbose_name_plural": "sets of areas",
            },
        ),
        migrations.AlterModelOptions(
            "fetchrun",
            {
                "default_permissions": (),
                "ordering": ["-id"],
                "verbose_name": "download from the publishers",
                "verbose_name_plural": "downloads from the publishers",
            },
        ),
        migrations.RemoveField("dataset", "replaced"),
        *(
            migrations.RemoveField("place", name)
            for name in ("name", "kind", "parent", "ibge_code", "country")
        ),
        migrations.AddField("dataset", "amends", _dataset("amendments", editable=False)),
        migrations.AddField("dataset", "accepted", models.JSONField(default=list, editable=False)),
        migrations.AlterField(
            "dataset",
            "country",
            models.CharField(default="BR", max_length=60, verbose_name="country"),
        ),
        migrations.AlterField(
            "dataset",
            "state",
            models.CharField(
                choices=[
                    ("pending", "being computed"),
                    ("draft", "draft"),
                    ("ready", "ready"),
                    ("kept", "kept"),
                ],
                default="pending",
                max_length=10,
                verbose_name="state",
            ),
        ),
        migrations.AlterField(
            "action", "slug", models.CharField(max_length=150, verbose_name="name")
        ),
        migrations.AlterField(
            "action", "verb", models.CharField(max_length=20, verbose_name="action")
        ),
        migrations.CreateModel(
            name="Activation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=20)),
                ("country", models.CharField(max_length=60)),
                ("dataset", _dataset()),
                ("earlier", _dataset()),
                ("draft", _dataset()),
                ("uploads", models.JSONField(default=list)),
            ],
            options={"ordering": ["-id"], "default_permissions": ()},
        ),
        migrations.RunPython(replay_the_log),
    ]

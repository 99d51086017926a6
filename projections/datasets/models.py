"""What all kinds of loaded data share: a name, a state, activation and a log."""

from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar, Self, TypeVar

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from projections.datasets.gate import Verdict
from projections.geography import HOME
from projections.messages import Finding
from projections.readers.source import Source

BUNDLE_ACTOR = "bundle"  # who the log says installed the bundled data

D = TypeVar("D", bound="Dataset")


class _NotKept(models.Manager[D]):
    def get_queryset(self) -> models.QuerySet[D]:
        return super().get_queryset().exclude(state=Dataset.State.KEPT)


class Dataset(models.Model):
    """One of each kind is active in a country. Each kind is a subclass that sets `KIND`."""

    KIND = ""

    class State(models.TextChoices):
        PENDING = "pending", _("being computed")
        DRAFT = "draft", _("draft")  # only operators see it, and it may still change
        READY = "ready", _("ready")  # public
        KEPT = "kept", _("kept")  # for a rollback alone; `objects` leaves it out

    kind = models.CharField(_("kind"), max_length=20, editable=False)
    slug = models.SlugField(_("name"), max_length=60)
    title = models.CharField(_("title"), max_length=200)
    country = models.CharField(_("country"), max_length=60, default=HOME)  # or the world
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.PENDING)
    active = models.BooleanField(_("active"), default=False)
    sources = models.JSONField(_("sources"), default=list, blank=True)  # catalog's `Citation`s
    created_at = models.DateTimeField(_("created at"), auto_now_add=True)
    # The public dataset that this draft adds to, where it takes the place of none.
    amends = models.ForeignKey(
        "self", models.CASCADE, null=True, editable=False, related_name="amendments"
    )
    activate_at = models.DateTimeField(null=True, editable=False)
    scheduled_by = models.CharField(max_length=150, default="", editable=False)
    # The keys of the objections that they accepted. A kept copy has here the digests of the rows
    # that it shares with the dataset, and so does not hold.
    accepted = models.JSONField(default=list, editable=False)

    objects: ClassVar[_NotKept[Self]] = _NotKept()

    class Meta:
        default_permissions = ()
        permissions = [
            ("load_dataset", "Can load data and change drafts"),
            ("activate_dataset", "Can activate data and roll back"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["kind", "slug"], name="one_dataset_of_a_name"),
            models.UniqueConstraint(
                fields=["kind", "country"],
                condition=models.Q(active=True),
                name="one_active_dataset_of_a_kind",
            ),
        ]

    def __str__(self) -> str:
        return self.slug

    @property
    def status(self) -> tuple[str, str]:
        """Return its status as a CSS class and as a translated label."""
        if self.active:
            return "live", gettext("on the site")
        if self.activate_at:
            return "scheduled", gettext("waiting for its time")
        if self.state == self.State.READY:
            return self.state, gettext("not active")
        return self.state, self.get_state_display()

    def of_its_kind(self) -> "Dataset":
        """Return its row in the model of its kind."""
        model = next(each for each in Dataset.__subclasses__() if self.kind == each.KIND)
        return model._base_manager.get(pk=self.pk)

    def rivals(self) -> "models.QuerySet[Dataset]":
        """Return the datasets of its kind and country, itself included. One is active."""
        return Dataset.objects.filter(kind=self.kind, country=self.country)


class Activation(models.Model):
    """A step in the history of what was active. A rollback removes the latest steps."""

    kind = models.CharField(max_length=20)
    country = models.CharField(max_length=60)
    # None where nothing of the kind was on the site. Deleting a dataset leaves the other steps.
    dataset = models.ForeignKey(Dataset, models.CASCADE, null=True, related_name="+")
    # A step that changed the dataset's rows has their copy, and the draft that it applied if any.
    earlier = models.ForeignKey(Dataset, models.CASCADE, null=True, related_name="+")
    draft = models.ForeignKey(Dataset, models.CASCADE, null=True, related_name="+")
    uploads = models.JSONField(default=list)  # the keys of those that came with that draft

    class Meta:
        default_permissions = ()
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.kind} {self.country} {self.pk}"


class Action(models.Model):
    """Who did what. It keeps names, not keys, so that it outlives what it speaks of."""

    class Verb(models.TextChoices):
        LOADED = "loaded", _("loaded")
        ADDED = "added", pgettext_lazy("log", "added")
        EXTENDED = "extended", _("added tables to")
        ANY_SIZE = "any_size", _("overrode the check of size for")
        STRIPPED = "stripped", _("removed the tables of")
        CHANGED = "changed", _("changed")
        ACTIVATED = "activated", _("activated")
        ACCEPTED = "accepted", _("accepted the objections to")
        CORRECTED = "corrected", _("put corrected figures on the site with")
        UNDONE = "undone", _("undid a change to")
        ROLLED_BACK = "rolled_back", _("rolled back to")
        WITHDRAWN = "withdrawn", _("took off the site")
        SCHEDULED = "scheduled", _("scheduled")
        UNSCHEDULED = "unscheduled", _("cancelled the activation of")
        DELETED = "deleted", _("deleted")

    at = models.DateTimeField(_("when"), auto_now_add=True)
    actor = models.CharField(_("who"), max_length=150)
    verb = models.CharField(_("action"), max_length=20)  # a `Verb`
    kind = models.CharField(_("kind"), max_length=20)
    slug = models.CharField(_("name"), max_length=150)
    details = models.JSONField(_("details"), default=dict, blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("log entry")
        verbose_name_plural = _("log entries")

    def __str__(self) -> str:
        return f"{self.actor} {self.verb} {self.slug}"


class Generation(models.Model):
    """One row, whose token changes whenever anything public does. Servers poll it."""

    token = models.CharField(max_length=32)

    def __str__(self) -> str:
        return self.token


class BundledPart(models.Model):
    """A part of the bundled data that was installed. What an operator deletes stays deleted."""

    name = models.CharField(primary_key=True, max_length=100)

    def __str__(self) -> str:
        return self.name


class BackgroundJob(models.Model):
    """Work that is queued, claimed by one worker, and watched for signs of life."""

    class State(models.TextChoices):
        QUEUED = "queued", _("waiting")
        RUNNING = "running", _("being read")
        DONE = "done", _("finished")
        FAILED = "failed", _("failed")

    UNFINISHED = (State.QUEUED, State.RUNNING)

    actor = models.CharField(_("who"), max_length=150)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.QUEUED)
    attempt = models.SmallIntegerField(default=0)  # only the latest attempt may store its result
    alive_at = models.DateTimeField(default=timezone.now)  # the job's last sign of life
    progress = models.FloatField(default=0)  # 0 to 1
    step = models.JSONField(null=True)  # a `Message`
    findings = models.JSONField(default=list)
    created_at = models.DateTimeField(_("when"), auto_now_add=True)

    class Meta:
        abstract = True

    @property
    def unfinished(self) -> bool:
        return self.state in self.UNFINISHED

    def to_findings(self) -> list[Finding]:
        return [Finding.from_json(finding) for finding in self.findings]


class Upload(BackgroundJob):
    """One load, from the admin panel or the command line."""

    kind = models.CharField(_("kind"), max_length=20)
    slug = models.CharField(_("name"), max_length=60)
    options = models.JSONField(default=dict)
    report = models.JSONField(default=dict)  # what the loader keeps for its preview
    dataset = models.ForeignKey(Dataset, models.CASCADE, null=True, related_name="uploads")

    verdict = Verdict()  # of the gate, in the process that stored the load and made it live

    class Meta:
        ordering = ["-id"]
        default_permissions = ()
        verbose_name = _("upload")
        verbose_name_plural = _("uploads")

    def __str__(self) -> str:
        return self.slug


class Original(models.Model):
    """A file's bytes, kept once however often it is loaded."""

    sha256 = models.CharField(primary_key=True, max_length=64)
    content = models.BinaryField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.sha256


@dataclass(frozen=True, slots=True, kw_only=True)
class Fetched(Source):
    """A file that was downloaded, with where and when."""

    url: str  # the publisher's address, even where a mirror served it
    mirrored: bool
    version: str  # as the server told it, to ask later whether the file has changed
    fetched_at: datetime


class SourceFile(models.Model):
    """One file of a load. Only a downloaded one has the fields of `Fetched`."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    role = models.CharField(max_length=40)  # the form's field: "files", "births"
    name = models.CharField(max_length=255)
    size = models.BigIntegerField()  # bytes
    original = models.ForeignKey(Original, models.PROTECT, related_name="uses")
    url = models.TextField(default="")
    mirrored = models.BooleanField(default=False)
    version = models.CharField(max_length=200, default="")
    fetched_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.name

    def to_source(self) -> Source:
        content = bytes(self.original.content)
        if self.fetched_at is None:
            return Source(self.name, content)
        return Fetched(
            self.name,
            content,
            url=self.url,
            mirrored=self.mirrored,
            version=self.version,
            fetched_at=self.fetched_at,
        )


class Place(models.Model):
    """A place that a revision's rows may refer to. `geography` has all that is known of it."""

    code = models.CharField(_("code"), primary_key=True, max_length=50)

    class Meta:
        verbose_name = _("place")
        verbose_name_plural = _("places")

    def __str__(self) -> str:
        return self.code

"""A fetch that runs in the background."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from projections.datasets.models import BackgroundJob
from projections.fetching.results import UNSUCCESSFUL, Result

DAILY_ACTOR = "daily check"  # who the log says made its drafts


class FetchRun(BackgroundJob):
    """One fetch from the admin panel, a server's start or the daily check."""

    mode = models.CharField(max_length=10)  # a `Mode`
    parts = models.JSONField(default=list)  # names; none means all
    results = models.JSONField(default=list)  # of the parts that have ended

    class Meta:
        ordering = ["-id"]
        default_permissions = ()
        verbose_name = _("download from the publishers")
        verbose_name_plural = _("downloads from the publishers")

    def __str__(self) -> str:
        return f"fetch {self.pk}"

    def to_results(self) -> list[Result]:
        return [Result.from_json(each) for each in self.results]

    @property
    def has_failures(self) -> bool:
        """Tell whether the run, or one of its parts, failed or was stopped."""
        outcomes = {each["outcome"] for each in self.results}
        return self.state == self.State.FAILED or not outcomes.isdisjoint(UNSUCCESSFUL)

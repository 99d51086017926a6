"""The first page: what is live, and what to do next."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext

from projections.datasets.admin.base import (
    DatasetAdmin,
    dataset_admins,
    progress_url,
    url_of,
)
from projections.datasets.admin.log import short_time, what_was_done
from projections.datasets.admin.permissions import ACTIVATE, LOAD, may
from projections.datasets.models import Action, Dataset, Upload
from projections.datasets.selectors import (
    active_datasets,
    count_datasets,
    inactive_datasets,
    last_upload,
    latest_action,
    recent_actions,
    unfinished_uploads,
)
from projections.fetching.admin import run_url
from projections.fetching.models import FetchRun
from projections.fetching.parts import PARTS
from projections.fetching.results import Mode
from projections.fetching.selectors import found_by_daily_check, last_run, staleness_warning
from projections.geography import HOME
from projections.revisions.admin.additions import additions_to
from projections.revisions.coverage import active_coverage_warnings
from projections.revisions.selectors import active_revision, load_revision
from projections.translation import say

_RECENT_ACTIONS = 6
_RECENT_FAILURE = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Errand:
    """Something that waits for the operator, and the link that deals with it."""

    text: str
    label: str
    url: str


def landing_context(request: HttpRequest, app_list: list[dict[str, Any]]) -> dict[str, Any]:
    """Return what the home page shows to this user."""
    kinds, seen = dataset_admins(), latest_action()
    shown = {Upload, Action, FetchRun, *(each.model for each in kinds.values())}
    others = [model for app in app_list for model in app["models"] if model["model"] not in shown]
    if not (may(request, LOAD) or may(request, ACTIVATE)):
        return {"others": others}
    revision = active_revision(HOME)
    additions = additions_to(load_revision(revision)) if revision else []
    parts, run = [(part.title, part.is_loaded()) for part in PARTS.values()], last_run()
    return {
        "is_operator": True,
        "seen": seen,
        "others": others,
        "cautions": list(filter(None, [*active_coverage_warnings(), staleness_warning()])),
        "errands": [*_fetch_errands(run), *_errands()],
        "kinds": [_card(each) for each in kinds.values()],
        "dataset": revision,
        "additions": additions,
        "fetchable": revision is not None and revision.slug in PARTS,
        "parts": parts,
        "lacking": not all(loaded for _, loaded in parts),
        "run": run,
        "daily": settings.POPCLOCK_DAILY_CHECK,
        "actions": [
            (each.at, each.actor, what_was_done(each)) for each in recent_actions(_RECENT_ACTIONS)
        ],
    }


def _card(kind: DatasetAdmin) -> dict[str, Any]:
    return {
        "opts": kind.opts,
        "purpose": kind.purpose,
        "active": [(each, kind.summary(each)) for each in active_datasets(kind.model)],
        "count": count_datasets(kind.model),
    }


def _fetch_errands(run: FetchRun | None) -> list[Errand]:
    if run and run.unfinished:
        text = gettext("Data is being downloaded from its publishers. The site stays up meanwhile.")
        return [Errand(text, gettext("See the progress"), run_url(run))]
    if run and run.has_failures and run.created_at > timezone.now() - _RECENT_FAILURE:
        text = (
            gettext("The daily check for new data failed.")
            if run.mode == Mode.DAILY
            else gettext("Part of the last download failed.")
        )
        return [Errand(text, gettext("See why"), run_url(run))]
    return []


def _errands() -> list[Errand]:
    errands = []
    for upload in unfinished_uploads():
        text = gettext("%(name)s is being loaded.") % {"name": upload}
        errands.append(Errand(text, gettext("See the progress"), progress_url(upload)))
    last = last_upload(since=timezone.now() - _RECENT_FAILURE)
    if last and last.state == Upload.State.FAILED:
        text = gettext("The last load, of %(name)s, failed and changed nothing.") % {"name": last}
        errands.append(Errand(text, gettext("See why"), progress_url(last)))
    for dataset in inactive_datasets():
        if dataset.activate_at:
            when = short_time(dataset.activate_at)
            text = gettext("%(name)s goes live on %(when)s.") % {"name": dataset, "when": when}
            errands.append(Errand(text, gettext("Open"), url_of(dataset)))
        elif dataset.state == Dataset.State.DRAFT:
            text = gettext("The draft %(name)s waits to be checked.") % {"name": dataset}
            if found := found_by_daily_check(dataset):
                news = ", ".join(map(say, found.added))
                text = gettext("IBGE has published new data (%(part)s: %(tables)s). %(draft)s") % {
                    "part": say(found.title),
                    "tables": news,
                    "draft": text,
                }
            errands.append(Errand(text, gettext("Check and activate"), url_of(dataset)))
    return errands

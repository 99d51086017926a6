"""What earlier fetches and loads have left, and how old it is."""

from collections.abc import Collection
from itertools import chain

from django.db.models import Q, QuerySet
from django.utils import timezone

from projections.datasets.models import Action, Dataset, Fetched, SourceFile, Upload
from projections.datasets.selectors import history
from projections.fetching.models import DAILY_ACTOR, FetchRun
from projections.fetching.results import Mode, Outcome, Result
from projections.geography import BRAZIL, UFS
from projections.messages import Message
from projections.methods.months import customary_basis
from projections.revisions.models import Revision
from projections.school_age.models import SchoolAgeSet
from projections.towns.ages.models import TownTables
from projections.towns.areas.models import MetropolitanSet
from projections.towns.fit.selectors import load_municipalities, newest_estimate_year

STALE_MONTHS = 15  # estimates are for 1 July, and come out by the end of August
# A load of any other kind keeps what the active dataset has and its files lack.
_REPLACED_WHOLE = {MetropolitanSet.KIND, SchoolAgeSet.KIND}


def _loaded_files(kind: str = "", name: str = "") -> QuerySet[SourceFile]:
    files = SourceFile.objects.filter(upload__state=Upload.State.DONE)
    files = files.filter(upload__kind=kind) if kind else files
    return files.filter(upload__dataset__slug=name) if name else files


def kept_copy(url: str) -> Fetched | None:
    """Return the file that was last loaded from this address."""
    file = _loaded_files().filter(url=url).order_by("fetched_at", "pk").last()
    source = file and file.to_source()
    return source if isinstance(source, Fetched) else None


def kept_addresses(start: str) -> set[str]:
    """Return the addresses of the kept files that begin so."""
    return set(_loaded_files().filter(url__startswith=start).values_list("url", flat=True))


def has_files(kind: str, name: str = "") -> bool:
    """Tell whether the named dataset, or else the active one of a kind, was loaded from files."""
    files = _loaded_files(kind, name)
    return (files if name else files.filter(upload__dataset__active=True)).exists()


def has_own_files(kind: str) -> bool:
    """Tell whether the active dataset of a kind was made from files that an operator brought."""
    return _loaded_files(kind).filter(upload__dataset__active=True, url="").exists()


def has_every_town() -> bool:
    """Tell whether every municipality of every UF has a clock."""
    ufs = load_municipalities().ufs
    return all(uf.code in ufs and ufs[uf.code].is_whole for uf in UFS)


def lineage(kind: str) -> list[int]:
    """Return the key of Brazil's active dataset of a kind, and of those that it builds on."""
    keys = history(kind, BRAZIL.code)
    return keys[:1] if kind in _REPLACED_WHOLE else keys


def checksums_on_site(kind: str, name: str = "") -> set[str]:
    """Return the checksums of the files behind the named dataset, or else the active one."""
    files = _loaded_files(kind, name)
    files = files if name else files.filter(upload__dataset__in=lineage(kind))
    return set(files.values_list("original_id", flat=True))


def dataset_holding(checksums: Collection[str], kind: str, name: str = "") -> Dataset | None:
    """Return a dataset that was made from all these files: the site's if it was, or the newest."""
    held: dict[int, set[str]] = {}
    files = _loaded_files(kind)
    if name:
        files = files.filter(Q(upload__dataset__slug=name) | Q(upload__dataset__amends__slug=name))
    for key, checksum in files.values_list("upload__dataset", "original_id"):
        held.setdefault(key, set()).add(checksum)
    keys = [*lineage(kind), *sorted(held, reverse=True)]
    found = [key for key in keys if held.get(key, set()) >= set(checksums)]
    return Dataset.objects.filter(pk__in=found[:1]).first()


def was_undone(draft: Dataset) -> bool:
    """Tell whether a draft's tables were on the site, until an operator rolled them back."""
    added = Action.objects.filter(
        verb=Action.Verb.EXTENDED, kind=draft.kind, at__gte=draft.created_at
    )
    return added.filter(details__draft=draft.slug).exists()


def last_fetched_load(part: str) -> Upload | None:
    """Return the latest load that a fetch of this part made, drafts apart."""
    loads = Upload.objects.filter(dataset__state=Dataset.State.READY, options__fetched__part=part)
    return loads.defer("report", "findings").first()


def _daily_drafts() -> list[Result]:
    runs = FetchRun.objects.filter(mode=Mode.DAILY)
    return [each for run in runs for each in run.to_results() if each.outcome is Outcome.DRAFT]


def was_offered(checksums: Collection[str]) -> bool:
    """Tell whether a daily check made a draft of these files, even one that was deleted since."""
    return any({f["sha256"] for f in each.files} >= set(checksums) for each in _daily_drafts())


def found_by_daily_check(draft: Dataset) -> Result | None:
    """Return what the daily check found, if this draft is its work."""
    if not draft.uploads.filter(actor=DAILY_ACTOR).exists():
        return None
    named = (e for e in _daily_drafts() if (e.kind, e.dataset) == (draft.kind, draft.slug))
    return next(named, None)


def last_run() -> FetchRun | None:
    return FetchRun.objects.first()


def files_on_site(revision: str) -> list[SourceFile]:
    """Return the downloaded files behind a revision, and the latest behind each other kind."""
    files = list(_loaded_files(Revision.KIND, revision).exclude(url="").order_by("pk"))
    others = Dataset.objects.filter(active=True).exclude(kind=Revision.KIND).order_by("pk")
    for kind in others.values_list("kind", flat=True):
        fetched = _loaded_files(kind).exclude(url="")
        loads = filter(None, (fetched.filter(upload__dataset=key) for key in lineage(kind)))
        # Each load of ages brings only its own years.
        files += chain(*reversed([*loads])) if kind == TownTables.KIND else next(loads, [])
    return list({file.url: file for file in files}.values())


def dataset_of(result: Result) -> Dataset | None:
    """Return the dataset that a part made or found, unless it was deleted since."""
    return Dataset.objects.filter(kind=result.kind, slug=result.dataset).first()


def staleness_warning() -> Message | None:
    """Return a warning if the newest loaded estimates are over 15 months old."""
    if (year := newest_estimate_year()) is None:
        return None
    today = timezone.localdate()
    months = today.year * 12 + today.month - 1 - customary_basis(BRAZIL.code).month_of_figure(year)
    if months < STALE_MONTHS:
        return None
    return Message(
        "The newest municipal estimates are for 1 July {year}, over 15 months ago. IBGE publishes "
        "new ones each August.",
        year=str(year),
    )

"""What `load` and `fetch` share: storing a revision's load and saying how it went."""

from argparse import ArgumentParser
from typing import Any

from projections.datasets.kinds import Job, Prepared
from projections.datasets.models import Dataset
from projections.management.loading import LoadingCommand
from projections.messages import Finding, Message, Severity
from projections.revisions.coverage import coverage_warning
from projections.revisions.models import Revision
from projections.revisions.selectors import load_revision, stored_revision

_DONE = {
    "created": "Made the revision {name}, with {places} fitted on {first}-{last}.",
    "extended": "Added tables to {name}.",
    "unchanged": "{name} already has all these figures.",
}
_WOULD = {
    "created": "This would make {name}, with {places} fitted on {first}-{last}.",
    "extended": "This would add tables to {name}.",
    "unchanged": _DONE["unchanged"],
}


class RevisionCommand(LoadingCommand):
    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--activate", action="store_true", help="make it the active revision")
        parser.add_argument("--dry-run", action="store_true", help="read and check; write nothing")
        parser.add_argument("--json", action="store_true", help="print what was read as JSON")

    def finish(self, job: Job, prepared: Prepared, options: dict[str, Any]) -> None:
        report = prepared.report
        self.print_warnings(prepared.findings)
        verdict = self.store(
            job, prepared, activate=options["activate"], dry_run=options["dry_run"]
        )
        warnings = prepared.findings + verdict
        revision = stored_revision(job.name)
        if revision and not options["dry_run"]:
            uncovered = _as_warnings(coverage_warning(load_revision(revision)))
            self.print_warnings(uncovered)
            warnings += uncovered
        understood = [str(Message.from_json(each)) for each in report["understood"]]
        if options["json"]:
            summary = {
                "revision": job.name,
                "dry_run": options["dry_run"],
                "active": bool(revision and revision.active),
                "files": [{"name": each.name, "sha256": each.sha256} for each in job.sources],
                "warnings": [warning.render() for warning in warnings],
            }
            self.print_json(summary | report | {"understood": understood})
            return
        first, last = report["window"]
        count = len(report["places"])
        outcome = (_WOULD if options["dry_run"] else _DONE)[report["outcome"]].format(
            name=job.name, places=f"{count} place{'s' * (count > 1)}", first=first, last=last
        )
        status = "Nothing was written." if options["dry_run"] or not revision else _status(revision)
        if revision and report["outcome"] == "extended" and not options["dry_run"]:
            status += f" Its default method is {revision.default_method}."
        self.stdout.write("\n".join([*understood, f"{outcome} {status}"]))


def _as_warnings(message: Message | None) -> list[Finding]:
    return [Finding(Severity.WARNING, message)] if message else []


def _status(revision: Revision) -> str:
    if revision.active:
        return "It is active."
    state = "a draft" if revision.state == Dataset.State.DRAFT else "not active"
    return f"It is {state}: `popclock activate {revision.slug}` puts it on the site."

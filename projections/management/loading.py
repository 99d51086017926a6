"""What the commands that load files share."""

import time
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from django.db import transaction

from projections.datasets.gate import SIZE_RULES, Acceptance, Verdict
from projections.datasets.kinds import Job, Prepared, Progress
from projections.datasets.loading import store_load
from projections.datasets.models import Dataset
from projections.management.base import ProductCommand, shell_actor
from projections.messages import Finding, Message, Rejected, Severity
from projections.revisions.coverage import coverage_warning
from projections.revisions.models import Revision
from projections.revisions.selectors import load_revision, stored_revision

_QUIET_SECONDS = 2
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


class LoadingCommand(ProductCommand):
    accept: Acceptance = False

    def execute(self, *args: Any, **options: Any) -> str | None:
        if options.get("name"):
            options["name"] = options["name"].strip().lower()
        self.accept = options.get("accept") or (SIZE_RULES if options.get("any_size") else False)
        return super().execute(*args, **options)

    def add_accept(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--accept",
            action="store_true",
            help="go live despite the objections that stopped it; the log records this",
        )

    def add_any_size(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--any-size",
            action="store_true",
            help="load a table that is far from the known figures; the log records this",
        )
        self.add_accept(parser)

    def store(
        self, job: Job, prepared: Prepared, *, activate: bool, dry_run: bool = False
    ) -> list[Finding]:
        """Store a load through the gate, and print and return what the gate said of it.

        A dry run only asks the gate, and warns of what would stop the load.
        """
        with transaction.atomic():
            upload = store_load(
                job=replace(job, files={}) if dry_run else job,
                prepared=prepared,
                activate=activate,
                accept=dry_run or self.accept,
            )
            if dry_run:
                transaction.set_rollback(True)
        return self.print_verdict(upload.verdict, dry_run=dry_run)

    def print_verdict(self, verdict: Verdict, *, dry_run: bool = False) -> list[Finding]:
        findings = verdict.warnings(dry_run=dry_run)
        self.print_warnings(findings)
        return findings

    @property
    def actor(self) -> str:
        return shell_actor()

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """Show progress as a bar on a terminal, else as lines. A rejection's warnings follow it."""
        try:
            with self._bar() if self.stderr.isatty() else self._lines() as progress:
                yield progress
        except Rejected as rejected:
            self.print_warnings(rejected.findings)
            raise

    def print_warnings(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            if finding.severity is Severity.WARNING:
                self.stderr.write(f"Warning: {finding.render()}", self.style.WARNING)

    @contextmanager
    def _bar(self) -> Iterator[Progress]:
        from rich.console import Console
        from rich.progress import BarColumn, TaskProgressColumn, TextColumn
        from rich.progress import Progress as Bar

        columns = BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
        with Bar(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("", total=1)
            yield lambda fraction, step: bar.update(task, completed=fraction, description=str(step))

    @contextmanager
    def _lines(self) -> Iterator[Progress]:
        """Print a line a step, holding the first back so that a quick refusal stands alone."""
        held: list[str] = []
        last, started = None, time.monotonic()

        def release() -> None:
            while held:
                self.stderr.write(held.pop(0))

        def report(fraction: float, step: Message) -> None:
            nonlocal last
            if step != last:
                held.append(f"{fraction:4.0%} {step}")
                last = step
            if time.monotonic() - started > _QUIET_SECONDS:
                release()

        yield report
        release()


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

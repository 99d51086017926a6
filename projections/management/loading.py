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
from projections.management.base import ProductCommand, shell_actor
from projections.messages import Finding, Message, Rejected, Severity

_QUIET_SECONDS = 2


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
        lines = [
            Message("It would need --accept: {cause}", cause=line)
            if dry_run
            else Message("Accepted: {cause}", cause=line)
            for line in verdict.lines
        ]
        findings = [Finding(Severity.WARNING, line) for line in (*lines, *verdict.notes)]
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

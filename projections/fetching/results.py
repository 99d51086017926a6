"""Why a fetch runs, and what came of each part."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from projections.messages import Finding, Message, Severity


class Mode(StrEnum):
    """What a fetch may change. The values are stored."""

    LIVE = "live"  # an operator asked: what is new goes on the site
    DRAFT = "draft"  # an operator who may not activate asked
    MISSING = "missing"  # a server starts: only what the site lacks goes live
    DAILY = "daily"  # new estimates and revisions become drafts
    DRY_RUN = "dry-run"  # downloads and checks, and stores nothing
    CHECK = "check"  # only says what is new


class Outcome(StrEnum):
    """How a part ended. The values are stored, and printed in JSON."""

    ADDED = "added"
    DRAFT = "draft"
    NEW = "new"
    UNCHANGED = "unchanged"
    STOPPED = "stopped"  # by the gate; it is kept as a draft
    FAILED = "failed"


UNSUCCESSFUL = (Outcome.STOPPED, Outcome.FAILED)
OUTCOMES = {
    Outcome.ADDED: Message("added"),
    Outcome.DRAFT: Message("draft"),
    Outcome.NEW: Message("new"),
    Outcome.UNCHANGED: Message("nothing new"),
    Outcome.STOPPED: Message("stopped"),
    Outcome.FAILED: Message("failed"),
}


@dataclass(frozen=True, slots=True)
class Result:
    """What came of one part."""

    part: str
    title: Message
    outcome: Outcome
    kind: str = ""
    dataset: str = ""
    added: list[Message] = field(default_factory=list)  # the tables that are new
    left_out: list[Message] = field(default_factory=list)
    files: list[dict[str, Any]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def label(self) -> Message:
        return OUTCOMES[self.outcome]

    @property
    def errors(self) -> list[Finding]:
        return [each for each in self.findings if each.severity is Severity.ERROR]

    @property
    def warnings(self) -> list[Finding]:
        return [each for each in self.findings if each.severity is Severity.WARNING]

    def to_json(self) -> dict[str, Any]:
        """Return it as it is stored, with messages that can still be translated."""
        return {
            "part": self.part,
            "title": self.title.to_json(),
            "outcome": self.outcome.value,
            "kind": self.kind,
            "dataset": self.dataset,
            "added": [each.to_json() for each in self.added],
            "left_out": [each.to_json() for each in self.left_out],
            "files": self.files,
            "findings": [each.to_json() for each in self.findings],
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Result":
        return cls(
            part=data["part"],
            title=Message.from_json(data["title"]),
            outcome=Outcome(data["outcome"]),
            kind=data["kind"],
            dataset=data["dataset"],
            added=list(map(Message.from_json, data["added"])),
            left_out=list(map(Message.from_json, data["left_out"])),
            files=data["files"],
            findings=list(map(Finding.from_json, data["findings"])),
        )

"""Sentences for users that are made without Django and translated when they are shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

__all__ = ["Refusal"]

Translate = Callable[[str], str]

_MOST_LISTED = 10


class Name(str):
    """A name in Portuguese, which a message writes in its reader's language."""

    english: str

    @classmethod
    def of(cls, portuguese: str, english: str) -> str:
        if english in ("", portuguese):
            return portuguese
        name = cls(portuguese)
        name.english = english
        return name


def shortened(names: Sequence[str]) -> str:
    """Join names for a message: the first few, and how many more there are."""
    more = f" (+{len(names) - _MOST_LISTED})" if len(names) > _MOST_LISTED else ""
    first = names[:_MOST_LISTED]
    english = (getattr(name, "english", name) for name in first)
    return Name.of(", ".join(first) + more, ", ".join(english) + more)


class Message:
    """An English `str.format` template and its values. The template is the translation key.

    Values are text, Python numbers or other messages, so that a message can be stored as JSON.
    """

    __slots__ = ("template", "values")

    def __init__(self, template: str, /, **values: "str | float | Message") -> None:
        self.template = template
        self.values = values

    def render(self, translate: Translate = str, *, english: bool | None = None) -> str:
        """Fill the template. Its names are in English unless it was translated."""
        template, values = translate(self.template), dict(self.values)
        english = template == self.template if english is None else english
        for name, value in self.values.items():
            if isinstance(value, Message):
                values[name] = value.render(translate, english=english)
            elif english and isinstance(value, Name):
                values[name] = value.english
        return template.format_map(values)

    def to_json(self) -> dict[str, Any]:
        values: dict[str, Any] = dict(self.values)
        for name, value in self.values.items():
            if isinstance(value, Message):
                values[name] = value.to_json()
            elif isinstance(value, Name):
                values[name] = [str(value), value.english]
        return {"template": self.template, "values": values}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Message":
        values = dict(data["values"])
        for name, value in data["values"].items():
            if isinstance(value, dict):
                values[name] = cls.from_json(value)
            elif isinstance(value, list):
                values[name] = Name.of(*value)
        return cls(data["template"], **values)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"Message({self.render()!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.render())


class Refusal(ValueError):
    """Input that cannot be used. The message names the cause and is fit to show to the user."""

    def __init__(self, template: str, /, **values: str | float | Message) -> None:
        super().__init__(template)
        self.message = Message(template, **values)

    def __str__(self) -> str:
        return str(self.message)


class Unknown(Refusal):
    """A place, revision or table that does not exist."""


class Uncovered(Refusal):
    """An instant or a year for which there is no figure."""


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


@dataclass(frozen=True, slots=True)
class Finding:
    """Something wrong or doubtful in an input. An error blocks the load; a warning does not."""

    severity: Severity
    message: Message
    file: str = ""
    sheet: str = ""
    cell: str = ""

    @property
    def where(self) -> str:
        return ", ".join(part for part in (self.file, self.sheet, self.cell) if part)

    def render(self, translate: Translate = str, *, english: bool | None = None) -> str:
        text = self.message.render(translate, english=english)
        return f"{self.where}: {text}" if self.where else text

    def to_json(self) -> dict[str, Any]:
        return {
            "severity": self.severity.value,
            "message": self.message.to_json(),
            "file": self.file,
            "sheet": self.sheet,
            "cell": self.cell,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Finding":
        message = Message.from_json(data["message"])
        return cls(Severity(data["severity"]), message, data["file"], data["sheet"], data["cell"])


class Rejected(Refusal):
    """A refusal that carries every finding about the input, of which at least one is an error."""

    def __init__(self, findings: list[Finding]) -> None:
        self.findings = findings
        self.errors = [finding for finding in findings if finding.severity is Severity.ERROR]
        super().__init__("The input has errors ({count}).", count=len(self.errors))

    def __str__(self) -> str:
        return "\n".join(error.render() for error in self.errors)

"""Why a file does not open, whatever its format."""

from projections.messages import Refusal


class NotATable(Refusal):
    """A file of another kind, which an archive may hold beside its tables."""


def not_a_table() -> NotATable:
    return NotATable("This is not a table. Send a CSV, XLS, XLSX, ODS, JSON or ZIP file.")


def damaged() -> Refusal:
    return Refusal("The file is damaged or was cut short. Download it again.")


def encrypted() -> Refusal:
    return Refusal("The file is protected by a password. Save a copy without one.")

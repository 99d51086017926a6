"""How much one load may hold, and the refusals of a file that does not open."""

from dataclasses import dataclass

from projections.messages import Refusal
from projections.readers.source import MEGABYTE

MAX_UNPACKED_BYTES = 500 * MEGABYTE
# IBGE's largest table, its life tables, has 2.3 million cells.
MAX_CELLS = 25_000_000  # rows times columns, blanks included, over all the sheets of all the files
MAX_REVISION_CELLS = 10_000_000  # up to 2.5 GB of memory, if every figure differs
MAX_COLUMNS = 16_384  # as in Excel
MAX_JSON_BYTES = 50 * MEGABYTE  # parsed JSON takes ten times its size; SIDRA's replies are smaller
MAX_HTML_BYTES = 20 * MEGABYTE  # parsed in Python, at about a megabyte a second
MAX_XML_BYTES = 50 * MEGABYTE
MAX_TABLES = 2000  # in a sheet; IBGE's life tables have 51
MAX_HEADINGS = 20_000  # in a sheet: enough for each municipality and sex
MAX_PLACES = 20_000  # in a table; Brazil has about 11,000 districts
MAX_MEMBERS = 500
MAX_NESTING = 2
MAX_WORKBOOK_MEMORY = 1024 * MEGABYTE
MAX_WORKBOOK_SECONDS = 120


@dataclass(slots=True)
class Allowance:
    """What is left of the limits while the files of one load are opened."""

    most_cells: int = MAX_CELLS
    cells_spent: int = 0
    unpacked: int = MAX_UNPACKED_BYTES
    members: int = MAX_MEMBERS

    @property
    def cells(self) -> int:
        return self.most_cells - self.cells_spent

    def too_many_cells(self) -> Refusal:
        return Refusal(
            "The tables span more than the limit of {limit} million cells. "
            "Delete stray cells far from the table, or split the file.",
            limit=self.most_cells // 1_000_000,
        )

    def check_cells(self, count: int) -> None:
        if count > self.cells:
            raise self.too_many_cells()

    def check_shape(self, height: int, width: int) -> None:
        if width > MAX_COLUMNS:
            raise Refusal("A row has more than {limit} columns.", limit=MAX_COLUMNS)
        self.check_cells(max(width, 1) * height)

    def spend_cells(self, count: int) -> None:
        self.check_cells(count)
        self.cells_spent += count

    def spend_unpacked(self, size: int) -> None:
        if size > self.unpacked:
            raise Refusal(
                "Unpacked, the files are larger than the limit of {limit} MB.",
                limit=MAX_UNPACKED_BYTES // MEGABYTE,
            )
        self.unpacked -= size

    def spend_members(self, count: int) -> None:
        if count > self.members:
            raise Refusal("The archive holds more than {limit} files.", limit=MAX_MEMBERS)
        self.members -= count


class NotATable(Refusal):
    """A file of another kind, which an archive may hold beside its tables."""


def not_a_table() -> NotATable:
    return NotATable("This is not a table. Send a CSV, XLS, XLSX, ODS, JSON or ZIP file.")


def damaged() -> Refusal:
    return Refusal("The file is damaged or was cut short. Download it again.")


def encrypted() -> Refusal:
    return Refusal("The file is protected by a password. Save a copy without one.")

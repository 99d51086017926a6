"""What the commands that write a table share: its format, and where it goes."""

import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from popclock.api.downloads import file_of
from projections import sheets
from projections.clocks.clock import Clock
from projections.management.base import ProductCommand
from projections.messages import Refusal


class TableCommand(ProductCommand):
    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--revision", help="default: the active one")
        add("--format", choices=sheets.FORMATS, help="default: by --out's ending, or csv")
        add("--json", action="store_const", dest="format", const="json")
        add("--lang", choices=("pt", "en"), help="write the headers in words, with units")
        add("--out", type=Path, help="default: standard output")

    def file_format(self, options: dict[str, Any]) -> str:
        """Return the format that the options ask for, or refuse them before any work."""
        ending = options["out"].suffix[1:].lower() if options["out"] else ""
        if ending in ("xls", "ods") and not options["format"]:
            raise Refusal("The name after --out must end in .csv, .json or .xlsx.")
        file_format: str = options["format"] or (ending if ending in sheets.FORMATS else "csv")
        if file_format == "xlsx" and not options["out"] and sys.stdout.isatty():
            raise Refusal("A workbook cannot be printed. Name a file with --out.")
        return file_format

    def check_fits(self, rows: int, file_format: str) -> None:
        if file_format == "xlsx":
            sheets.check_fits_worksheet(rows)

    def write(
        self,
        sheet: sheets.Sheet,
        rows: int,
        file_format: str,
        options: dict[str, Any],
        *,
        clocks: Sequence[Clock],
        sources: Iterable[str] = (),
    ) -> None:
        pieces = file_of(
            sheet, file_format=file_format, clocks=clocks, sources=sources, lang=options["lang"]
        )
        if options["out"]:
            sheets.save(options["out"], pieces)
            self.stderr.write(f"Wrote {rows:,} rows to {options['out']}", style_func=str)
        elif binary := getattr(self.stdout, "buffer", None):  # a file is UTF-8 on any terminal
            binary.writelines(pieces)
        else:
            self.stdout.write(b"".join(pieces).decode(), ending="")

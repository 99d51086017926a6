"""Tells what a file is, and opens archives."""

import gzip
import html
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from projections.messages import Finding, Message, Refusal, Rejected, Severity
from projections.readers.files import limits
from projections.readers.files.dbase import is_dbase, read_dbase
from projections.readers.files.delimited import (
    read_delimited,
    unpack_eurostat,
    without_frame_labels,
)
from projections.readers.files.encodings import decode_text
from projections.readers.files.grid import Grid, clean
from projections.readers.files.json_replies import read_json
from projections.readers.files.limits import NotATable, damaged, encrypted, not_a_table
from projections.readers.files.markup import is_spreadsheet_xml, read_spreadsheet_xml, read_web_page
from projections.readers.files.workbooks import read_workbook
from projections.readers.source import MAX_FILE_BYTES, Source, check_file_size

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OTHER_FORMATS = {b"%PDF": "PDF", b"Rar!": "RAR", b"7z\xbc\xaf": "7z", b"\x89PNG": "PNG"}
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)")
_JSON = re.compile(r'\s*(\[\s*[\[\]{]|\{\s*["}])')
_MARKUP = re.compile(r"\s*<[!?a-zA-Z]")
_ACCENT_ENTITY = re.compile(r"&(?:[a-zA-Z](?:acute|grave|tilde|circ|cedil)|#(?:19|2\d)\d);")
# zipfile inflates the other methods without a bound, whatever size is asked for.
_BOUNDED = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_UNPACKING_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, RuntimeError, OverflowError, ValueError),
)


def load_grids(source: Source) -> list[Grid]:
    """Return the sheets of a file, or of all the tables in an archive. Raises `Rejected`."""
    grids, findings = open_source(source, limits.Allowance())
    if any(finding.severity is Severity.ERROR for finding in findings):
        raise Rejected(findings)
    return grids


def open_source(source: Source, allowance: limits.Allowance) -> tuple[list[Grid], list[Finding]]:
    """Return a file's sheets, and a finding for each of its parts that does not open."""
    loader = _Loader(allowance)
    return loader.grids_of(source, depth=0), loader.findings


def unpacked_starts(source: Source, most: int) -> Iterator[Source]:
    """Yield the first `most` bytes of a file, or of each file that it packs."""
    packed = io.BytesIO(source.content)
    if source.content.startswith(b"\x1f\x8b"):
        with _unpacking():
            yield Source(source.name, gzip.GzipFile(fileobj=packed).read(most))
    elif source.content.startswith(b"PK\x03\x04"):
        with _unpacking():
            archive, allowance = zipfile.ZipFile(packed), limits.Allowance()
        allowance.spend_members(len(archive.infolist()))
        for member in archive.infolist():
            if member.compress_type in _BOUNDED:
                with _unpacking(), archive.open(member) as file:
                    content = file.read(most)
                allowance.spend_unpacked(len(content))
                yield Source(f"{source.name}/{member.filename}", content)
    else:
        yield Source(source.name, source.content[:most])


@dataclass
class _Loader:
    allowance: limits.Allowance
    findings: list[Finding] = field(default_factory=list)

    def grids_of(self, source: Source, depth: int) -> list[Grid]:
        try:
            return self._open(source, depth)
        except Refusal as refusal:
            skipped = depth > 0 and isinstance(refusal, NotATable)
            message = Message("Skipped, because it is not a table.") if skipped else refusal.message
            severity = Severity.WARNING if skipped else Severity.ERROR
            self.findings.append(Finding(severity, message, source.name))
            return []

    def _open(self, source: Source, depth: int) -> list[Grid]:
        content = source.content
        check_file_size(len(content))
        if kind := _OTHER_FORMATS.get(content[:4]):
            raise NotATable(
                "This is a {kind} file. Send a CSV, XLS, XLSX, ODS, JSON or ZIP file.", kind=kind
            )
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return self._open_zip(source, depth)
        if content.startswith(b"\x1f\x8b"):
            _check_nesting(depth)
            with _unpacking():
                content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_FILE_BYTES + 1)
            self.allowance.spend_unpacked(len(content))
            return self._open(Source(source.name, content), depth + 1)
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            return _filled(read_workbook(source, self.allowance))
        if is_dbase(content):
            return _filled([Grid(source.name, "", *read_dbase(content, self.allowance))])
        return _filled(self._read_text(source))

    def _read_text(self, source: Source) -> list[Grid]:
        text = decode_text(source.content)
        if is_spreadsheet_xml(text):
            check_file_size(len(source.content), limits.MAX_XML_BYTES)
            return read_spreadsheet_xml(source.name, text, self.allowance)
        if _MARKUP.match(text):
            check_file_size(len(source.content), limits.MAX_HTML_BYTES)
            return [Grid.from_rows(source.name, "", read_web_page(text, self.allowance))]
        if _JSON.match(text):
            check_file_size(len(source.content), limits.MAX_JSON_BYTES)
            return [Grid.from_rows(source.name, "", read_json(text, self.allowance))]
        if _ACCENT_ENTITY.search(text, 0, 1 << 16):  # TabNet's; their semicolons separate nothing
            text = _ACCENT_ENTITY.sub(lambda found: html.unescape(found[0]), text)
        coded = read_delimited(text, self.allowance)
        return [unpack_eurostat(Grid(source.name, "", *coded, True, text[-1:].isdecimal()))]

    def _open_zip(self, source: Source, depth: int) -> list[Grid]:
        with _unpacking():
            archive = zipfile.ZipFile(io.BytesIO(source.content))
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        if any(member.flag_bits & 1 for member in members):
            raise encrypted()
        self.allowance.spend_unpacked(sum(member.file_size for member in members))
        names = {member.filename for member in members}
        if names & _WORKBOOK_PARTS:
            return _filled(read_workbook(source, self.allowance))
        if "[Content_Types].xml" in names:
            raise not_a_table()
        _check_nesting(depth)
        self.allowance.spend_members(len(members))
        grids = []
        for member in sorted(members, key=lambda member: member.filename):
            if not _LITTER.search(member.filename):
                name = f"{source.name}/{clean(member.filename)}"
                grids += self.grids_of(Source(name, _unpack(archive, member)), depth + 1)
        if not grids:
            raise NotATable("The archive holds no table that can be read.")
        return grids


def _filled(grids: Iterable[Grid]) -> list[Grid]:
    grids = [without_frame_labels(grid) for grid in grids]
    if not (grids := [grid for grid in grids if any(cell != "" for cell in grid.cells.flat)]):
        raise NotATable("The file is empty.")
    return grids


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except _UNPACKING_ERRORS as error:
        raise damaged() from error


def _check_nesting(depth: int) -> None:
    if depth >= limits.MAX_NESTING:
        raise Refusal("Archives are nested too deeply. Unpack the file first.")


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    check_file_size(member.file_size)
    if member.compress_type not in _BOUNDED:
        raise Refusal("The archive uses an unusual compression. Unpack the file first.")
    with _unpacking(), archive.open(member) as file:
        return file.read(member.file_size + 1)

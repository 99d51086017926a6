"""Text in whichever encoding it was saved."""

import codecs
import re
from contextlib import suppress

from projections.readers.files.limits import damaged, not_a_table

_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
# What Excel writes for "CSV" on Windows, "CSV (MS-DOS)" and "CSV (Macintosh)".
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_PORTUGUESE = re.compile(
    r"(?<!\d)(?:[áâãàçéêíóôõú]|(?<![a-z])[ÁÂÃÀÇÉÊÍÓÔÕÚ](?![a-z]{0,1}[A-Z][a-z]))"
)
_FOREIGN = re.compile("[^\x00-\x7f\xa0áâãàçéêíóôõúüÁÂÃÀÇÉÊÍÓÔÕÚÜºª°¹²³–—‘’“”…‰§]")
_ENCODED_TWICE = re.compile("Ã[\xa0-\xba]")
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_WINDOWS = bytes(range(256)).decode("cp1252", "replace")
_SAMPLE = 1 << 18


def decode_text(content: bytes) -> str:
    text = _decode(content).lstrip("\ufeff").rstrip("\x1a\x00")
    if len(_CONTROL.findall(text[:4096])) > len(text[:4096]) / 100:
        raise not_a_table()
    if _ENCODED_TWICE.search(text, 0, _SAMPLE):
        for code_page in ("cp1252", "latin-1"):
            with suppress(UnicodeError):
                return text.encode(code_page).decode().lstrip("\ufeff")
    return text


def _decode(content: bytes) -> str:
    if wide := _wide_encoding(content):
        try:
            return content.decode(wide)
        except UnicodeError as error:
            raise damaged() from error
    content = content.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeError):
        return content.decode()
    sample = content[:_SAMPLE]
    escaped = content.decode(errors="surrogateescape")
    if len(_UTF8_LETTER.findall(sample)) >= len(_STRAY_BYTE.findall(escaped, 0, _SAMPLE)):
        # UTF-8 into which a few letters were pasted from Windows, or the other way round.
        return _STRAY_BYTE.sub(lambda stray: _WINDOWS[ord(stray[0]) & 0xFF], escaped)
    best = max(_CODE_PAGES, key=lambda page: _likelihood(sample.decode(page, "replace")))
    return content.decode(best, "replace")


def _likelihood(text: str) -> tuple[int, int]:
    """Score a decoding. Accents alone would not do: Windows's no-break space is DOS's `á`."""
    return -len(_FOREIGN.findall(text)), len(_PORTUGUESE.findall(text))


def _wide_encoding(content: bytes) -> str | None:
    if encoding := next((own for marks, own in _MARKS if content.startswith(marks)), None):
        return encoding
    even, odd = content[:2000:2], content[1:2000:2]
    if odd.count(0) > 0.8 * len(odd) and not even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > 0.8 * len(even) and not odd.count(0) else None

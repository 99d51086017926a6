"""Text in whichever encoding it was saved."""

from projections.readers.files.limits import damaged, not_a_table

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")
# The others are what Excel writes for "CSV", "CSV (MS-DOS)" and "CSV (Macintosh)".
_ENCODINGS = (*_UNICODE, "cp1252", "cp850", "mac-roman")


def decode_text(content: bytes) -> str:
    """Return a file's text. All of it is examined: the first accent may come on the last line."""
    import chardet

    found = chardet.detect(content, max_bytes=len(content) + 1, include_encodings=_ENCODINGS)
    if found["encoding"] is None:
        raise not_a_table()
    try:
        return content.decode(found["encoding"]).rstrip("\x1a\x00")  # DOS's end of file
    except UnicodeError as error:
        raise damaged() from error

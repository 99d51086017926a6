"""Update the Portuguese catalogue from the source and compile it: `make messages`.

Babel does the work, so that contributors need no GNU gettext.
"""

import io
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.conf import settings
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parents[1]
PO = ROOT / "popclock" / "locale" / "pt_BR" / "LC_MESSAGES" / "django.po"
MO = PO.with_suffix(".mo")

_REFUSALS = ("Refusal", "Unknown", "Uncovered", "UnknownPlace", "AmbiguousPlace", "NotATable")
_KEYWORDS = {
    **DEFAULT_KEYWORDS,
    **dict.fromkeys(("Message", *_REFUSALS, "gettext_lazy", "gettext_noop")),
    "ngettext_lazy": (1, 2),
    "pgettext_lazy": ((1, "c"), 2),
}
_TEMPLATES = {".html", ".svg", ".txt", ".xml"}
_ADMIN = ROOT / "templates" / "admin"  # Django's templates; all others are Jinja2's
_JINJA = {"newstyle_gettext": "true", "silent": "false"}
_FIXED_DATE = datetime(2026, 12, 21, tzinfo=UTC)  # a changing date would show in every diff


def _sources() -> Iterator[tuple[Path, str, str]]:
    """Yield each file that may hold messages, with Babel's way to read it, and its text."""
    if not settings.configured:
        settings.configure(USE_I18N=True)
    for package in ("popclock", "projections", "templates"):
        for path in sorted((ROOT / package).rglob("*")):
            if path.suffix == ".py" and "migrations" not in path.parts:
                yield path, "python", path.read_text(encoding="utf-8")
            elif path.suffix in _TEMPLATES and path.is_relative_to(_ADMIN):
                lines = templatize(path.read_text(encoding="utf-8")).splitlines()
                yield path, "python", "\n".join(line.strip() for line in lines)
            elif path.suffix in _TEMPLATES and package == "templates":
                yield path, "jinja2.ext:babel_extract", path.read_text(encoding="utf-8")


def updated() -> Catalog:
    """Every message in the source, with the translation that the catalogue has for it."""
    old = read_po(io.BytesIO(PO.read_bytes() if PO.exists() else b""))
    catalogue = Catalog(
        "pt_BR",
        header_comment="# Popclock in Brazilian Portuguese.",
        project="Popclock",
        version="1",
        msgid_bugs_address="none",
        last_translator="The Popclock contributors",
        language_team="pt_BR",
        creation_date=_FIXED_DATE,
        revision_date=_FIXED_DATE,
        fuzzy=False,
    )
    # Babel's own rule has a third form, for exact millions, which no message needs.
    catalogue.mime_headers = [("Plural-Forms", "nplurals=2; plural=(n != 1);")]
    for path, method, text in _sources():
        found = extract(method, io.BytesIO(text.encode()), _KEYWORDS, options=_JINJA)
        for _, key, _, context in found:
            where = [(path.relative_to(ROOT).as_posix(), 0)]
            known = old.get(key, context)
            alike = known and known.pluralizable == isinstance(key, tuple)
            catalogue.add(key, known.string if alike else None, where, context=context)
    return catalogue


def untranslated(catalogue: Catalog) -> list[Message]:
    return [
        message
        for message in catalogue
        if message.id
        and not (all(message.string or [""]) if message.pluralizable else message.string)
    ]


def compiled(catalogue: Catalog) -> bytes:
    file = io.BytesIO()
    write_mo(file, catalogue)
    return file.getvalue()


def save(catalogue: Catalog) -> None:
    with PO.open("wb") as file:
        write_po(file, catalogue, width=100, include_lineno=False)
    draft = MO.with_suffix(".new")
    draft.write_bytes(compiled(catalogue))
    draft.replace(MO)


if __name__ == "__main__":
    current = updated()
    save(current)
    for message in untranslated(current):
        print(f"Untranslated, in {message.locations[0][0]}: {message.id}")

"""Years and dates in labels. A day of the year is its month * 100 + its day of the month."""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from projections.readers.files.grid import Cell, text_of
from projections.readers.labels.ages import AgeGroup
from projections.readers.labels.words import label_of, strip_marks

FIRST_YEAR, LAST_YEAR = 1800, 2999
NEW_YEAR = 101

_MONTH = r"(?:\d\d?|(?:jan|fe[vb]|mar|a[bp]r|ma[iy]|ju[nl]|ago|aug|se[tp]|o[uc]t|nov|de[zc])[a-z]*)"
_TIME = r"(?:[ t]\d\d? \d\d[\d apmz]*)?"
_FORMS = [
    re.compile(form)
    for form in (
        r"(?:(?:ano|year|x|y|em) ?)?(\d{4})(?: 00?)?",
        rf"(\d{{4}}) {_MONTH} \d\d?{_TIME}",
        r"(\d{4})(?: 07|0701|1231|0101)",
        r"(\d{4}) yr\1",  # the World Bank's exports
        rf"(?:em )?(?:\d\d?(?: ?o|st)? (?:de )?)?{_MONTH} (?:de |\d\d?(?:st)? )?(\d{{4}}){_TIME}",
    )
]
_GROUPED = re.compile(r"[12][., ]\d{3}(?:[.,]00?|0*[eE]\+?0?3)?")  # 2.010, or 2.010E+03
_IN_TEXT = re.compile(r"(?<![\d.,])(?:19|20|21)\d\d(?![.,]?\d)")
MONTHS = re.compile(
    r"\b(?:(jan)(?:eiro|uary)?|(fe[vb])(?:ereiro|ruary)?|(mar)(?:co|ch)?|(a[bp]r)(?:il)?|(ma[iy])o?"
    r"|(jun)(?:ho|e)?|(jul)(?:ho|y)?|(a[gu][og])(?:u?sto?)?|(se[tp])(?:t?embro|tember)?"
    r"|(o[uc]t)(?:ubro|ober)?|(nov)(?:embro|ember)?|(de[zc])(?:embro|ember)?)\b"
)
_WITHOUT_YEAR = re.compile(r"(?:(?:0?1|15|3[01]) ?o? (?:de )?)?\w+")
# 1 July as IBGE's note writes it, and as a spreadsheet counts days when a cell loses its format.
_MIDYEARS = {
    str(form): year
    for year in range(1950, 2151)
    for form in (f"{year}.5", f"{year},5", (date(year, 7, 1) - date(1899, 12, 30)).days)
}
_YEAR_AND_MONTH = re.compile(r"(19[5-9]\d|20\d\d|2100)(0[1-9]|1[0-2])")  # 200507
_SHORT_YEAR = re.compile(
    r"(?i)(\d\d?[/.-](?:\d\d?|[a-z]{3})[/.-]|(?:[a-z]{3,4}|censo|popula[^\W\d_]+)[ _/.-]?|['’]?)"
    r"(\d\d|(?<![\d/.-])\d)"
)
_COUNT = re.compile(r"(?i)pop|censo|nasc|obt")
_RELEASE = re.compile(
    r"(?i)tab(?:ela|le) \d+|\b(?:gerad|export|emitid|atualiz|acess|generat|divulg|publica[dcçt]"
    r"|publish|releas|revist|extra[ic]|updat|consult|download|enviad)"
    r"(?:(?!refer[eê]nc|\bcens[ou])[^)])*"
)
_BACKGROUND = re.compile(r"(?i)\b(?:revis[ae]d|vers[aãi]o|malha|base\b|based|lei\b)[^)]*")
_LATEST_SHORT_YEAR = 70  # IBGE projects to 2070


def parse_year(cell: Cell) -> int | None:
    """Read `2010`, `2.010`, `2010 (1)`, `01/07/2010`, `2010-07-01`, `jul/2010` or a date."""
    if isinstance(cell, date):
        year = cell.year
    elif isinstance(cell, float):
        year = int(cell) if cell.is_integer() else 0
    elif _GROUPED.fullmatch(text := strip_marks(cell)):
        year = int(text[0] + text[2:5])
    else:
        label = label_of(cell)
        year = next((int(found[1]) for form in _FORMS if (found := form.fullmatch(label))), 0)
    return year if FIRST_YEAR <= year <= LAST_YEAR else None


def years_in(text: str) -> list[int]:
    """Return the years that a title or a header mentions, in its order."""
    return [int(year) for year in _IN_TEXT.findall(text)]


def without_release(text: str) -> str:
    """Drop what a label says of its publication: such a year is never that of the figures."""
    return _RELEASE.sub("", text)


def without_background(text: str) -> str:
    """Drop also its version, borders, basis and law, whose years count only for want of others."""
    return _BACKGROUND.sub("", without_release(text))


@lru_cache(maxsize=4096)
def year_of(cell: Cell) -> int | None:
    """Return the year of a label: as `parse_year`, and also `202007` and `2020,5`."""
    if joined := _YEAR_AND_MONTH.fullmatch(text_of(cell)):
        return int(joined[1])
    return parse_year(cell) or _MIDYEARS.get(text_of(cell))


def day_of(cell: Cell) -> int | None:
    """Return the day of a date, or of `jul` and `1º de julho`. None for a year alone."""
    if joined := _YEAR_AND_MONTH.fullmatch(text_of(cell)):
        return int(joined[2]) * 100 + 1
    year, label = parse_year(cell), label_of(cell)
    if not (year or (MONTHS.search(label) and _WITHOUT_YEAR.fullmatch(label))):
        return None
    if isinstance(cell, date):
        return cell.month * 100 + cell.day
    before, found, after = label.partition(str(year))
    if year and not found:  # 2.010
        return None
    numbers = [int(number) for number in re.findall(r"\d\d?", before or after)]
    if named := MONTHS.search(label):
        month, day = named.lastindex or 0, [*numbers, 1][0]
    elif before and len(numbers) > 1:
        day, month = numbers[:2]
        # Nobody dates a population 7 January, so that is 1 July as Americans write it.
        month, day = (day, month) if month > 12 or (day, month) == (7, 1) else (month, day)
    else:
        month, day = [*numbers, 1, 1][:2] if numbers else (0, 0)
    return month * 100 + day if 1 <= month <= 12 else None


def month_of(cell: Cell) -> int | None:
    """Return the first day of the month that a cell names or numbers."""
    label = label_of(cell)
    return int(label) * 100 + 1 if re.fullmatch(r"0?[1-9]|1[0-2]", label) else day_of(cell)


def age_typed_as_date(cell: Cell) -> AgeGroup | None:
    """Return the group, `1-4`, `5-9` or `10-14`, that a spreadsheet has turned into this date."""
    label = label_of(cell)
    if isinstance(cell, date):
        pairs = [{cell.day, cell.month}, {cell.month, cell.year % 100}]
    elif named := MONTHS.search(label):
        pairs = [{named.lastindex or 0, *map(int, re.findall(r"\d{1,4}", label))}]
    else:
        return None
    return next((AgeGroup(*ages) for ages in ((1, 4), (5, 9), (10, 14)) if {*ages} in pairs), None)


def with_full_years(labels: list[Cell], hints: Sequence[int], named: bool) -> list[Cell]:
    """Write out the two-digit years among the labels, where their neighbours settle the century.

    That takes a four-digit year among the labels, or one in the title (`hints`) that ends in the
    same digits, or a run that turns the century, as 91, 00, 10 do. Dates, counts such as
    `pop22` and labels that are `named` as years need only be several.
    """
    matches = enumerate(_SHORT_YEAR.fullmatch(text_of(label)) for label in labels)
    if not (short := {index: found for index, found in matches if found}):
        return labels
    digits = list(dict.fromkeys(int(found[2]) for found in short.values()))
    anchors = [year for label in labels for year in years_in(text_of(label))]
    anchors = anchors or [year for year in hints if year % 100 in digits and min(digits) > 1]
    dated = all(re.search("[/.-]", found[1]) for found in short.values())
    in_time = sorted(digits, key=lambda year: (year <= _LATEST_SHORT_YEAR, year))
    turns = len(digits) > 2 and digits in (in_time, in_time[::-1]) and in_time != sorted(digits)
    turns |= {99, 0} <= set(digits) and 50 not in digits
    # Were they the ages of `pop22`, the table would have no year at all.
    named |= not hints and min(digits) > 1 and all(_COUNT.match(f[1]) for f in short.values())
    if not anchors and not (turns or ((named or dated) and len(digits) > 1)):
        return labels
    middle = (min(anchors) + max(anchors)) // 2 if anchors else 2000 + _LATEST_SHORT_YEAR - 49
    full = list(labels)
    for index, found in short.items():
        year = middle + (int(found[2]) - middle + 50) % 100 - 50
        full[index] = f"{found[1].lstrip(chr(39) + '’')}{year}"
    return full

"""Words in cells, without their footnote marks."""

import re
from functools import lru_cache

from projections.geography import fold
from projections.readers.files.grid import Cell, text_of
from projections.readers.labels.facets import Sex

LONGEST_LABEL = 300  # longer text is a note, and is not worth matching

_MARK = r"\((?:\d{1,2}|[a-m]|\*{1,4})\)|\[(?:\d{1,2}|[a-z])\]|⁽?[⁰¹²³⁴-⁹]⁾?|[*†‡]"
_LEADER = r"(?<=[^\d .]) ?\.{3,}"  # the dots that lead the eye across a printed table
_MARKS = re.compile(rf"(?:\s?(?:{_MARK})){{1,6}}$|^(?:{_MARK})\s?|{_LEADER}$")
_SEXES = {
    word: sex
    for sex, words in {
        Sex.BOTH: "total,t,ambos,ambos os sexos,ambos sexos,todos,both,both sexes,all,hm,mf",
        Sex.MALE: "homens,homem,h,masculino,masculina,masc,male,males,men,man",
        Sex.FEMALE: "mulheres,mulher,f,feminino,feminina,fem,female,females,women,woman",
    }.items()
    for word in words.split(",")
}
_UNSTATED = re.compile(
    r"\b(ignorad[oa]s?|ign|sem declaracao|nao (declarad|informad)[oa]|desconhecid[oa]|unknown"
    r"|not stated|unk|^ig$)\b"
)
_TOTAL = re.compile(
    r"(sub ?)?total( geral| result(ado)?)?|grand total|soma|sum|tudo|tod[oa]s( as idades)?"
    r"|all( ages)?"
)


def strip_marks(text: str) -> str:
    """Remove footnote marks: `548.952(1)` is `548.952`, and `Brasil*` is `Brasil`."""
    if all(end.isalpha() or end.isdecimal() for end in text[:1] + text[-1:]):
        return text[:LONGEST_LABEL]
    return _MARKS.sub("", text[:LONGEST_LABEL]).strip() or text[:LONGEST_LABEL]


def has_mark(cell: Cell) -> bool:
    """Whether a cell has a footnote mark."""
    return isinstance(cell, str) and strip_marks(cell) != cell[:LONGEST_LABEL]


@lru_cache(maxsize=2048)  # a label is asked in turn whether it is a total, a sex, an age…
def label_of(cell: Cell) -> str:
    """Return the cell as headers are compared: `CÓD. (1)` is `cod`."""
    return fold(strip_marks(text_of(cell)))


def is_word(cell: Cell) -> bool:
    return text_of(cell)[:2].isalpha()


def is_total(cell: Cell) -> bool:
    return _TOTAL.fullmatch(label_of(cell)) is not None


def is_unstated(cell: Cell) -> bool:
    """Whether the label is of people whom a classification could not place: `Idade ignorada`."""
    return _UNSTATED.search(label_of(cell)) is not None


def parse_sex(cell: Cell, m_means: Sex | None = None) -> Sex | None:
    """Read a sex. `M` is mulheres beside `H` and masculino beside `F`, so it must be told."""
    label = label_of(cell)
    return m_means if label == "m" else _SEXES.get(label)


def is_sex(cell: Cell, m_means: Sex | None = None) -> bool:
    return parse_sex(cell, m_means) is not None

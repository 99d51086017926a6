"""Which part of the people a label names: an area, a colour, a kind of event or a cause."""

import re

from projections.readers.cells.labels import is_total, is_unstated, label_of
from projections.readers.cells.places import parse_place
from projections.readers.facets import NOT_STATED, TOTAL
from projections.readers.grid import Cell
from projections.readers.headers import TERRITORY_WORDS

# Parts that titles and headers often name. One that is not here is caught by its size.
_COLOUR = r"(?:branc|pret|pard|negr|amarel)"  # which many names have too: Rio Branco, Ouro Preto
_CATEGORY = (
    rf"urb(?:an[ao]?s?)?|rur(?:al|ais)?|indigenas?|{_COLOUR}os"
    rf"|(?:^|(?<=cao )|(?<=oas )|(?<=cor )|(?<=raca )|(?<=\d )){_COLOUR}[ao]s?"
)
_KIND_OF_EVENT = (
    r"(?:fe|neona|perina)ta(?:l|is)|maternos|maternal(?! age)|(?:evitav|prevenive)\w+|preventable"
    r"|avoidable|violent(?:[ao]s?)?|acidentais|accidental|mal definid[ao]s|prematur[ao]s|premature"
    r"|preterm|pre termo|baixo peso|low birth ?weight|cesar(?:[ei][ao]s?|ian[ao]s?)|ca?esarean"
    r"|gemelares|(?:homi|sui|femini)cid(?:ios?|es?)|(?<=maes )adolescentes|teenage|anomalias?"
    r"|hospitalares|domiciliares|(?<=obitos )naturais"
)
# Causes are too many to list, so whatever follows "óbitos por" is one, unless it is a way of
# setting out all the events, or their source.
_CAUSE = re.compile(
    r"\b(?:obitos?|mortes?|mortalidade|falecimentos|nascimentos|nascidos vivos|deaths|mortality"
    r"|births)(?: (?:registrad|ocorrid)[ao]s| de residentes| no brasil)?"
    r"(?: (?:por|p) (?:resid|ocorr)\w*)?"
    r" (?:por|(?:devid|atribuid|associad|relacionad)[ao]s? a[os]{0,2}|decorrentes? d[aeo]s?"
    r"|causad[ao]s por|due to|caused by|attributed to|from|by) (?P<cause>\D+)"
)
_NO_CAUSE = re.compile(
    rf"(?:{TERRITORY_WORDS}|(?:resid|ocorr|occur|regi|loca|lugar|distri|tod|ida?d|fx|faixa|grupo)\w*"
    r"|anos?|years?|mes(?:es)?|months?|dias?|days?|datas?|dates?|semanas?|weeks?|periodos?|periods?"
    r"|[bt]r?imestres?|semestres?|quarters?|ages?|single|five|calendar|sexos?|sex(?:es)?|genero"
    r"|gender|coortes?|cohorts?|birth|mother\w*|maternal|mae|cor|raca|race|natureza|situacao|forma"
    r"|numero|ordem|order|escolaridade|peso|duracao|capitulo|categoria|cid"
    r"|tipos?(?! de parto \w{3})"
    r"|causas?(?= ?$| e | de (?:morte|obito)| basica| cid| segundo| n[ao] | em | ano| sexo| idade)"
    r"|causes?|all|any|cada|each|mil|cem|hab\w*|areas?|zonas?|bairros?|escolas?|schools?|cartorios?"
    r"|count(?:y|ies)|cities|towns|provinces?|nuts|concelhos?|(?:macro|micro|meso)rr\w+|divisao"
    r"|unid\w*|the|civil|vital|ibge|sidra|sim|sinasc|datasus|tabnet|ine|eurostat|table|brazil"
    r"|portugal|jan\w*)\b"
)
KNOWN_PART = re.compile(
    rf"\b({_CATEGORY}|ativa|(?:des)?ocupada|alfabetizada|{_KIND_OF_EVENT}"
    r"|causas externas|(?<=por )covid(?: 19)?"
    r"|(?<=migracao )interna|(?<=migratorio )interno|intern\w+(?= (?:net )?migration))\b"
)
_SPELLINGS = dict.fromkeys(("urb", "urban", "urbano", "urbanos", "urbanas"), "urbana")
_SPELLINGS |= {"rur": "rural", "rurais": "rural"}
_BOTH_AREAS = re.compile(r"\burban\w* (?:e |and )?rura\w+|concentrac\w+ urbanas?")


def group_in(label: str) -> str | None:
    """Return the subgroup that a phrase such as `população urbana` is limited to."""
    if found := KNOWN_PART.search(_BOTH_AREAS.sub("", label)):
        return category_of(found[0])
    cause = found["cause"] if (found := _CAUSE.search(label)) else ""
    return None if not cause or _NO_CAUSE.match(cause) or parse_place(cause) else category_of(cause)


def is_category(cell: Cell) -> bool:
    """Whether the whole label is a familiar part of the people, such as `Rural`."""
    return re.fullmatch(_CATEGORY, label_of(cell)) is not None


def category_of(cell: Cell) -> str:
    """Return a subgroup's label in the one spelling that lets several files be read together."""
    if cell == "" or is_total(cell):
        return TOTAL
    return NOT_STATED if is_unstated(cell) else _SPELLINGS.get(label_of(cell), label_of(cell))

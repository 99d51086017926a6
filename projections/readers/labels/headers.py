"""Which dimension a header names, in Portuguese and English."""

import re
from functools import lru_cache

from projections.readers.files.grid import Cell, text_of
from projections.readers.labels.facets import Dimension
from projections.readers.labels.words import LONGEST_LABEL, label_of

_OF = r"(?: d[aeo]s?| of)?"
STATE_WORDS = r"ufs?|estados?|states?|unidades? (?:d[ae] federacao|federativas?)"
TOWN_WORDS = (
    r"muni?|munic|municipios?|municipal|municipalit(?:y|ies)|cidades?|city|town|capital|capitais"
)
COUNTRY_WORDS = r"pais(?:es)?|country|countries|entity|nation"
TERRITORY_WORDS = (
    rf"{TOWN_WORDS}|{STATE_WORDS}|{COUNTRY_WORDS}|places?|localidades?|locais|locality|location"
    r"|territorio|territory|unidade (?:territorial|geografica)|(?:grandes? )?regi(?:ao|oes)|region"
    r"|(?:meso|micro)rregi(?:ao|oes)|concentracao urbana|brasil"
)
_CODE = (
    r"cod|codigo|code|geocod(?:igo|e)?|ibge|sigla|nome|name|tcode|tercodigo|iso(?: ?[23]c?)?|m49"
)
_PLACE_WORD = rf"{TERRITORY_WORDS}|{_CODE}|local|lugar|geo|area"
_BESIDE = (
    r"cd|co|id|sg|nm|no|abbrev|res|residencia|completo|digitos|\d|e|d[aeo]|and|of|ref|labels"
    r"|alpha|a[23]|numeric"
)
_AGE = (
    r"(?:nu )?(?:idades?|ages?)|(?:faixas?|grupos?)(?: quinquena\w+)?(?: etari[ao]s?| de idades?)"
)
_DATED = (  # what a header may say that a year is of, as in `data_referencia_populacao`
    r"ref|referencia|reference|base|censo|census|pop|populacao|population|estimativa|estimate"
    r"|projecao|obito|ocorrencia|death"
)
# The first that matches the whole header wins.
_DIMENSIONS = {
    Dimension.EDITION: r"(?:ano de )?(?:edicao|revisao)(?: da projecao)?|revision|edition",
    Dimension.LEVEL: r"nivel(?: territorial)?|level",
    Dimension.SUBGROUP: (
        r"(?:(?:cor|raca|race)(?: ou)?(?: cor| raca)?|situacao do domicilio|religiao|nacionalidade"
        r"|estado civil|(?:nivel|grau) de instrucao|escolaridade|alfabetizacao|natureza do obito"
        r"|causas?(?: \D+)?|causes?(?: of death)?|(?:capitulo )?cid(?: 10)?|[bt]r?imestre"
        rf"|forma de declaracao(?: da idade)?|local{_OF} (?:ocorrencia|nascimento)"
        r"|tipo de (?:parto|gravidez)|causas?(?: basica)?(?: cid.*)?|\w+ cid ?10|semestre|quarter)"
        r"(?: d[ao] (?:mae|pai))?"
    ),
    Dimension.PLACE: (
        rf"(?=.*(?:{_PLACE_WORD}))(?:(?:{_PLACE_WORD}|{_BESIDE}) ?){{1,8}}"
        rf"|(?!estado civil)(?:{TERRITORY_WORDS}) \D*"
    ),
    Dimension.REMARK: (
        r".+ (?:codigo|code)|id|index|obs|observac(?:ao|oes)|remarks?|notas?|notes?|comments?"
        r"|comentarios?|fontes?|sources?|status|(?:obs )?flags?|freq|dataflow|last update"
    ),
    Dimension.COHORT: rf"ano{_OF} ?nasc(?:imento)?|year of birth|birth ?year|coorte|cohort",
    Dimension.REGISTRATION: (
        rf"ano{_OF} ?registro|year of registration|registration ?year|year registered"
        r"|registered(?: in)?"
    ),
    Dimension.YEAR: (
        r"(?:(?:nu|num|ref|reference|census|population) )?"
        r"(?:anos?|years?|periodo|period|time(?: period)?|(?:val)?data|dt|date)"
        rf"(?:(?:{_OF} (?:{_DATED})){{1,3}}| d?\d\d?)?"
    ),
    Dimension.MONTH: rf"(?:mes|month)(?:{_OF} \w+)?",
    Dimension.AGE: (
        rf"x|faixa|(?!idade medi)(?:{_AGE})(?: (?:simples|exatas?|groups?|grp|em anos|anos"
        r"|x|(?<=aria )\d$|detalhada|det|ops|d[ao] \D+|of \D+))*|mother s age"
    ),
    Dimension.SEX: r"sexo|sex|genero|gender",
    Dimension.VARIABLE: (
        r"variavel|variable|indicador(?:es)?|(?:indicator|series)(?: name)?|medida|measure|indic de"
    ),
    Dimension.UNIT: r"unidade(?: de medida)?|unit",
}
_VARIANTS = re.compile(r"variante?|scenario|cenario|hipotese|(?:type of )?projection")
_CENTRAL = re.compile(
    r"(?:cenario |hipotese )?(?:estimates|medium|medi[ao]|central|base|baseline|bsl)"
    r"(?: variant| projections)?"
)
_JOINT = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z]|1[A-Z])|(?<=1)(?=J[au])|(?i:(?<=^pop)(?=total$|(?:fe)?male$))"
)


def spaced(text: str) -> str:
    """Write `CodUF` as `Cod UF`."""
    return _JOINT.sub(" ", text[:LONGEST_LABEL])


def header_words(cell: Cell) -> str:
    return label_of(spaced(text_of(cell)))


@lru_cache(maxsize=4096)
def dimension_of(header: Cell) -> Dimension | None:
    """Return the dimension that a header names."""
    label = header_words(header)
    return next((each for each, names in _DIMENSIONS.items() if re.fullmatch(names, label)), None)


def names_variants(header: str) -> bool:
    return _VARIANTS.fullmatch(header_words(header)) is not None


def is_central(label: Cell) -> bool:
    """Whether a variant's label is that of the estimates, or of a projection's main variant."""
    return _CENTRAL.fullmatch(label_of(label)) is not None

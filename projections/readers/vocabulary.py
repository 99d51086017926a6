"""What a label says of the figures that it stands over or beside, in Portuguese and English."""

import re
from collections.abc import Iterable
from enum import Enum, IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

from projections.geography import fold
from projections.messages import Message
from projections.readers.age_groups import SOME_AGES, age_code
from projections.readers.cells.ages import infant_days, parse_age
from projections.readers.cells.dates import MONTHS, day_of, year_of
from projections.readers.cells.labels import (
    LONGEST_LABEL,
    Sex,
    is_total,
    is_unstated,
    label_of,
    parse_sex,
    strip_marks,
)
from projections.readers.cells.places import parse_place
from projections.readers.grid import Cell, text_of


class Quantity(IntEnum):
    """What a figure measures. The first four are counts of people."""

    POPULATION = 0
    BIRTHS = 1
    DEATHS = 2
    MIGRATION = 3
    TOTAL_FERTILITY = 4
    FERTILITY = 5
    E0 = 6
    E60 = 7
    INFANT_MORTALITY = 8
    QX = 9
    PX = 10
    MX = 11
    EX = 12
    OTHER = 13  # a ratio, an area, voters: anything that no command takes


class Dimension(Enum):
    """What a line of labels holds."""

    PLACE = auto()
    LEVEL = auto()  # of the place: UF, municipality, microregion…
    YEAR = auto()
    COHORT = auto()  # the year of birth
    REGISTRATION = auto()  # the year in which a birth was registered
    MONTH = auto()
    AGE = auto()
    SEX = auto()
    VARIABLE = auto()
    UNIT = auto()
    EDITION = auto()
    REMARK = auto()
    SUBGROUP = auto()  # any other classification of people


COUNTS = (Quantity.POPULATION, Quantity.BIRTHS, Quantity.DEATHS, Quantity.MIGRATION)
SEXES = (Sex.BOTH, Sex.MALE, Sex.FEMALE)  # a sex travels as its position here
BOTH_SEXES, MEN, WOMEN = range(3)
UNSTATED = -1  # the sex, age or cohort of people whom a classification could not place
TOTAL, NOT_STATED = "total", "not stated"  # the same two, as categories of a subgroup
MONTH, INFANT_AGE, GROUP = "month", "infant age", "group"  # subgroups that no header need name
PART = "part:"  # before a subgroup's name, makes it that of a facet

QUANTITY_NAMES = {
    Quantity.POPULATION: Message("population"),
    Quantity.BIRTHS: Message("births"),
    Quantity.DEATHS: Message("deaths"),
    Quantity.MIGRATION: Message("net migration"),
    Quantity.TOTAL_FERTILITY: Message("total fertility"),
    Quantity.FERTILITY: Message("fertility by age"),
    Quantity.E0: Message("life expectancy at birth"),
    Quantity.E60: Message("life expectancy at 60"),
    Quantity.INFANT_MORTALITY: Message("infant mortality"),
    Quantity.QX: Message("probability of dying"),
    Quantity.PX: Message("probability of surviving"),
    Quantity.MX: Message("death rate by age"),
    Quantity.EX: Message("life expectancy by age"),
    Quantity.OTHER: Message("another measure"),
}


class Facets(NamedTuple):
    """What a label says of a figure. None is where it says nothing."""

    quantity: Quantity | None = None
    scale: int | None = None  # people for each unit
    restated: bool | None = None  # a census within later borders; False for other counts
    year: int | None = None
    day: int | None = None  # as in `cells.dates`
    cohort: int | None = None
    sex: int | None = None
    age: int | None = None  # as in `age_groups`
    parts: tuple[tuple[str, str], ...] = ()  # each subgroup's name and category
    words: str = ""  # those of the label that were not understood
    total: bool = False  # it calls itself a total

    def gives(self, facet: str) -> bool:
        """Whether it limits its figures by this facet."""
        if (name := facet.removeprefix(PART)) != facet:
            return name in dict(self.parts) or (name == MONTH and self.day is not None)
        return bool(self.sex) if facet == "sex" else getattr(self, facet) is not None


NOTHING = Facets()

_OF = r"(?: d[aeo]s?| of)?"
STATE_WORDS = r"ufs?|estados?|states?|unidades? (?:d[ae] federacao|federativas?)"
TOWN_WORDS = (
    r"muni?|munic|municipios?|municipal|municipalit(?:y|ies)|cidades?|city|town|capital|capitais"
)
COUNTRY_WORDS = r"pais(?:es)?|country|countries|entity"
_TERRITORY = (
    rf"{TOWN_WORDS}|{STATE_WORDS}|{COUNTRY_WORDS}|places?|localidades?|locais|locality|location"
    r"|territorio|territory|unidade (?:territorial|geografica)|(?:grandes? )?regi(?:ao|oes)|region"
    r"|(?:meso|micro)rregi(?:ao|oes)|concentracao urbana|brasil"
)
_CODE = r"cod|codigo|code|geocod(?:igo|e)?|ibge|sigla|nome|name|tcode|tercodigo"
_PLACE_WORD = rf"{_TERRITORY}|{_CODE}|local|lugar|geo|area"
_BESIDE = r"cd|co|id|sg|nm|no|abbrev|res|residencia|completo|digitos|\d|e|d[aeo]|and|of|ref|labels"
_AGE = (
    r"(?:nu )?(?:idades?|ages?)|(?:faixas?|grupos?)(?: quinquena\w+)?(?: etari[ao]s?| de idades?)"
)
# The first that matches the whole header wins.
_DIMENSIONS = {
    Dimension.EDITION: r"(?:ano de )?(?:edicao|revisao)(?: da projecao)?|revision|edition",
    Dimension.LEVEL: r"nivel(?: territorial)?|level",
    Dimension.SUBGROUP: (
        r"(?:cor|raca|race)(?: ou)?(?: cor| raca)?|situacao do domicilio|religiao|nacionalidade"
        r"|estado civil|(?:nivel|grau) de instrucao|escolaridade|alfabetizacao|natureza do obito"
        r"|causas?(?: \D+)?|causes?(?: of death)?|(?:capitulo )?cid(?: 10)?|tipo de parto"
        r"|[bt]r?imestre|semestre|quarter"
        rf"|forma de declaracao(?: da idade)?|local{_OF} (?:ocorrencia|nascimento)"
        r"|tipo de (?:parto|gravidez)|causas?(?: basica)?(?: cid.*)?|\w+ cid ?10"
    ),
    Dimension.PLACE: (
        rf"(?=.*(?:{_PLACE_WORD}))(?:(?:{_PLACE_WORD}|{_BESIDE}) ?){{1,8}}"
        rf"|(?!estado civil)(?:{_TERRITORY}) \D*"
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
        r"(?:nu |num )?(?:anos?|years?|periodo|period|time(?: period)?|(?:val)?data|date)"
        rf"(?:{_OF} (?:referencia|censo|obito|ocorrencia|death)| d?\d\d?)?"
    ),
    Dimension.MONTH: rf"(?:mes|month)(?:{_OF} \w+)?",
    Dimension.AGE: (
        rf"x|faixa|(?!idade medi)(?:{_AGE})(?: (?:simples|exatas?|groups?|grp|em anos|anos"
        r"|x|(?<=aria )\d$"
        r"|detalhada|det|ops|d[ao] \D+|of \D+))*|mother s age"
    ),
    Dimension.SEX: r"sexo|sex|genero|gender",
    Dimension.VARIABLE: (
        r"variavel|variable|indicador(?:es)?|(?:indicator|series)(?: name)?|medida|measure|indic de"
    ),
    Dimension.UNIT: r"unidade(?: de medida)?|unit",
}
_HEADERS = {dimension: re.compile(pattern) for dimension, pattern in _DIMENSIONS.items()}

# The earliest match in the text wins, and among those the first here.
_QUANTITIES = {
    Quantity.E60: r"e60|(esperanca|expectativa) de vida aos 60|life expectancy at (age )?60",
    Quantity.E0: r"e0|(esperanca|expectativa)s? de vida( ao nascer)?|life expectancy( at birth)?",
    Quantity.INFANT_MORTALITY: r"tmi|imr|(taxas? de )?mortalidade infantil|infant mortality",
    Quantity.TOTAL_FERTILITY: r"tft|tfr|(taxas? de )?fecundidade total|total fertility",
    Quantity.FERTILITY: r"tef|asfr|taxas? especificas? de fecundidade|age specific fertility",
    Quantity.OTHER: (
        r"taxas?|raz(ao|oes)|proporc\w+|indices?|densidade|variacao|crescimento|participacao"
        r"|probabilidades?|sobreviv\w+|mortalidade|natalidade|fecundidade|tb[nm]|incremento"
        r"|diferencas?|[ie]migrantes|distribuicao|pib|domicilios|households|km2|^area$|eleitor\w+"
        r"|((birth|death) )?rates?|ratio|share|density|growth|change|gdp|idade medi\w+|voters"
        r"|me(di)?an age"
        r"|pop(ulation)? (density|growth|change|share|sex ratio)"
    ),
    Quantity.MIGRATION: r"saldos? migratorios?|migracao( liquida)?|(net )?migrations?",
    Quantity.BIRTHS: (
        r"nasc|nascim|(?<!ano de )(?<!local de )nascimentos?|nascid[oa]s( viv[oa]s)?|nados vivos"
        r"|(live )?births?"
    ),
    Quantity.DEATHS: r"obt|obitos?|mort[eo]s|falecid[oa]s|falecimentos|deaths?",
    Quantity.POPULATION: (
        r"pop|populac(ao|oes)|popula o|populacional|t?populations?|habitantes|inhabitants"
    ),
}
_QUANTITY = re.compile(
    "|".join(rf"\b(?P<{quantity.name}>{words})\b" for quantity, words in _QUANTITIES.items())
)
_SHARE = re.compile(r"\b(percent\w*|pct|prop|relativ[ao]s?)\b")
_LIFE_TABLE = re.compile(r"n? ?([qpme]) ?x(?: n)?")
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
    rf"(?:{_TERRITORY}|(?:resid|ocorr|occur|regi|loca|lugar|distri|tod|ida?d|fx|faixa|grupo)\w*"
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
_PART = re.compile(
    rf"\b({_CATEGORY}|ativa|(?:des)?ocupada|alfabetizada|{_KIND_OF_EVENT}"
    r"|causas externas|(?<=por )covid(?: 19)?"
    r"|(?<=migracao )interna|(?<=migratorio )interno|intern\w+(?= (?:net )?migration))\b"
)
_SPELLINGS = dict.fromkeys(("urb", "urban", "urbano", "urbanos", "urbanas"), "urbana") | {
    "rur": "rural",
    "rurais": "rural",
}
_BOTH_AREAS = re.compile(r"\burban\w* (?:e |and )?rura\w+|concentrac\w+ urbanas?")
_SOME_AGES = re.compile(r"\b(idos[ao]s?|jovens|criancas|adultos|em idade|children|elderly)\b")
_INFANTS = re.compile(r"\b(infantis|infant)\b")
_MALE = re.compile(r"\b(homens|^homem|masculin[oa]s?|meninos|males?|men|boys)\b")
_FEMALE = re.compile(r"\b(mulheres|^mulher|feminin[oa]s?|meninas|females?|women|girls)\b")
_BOTH = re.compile(r"\b(ambos(?: os)?(?: sexos)?|both(?: sexes)?)\b")
_THOUSANDS = re.compile(
    r"\b(?<!por )(?<!per )(?<!100 )(mil|milhar(?:es)?|thousands?|x?1 ?000|(?<!\d )000s?)\b"
)
_MILLIONS = re.compile(r"\b(milhao|milhoes|millions?)\b")
_RESTATED = re.compile(r"limites|compatibiliz|base territorial|borders|boundaries")
_COUNTED = re.compile(r"\bestima|\bproje[ct]|\bcens[ou]|recense|sinopse")
_VARIANTS = re.compile(r"variante?|scenario|cenario|hipotese|(?:type of )?projection")
_CENTRAL = re.compile(
    r"(?:cenario |hipotese )?(?:estimates|medium|medi[ao]|central|base|baseline|bsl)"
    r"(?: variant| projections)?"
)
_JOINT = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z]|1[A-Z])|(?<=1)(?=J[au])|(?i:(?<=^pop)(?=total$|(?:fe)?male$))"
)
_FILLER = re.compile(
    r"\b(?:(?:val)?valor(?:es)?|obs|values?|v|count|contagem|quantidade|qtde?|qt|n[ou]?|num|numero"
    r"|number|pessoas?|people|persons|hab|resid\w*|absolut[ao]s?|anos?|years?|total|totais|t|p|e"
    r"|d[aeo]s?|em|in|of|on|as|at|por|x|idade|estima\w+|proje[ct]\w+|cens[ou]s?|demografico"
    r"|recenseada|sinopse|municipio|registrados|ocorr\w+|mae|est|prov|provis\w+|prelim\w*)\b"
)
_DATE = re.compile(r"(?<!\d)(\d\d?[/.º°o ]+(de )?\w{1,9}[/. ](de )?)?(19|20|21)\d\d(?![.,]?\d)")
_DAY = re.compile(rf"\b(?:(0?1|3[01]) ?(?:o|st)? ?(?:de )?(?={MONTHS.pattern})\w+|01 07|31 12)\b")
_AGES = re.compile(
    r"(?<![^\W_])(?:(?:menos|menor(?:es)?) de |under )?\d{1,3}"
    r"(?:(?: ?[-–_] ?| ?a ?| to )\d{1,3}(?: anos| years)?|(?: anos| years)?"
    r"(?: ?\+|[ _]?(?:e|ou|and|or)?[ _]?(?:mais|over|more|above|older))| anos?\b)",
    re.IGNORECASE,
)


def _spaced(text: str) -> str:
    """Write `CodUF` as `Cod UF`."""
    return _JOINT.sub(" ", text[:LONGEST_LABEL])


def header_words(cell: Cell) -> str:
    return label_of(_spaced(text_of(cell)))


@lru_cache(maxsize=4096)
def dimension_of(header: Cell) -> Dimension | None:
    """Return the dimension that a header names."""
    label = header_words(header)
    return next((each for each, names in _HEADERS.items() if names.fullmatch(label)), None)


def quantity_in(text: str) -> Quantity | None:
    label = fold(text)
    if "%" in text or _SHARE.search(label):
        return Quantity.OTHER
    found = _QUANTITY.search(label)
    return Quantity[found.lastgroup] if found and found.lastgroup else None


def sex_in(label: str) -> int | None:
    male, female = _MALE.search(label), _FEMALE.search(label)
    if male or female:
        return BOTH_SEXES if male and female else MEN if male else WOMEN
    return BOTH_SEXES if _BOTH.search(label) else None


def age_in(text: str) -> int | None:
    """Return the age group in a phrase such as `Homens de 0 a 4 anos`."""
    found = _AGES.search(text)
    if found and (group := parse_age(found[0])):
        return age_code(group)
    label = fold(text)
    if _INFANTS.search(label) and quantity_in(text) is Quantity.DEATHS:
        return 0
    return SOME_AGES if _SOME_AGES.search(label) else None


def scale_in(label: str) -> int | None:
    return 10**6 if _MILLIONS.search(label) else 1000 if _THOUSANDS.search(label) else None


def parts_in(label: str) -> tuple[tuple[str, str], ...]:
    """Return the subgroup that a phrase such as `população urbana` is limited to."""
    if found := _PART.search(_BOTH_AREAS.sub("", label)):
        return ((GROUP, category_of(found[0])),)
    cause = found["cause"] if (found := _CAUSE.search(label)) else ""
    if not cause or _NO_CAUSE.match(cause) or parse_place(cause):
        return ()
    return ((GROUP, category_of(cause)),)


def is_category(cell: Cell) -> bool:
    """Whether the whole label is a familiar part of the people, such as `Rural`."""
    return re.fullmatch(_CATEGORY, label_of(cell)) is not None


def category_of(cell: Cell) -> str:
    """Return a subgroup's label in the one spelling that lets several files be read together."""
    if cell == "" or is_total(cell):
        return TOTAL
    return NOT_STATED if is_unstated(cell) else _SPELLINGS.get(label_of(cell), label_of(cell))


def central_variants(header: str, labels: Iterable[Cell]) -> list[Cell]:
    """Return the labels of a projection's main variant, if the header is that of variants."""
    own = labels if _VARIANTS.fullmatch(header_words(header)) else ()
    return [label for label in own if _CENTRAL.fullmatch(label_of(label))]


def meaning_of_m(labels: Iterable[Cell]) -> Sex | None:
    """Return the sex that M stands for: mulheres beside an H, and masculino beside an F."""
    endings = {label_of(cell).rpartition(" ")[2] for cell in labels}
    men, women = bool(endings & {"h", "homens"}), bool(endings & {"f", "feminino", "female"})
    return None if men == women else Sex.FEMALE if men else Sex.MALE


@lru_cache(maxsize=4096)
def describe(cell: Cell, m_means: Sex | None = None) -> Facets:
    """Return all that a label says, where nothing tells which dimension it is of."""
    if cell == "":
        return NOTHING
    if is_total(cell):
        return Facets(total=True)
    if year_of(cell) or day_of(cell):
        return Facets(year=year_of(cell), day=day_of(cell))
    if sex := parse_sex(cell, m_means):
        return Facets(sex=SEXES.index(sex))
    if age := parse_age(cell):
        return Facets(age=age_code(age))
    if infant_days(cell):
        return Facets(age=0, parts=((INFANT_AGE, label_of(cell)),))
    return _describe_phrase(_spaced(strip_marks(text_of(cell))), m_means)


def _describe_phrase(text: str, m_means: Sex | None) -> Facets:
    """Read `POP_T`, `TEF_15-19`, `qx homens`, `nasc2014` or `Homens 0 a 4 anos`."""
    label = fold(text)
    restated = True if _RESTATED.search(label) else False if _COUNTED.search(label) else None
    dates = [found[0] for found in _DATE.finditer(text)]
    year = day = None
    if len(dates) == 1 or (dates and restated):
        year, day = year_of(dates[0]) or int(dates[0][-4:]), day_of(dates[0])
        text = _DATE.sub(" ", text)
    if found := _DAY.search(fold(text)):
        day = day_of(f"{found[0]} 2000")
    quantity = quantity_in(text)
    text = re.sub(
        r"(?i)(?:\b(?:age|idade) ?_?|(?<=[^\W\d])_)(\d{1,3})$", r" \1 anos", text
    )  # obitos_0
    age = None if quantity is Quantity.E60 else age_in(text)
    label = _DAY.sub("", fold(text if age is None else _AGES.sub(" ", text)))
    sex = sex_in(label)
    stem, _, ending = label.rpartition(" ")
    if (stem or year or age is not None) and (letter := parse_sex(ending, m_means)) in SEXES[1:]:
        sex, label = SEXES.index(letter), stem
    rest = _BOTH.sub("", _FEMALE.sub("", _MALE.sub("", label))).strip()
    if column := _LIFE_TABLE.fullmatch(re.sub(" (total|t)$", "", rest)):
        return Facets(Quantity[f"{column[1].upper()}X"], year=year, sex=sex, age=age)
    for known in (_QUANTITY, _PART, _THOUSANDS, _MILLIONS, _INFANTS, _SOME_AGES, _FILLER):
        rest = known.sub("", rest)
    words = "" if restated else " ".join(rest.split())
    if quantity is None and not words and (restated is not None or "residentes" in label):
        quantity = Quantity.POPULATION
    total = not {"total", "totais", "t"}.isdisjoint(label.split())
    scale, parts = scale_in(label), parts_in(label)
    return Facets(quantity, scale, restated, year, day, None, sex, age, parts, words, total)

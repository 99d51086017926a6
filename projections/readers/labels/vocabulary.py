"""Reads what a label says of its figures: measure, unit, sex, age and subgroup."""

import re
from collections.abc import Iterable
from functools import lru_cache

from projections.geography import fold
from projections.readers.files.grid import Cell, text_of
from projections.readers.labels.ages import SOME_AGES, infant_days, parse_age
from projections.readers.labels.dates import (
    MONTHS,
    age_typed_as_date,
    day_of,
    month_of,
    without_background,
    without_release,
    year_of,
    years_in,
)
from projections.readers.labels.facets import (
    NOT_STATED,
    TOTAL,
    UNSTATED,
    Dimension,
    Facets,
    Part,
    Quantity,
    Sex,
)
from projections.readers.labels.headers import TERRITORY_WORDS, spaced
from projections.readers.labels.places import parse_place
from projections.readers.labels.words import is_total, is_unstated, label_of, parse_sex, strip_marks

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
_AFTER_TOTAL = re.compile(r"(?i)\btotal(?:,| e| and) (?:popula\w+ )?")
_BOTH_AREAS = re.compile(r"\burban\w* (?:e |and )?rura\w+|concentrac\w+ urbanas?")


def group_in(label: str) -> str | None:
    """Return the subgroup that a phrase such as `população urbana` is limited to."""
    if found := KNOWN_PART.search(_BOTH_AREAS.sub("", label)):
        return category_of(found[0])
    cause = found["cause"] if (found := _CAUSE.search(label)) else ""
    return None if not cause or _NO_CAUSE.match(cause) or parse_place(cause) else category_of(cause)


def lists_whole_and_part(title: str) -> bool:
    """Whether a title only lists its columns, as `População total, urbana e na sede` does."""
    return any(KNOWN_PART.match(fold(rest)) for rest in _AFTER_TOTAL.split(title)[1:])


def is_category(cell: Cell) -> bool:
    """Whether the whole label is a familiar part of the people, such as `Rural`."""
    return re.fullmatch(_CATEGORY, label_of(cell)) is not None


def category_of(cell: Cell) -> str:
    """Return a subgroup's label in the one spelling that lets several files be read together."""
    if cell == "" or is_total(cell):
        return TOTAL
    return NOT_STATED if is_unstated(cell) else _SPELLINGS.get(label_of(cell), label_of(cell))


# The earliest match in the text wins, and among those the first here.
_QUANTITIES = {
    Quantity.E60: r"e60|(esperanca|expectativa) de vida aos 60|life expectancy at (age )?60",
    Quantity.E0: r"e0|(esperanca|expectativa)s? de vida( ao nascer)?|life expectancy( at birth)?",
    Quantity.INFANT_MORTALITY: r"tmi|imr|(taxas? de )?mortalidade infantil|infant mortality",
    Quantity.TOTAL_FERTILITY: r"tft|tfr|(taxas? de )?fecundidade total|total fertility",
    Quantity.FERTILITY: r"tef|asfr|taxas? especificas? de fecundidade|age specific fertility",
    Quantity.MEDIAN_AGE: r"id med|idade mediana|median age(?: pop)?",
    Quantity.OTHER: (
        r"taxas?|raz(ao|oes)|proporc\w+|indices?|densidade|variacao|crescimento|participacao"
        r"|probabilidades?|sobreviv\w+|mortalidade|natalidade|fecundidade|tb[nm]|incremento"
        r"|diferencas?|[ie]migrantes|distribuicao|pib|domicilios|households|km2|^area$|eleitor\w+"
        r"|((birth|death) )?rates?|ratio|share|density|growth|change|gdp|idade medi\w+|voters"
        r"|mean age|doubling"
        r"|pop(ulation)? (density|growth|change|share|sex ratio)"
    ),
    Quantity.MIGRATION: (
        r"saldos? migratorios?|migracao( liquida)?|(net )?migrations?|net number of migrants"
    ),
    Quantity.BIRTHS: (
        r"nasc|nascim|(?<!ano de )(?<!local de )nascimentos?|nascid[oa]s( viv[oa]s)?|nados vivos"
        r"|(live )?births?"
    ),
    # Where "Óbitos" has a file's only accent, its encoding may be mistaken.
    Quantity.DEATHS: r"obt|[oe]?bitos|obito|mort[eo]s|falecid[oa]s|falecimentos|deaths?",
    Quantity.POPULATION: (
        r"pop|populac(ao|oes)|popula o|populacional|t?populations?|habitantes|inhabitants"
    ),
}
_QUANTITY = re.compile(
    "|".join(rf"\b(?P<{quantity.name}>{words})\b" for quantity, words in _QUANTITIES.items())
)
_SHARE = re.compile(r"\b(percent\w*|pct|prop|relativ[ao]s?)\b")
_LIFE_TABLE = re.compile(r"n? ?([qpme]) ?x(?: n)?")
_SOME_AGES = re.compile(
    r"\b(idos[ao]s?|jove(m|ns)|criancas|adult([ao]s?|s)?|em idade|children|elderly|working age"
    r"|(under|over|above|below) \d\d?$)\b"
)
_INFANTS = re.compile(r"\b(infantis|infant)\b")
_MALE = re.compile(r"\b(homens|^homem|masc(ulin[oa]s?)?|meninos|males?|men|boys)\b")
_FEMALE = re.compile(r"\b(mulheres|^mulher|fem(inin[oa]s?)?|meninas|females?|women|girls)\b")
_BOTH = re.compile(r"\b(ambos(?: os)?(?: sexos)?|both(?: sexes)?)\b")
_THOUSANDS = re.compile(
    r"\b(?<!por )(?<!per )(?<!100 )(mil|milhar(?:es)?|thousands?|x?1 ?000|(?<!\d )000s?)\b"
)
_MILLIONS = re.compile(r"\b(milhao|milhoes|millions?)\b")
_RESTATED = re.compile(r"limites|compatibiliz|base territorial|malha|borders|boundaries")
_COUNTED = re.compile(r"\bestima|\bproje[ct]|\bcens[ou]|recense|sinopse")
_FILLER = re.compile(
    r"\b(?:(?:val)?valor(?:es)?|obs|values?|v|count|contagem|quantidade|qtde?|qt|n[ou]?|num|numero"
    r"|number|soma|sum|pessoas?|people|persons|hab|resid\w*|absolut[ao]s?|anos?|years?|total"
    r"|totais|t|p|e|d[aeo]s?|em|in|of|on|as|at|por|x|idade|estima\w+|proje[ct]\w+|cens[ou]s?"
    r"|demografico|recenseada|apurada|sinopse|municipio|registrados|ocorr\w+|mae|est|prov"
    r"|provis\w+|prelim\w*|(?:sex|age) all|variant (?:medium|estimates)|medium(?= proj)"
    r"|historical)\b"
)
_DATE = re.compile(r"(?<!\d)(\d\d?[/.º°o ]+(de )?\w{1,9}[/. ](de )?)?(19|20|21)\d\d(?![.,]?\d)")
_DAY = re.compile(rf"\b(?:(0?1|3[01]) ?(?:o|st)? ?(?:de )?(?={MONTHS.pattern})\w+|01 07|31 12)\b")
_AGE_AS_SUFFIX = re.compile(r"(?i)(?:\b(?:age|idade) ?_?|(?<=[^\W\d])_)(\d{1,3})$")  # obitos_0
_AGES = re.compile(
    r"(?<![^\W_])(?:(?:menos|menor(?:es)?) de |under )?\d{1,3}"
    r"(?:(?: ?[-–_] ?| ?a ?| to )\d{1,3}(?: anos| years)?|(?: anos| years)?"
    r"(?: ?\+|[ _]?(?:e|ou|and|or)?[ _]?(?:mais|over|more|above|older))| anos?\b)",
    re.IGNORECASE,
)


def quantity_in(text: str) -> Quantity | None:
    label = fold(text)
    if "%" in text or _SHARE.search(label):
        return Quantity.OTHER
    found = _QUANTITY.search(label)
    first = Quantity[found.lastgroup] if found and found.lastgroup else None
    # In "Projeção da população - Nascimentos" the population is only the subject.
    later = re.split(" [-–—] |: ", text)[1:] if first is Quantity.POPULATION else ()
    return next((s.quantity for s in map(describe, later) if s.quantity and not s.words), first)


def sex_in(label: str) -> int | None:
    male, female = _MALE.search(label), _FEMALE.search(label)
    if male or female:
        return Sex.BOTH if male and female else Sex.MALE if male else Sex.FEMALE
    return Sex.BOTH if _BOTH.search(label) else None


def age_in(text: str) -> int | None:
    """Return the age group in a phrase such as `Homens de 0 a 4 anos`."""
    found = _AGES.search(text)
    if found and (group := parse_age(found[0])):
        return group.code
    label = fold(text)
    if _INFANTS.search(label) and quantity_in(text) is Quantity.DEATHS:
        return 0
    return SOME_AGES if _SOME_AGES.search(label) else None


def scale_in(label: str) -> int | None:
    return 10**6 if _MILLIONS.search(label) else 1000 if _THOUSANDS.search(label) else None


def meaning_of_m(labels: Iterable[Cell]) -> Sex | None:
    """Return the sex that M stands for: mulheres beside an H, and masculino beside an F."""
    endings = {label_of(cell).rpartition(" ")[2] for cell in labels}
    men, women = bool(endings & {"h", "homens"}), bool(endings & {"f", "feminino", "female"})
    return None if men == women else Sex.FEMALE if men else Sex.MALE


@lru_cache(maxsize=4096)
def describe(cell: Cell, m_means: Sex | None = None) -> Facets:
    """Return all that a label says, where nothing tells which dimension it is of."""
    if cell == "" or is_total(cell):
        return Facets(total=cell != "")
    if year_of(cell) or day_of(cell):
        return Facets(year=year_of(cell), day=day_of(cell))
    if (sex := parse_sex(cell, m_means)) is not None:
        return Facets(sex=sex)
    return _age(cell) or _describe_phrase(spaced(strip_marks(text_of(cell))), m_means)


def _age(label: Cell) -> Facets | None:
    if infant_days(label):
        return Facets(age=0, parts=((Part.INFANT_AGE, label_of(label)),))
    return Facets(age=group.code) if (group := parse_age(label)) else None


def read_label(dimension: Dimension, label: Cell, m_means: Sex | None = None) -> Facets | None:
    """Return what a label of a known dimension says, or None if it is not one of its labels."""
    total, year, day = is_total(label), year_of(label), month_of(label)
    unstated = UNSTATED if is_unstated(label) else None
    match dimension:
        case Dimension.YEAR | Dimension.REGISTRATION:
            return Facets(year=year, day=day_of(label)) if year else None
        case Dimension.COHORT:
            return Facets(cohort=unstated or year or 0) if total or unstated or year else None
        case Dimension.MONTH if unstated:
            return Facets(parts=((Part.MONTH, NOT_STATED),))
        case Dimension.MONTH:
            return Facets(day=day) if total or day else None
        case Dimension.AGE if group := age_typed_as_date(label):
            return Facets(age=group.code)
        case Dimension.AGE:
            whole = parse_sex(label) is Sex.BOTH or (total and "sub" not in label_of(label))
            return _age(label) or (Facets(age=unstated, total=whole) if unstated or whole else None)
        case Dimension.SEX:
            sex = Sex.BOTH if total else unstated or parse_sex(label, m_means)
            return None if sex is None else Facets(sex=sex)
        case Dimension.UNIT if "%" in text_of(label) or label_of(label).startswith("percent"):
            return Facets(Quantity.OTHER)
    return Facets(scale=1000 if label == "THS" else scale_in(label_of(label)))


def _describe_phrase(text: str, m_means: Sex | None) -> Facets:
    """Read `POP_T`, `TEF_15-19`, `qx homens`, `nasc2014` or `Homens 0 a 4 anos`."""
    label = fold(text)
    restated = True if _RESTATED.search(label) else False if _COUNTED.search(label) else None
    if years_in(text):
        text = without_release(text)
        text = own if years_in(own := without_background(text)) else text
    dates = [found[0] for found in _DATE.finditer(text)]
    year = day = None
    if len(dates) == 1 or (dates and restated):
        year, day = year_of(dates[0]) or int(dates[0][-4:]), day_of(dates[0])
        text = _DATE.sub(" ", text)
    if found := _DAY.search(fold(text)):
        day = day_of(f"{found[0]} 2000")
    quantity = quantity_in(text)
    text = _AGE_AS_SUFFIX.sub(r" \1 anos", text)
    age = None if quantity is Quantity.E60 else age_in(text)
    label = _DAY.sub("", fold(text if age is None else _AGES.sub(" ", text)))
    sex = sex_in(label)
    stem, _, ending = label.rpartition(" ")
    if (stem or year or age is not None) and (letter := parse_sex(ending, m_means)):
        sex, label = letter, stem
    rest = _BOTH.sub("", _FEMALE.sub("", _MALE.sub("", label))).strip()
    if column := _LIFE_TABLE.fullmatch(re.sub(" (total|t)$", "", rest)):
        return Facets(Quantity[f"{column[1].upper()}X"], year=year, sex=sex, age=age)
    for known in (_QUANTITY, KNOWN_PART, _THOUSANDS, _MILLIONS, _INFANTS, _SOME_AGES, _FILLER):
        rest = known.sub("", rest)
    words = "" if restated else " ".join(rest.split())
    if quantity is None and not words and (restated is not None or "residentes" in label):
        quantity = Quantity.POPULATION
    total = not {"total", "totais", "t"}.isdisjoint(label.split())
    scale, parts = scale_in(label), ((Part.GROUP, group),) if (group := group_in(label)) else ()
    return Facets(quantity, scale, restated, year, day, None, sex, age, parts, words, total)

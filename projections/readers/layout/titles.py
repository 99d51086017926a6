"""What the titles, the filter lines and the name of a sheet say of the figures under them."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from projections.geography import NATIONAL_PLACES, Kind, fold
from projections.readers.files.grid import Cell, text_of
from projections.readers.labels.ages import ALL_AGES, SOME_AGES, AgeGroup, infant_days, parse_age
from projections.readers.labels.dates import (
    MONTHS,
    NEW_YEAR,
    day_of,
    month_of,
    without_background,
    without_release,
    year_of,
    years_in,
)
from projections.readers.labels.facets import PART, TOTAL, UNSTATED, Dimension, Part, Quantity, Sex
from projections.readers.labels.headers import TERRITORY_WORDS, TOWN_WORDS, dimension_of
from projections.readers.labels.places import parse_municipality, parse_place
from projections.readers.labels.vocabulary import (
    age_in,
    category_of,
    describe,
    group_in,
    lists_whole_and_part,
    quantity_in,
    scale_in,
    sex_in,
)
from projections.readers.labels.words import LONGEST_LABEL, is_total, is_unstated

EDITION = re.compile(r"\b(?:revisao|revision|edicao(?: da projecao)?|edition)(?: de)? (\d{4})\b")
_REFERENCE_DATE = re.compile(r"\b(0?1 ?o? (?:de )?(?:julho|july|agosto|07) (?:de )?|july 1 )\d{4}")
_CENSUS_YEAR = re.compile(r"\bcens[ou]s?(?: demografico)?(?: de)? (\d{4})")
# "212 milhões de habitantes" is a number, not the table's unit.
_AMOUNT = re.compile(r"(?i)(?<![\d.,])(?!1 )\d{1,3}(?:[.,]\d+)? (?:mil|thousand)\w*")
_TOPIC = re.compile(r"(?i)\b(crescimento|growth|varia[cç][aã]o|change|distribui[cç][aã]o)\b")
_NUMBERING = re.compile(r"(?<!ges )(?<!ged )\b\d\d?(?: ?- ?| a )\d\d?\b(?! anos| years)")
_BRACKETS = re.compile(r"\([^()]*\)")
_BARE_YEARS = re.compile(r"(?:(?<=[(,;])|(?<=\D [-–])) ?\d{1,3} (?:anos|years)(?=[,;)]| [-–] )")
_FILTER = re.compile(r"(.{2,60}?)(?: [-–] |: ?)(.+)")
_TERRITORY = re.compile(
    r"capital|(macro|micro|meso)rregiao.*|regiao (de saude|metropolitana).*|amazonia legal"
    r"|semiarido|(faixa|zona) de fronteira|municipio de extrema pobreza"
)
_SOME = re.compile(r"(?i)\d|gnorad|v[aá]rios|multiple")  # a pivot table has "(Vários itens)"
_TABNET_PERIOD = re.compile(r"\s*Per[ií]odo:\S")
_OF_TERRITORY = re.compile(r"regi|rreg|divisao|munic|\buf\b|resid")
_OTHER_THAN_TOWN = re.compile(r"regi|metropol|entorno|concentracao|bairro|distrito|district")
_OF_ROWS = re.compile(r"(?i)\b(?:munic[ií]pios (?:com|que|cuj\w+)|municipalities with) .*")
_CONTEXT = re.compile(r"(?:cenario|hipotese|scenario|variante?|assumptions?|programa)\b")
# An author, an assumption of a projection and the use of its figures say nothing of what they are.
_BESIDE_THE_POINT = re.compile(
    r"(?i)\b(?:secretaria|minist(?:[eé]rio|ry)|institut[oe]|conselho|funda[cç][aã]o|departa?ment"
    r"|elabora(?:d[oa]s? p(?:or|el)|[cç][aã]o:)|auth?ora?:|prepared by|para (?:o )?c[aá]lculo"
    r"|denominador)"
    r"(?:(?!popula|[oó]bitos|nascid|nascimentos|births|deaths|mortes)[^-–—,.;:(])*"
    r"|\b(?:sem|com|with|without) (?:saldo )?migra\w+"
    r"|\b(?:alta|baixa|high|low|constant) (?:fecundidade|mortalidade|fertility|mortality)"
    r"|\b(?:fecundidade|mortalidade) (?:alta|baixa|constante)"
)
_AND_POPULATION = re.compile(r"\b(?:e|and) popula")
_UNIT_NOTE = re.compile(r"\b(?:valores|dados|figures|values)(?: expressos| are)? (?:em|in) (\w+)")
_BREAKDOWN = re.compile(r"\b(?:por|by|per|segundo|para|for) ")
_ON_NEW_YEAR = re.compile(r"\bpopula\w+(?: \w+)? (?:on|em|a) 0?1 ?(?:o|st)? (?:de )?jan")
_MOTHERS = re.compile(r"\b(?:de mulheres (?=resid|que|com|de )|(?:to|by) women)")
_AROUND_PLACE = re.compile(r"\b(pop(ulacao)?|proj(ecao)?|tab(ela)?|uf)?\d*\b")
_PIECES = re.compile(r"\s[-–—]\s|[:,;]|\((?![A-Z]{2}\))|(?<!\([A-Z]{2})\)|\s(?=\d{4})")
_OF_PLACE = re.compile(
    r"\b(?:d[aeo]|of|for|para o|n[ao]|em) ({})\b(?! e | and | grandes| regio| unidades)".format(
        "|".join(
            sorted(
                [*(fold(place.name) for place in NATIONAL_PLACES.values()), "brazil"], reverse=True
            )
        )
    )
)
_WHERE_AND_WHEN = re.compile(
    rf"\b(?:{TERRITORY_WORDS}|brasileir\w+|n[ao]s|com data de referencia|an+ual|yearly|mid"
    r"|the|registered|ger(?:al|ais)|fin(?:al|ais)|ofi?ficia\w+|ibge|tcu)\b"
)
PLACE, DOUBT = "place", "doubt"  # what a heading holds beside `Facets` and the subgroups


class Line(NamedTuple):
    text: str
    row: int | None = None  # None for the name of a sheet
    column: int = 0


@dataclass(frozen=True, eq=False)
class Heading:
    """All that the lines above some rows say, and which line said what."""

    said: Mapping[str, Any] = field(default_factory=dict)
    lines: Mapping[str, Line] = field(default_factory=dict)
    sidra: bool = False  # after SIDRA's line of the variable, each line chooses a category

    @property
    def parts(self) -> dict[str, str]:
        return {name: each for name, each in self.said.items() if name.startswith(PART) and each}

    def over(self, other: "Heading") -> "Heading":
        """Return this heading, completed by the other."""
        return Heading({**other.said, **self.said}, {**other.lines, **self.lines}, self.sidra)


def read_titles(lines: Sequence[Line], before: Heading, towns: Container[str]) -> Heading:
    """Return the heading that holds after some lines. `towns` has known names, folded."""
    said, sources, sidra = dict(before.said), dict(before.lines), before.sidra
    dates: list[tuple[int, Line, dict[str, Any]]] = []
    first = all(line.row is None for line in before.lines.values())
    # TabNet lists the chosen categories between its two titles and its line of the period.
    period = next((n for n, line in enumerate(lines) if _TABNET_PERIOD.match(line.text)), 0)
    for number, line in enumerate(lines):
        text = line.text[:LONGEST_LABEL]
        sidra = sidra and not re.match(r"Tabela \d", text)
        new = _filter_in(text, sidra)
        if new is None and 2 <= number < period:
            new = _tabnet_filter_in(text)
        rank = 4
        if new is None:
            new = _title(text, said, towns, first)
            rank, date = _date_in(text)
            new |= date
        sidra |= fold(text).startswith("variavel ")
        if "year" in new:
            dates.append((rank, line, {name: new.pop(name, None) for name in ("year", "day")}))
        if "quantity" in new:
            said |= dict.fromkeys(_lapsed(before, sources, new["quantity"]))
        said |= new
        sources |= dict.fromkeys(new, line)
    if dates:
        best = [each for each in dates if each[0] == max(rank for rank, *_ in dates)]
        agreed = len({date["year"] for *_, date in best}) == 1 or best[0][0] == 4
        said |= best[-1][2] if agreed else {"year": None, "day": None}
        sources["year"] = best[-1][1]
    return Heading(said, sources, sidra)


def _lapsed(before: Heading, sources: Mapping[str, Line], quantity: Quantity | None) -> list[str]:
    """Return what the last table's titles said that ends with a new one's.

    "POPULAÇÃO" after "POPULAÇÃO MULHERES" is of everybody again.
    """
    names = ["sex", "age", Part.GROUP, *(["scale"] * (quantity != before.said.get("quantity")))]
    lines = {name: line for name, line in before.lines.items() if line.row is not None}
    return [name for name in names if name in lines and lines[name] is sources[name]]


def read_sheet_name(name: str, towns: Container[str]) -> Heading:
    """Read a name such as `Homens`, `2010`, `Acre` or `POP_AC`."""
    said = describe(name)
    title = read_titles([Line(name)], Heading(), towns).said
    place = names_place(name, towns) or names_place(_AROUND_PLACE.sub(" ", fold(name)).strip())
    found = {facet: title.get(facet) for facet in ("sex", "year", "age", Part.GROUP)}
    found |= {"quantity": None if said.words else said.quantity, PLACE: place}
    found = {facet: value for facet, value in found.items() if value is not None}
    return Heading(found, dict.fromkeys(found, Line(name)))


def unit_in_note(line: Line) -> Heading | None:
    """Read a note under a table, such as `Nota: valores em mil habitantes`."""
    found = _UNIT_NOTE.search(fold(line.text[:LONGEST_LABEL]))
    return Heading({"scale": scale_in(found[1])}) if found else None


def names_place(cell: Cell, towns: Container[str] = ()) -> str | None:
    """Return the text if all of it names a place. Sheet `1` is not the North."""
    if re.fullmatch(r"[\d\W]*", text := text_of(cell)):
        return None
    _, name, uf = parse_municipality(text)
    town = fold(name) in towns or (uf and len(name) < 40 and quantity_in(name) is None)
    return text if parse_place(text) or (town and not re.search(r"\d| [-–] ", name)) else None


def _filter_in(text: str, sidra: bool) -> dict[str, Any] | None:
    """Read a line such as SIDRA's `Idade - 20 anos` or TabNet's `Capital: Belém`."""
    if not (found := _FILTER.fullmatch(text)):
        return None
    name, dimension, value = fold(found[1]), dimension_of(found[1]), found[2]
    whole = is_total(value) or fold(value).startswith("tod")
    if _TERRITORY.fullmatch(name):
        date = _date_in(value)[1] if quantity_in(value) is not None else {}
        return {Part.TERRITORY: TOTAL if whole else category_of(value)} | date
    if dimension is Dimension.SUBGROUP or (sidra and not dimension):
        return {PART + name: TOTAL if whole else category_of(value)}
    if dimension is Dimension.PLACE:
        # "Brasil - População residente" and "Municípios: população" are titles.
        titled = quantity_in(value) is not None or year_of(value)
        if titled or (parse_place(found[1]) and not sidra):
            return None
        if re.fullmatch(TOWN_WORDS, name) and "," not in value and not whole:
            return {PLACE: value}
        placed = names_place(value) or parse_place(value) or parse_municipality(value).uf
        return {PLACE: None} if "," in value else {PLACE: value} if placed else None
    return _chosen(dimension, "Total" if whole else value)


def _tabnet_filter_in(text: str) -> dict[str, Any] | None:
    """Read a line such as `Capítulo CID-10: XX`."""
    name, _, value = map(fold, text.partition(":"))
    if not value or names_place(text.partition(":")[2].strip()):
        return None
    name = Part.TERRITORY if _OF_TERRITORY.search(name) else PART + name
    return {name: TOTAL if value.startswith("tod") else value}


def _chosen(dimension: Dimension | None, value: str) -> dict[str, Any] | None:
    """Return what a filter line says by choosing this value of a dimension."""
    whole, years, said = value == "Total", set(years_in(value)), describe(value)
    match dimension:
        case Dimension.VARIABLE:
            named = Quantity.OTHER if said.quantity is None and said.words else said.quantity
            part = {Part.GROUP: dict(said.parts).get(Part.GROUP, TOTAL)}
            more = {"sex": said.sex, "age": said.age, "restated": said.restated}
            more[DOUBT] = _is_qualified(value, named, None)
            more = {name: each for name, each in more.items() if each is not None}
            return {"quantity": named, "scale": said.scale} | part | more
        case Dimension.YEAR | Dimension.REGISTRATION:
            return {"year": years.pop() if len(years) == 1 else None, "day": day_of(value)}
        case Dimension.COHORT:
            return {"cohort": 0 if whole else year_of(value) or UNSTATED - (not is_unstated(value))}
        case Dimension.AGE if whole or said.age is not None or _SOME.search(value):
            days = category_of(value) if infant_days(value) else None
            group = AgeGroup(0, 0) if days else parse_age(value)
            age = group.code if group else UNSTATED if is_unstated(value) else SOME_AGES
            return {"age": None if whole else age, Part.INFANT_AGE: days}
        case Dimension.SEX:
            both = whole or ("masc" in fold(value) and "fem" in fold(value))
            return {"sex": Sex.BOTH if both else UNSTATED if said.sex is None else said.sex}
        case Dimension.MONTH:
            return {Part.MONTH: TOTAL if whole else str(month_of(value))}
        case Dimension.UNIT:
            return {"quantity": Quantity.OTHER} if "%" in value else {"scale": said.scale}
    return {} if dimension in (Dimension.EDITION, Dimension.LEVEL, Dimension.REMARK) else None


def _title(
    text: str, before: Mapping[str, Any], towns: Container[str], first: bool
) -> dict[str, Any]:
    """Return what changes with a line of free text, but for the date."""
    if place := names_place(text, towns):
        return {PLACE: place}
    place = _town_in(text, towns) or _place_in(text, before.get(PLACE))
    label = fold(text := _BESIDE_THE_POINT.sub("", text))
    # A first title may speak of growth, and stand over the populations that show it.
    quantity = quantity_in(_TOPIC.sub("", text) if first and "%" not in text else text)
    if before.get("quantity") is not None and _CONTEXT.match(label):  # "Scenario: no migration"
        quantity = None
    if quantity and _AND_POPULATION.search(label):  # "Óbitos e população" leaves it to the size
        quantity = None
    # "Institute of Urban Planning" and "50 years of the census" limit nothing.
    text = _BRACKETS.sub(lambda found: _without_anniversary(found[0], towns), text)
    said = {piece: describe(piece.strip()) for piece in _PIECES.split(text)}
    pieces = [piece for piece, own in said.items() if not own.words and own.restated is None]
    limits = _NUMBERING.sub("", text if quantity is not None else " - ".join(pieces))
    limits = _OF_ROWS.sub("", limits)
    age = age_in(limits)
    if age is not None and 0 < age < ALL_AGES and (AgeGroup.of(age).last or 0) >= 80:
        age = None  # "de 0 a 80 anos" lists the rows
    if quantity is Quantity.BIRTHS:
        label = _MOTHERS.sub("", label)
    again = not first and re.search(r"\btotal\b", label) and sex_in(label) is None
    found = {
        "quantity": quantity,
        "sex": Sex.BOTH if again else sex_in(label),
        "age": age,
        "scale": scale_in(fold(_AMOUNT.sub("", text))),
        "day": NEW_YEAR if _ON_NEW_YEAR.search(label) else None,
        PLACE: place,
        DOUBT: _is_qualified(text, quantity, place),
        Part.GROUP: None if lists_whole_and_part(limits) else group_in(fold(limits)),
    }
    return {name: value for name, value in found.items() if value is not None}


def _is_qualified(title: str, quantity: Quantity | None, place: str | None) -> bool | None:
    """Whether a title narrows its measure by words that are not understood: `População católica`.

    So may a filter line on an unknown dimension, such as `Rede: SUS`.
    """
    if quantity is None:
        name, colon, value = title.partition(": ")
        return bool(colon and len(name.split()) < 4 and not place and describe(value).words) or None
    pieces = (_BREAKDOWN.split(fold(p)) for p in _PIECES.split(title))
    own = next((p for p in chain.from_iterable(pieces) if quantity_in(p) is not None), "")
    own = _OF_PLACE.sub("", own).replace(fold(parse_municipality(place or "").name), "")
    return bool(describe(_WHERE_AND_WHEN.sub("", own).strip()).words)


def _without_anniversary(aside: str, towns: Container[str]) -> str:
    """Drop the years from an aside such as `(Lei 8.443, 30 anos)`, where they are nobody's age."""
    pieces = [piece.strip() for piece in _PIECES.split(aside)]
    worded = any(describe(piece).words and not names_place(piece, towns) for piece in pieces)
    return _BARE_YEARS.sub("", aside) if worded else aside


def _date_in(text: str) -> tuple[int, dict[str, Any]]:
    """Return how surely a title dates its figures, from 0 to 4, and the year and day."""
    if year := year_of(text):  # a whole date alone is more often that of the download
        day = day_of(text)
        return 4 if day in (None, 701) else 0, {"year": year, "day": day}
    label = EDITION.sub("", fold(without_release(text)))
    years = set(years_in(label))
    dates = list(_REFERENCE_DATE.finditer(label))
    if len(dates) == 1 and not re.match(r" (a )?\d{4}", label[dates[0].end() :]):
        return 3, {"year": int(dates[0][0][-4:]), "day": day_of(dates[0][0])}
    if len(years) > 1 and len(census := _CENSUS_YEAR.findall(label)) == 1:
        month = rf"(?:\d\d? (?:de )?\w+|{MONTHS.pattern})"
        dated = re.sub(rf"{month} (?:de )?(?!{census[0]})\d{{4}}", "", label)
        years = set(years_in(dated))
    if len(years) != 1 and len(set(years_in(label))) > 1:
        years = set(years_in(fold(without_background(text))))
    return 1 + bool(_CENSUS_YEAR.search(label)), {"year": years.pop()} if len(years) == 1 else {}


def _town_in(title: str, towns: Container[str]) -> str | None:
    """Return the known municipality of a title such as `População de Xapuri - AC`."""
    pieces = [piece.strip() for piece in _PIECES.split(title)]
    ufs = [f" ({each.code})" for each in map(parse_place, pieces) if each and each.kind is Kind.UF]
    for piece in (piece for piece in pieces if not _OTHER_THAN_TOWN.search(fold(piece))):
        for name in (piece[found.end() :] for found in re.finditer(r"^|\b(?:de|of|em|in) ", piece)):
            if fold(parse_municipality(name).name) in towns and not parse_place(name):
                return name if parse_municipality(name).uf else name + "".join(ufs[:1])
    return None


def _place_in(title: str, known: str | None) -> str | None:
    pieces = [piece for text in _PIECES.split(title) if (piece := text.strip())]
    named = [piece for piece in pieces if names_place(piece)]
    if pieces and named[-1:] == pieces[-1:] and len(named) == 1 and not _is_country(named[0]):
        return named[0]
    if re.search(r"\b(regioes|unidades|ufs|estados|states)\b", fold(title)):
        return None
    if not named and (found := _OF_PLACE.search(fold(title))):
        named = [found[1]]
    # Every sheet of a workbook may repeat "Projeção da população do Brasil" under its own name.
    return named[0] if len(named) == 1 and not (known and _is_country(named[0])) else None


def _is_country(name: str) -> bool:
    return (place := parse_place(name)) is not None and place.code == place.scope

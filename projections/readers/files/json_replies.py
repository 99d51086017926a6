"""Replies in JSON, from IBGE's SIDRA and others, as a header and one row for each figure."""

import json
import re
from typing import Any

from projections.geography import BRAZILIAN_PLACES, fold
from projections.messages import Refusal
from projections.municipal_codes import uf_of
from projections.readers.files.grid import Cell, clean, excerpt
from projections.readers.files.limits import Allowance, NotATable, damaged

Record = dict[str, Any]

_YEAR = re.compile(r"[12]\d{3}")
_STATES = {str(place.ibge_code): place.name for place in BRAZILIAN_PLACES}
_POPULATION_VARIABLES = {"93": "População residente", "9324": "População residente estimada"}


def read_json(text: str, allowance: Allowance) -> list[list[Cell]]:
    """Return the rows of a reply, or of a plain list of records as pandas and R write one."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise damaged() from error
    if isinstance(data, dict) and isinstance(data.get("value"), list):  # Ipeadata's OData
        data = data["value"]
    if data == []:
        return []
    try:
        if "resultados" in data[0]:
            records = _aggregates(data, allowance)
        elif "V" in data[0]:
            records = _values(data)
        elif "per_page" in data[0] and len(data) == 2:
            records = _world_bank(*data)
        else:
            records = data
        header = list(dict.fromkeys(key for record in records for key in record))
        allowance.spend_cells(len(header) * (len(records) + 1))
        return [[*header], *([clean(record.get(key)) for key in header] for record in records)]
    except (LookupError, TypeError, AttributeError) as error:
        raise NotATable("This JSON is not a reply of SIDRA's values or aggregates API.") from error


def _aggregates(variables: list[Record], allowance: Allowance) -> list[Record]:
    records: list[Record] = []
    for variable, result in ((each, own) for each in variables for own in each["resultados"]):
        classes = {c["nome"]: " + ".join(c["categoria"].values()) for c in result["classificacoes"]}
        # Where the year is a classification, the period is the projection's edition.
        period = "Ano de edição da projeção" if "ano" in map(fold, classes) else "Ano"
        unit = {"Unidade de Medida": variable.get("unidade")}
        for place, series in ((each["localidade"], each["serie"]) for each in result["series"]):
            allowance.check_cells(len(records) * (len(classes) + 7))
            row = {"Nível Territorial": place["nivel"]["nome"], "Localidade (Código)": place["id"]}
            row |= {"Localidade": place["nome"], "Variável": variable["variavel"]}
            records += ({**row, period: n, **classes, **unit, "Valor": series[n]} for n in series)
    return records


def _world_bank(paging: Record, records: list[Record]) -> list[Record]:
    if paging["pages"] > 1:
        raise Refusal(
            "This is one page of {pages}. Ask for it again with per_page={total}.",
            pages=excerpt(clean(paging["pages"])),
            total=excerpt(clean(paging["total"])),
        )
    keys = ("country", "indicator", "date", "value")
    return [{key: r[key]["value"] if key in keys[:2] else r[key] for key in keys} for r in records]


def _values(records: list[Record]) -> list[Record]:
    header = records.pop(0) if records[0]["V"] == "Valor" else None
    first = header or records[0]
    if "D1C" in first and "D1N" not in first:
        _name_the_codes(header or {}, records)
    names = {"NN": "Nível Territorial"}
    for dimension in (key[:-1] for key in first if re.fullmatch(r"D\dN", key)):
        # A reply asked for with `/h/n` has no header, and the next step tells what its labels are.
        years = all(_YEAR.fullmatch(str(each[f"{dimension}N"])) for each in records)
        name = header[f"{dimension}N"] if header else "Ano" * years
        if "Localidade" not in names.values() and _holds_places(dimension, name, records):
            name, names[f"{dimension}C"] = "Localidade", "Localidade (Código)"
        taken = not name or name in names.values()
        names[f"{dimension}N"] = f"{name or 'Dimensão'} {dimension[1:]}" if taken else str(name)
    names |= {"MN": "Unidade de Medida", "V": "Valor"}
    return [{name: record.get(key) for key, name in names.items()} for record in records]


def _holds_places(dimension: str, name: str, records: list[Record]) -> bool:
    """Whether a dimension is named after the records' level, or has the codes of places."""
    pairs = {(str(each.get(f"{dimension}C")), each[f"{dimension}N"]) for each in records}
    coded = any(_STATES.get(code) == n or (len(code) == 7 and uf_of(code)) for code, n in pairs)
    return coded or any(each.get("NN") and each["NN"] in name for each in records[:1])


def _name_the_codes(header: Record, records: list[Record]) -> None:
    """Give names to a reply asked for with `/f/c`, or refuse it: most codes need their table."""
    for key in [key for key in records[0] if re.fullmatch(r"D\dC", key)]:
        dimension = header[f"{key[:2]}N"] = header.get(key, "").removesuffix(" (Código)")
        codes = {str(record[key]) for record in records}
        names = {code: _name_of_code(fold(dimension), code) for code in codes}
        if not all(names.values()):
            raise Refusal("This reply of SIDRA has codes but no names. Ask for it without /f/c.")
        for record in records:
            record[f"{key[:2]}N"] = names[str(record[key])]


def _name_of_code(dimension: str, code: str) -> str | None:
    if dimension.startswith("brasil") and code == "1" and "regiao" not in dimension:
        return "Brasil"
    if dimension in ("grande regiao", "unidade da federacao", "brasil e unidade da federacao"):
        return _STATES.get(code)
    if dimension == "municipio" or (dimension == "ano" and _YEAR.fullmatch(code)):
        return code
    return _POPULATION_VARIABLES.get(code) if dimension == "variavel" else None

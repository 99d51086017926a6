"""IBGE's municipal codes: two digits of the UF, four of the municipality and a check digit."""

from functools import cache

from projections.data import DATA, read_csv
from projections.geography import UF_BY_IBGE_CODE, Kind, Place

_UFS = {str(number): uf.code for number, uf in UF_BY_IBGE_CODE.items()}
# Issued with a digit that the rule does not give.
_IRREGULAR = {
    code[:6]: code
    for code in (
        *("2201919", "2201988", "2202251", "2611533", "3117836"),
        *("3152131", "4305871", "5203939", "5203962"),
    )
}

CAPITALS = {
    "1100205": "Porto Velho",
    "1200401": "Rio Branco",
    "1302603": "Manaus",
    "1400100": "Boa Vista",
    "1501402": "Belém",
    "1600303": "Macapá",
    "1721000": "Palmas",
    "2111300": "São Luís",
    "2211001": "Teresina",
    "2304400": "Fortaleza",
    "2408102": "Natal",
    "2507507": "João Pessoa",
    "2611606": "Recife",
    "2704302": "Maceió",
    "2800308": "Aracaju",
    "2927408": "Salvador",
    "3106200": "Belo Horizonte",
    "3205309": "Vitória",
    "3304557": "Rio de Janeiro",
    "3550308": "São Paulo",
    "4106902": "Curitiba",
    "4205407": "Florianópolis",
    "4314902": "Porto Alegre",
    "5002704": "Campo Grande",
    "5103403": "Cuiabá",
    "5208707": "Goiânia",
    "5300108": "Brasília",
}

# How many municipalities each UF had in the census of 2010. None has had fewer since.
COUNT_IN_2010 = {
    "RO": 52,
    "AC": 22,
    "AM": 62,
    "RR": 15,
    "PA": 143,
    "AP": 16,
    "TO": 139,
    "MA": 217,
    "PI": 224,
    "CE": 184,
    "RN": 167,
    "PB": 223,
    "PE": 185,
    "AL": 102,
    "SE": 75,
    "BA": 417,
    "MG": 853,
    "ES": 78,
    "RJ": 92,
    "SP": 645,
    "PR": 399,
    "SC": 293,
    "RS": 496,
    "MS": 78,
    "MT": 141,
    "GO": 246,
    "DF": 1,
}


def fewest_municipalities(uf: str, year: int) -> float:
    """Return the fewest municipalities that a complete table of the UF can have in a year."""
    return COUNT_IN_2010[uf] * (1 if year >= 2010 else 0.85)  # each had 85% of them in 2000


@cache
def other_names() -> dict[str, tuple[str, ...]]:
    """Return, by code, the present name of a town and then its former names and common spellings.

    Only towns that have several names are listed. `data/README.md` credits the sources.
    """
    names: dict[str, tuple[str, ...]] = {}
    for row in read_csv(DATA / "other_names.csv"):
        names[row["code"]] = (*names.get(row["code"], [row["name"]]), row["other_name"])
    return names


def with_check_digit(code: str) -> str:
    """Return the seven digits of the code that starts with these six."""
    if irregular := _IRREGULAR.get(code[:6]):
        return irregular
    products = (int(digit) * (1 + index % 2) for index, digit in enumerate(code[:6]))
    return f"{code[:6]}{-sum(product // 10 + product % 10 for product in products) % 10}"


def uf_of(code: str) -> str | None:
    return _UFS.get(code[:2])


def municipality(code: str, name: str) -> Place:
    return Place(code, name, Kind.MUNICIPALITY, uf_of(code), int(code))

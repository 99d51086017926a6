"""Write the world's rows of `projections/data/places.csv` from packages of public data.

    npm pack cldr-core && python -m tools.places cldr-core-*.tgz

Names come from Babel, codes and regions from Unicode's CLDR, and time zones from tzdata. The rows
of Brazil's regions and states, and the model-labelled columns, are kept as the table has them.
"""

import csv
import json
import sys
import tarfile
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from babel import Locale

from projections.data import DATA, read_csv

TABLE = DATA / "places.csv"
LABELLED = ("article", "english_article", "other_names")

# The UN's regions by their M49 code: our code, and the location id of World Population Prospects.
REGIONS = {
    "001": ("world", 900),
    "002": ("africa", 903),
    "014": ("eastern-africa", 910),
    "017": ("middle-africa", 911),
    "015": ("northern-africa", 912),
    "018": ("southern-africa", 913),
    "011": ("western-africa", 914),
    "142": ("asia", 935),
    "143": ("central-asia", 5500),
    "030": ("eastern-asia", 906),
    "034": ("southern-asia", 5501),
    "035": ("south-eastern-asia", 920),
    "145": ("western-asia", 922),
    "150": ("europe", 908),
    "151": ("eastern-europe", 923),
    "154": ("northern-europe", 924),
    "039": ("southern-europe", 925),
    "155": ("western-europe", 926),
    "419": ("latin-america", 904),
    "029": ("caribbean", 915),
    "013": ("central-america", 916),
    "005": ("south-america", 931),
    "021": ("northern-america", 905),
    "009": ("oceania", 909),
    "053": ("australia-new-zealand", 927),
    "054": ("melanesia", 928),
    "057": ("micronesia", 954),
    "061": ("polynesia", 957),
}
CONTINENTS = ("002", "142", "150", "419", "021", "009")
# The UN counts these within another country, or nobody lives there.
UNCOUNTED = "AX BV CC CQ CX EA GS HM IC IO NF PN SJ TF UM"
# Where the capital's zone is not the first that tzdata lists for the country.
CAPITAL_ZONES = {
    "AU": "Australia/Sydney",
    "BR": "America/Sao_Paulo",
    "CA": "America/Toronto",
    "FM": "Pacific/Pohnpei",
    "PS": "Asia/Hebron",
    "RU": "Europe/Moscow",
    "UA": "Europe/Kyiv",
    "UZ": "Asia/Tashkent",
    "XK": "Europe/Belgrade",
}
# Where CLDR's name is made for a menu and reads badly in a sentence, or means another place.
NAMES = {
    "001": ("Mundo", "World"),
    "035": ("Sudeste Asiático", "South-Eastern Asia"),
    "053": ("Austrália e Nova Zelândia", "Australia and New Zealand"),
    "057": ("Micronésia", "Micronesia"),
    "419": ("América Latina e Caribe", "Latin America and the Caribbean"),
    "CD": ("República Democrática do Congo", "Democratic Republic of the Congo"),
    "CG": ("República do Congo", "Republic of the Congo"),
    "FM": ("Estados Federados da Micronésia", "Federated States of Micronesia"),
    "HK": ("Hong Kong", "Hong Kong"),
    "MM": ("Mianmar", "Myanmar"),
    "MO": ("Macau", "Macao"),
    "PS": ("Palestina", "Palestine"),
    "SH": ("Santa Helena", "Saint Helena"),
    "VA": ("Santa Sé", "Holy See"),
}

Row = dict[str, Any]


def world_rows(cldr: tarfile.TarFile) -> Iterator[Row]:
    """Yield the world, and then each region before its parts."""
    contains = _supplement(cldr, "territoryContainment")
    codes = _supplement(cldr, "codeMappings") | {"XK": {"_alpha3": "XKX", "_numeric": 412}}
    zones = _first_zones() | CAPITAL_ZONES

    def walk(territory: str, kind: str, parent: str) -> Iterator[Row]:
        code, location = REGIONS[territory]
        yield _row(territory, code=code, kind=kind, parent=parent, un_code=location)
        for part in CONTINENTS if kind == "world" else contains[territory]["_contains"]:
            if part in REGIONS:
                yield from walk(part, "continent" if kind == "world" else "subregion", code)
            elif part not in contains and part not in UNCOUNTED.split():
                iso3 = codes[part]["_alpha3"]
                yield _row(
                    part,
                    code=part if part in ("BR", "PT") else iso3,
                    kind="country",
                    parent=code,
                    time_zone=zones[part],
                    un_code=int(codes[part]["_numeric"]),
                    iso2=part,
                    iso3=iso3,
                )

    return walk("001", "world", "")


def _row(territory: str, **columns: Any) -> Row:
    known = (Locale.parse(language).territories[territory] for language in ("pt_BR", "en"))
    name, english = NAMES.get(territory) or known
    english = english.replace("&", "and").replace("St.", "Saint")
    return {"name": name, "english_name": english, "time_zone": "UTC", **columns}


def _supplement(cldr: tarfile.TarFile, name: str) -> Any:
    file = cldr.extractfile(f"package/supplemental/{name}.json")
    assert file
    return json.load(file)["supplemental"][name]


def _first_zones() -> dict[str, str]:
    lines = (files("tzdata") / "zoneinfo" / "zone.tab").read_text("utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    return {row[0]: row[2] for row in reversed(rows)}


def main(package: str) -> None:
    before = {row["code"]: row for row in read_csv(TABLE)}
    with tarfile.open(package) as cldr:
        rows = list(world_rows(cldr))
    for row in rows:
        old = before.get(row["code"], {})
        row.update({column: old.get(column) for column in (*LABELLED, "ibge_code")})
    rows += [row for row in before.values() if not row["un_code"]]
    with TABLE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(before["BR"]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main(*sys.argv[1:])

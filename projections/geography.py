"""Countries, Brazil's regions and UFs, and how their names are compared."""

import re
import unicodedata
from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    COUNTRY = "country"
    REGION = "region"
    UF = "uf"
    MUNICIPALITY = "municipality"
    AREA = "area"


@dataclass(frozen=True, slots=True)
class Country:
    code: str
    utc_offset: int  # seconds; fixed, because summer time would skip and repeat hours
    reference_month: int  # a year's figure stands this many months after its 1 January

    def month_of_figure(self, year: int) -> int:
        """Return the month, as `methods.months` counts, at whose start the year's figure stands."""
        return year * 12 + self.reference_month


BRAZIL = Country("BR", utc_offset=-3 * 3600, reference_month=6)
PORTUGAL = Country("PT", utc_offset=0, reference_month=12)
COUNTRIES = {country.code: country for country in (BRAZIL, PORTUGAL)}


@dataclass(frozen=True, slots=True)
class Place:
    code: str
    name: str
    kind: Kind
    parent: str | None = None
    ibge_code: int | None = None
    country: Country = BRAZIL

    @property
    def label(self) -> str:
        """The name, with the UF where names repeat: `Bom Jesus (PI)`."""
        return f"{self.name} ({self.parent})" if self.kind is Kind.MUNICIPALITY else self.name


REGIONS = (
    Place("NO", "Norte", Kind.REGION, "BR", 1),
    Place("ND", "Nordeste", Kind.REGION, "BR", 2),
    Place("SD", "Sudeste", Kind.REGION, "BR", 3),
    Place("SU", "Sul", Kind.REGION, "BR", 4),
    Place("CO", "Centro-Oeste", Kind.REGION, "BR", 5),
)

# The first digit of a UF's code is its region's.
UFS = tuple(
    Place(code, name, Kind.UF, REGIONS[number // 10 - 1].code, number)
    for number, code, name in (
        (11, "RO", "Rondônia"),
        (12, "AC", "Acre"),
        (13, "AM", "Amazonas"),
        (14, "RR", "Roraima"),
        (15, "PA", "Pará"),
        (16, "AP", "Amapá"),
        (17, "TO", "Tocantins"),
        (21, "MA", "Maranhão"),
        (22, "PI", "Piauí"),
        (23, "CE", "Ceará"),
        (24, "RN", "Rio Grande do Norte"),
        (25, "PB", "Paraíba"),
        (26, "PE", "Pernambuco"),
        (27, "AL", "Alagoas"),
        (28, "SE", "Sergipe"),
        (29, "BA", "Bahia"),
        (31, "MG", "Minas Gerais"),
        (32, "ES", "Espírito Santo"),
        (33, "RJ", "Rio de Janeiro"),
        (35, "SP", "São Paulo"),
        (41, "PR", "Paraná"),
        (42, "SC", "Santa Catarina"),
        (43, "RS", "Rio Grande do Sul"),
        (50, "MS", "Mato Grosso do Sul"),
        (51, "MT", "Mato Grosso"),
        (52, "GO", "Goiás"),
        (53, "DF", "Distrito Federal"),
    )
)

BRAZILIAN_PLACES = (Place("BR", "Brasil", Kind.COUNTRY, ibge_code=0), *REGIONS, *UFS)
PLACES = {
    place.code: place
    for place in (*BRAZILIAN_PLACES, Place("PT", "Portugal", Kind.COUNTRY, country=PORTUGAL))
}
UF_BY_IBGE_CODE = {uf.ibge_code: uf for uf in UFS}


def ufs_of(code: str) -> tuple[Place, ...]:
    """Return the UFs that make up Brazil or one of its regions."""
    return tuple(uf for uf in UFS if code in ("BR", uf.parent))


_MARKS = re.compile("[\u0300-\u036f]")
_SEPARATORS = re.compile(r"[\W_]+")


def fold(text: str) -> str:
    """Return text as it is compared: lower case, no accents, single spaces for punctuation."""
    plain = text if text.isascii() else _MARKS.sub("", unicodedata.normalize("NFKD", text))
    return _SEPARATORS.sub(" ", plain.casefold()).strip()

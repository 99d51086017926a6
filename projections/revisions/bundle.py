"""The bundled revisions: cubics fitted from the publishers' files, kept as JSON in the package."""

from dataclasses import asdict, dataclass
from pathlib import Path

from projections.clocks.revision import Citation
from projections.data import DATA, dump_json, read_json
from projections.methods.cubic import Cubic
from projections.methods.fitting import Fits
from projections.tables import Measure

_IBGE = "https://ftp.ibge.gov.br/Projecao_da_Populacao/Projecao_da_Populacao_"


@dataclass(frozen=True, slots=True)
class BundledRevision:
    slug: str
    title: str
    window: tuple[int, int]
    workbook: str  # the publisher's file that the parameters are fitted from
    source: Citation
    scope: str = "BR"

    @property
    def path(self) -> Path:
        return DATA / "revisions" / f"{self.slug}.json"


IBGE_2018 = BundledRevision(
    "ibge-2018",
    "IBGE 2018",
    (2010, 2030),
    "projecoes_2018_indicadores.xls",
    Citation("Projeções da População, revisão 2018", "IBGE", f"{_IBGE}2018/"),
)
IBGE_2024 = BundledRevision(
    "ibge-2024",
    "IBGE 2024",
    (2022, 2042),
    "projecoes_2024_tab4_indicadores.xlsx",
    Citation("Projeções das Populações, revisão 2024", "IBGE", f"{_IBGE}2024/"),
)
REVISIONS = (IBGE_2018, IBGE_2024)


def has_published_months(scope: str, base_year: int | None, window: tuple[int, int]) -> bool:
    """Tell whether this is IBGE's revision 2018, whose months IBGE printed from this very fit."""
    return (scope, base_year, window) == (IBGE_2018.scope, IBGE_2018.window[0], IBGE_2018.window)


def dump_fits(fits: Fits) -> str:
    return dump_json(
        {"place": place, "measure": measure.value, **asdict(cubic)}
        for place, cubics in fits.items()
        for measure, cubic in cubics.items()
    )


def read_fits(path: Path) -> Fits:
    fits: Fits = {}
    for row in read_json(path):
        place, measure = row.pop("place"), Measure(row.pop("measure"))
        fits.setdefault(place, {})[measure] = Cubic(**row)
    return fits

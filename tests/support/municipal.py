"""Small municipal tables and revisions, made up so that the results can be worked out on paper."""

import numpy as np

from projections.datasets.kinds import Job
from projections.datasets.loading import free_name, load
from projections.municipal_codes import with_check_digit
from projections.readers.source import Source
from projections.revisions.services import RevisionSpec, create_revision
from projections.tables import Measure, Table

# Roraima has 15 municipalities. Boa Vista doubles, the second halves, and the others stay.
RORAIMA = ["1400100", *(with_check_digit(f"1490{number:02}") for number in range(14))]
FIRST = [200_000, 40_000, *[16_000] * 13]  # 448,000
LAST = [400_000, 20_000, *[16_000] * 13]  # 628,000


def roraima(names=(), years=(2010, 2024), columns=(FIRST, LAST), plain=False):
    """A table whose headers call each year a census or an estimate, unless it is `plain`."""
    years = [year if plain or isinstance(year, str) else _headed(year) for year in years]
    names = ["Boa Vista", *names, *(f"Vila {letter}" for letter in "ABCDEFGHIJKLMN")]
    rows = [("code", "name", *years), *zip(RORAIMA, names, *columns, strict=False)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def _headed(year):
    return f"Censo {year}" if year in (1980, 1991, 2000, 2010, 2022) else f"Estimativa {year}"


def job_of(*texts, draft=False, **options):
    files = [
        Source(f"{index}.csv", each.encode()) if isinstance(each, str) else Source.from_path(each)
        for index, each in enumerate(texts)
    ]
    name = free_name("municipalities", "test")
    return Job(
        kind="municipalities",
        name=name,
        files={"files": files},
        options=options,
        actor="test",
        draft=draft,
    )


def load_municipal(*texts, **options):
    return load(job=job_of(*texts, **options), activate=True, accept=True)


def straight_revision(slug, years, places, tables=None):
    """`places` has each UF's figure in the first year and its yearly gain."""
    years = np.arange(years[0], years[1] + 1)
    figures = {
        place: {Measure.POPULATION: Table(years, start + gain * (years - years[0]) * 1.0)}
        | (tables or {})
        for place, (start, gain) in places.items()
    }
    spec = RevisionSpec(slug, window=(int(years[0]), int(years[-1])))
    return create_revision(spec=spec, figures=figures, actor="test")

"""An invented edition of World Population Prospects, in the columns of the UN's three files."""

import gzip

import numpy as np
import pandas as pd

from projections.geography import WORLD_PLACES, Kind
from projections.readers.source import Source
from projections.revisions.bundle import read_fits
from projections.tables import Measure
from projections.world.edition import FILES, UN_2024

_TYPES = {Kind.WORLD: 1, Kind.CONTINENT: 2, Kind.SUBREGION: 3, Kind.COUNTRY: 4}
_RANGES = {"Lower 95 PI": -2, "Lower 80 PI": -1, "Upper 80 PI": 1, "Upper 95 PI": 2}
GROWTH = 0.004  # a year, everywhere


def _locations(aggregates):
    """Each location with its people in 2027. Countries are as large as today, and add up."""
    fits = read_fits(UN_2024.path)
    rows = [(6000 + n, "", None, f"Group {n}, all of it", 10**8) for n in range(aggregates)]
    for number, place in WORLD_PLACES.items():
        countries = place.descendants(Kind.COUNTRY) or [place]
        people = sum(
            500 * round(fits[c.code][Measure.POPULATION].at(2027) / 500) for c in countries
        )
        rows.append((number, place.iso3, _TYPES[place.kind], place.english_name, people))
    columns = ["LocID", "ISO3_code", "LocTypeID", "Location", "people"]
    rows = pd.DataFrame(rows, columns=columns).astype({"LocTypeID": "Int64"})
    return rows.assign(SortOrder=rows.index, Notes="", ISO2_code="", SDMX_code=rows.LocID).assign(
        LocTypeName="Country/Area", ParentID=900, VarID=2, Variant="Medium"
    )


def tables(
    years=range(2022, 2034), ages=(0, 15, 60), aggregates=2, other_variants=1, more_columns=0
):
    """The indicators, the ages and the variants, as data frames. Ranges begin in 2027."""
    every = pd.DataFrame({"Time": [*years, years[-1] + 1]})
    rows = _locations(aggregates).merge(every, how="cross")
    people = rows.pop("people") / 1000
    july = (people * (1 + GROWTH * (rows.Time + 0.5 - 2027))).where(rows.Time <= years[-1])
    rates = {"TFR": 2.1, "LEx": 75, "LExMale": 72, "LExFemale": 78, "IMR": 12, "MedianAgePop": 31}
    rates |= {f"Other{n}": 12.3456 + n + july % 1 for n in range(more_columns)}
    indicators = rows.assign(
        TPopulation1Jan=people * (1 + GROWTH * (rows.Time - 2027)),
        TPopulation1July=july,
        Births=july * 0.014,
        Deaths=july * 0.01,
        NetMigrations=july * 0,
        **{column: value + july * 0 for column, value in rates.items()},
    )
    totals = rows.assign(MidPeriod=rows.Time + 0.5, PopTotal=july).dropna(subset="PopTotal")
    by_age = totals.merge(
        pd.DataFrame({"AgeGrp": map(str, ages), "AgeGrpStart": ages}), how="cross"
    )
    half = np.round(by_age.pop("PopTotal") / len(ages) / 2, 3)
    by_age = by_age.assign(AgeGrpSpan=5, PopMale=half, PopFemale=half, PopTotal=2 * half)
    ahead = totals[totals.Time >= 2027]
    steps = _RANGES | {f"Scenario {n}": 5 for n in range(other_variants)}
    variants = [
        ahead.assign(Variant=name, PopTotal=ahead.PopTotal * (1 + step * (ahead.Time - 2026) / 500))
        for name, step in steps.items()
    ]
    variants = pd.concat([totals, *variants], ignore_index=True)
    halves = dict.fromkeys(("PopMale", "PopFemale"), variants.PopTotal / 2)
    return [
        each.round(3) for each in (indicators, by_age, variants.assign(**halves, PopDensity=55.5))
    ]


def as_file(table, name="table.csv"):
    content = table.to_csv(index=False).encode("utf-8-sig")
    return Source(name, gzip.compress(content, 1) if name.endswith(".gz") else content)


def files(year=2027, **options):
    named = zip(tables(**options), FILES, strict=True)
    return [as_file(table, name.format(year=year)) for table, name in named]

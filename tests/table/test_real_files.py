"""The table against DATASUS's files, which are read here apart from the product's reader."""

import zipfile

import numpy as np
import pytest

import popclock
from popclock.live import store
from projections.datasets.kinds import Job
from projections.datasets.loading import load
from projections.readers.source import Source
from tests.support.municipal import load_municipal
from tests.support.shared import real_file

YEARS = (2000, 2010, 2014, 2022, 2024)
NEW_TOWN = "5101837"
RECORD = [("mark", "S1"), ("code", "S7"), ("year", "S4"), ("sex", "S4"), ("age", "S3"), ("n", "S9")]


def path_of(year):
    return real_file(f"datasus/POPSBR{year % 100:02}.zip")


def cells_of(year):
    """The towns' codes in order, and their people as [town, sex and age]."""
    with zipfile.ZipFile(path_of(year)) as archive:
        content = archive.read(archive.namelist()[0])
    count, start = int.from_bytes(content[4:8], "little"), int.from_bytes(content[8:10], "little")
    records = np.frombuffer(content, RECORD, count, start)
    records = records[np.lexsort([records[key] for key in ("age", "sex", "code")])]
    return records["code"][::162].astype(str), records["n"].astype(int).reshape(-1, 162)


def add(kind, name, *paths):
    files = {"files": [Source.from_path(path) for path in paths]}
    load(job=Job(kind=kind, name=name, files=files, actor="test"), activate=True)


@pytest.mark.django_db
def test_each_year_of_datasus_comes_out_cell_for_cell_and_every_year_adds_up_to_the_clocks():
    add("revision", "ibge-2024", real_file("ibge-2024/projecoes_2024_tab2_grupo_quinquenal.xlsx"))
    load_municipal(real_file("municipal/POP2025_20260113.xls"))
    add("town-ages", "datasus", *map(path_of, YEARS))
    parents = {
        row.parent for row in store.refresh().municipalities.parents if row.child == NEW_TOWN
    }
    assert len(parents) == 4
    for year in YEARS:
        codes, cells = cells_of(year)
        rows = popclock.table(within="BR", years=year, by="sex", ages=[*range(80), "80+"])
        towns, ours = rows.place[::162].to_numpy(str), rows.population.to_numpy().reshape(-1, 162)
        official = (rows.status == "official").to_numpy().reshape(-1, 162).all(axis=1)
        assert set(towns[~official]) <= {NEW_TOWN, *parents}
        assert (ours[official] == cells[np.isin(codes, towns[official])]).all()
    for year in (2014, 2019, 2025, 2031):
        by_age = popclock.table(within="MT", years=year, by="sex,age").groupby("place").population
        clocks = {code: popclock.population(code, f"{year}-07-01") for code in by_age.groups}
        assert by_age.sum().to_dict() == clocks
    estimate = popclock.table("São Paulo (SP)", years=2025).iloc[0]
    assert (estimate.population, estimate.status) == (11_904_961, "official")

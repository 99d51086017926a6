"""Any table of groups and towns, as a set of areas beside the others."""

import csv
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from popclock.live import store
from projections.catalog import load_catalog
from projections.messages import Rejected
from projections.models import MetropolitanSet
from projections.municipal_codes import CAPITALS, with_check_digit
from projections.readers.source import Source
from projections.towns.areas.grouping import are_groupings, read_grouping
from projections.towns.areas.regions import name_groups
from tests.support.fetching import BOA_VISTA, regions
from tests.support.municipal import RORAIMA, load_municipal, roraima
from tests.support.shared import real_file
from tests.support.table_files import as_xlsx

KNOWN = {"3303807": "Paraty", "3300100": "Angra dos Reis", "3304557": "Rio de Janeiro"}
KNOWN |= {"2201903": "Bom Jesus", "4302303": "Bom Jesus"}
GROUPS = {"Costa": ["3303807", "3300100"], "Capital": ["3304557"]}
HEALTH = f"regiao,codigo\nCentro,{BOA_VISTA}\nCentro,{RORAIMA[1]}\nSul,{RORAIMA[2]}\n"


def source(content):
    return Source("a", content.encode() if isinstance(content, str) else content)


def groups(content, group_by=""):
    listed = read_grouping([source(content)], KNOWN, {"RJ"}, group_by)
    return {each.name: [*each.members] for each in listed}


@pytest.mark.parametrize(
    "table",
    [
        "grupo,codigo\nCosta,3303807\nCosta,3300100\nCapital,3304557\n",
        "Consórcios\n\ncod_munic;consorcio\n330380;Costa\n330010;Costa\n330455;Capital\n330000;Costa\n"
        "Fonte: Secretaria\n",
        "município;região\nParati;Costa\nAngra dos Reis (RJ);Costa\nRio de Janeiro;Capital\nX;\n",
        "UF,COD. UF,COD. MUNIC,Polo\nRJ,33,03807,Costa\nRJ,33,100,Costa\nRJ,33,04557,Capital\n",
        "id,grupo,cidade,obs\n1,Costa,Paraty,x y\n"
        "2,Costa,Angra dos Reis,\n3,Capital,Rio de Janeiro,\n",
        as_xlsx(
            {"A": [["Região", "IBGE"], ["Costa", 3303807], ["", 3300100], ["Capital", 3304557]]}
        ),
    ],
    ids=["plain", "six digits", "names", "split code", "numbered rows", "merged cells"],
)
def test_a_grouping_reads_the_same_however_it_is_written(table):
    assert are_groupings([source(table)], KNOWN) == [True]
    assert groups(table) == GROUPS


@pytest.mark.parametrize(
    "table",
    [
        "regiao,codigo,2022\nCosta,3303807,45000\n",
        "regiao,codigo,ano,populacao\nCosta,3303807,2022,45000\n",
        "codigo,municipio,uf\n3303807,Paraty,RJ\n",
        "codigo,municipio,uf,regiao\n3303807,Paraty,RJ,Sudeste\n",
        "municipio,origem\nParaty,Angra dos Reis\n",
    ],
    ids=["years", "population", "names", "names and regions", "parents"],
)
def test_other_tables_of_towns_are_no_groupings(table):
    assert are_groupings([source(table), source(roraima())], KNOWN) == [False, False]


def test_of_several_columns_of_groups_one_is_named():
    table = "macro,micro,codigo\nA,Costa,3303807\nA,Costa,3300100\nB,Capital,3304557\n"
    assert groups(table, "Micro") == GROUPS
    with pytest.raises(Rejected, match=r"A1: Several columns .*: macro, micro\. Name one"):
        groups(table)
    with pytest.raises(Rejected, match="No column of groups is called “meso”"):
        groups(table, "meso")


@pytest.mark.parametrize(
    ("town", "cause"),
    [
        ("Pararaty", "B3: “Pararaty” is not a known municipality"),
        ("Bom Jesus", "B3: Several municipalities are called “Bom Jesus”"),
        (with_check_digit("339999"), "B3: “339999.” is not a known"),
    ],
)
def test_a_wrong_town_is_refused_with_its_cell(town, cause):
    with pytest.raises(Rejected, match=cause):
        groups(f"grupo,municipio\nCosta,Paraty\nCosta,{town}\nCosta,Angra dos Reis\n")


def test_one_name_in_two_states_needs_codes_to_tell_one_group_from_two():
    rows = [(f"Polo {town}", code) for code, town in CAPITALS.items()][2:]
    rows += [("Sul", code) for code in [*CAPITALS][:2]]
    with pytest.raises(Rejected, match="“Sul” has towns in AC, RO"):
        groups("regiao,codigo\n" + "".join(f"{name},{code}\n" for name, code in rows))
    for codes, count in ((range(27), 27), ([*range(26), 25], 26)):
        lines = (f"{n},{name},{code}\n" for n, (name, code) in zip(codes, rows, strict=True))
        table = source("cod_regiao,regiao,codigo\n" + "".join(lines))
        assert len(read_grouping([table], KNOWN, set())) == count


def test_the_449_health_regions():
    path, expected = real_file("datasus/regioes_de_saude.csv"), {}
    for row in csv.DictReader(path.read_text("utf-8").splitlines(), delimiter=";"):
        expected.setdefault(row["cod_cgrs"], []).append(row["cod_munic"])
    assert are_groupings([Source.from_path(path)], {}) == [True]
    listed = read_grouping([Source.from_path(path)], {}, set())
    named = name_groups(listed, "Regiões de saúde", lambda text: text == "Distrito Federal")
    assert [[code[:6] for code in each.members] for each in named] == [*expected.values()]
    names = {each.slug: each.name for each in named}
    assert len(names) == len(set(names.values())) == 449
    assert names["rs-vale-do-jamari"] == "RS Vale do Jamari"
    assert names["rs-sul-es"] == "RS Sul (ES)"
    assert names["rs-distrito-federal"] == "Distrito Federal (Regiões de saúde)"


@pytest.fixture
def load(db, tmp_path):
    load_municipal(roraima())

    def run(name, content, *options):
        (path := tmp_path / name).write_bytes(source(content).content)
        call_command("municipalities", str(path), *options, stdout=StringIO(), stderr=StringIO())
        return {code for code in load_catalog().municipalities.areas if code != "pmb"}

    return run


def test_several_sets_are_live_at_once_and_each_is_replaced_and_rolled_back_alone(load, client):
    load("a.json", regions(("00301", "Região Metropolitana de Boa Vista", {BOA_VISTA: ""})))
    load("regioes_de_saude.csv", HEALTH)
    areas = load("b.csv", f"polo,codigo\nBoa Vista,{BOA_VISTA}\n", "--set", "Polos")
    assert areas == {"rm-boa-vista", "rs-centro", "rs-sul", "polos-boa-vista"}
    catalog = store.refresh()
    assert [catalog.places.find(name).code for name in ("Boa Vista", "Sul")] == [BOA_VISTA, "SU"]
    codes = ("rs-centro", *RORAIMA[:2])
    whole, *parts = (catalog.read(code, now=0, at="2026-01-01").population for code in codes)
    assert abs(whole - sum(parts)) <= 1
    assert client.get("/polos-boa-vista").status_code == 200

    assert load("corrected.csv", f"{HEALTH}Leste,{RORAIMA[3]}\n") == areas | {"rs-leste"}
    with pytest.raises(CommandError, match="lose their clocks: Leste"):
        load("older.csv", HEALTH)
    for name in ("metropolitan-4", "metropolitan-2"):
        call_command("activate", name, "--kind", "metropolitan", "--undo", stdout=StringIO())
    assert load_catalog().municipalities.areas.keys() == {"pmb", "rm-boa-vista", "polos-boa-vista"}


def test_an_upload_of_groups_is_a_draft_with_a_preview(
    load, admin_client, django_capture_on_commit_callbacks
):
    data = {"files": SimpleUploadedFile("a.csv", HEALTH.encode()), "name": "a", "set": "<i>Saúde"}
    with django_capture_on_commit_callbacks(execute=True):
        admin_client.post("/admin/projections/metropolitanset/add/", data)
    draft = MetropolitanSet.objects.get(state="draft")
    page = admin_client.get(f"/admin/projections/metropolitanset/{draft.pk}/change/").text
    assert ("/is-centro" in page, "&lt;i&gt;Saúde" in page, "<i>" in page) == (True, True, False)


@pytest.mark.django_db
def test_a_set_is_scheduled_in_brasilia_time(tmp_path):
    load_municipal(roraima())
    (file := tmp_path / "health.csv").write_text(HEALTH)
    quiet = {"stdout": StringIO(), "stderr": StringIO()}
    call_command("municipalities", file, "--set=Saúde", "--name=health", **quiet)
    for option in ("--undo", "--at=01/07/2099 09:00"):
        call_command("activate", "health", "--kind=metropolitan", option, **quiet)
    assert f"{MetropolitanSet.objects.get().activate_at:%H:%M%z}" == "12:00+0000"


def test_a_row_of_totals_is_no_group():
    rows = "".join(f"{name},{code}\n" for name, codes in GROUPS.items() for code in codes)
    assert groups(f"regiao,codigo\n{rows}Total,3\n") == GROUPS

"""Metropolitan regions: reading IBGE's list, their names, and their clocks."""

import gzip
import json
import re
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from popclock.live import store
from projections.catalog import load_catalog
from projections.clocks.directory import Directory
from projections.clocks.shares import Area
from projections.geography import PLACES, Kind, Place
from projections.messages import Rejected
from projections.models import MetropolitanSet
from projections.readers.source import Source
from projections.towns.areas.custom import save_area
from projections.towns.areas.regions import name_regions
from projections.towns.areas.services import is_list_of_regions, read_regions
from tests.support.fetching import BOA_VISTA, regions
from tests.support.municipal import RORAIMA, load_municipal, roraima
from tests.support.shared import real_file

MEMBERS = {BOA_VISTA: "Boa Vista", RORAIMA[1]: "Vila A"}
LIST = regions(("00301", "Região Metropolitana de Boa Vista", MEMBERS))


@pytest.fixture(scope="module")
def ibge():
    source = Source.from_path(real_file("api/localidades_regioes_metropolitanas_2022.json"))
    return name_regions(read_regions([source]))


@pytest.fixture
def load(db, tmp_path):
    def run(content=LIST):
        (path := tmp_path / "download").write_bytes(content)
        call_command("municipalities", str(path), stdout=StringIO(), stderr=(said := StringIO()))
        return said.getvalue()

    return run


def test_each_of_the_84_has_an_address_and_a_name_of_its_own(ibge):
    assert len({each.slug for each in ibge}) == len({each.name for each in ibge}) == 84
    assert all(re.fullmatch(r"rm-[a-z0-9-]{2,47}", each.slug) for each in ibge)
    assert len(next(each for each in ibge if each.slug == "rm-sao-paulo").members) == 39


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Grande São Paulo", "Região Metropolitana de São Paulo"),
        ("grande rio", "Região Metropolitana do Rio de Janeiro"),
        ("Grande Vitória", "Região Metropolitana da Grande Vitória"),
        ("Grande Cuiabá", "Região Metropolitana do Vale do Rio Cuiabá"),
        ("Grande Boa Vista", "Região Metropolitana da Capital (RR)"),
        ("RM do Recife", "Região Metropolitana de Recife"),
        ("Baixada Santista", "Região Metropolitana da Baixada Santista"),
        ("colar metropolitano do vale do aco", "Colar Metropolitano do Vale do Aço"),
        ("São Paulo", "São Paulo"),
        ("Rio de Janeiro", "Rio de Janeiro"),
    ],
)
def test_a_region_is_found_by_its_everyday_names(ibge, typed, name):
    places = [*PLACES.values(), *(Place(each.slug, each.name, Kind.AREA) for each in ibge)]
    directory = Directory(places, aliases={each.slug: each.aliases for each in ibge})
    assert directory.find(typed).name == directory.search(typed)[0].name == name


@pytest.mark.parametrize(
    "saved",
    [
        gzip.compress(LIST),
        json.dumps(json.loads(LIST), indent=2, ensure_ascii=False).encode("utf-16"),
        json.dumps(json.loads(LIST)[0], ensure_ascii=False).encode("cp1252"),
        LIST.replace(b"1400100", b"1400100.0"),
    ],
    ids=["gzip", "utf-16", "one region", "decimal code"],
)
def test_the_list_is_the_same_however_it_was_saved(saved):
    assert is_list_of_regions(Source("a", saved))
    assert read_regions([Source("a", saved)]) == read_regions([Source("a", LIST)])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"place,year\n", "not IBGE's list"),
        (LIST[:-5], "line 1, column"),
        (LIST.replace(b"1400100", b"1400101"), "Boa Vista: “1400101” is not the code"),
        (regions(("1", "Vazia", {})), "Region 1 needs"),
        (b'[{"nome": 5, "municipios": [3]}]', "Region 1 needs"),
    ],
)
def test_a_bad_list_is_refused_with_its_cause(content, cause):
    with pytest.raises(Rejected, match=f"^a.json: .*{cause}"):
        read_regions([Source("a.json", content)])


def test_a_region_has_a_clock_once_its_towns_do_and_until_it_is_rolled_back(load, client):
    assert "only once all their municipalities have clocks" in load()
    assert "rm-boa-vista" not in load_catalog().places
    load_municipal(roraima())
    catalog = store.refresh()
    whole, *parts = (
        catalog.read(code, now=0, at="2026-01-01").population for code in ("rm-boa-vista", *MEMBERS)
    )
    assert abs(whole - sum(parts)) <= 1
    assert client.get("/search", {"q": "Grande Boa Vista"}).url == "/rm-boa-vista"
    assert "da Região Metropolitana de Boa Vista" in client.get("/rm-boa-vista?lang=pt").text
    call_command("activate", "metropolitan", "--kind", "metropolitan", "--undo", stdout=StringIO())
    assert "rm-boa-vista" not in load_catalog().places


def test_an_operator_s_areas_keep_their_names_and_addresses(load):
    load_municipal(roraima())
    own = {"rm-boa-vista": "Grande Boa Vista", "nossa": "Região Metropolitana de Boa Vista"}
    for slug, name in own.items():
        save_area(area=Area(slug, name, (BOA_VISTA,)), actor="ana", new=True)
    assert "Your own areas keep their names" in load()
    places = load_catalog().places
    assert {places.find(name).code: places.find(slug).name for slug, name in own.items()} == own
    assert places.find("RM de Boa Vista").code == "rm-boa-vista-2"


def test_an_upload_is_a_draft_with_a_preview(
    load, admin_client, django_capture_on_commit_callbacks
):
    load_municipal(roraima())
    load()
    other = regions(("00401", "Região Metropolitana <b>Nova</b>", MEMBERS))
    data = {"files": SimpleUploadedFile("a.json", other), "name": "nova"}
    with django_capture_on_commit_callbacks(execute=True):
        admin_client.post("/admin/projections/metropolitanset/add/", data)
    draft = MetropolitanSet.objects.get(state="draft")
    page = admin_client.get(f"/admin/projections/metropolitanset/{draft.pk}/change/?lang=en").text
    assert "&lt;b&gt;Nova" in page
    assert "lose their clocks: Região Metropolitana de Boa Vista" in page

"""Ages, births and deaths from files, by the command and in the admin panel."""

import io
import struct

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from popclock.live import store
from projections.messages import Rejected
from projections.models import MunicipalFit, StoredTownTable, TownTables
from projections.readers.source import Source
from projections.towns.ages.reading import is_town_table, read_tables
from projections.towns.ages.selectors import entries, holdings
from tests.support.municipal import LAST, RORAIMA, load_municipal, roraima
from tests.support.pages import words
from tests.support.town_ages import LABELS, ages_csv


def events_csv(measure, each=800, codes=RORAIMA):
    return "\n".join([f"place,year,{measure}", *(f"{code},2023,{each}" for code in codes)]) + "\n"


def held():
    return {(str(each.measure), each.year): each.total for each in holdings(entries())}


@pytest.fixture
def municipalities(db, tmp_path):
    def run(*texts, options=()):
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        output = io.StringIO()
        call_command("municipalities", *paths, *options, stdout=output, stderr=output)
        return output.getvalue()

    return run


def test_a_file_of_something_else_is_refused_by_its_name():
    files = [Source("b.csv", events_csv("births").encode()), Source("a.csv", roraima().encode())]
    with pytest.raises(Rejected, match=r"^a.csv: No table of ages, births or deaths"):
        read_tables(files)


def dbase(year, each=100):
    """Roraima as DATASUS lays it out, with as many people at each age."""
    fields = {"cod_mun": 7, "ano": 4, "sexo": 1, "idade": 3, "pop": 9}
    records = [
        f" {code}{year}{sex + 1}{age:03}{each:9}"
        for code in RORAIMA
        for sex in (0, 1)
        for age in range(81)
    ]
    header = struct.pack("<4BIHH20x", 3, 24, 1, 1, len(records), 193, 25)
    header += b"".join(struct.pack("<11sc4xB15x", k.encode(), b"C", n) for k, n in fields.items())
    return header + b"\r" + "".join(records).encode()


def test_datasus_is_known_by_its_fields_and_two_files_of_a_year_must_agree():
    first, copy = Source("a.dbf", dbase(2024)), Source("b.dbf", dbase(2024) + b"\x1a")
    tables = read_tables([first, copy, Source("c.csv", ages_csv((2022,)).encode())]).tables
    assert [(t.year, t.kind, t.credit) for t in tables] == [
        (2024, "estimate", "DATASUS (a.dbf)"),
        (2022, "other", "c.csv"),
    ]
    with pytest.raises(Rejected, match=r"d\.dbf: Its figures for 2024 differ from those of a\.dbf"):
        read_tables([first, Source("d.dbf", dbase(2024, 101))])


def test_the_operator_can_say_what_a_plain_table_is(municipalities):
    load_municipal(roraima())
    municipalities(ages_csv(), options=["--kind=estimate"])
    assert StoredTownTable.objects.get().kind == "estimate"


def test_events_that_all_have_one_unknown_label_load_with_a_warning():
    text = f"place,year,kind,births\n{RORAIMA[1]},2023,Notified,800\n"
    (warning,) = read_tables([Source("a.csv", text.encode())]).warnings
    assert warning.render().startswith("a.csv, C2: Every figure has the label “Notified”.")


def test_one_command_takes_populations_ages_births_and_deaths(municipalities):
    printed = municipalities(
        events_csv("deaths", 200),
        ages_csv(),
        roraima(),
        events_csv("nascimentos"),
        options=["--accept"],
    )
    assert "People by sex and age, 2024: 628,000 in 15 municipalities" in printed
    assert held() == {
        ("population_by_age", 2024): sum(LAST),
        ("births", 2023): 12_000,
        ("deaths", 2023): 3_000,
    }
    assert RORAIMA[1] in store.refresh().municipalities


def test_one_year_of_ages_leaves_the_clocks_alone_and_births_leave_the_ages(municipalities):
    load_municipal(roraima())
    fit = MunicipalFit.objects.get(active=True)
    municipalities(ages_csv())
    municipalities(events_csv("births"))
    assert MunicipalFit.objects.get(active=True) == fit
    assert set(held()) == {("population_by_age", 2024), ("births", 2023)}


@pytest.mark.parametrize("years", [(2024,), (2010, 2024)])
def test_a_table_of_ages_alone_still_gives_towns_their_clocks(municipalities, years):
    municipalities(ages_csv(years), options=["--accept"])
    assert RORAIMA[1] in store.refresh().municipalities
    assert len(held()) == len(years)


def test_births_wait_for_clocks_and_then_say_that_ages_are_needed(municipalities):
    with pytest.raises(CommandError, match=r"0\.csv: This table holds births, not population"):
        municipalities(events_csv("births"))
    tried = municipalities(events_csv("births"), roraima(), options=["--dry-run"])
    assert "Registered births, 2023: 12,000" in tried
    load_municipal(roraima())
    assert "nothing shows until a table of ages" in municipalities(events_csv("births"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ages_csv(groups=LABELS[:2]), "60"),
        (ages_csv().replace(f"{RORAIMA[1]},2024,women,60+,4000\n", ""), "Vila A"),
        (ages_csv().replace(",4000\n", ",-4000\n"), "-4000"),
        (ages_csv(scale=10), "far from the known"),
        (events_csv("births", 20_000), "far from the known"),
        (events_csv("births", 12_000, ["RR"]), "It has no municipality"),
    ],
    ids=["no old", "a gap", "negative", "ten times", "too many births", "a state"],
)
def test_a_faulty_file_is_refused_and_nothing_is_stored(municipalities, text, cause):
    load_municipal(roraima())
    with pytest.raises(CommandError, match=f"1.csv.*{cause}"):
        municipalities(events_csv("deaths", 200), text)
    assert not TownTables.objects.exists()


def test_any_size_loads_a_table_that_is_far_off(municipalities):
    load_municipal(roraima())
    assert "loaded all the same" in municipalities(ages_csv(scale=10), options=["--any-size"])
    assert held() == {("population_by_age", 2024): 10 * sum(LAST)}


def test_births_by_place_of_occurrence_are_refused():
    rows = [
        f"{code},{year},{12_000 * (code == RORAIMA[0])}"
        for code in RORAIMA
        for year in (2022, 2023)
    ]
    source = Source("births.csv", "\n".join(["place,year,births", *rows, ""]).encode())
    with pytest.raises(ValueError, match=r"93% of its figures are zero.*mother's residence"):
        read_tables([source])
    assert len(read_tables([source], any_size=True).tables) == 2


@pytest.mark.parametrize(
    ("text", "recognised"),
    [
        (roraima(), False),
        ("place,year,population,births\n1400100,2024,400000,9000\n", False),
        ("place,year,age,population\n1400100,2024,0-4,40000\n1400100,2024,5+,360000\n", False),
        (
            "place,year,sex,age,population\n"
            + "".join(
                f"1400100,2024,{s},{a},9000\n" for s in ("men", "women") for a in ("total", "0-4")
            ),
            False,
        ),
        ("\0\1junk", False),
        (ages_csv(), True),
        ("Município;Ano;Óbitos\n140010 Boa Vista;2023;2100\n", True),
    ],
    ids=["totals", "and births", "no sex", "some ages", "junk", "ages", "deaths"],
)
def test_a_file_is_recognised_by_its_content(text, recognised):
    assert is_town_table(Source("table.csv", text.encode())) is recognised


def test_an_upload_is_previewed_activated_and_rolled_back(
    admin_client, django_capture_on_commit_callbacks
):
    def ages_status():
        store.refresh()
        return admin_client.get(f"/api/v1/ages/{RORAIMA[1]}?year=2024").status_code

    load_municipal(roraima())
    assert 'name="any_size"' in admin_client.get("/admin/projections/towntables/add/").text
    form = {"name": "ages", "files": SimpleUploadedFile("ages.csv", ages_csv().encode())}
    with django_capture_on_commit_callbacks(execute=True):
        admin_client.post("/admin/projections/towntables/add/?lang=en", form)
    address = f"/admin/projections/towntables/{TownTables.objects.get().pk}"
    preview = words(admin_client.get(f"{address}/change/?lang=en&q=Vila A"))
    assert "People by sex and age 2024 15 628,000 RR ages.csv" in preview
    assert "On the site now – – – – With these tables 50.2" in preview
    assert "is not a municipality" in words(admin_client.get(f"{address}/change/?lang=en&q=SP"))
    assert ages_status() == 422
    admin_client.post(f"{address}/activate/")
    assert ages_status() == 200
    assert "People by sex and age: 2024." in words(admin_client.get("/admin/?lang=en"))
    admin_client.post(f"{address}/rollback/")
    assert ages_status() == 422


def test_a_sidra_census_table_with_subtotals_gives_its_finest_ages():
    ages = ["Total", "0 a 4 anos", "Menos de 1 ano", "1 a 4 anos", "5 a 59 anos", "60 anos ou mais"]
    men, women = [1000, 100, 15, 85, 800, 100], [1100, 90, 20, 70, 810, 200]
    columns = {
        "Total": [m + w for m, w in zip(men, women, strict=True)],
        "Homens": men,
        "Mulheres": women,
    }
    lines = [
        '"Tabela 9514 - População residente, por sexo, idade e forma de declaração da idade"',
        '"Variável - População residente (Pessoas)"',
        '"Cód.";"Município";"Idade";"Ano x Forma de declaração da idade x Sexo"',
        '"Cód.";"Município";"Idade";"2022"',
        '"Cód.";"Município";"Idade";"Total"',
        '"Cód.";"Município";"Idade";"Total";"Homens";"Mulheres"',
        *(
            f'"1400027";"Amajari (RR)";"{age}";' + ";".join(f'"{c[row]}"' for c in columns.values())
            for row, age in enumerate(ages)
        ),
        '"Fonte: IBGE - Censo Demográfico"',
    ]
    source = Source("tabela9514.csv", "\n".join(lines).encode("utf-8-sig"))
    assert is_town_table(source)
    [table] = read_tables([source]).tables
    assert (table.year, table.ages.tolist()) == (2022, [0, 1, 5, 60])
    assert table.kind == "census"
    assert table.counts.tolist() == [[men[2:], women[2:]]]


def test_tabnets_deaths_are_read_without_the_unknown_municipality():
    lines = [
        "Mortalidade - Brasil",
        "Óbitos p/Residênc por Município e Ano do Óbito",
        "Período:2022-2023",
        '"Município";"2022";"2023";"Total"',
        '"140002 AMAJARI";90;-;90',
        '"140010 BOA VISTA";2000;2100;4100',
        '"140000 MUNICIPIO IGNORADO - RR";3;4;7',
        '"Total";2093;2104;4197',
        " Fonte: MS/SVSA/CGIAE - Sistema de Informações sobre Mortalidade - SIM",
    ]
    source = Source("sim.csv", "\r\n".join(lines).encode("latin-1"))
    assert is_town_table(source)
    found = {(t.measure, t.year, t.codes): t.counts.tolist() for t in read_tables([source]).tables}
    codes = ("1400027", "1400100")
    assert found == {("deaths", 2022, codes): [90, 2000], ("deaths", 2023, codes): [0, 2100]}

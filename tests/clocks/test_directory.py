import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from projections.clocks.directory import AmbiguousPlace, Directory, UnknownPlace
from projections.geography import NATIONAL_PLACES, PLACES, WORLD_NAMES, Kind, Place, fold
from projections.municipal_codes import municipality
from tests.support.shared import real_file

TOWNS = [
    Place("3550308", "São Paulo", Kind.MUNICIPALITY, "SP", 3550308),
    Place("2201903", "Bom Jesus", Kind.MUNICIPALITY, "PI", 2201903),
    Place("4302303", "Bom Jesus", Kind.MUNICIPALITY, "RS", 4302303),
    Place("1100015", "Alta Floresta D'Oeste", Kind.MUNICIPALITY, "RO", 1100015),
    Place("2401404", "Baía Formosa", Kind.MUNICIPALITY, "RN", 2401404),
]
DIRECTORY = Directory([*PLACES.values(), *TOWNS])


@pytest.mark.parametrize(
    ("code", "spellings"),
    [
        ("BR", ["br", "0", "Brasil", "brazil"]),
        ("SP", ["sp", "BR-SP", "br-sp", "35", "São Paulo", "SAO PAULO", "sao-paulo"]),
        ("SE", ["se", "28", "sergipe"]),
        ("SD", ["3", "Sudeste", "southeast"]),
        ("3550308", ["355030", "São Paulo (SP)", "sao-paulo-sp"]),
        ("1100015", ["alta floresta d’oeste"]),
        ("PT", ["pt", "Portugal", "PRT", "un-620"]),
        ("BR", ["BRA", "bra", "un-76"]),
        ("world", ["mundo", "World", "un-900", "UN-900"]),
        ("IND", ["ind", "Índia", "india", "un-356"]),
        ("NAM", ["Namíbia"]),
        ("XKX", ["Kosovo", "un-412"]),
        ("USA", ["Estados Unidos", "united-states", "EUA", "United States of America"]),
        ("FRA", ["França", "frança", "FRANÇA", "Franc\u0327a", "France"]),
        ("ITA", ["Itália", "Italy"]),
        ("latin-america", ["Latin America and the Caribbean", "América Latina", "un-904"]),
        ("southern-asia", ["Southern Asia", "Ásia Meridional"]),
    ],
)
def test_every_name_of_a_place(code, spellings):
    assert {DIRECTORY.find(text).code for text in [code, *spellings]} == {code}


def test_an_ambiguous_name_is_refused_with_the_candidates():
    with pytest.raises(AmbiguousPlace, match=r"Bom Jesus \(PI\).*Bom Jesus \(RS\)"):
        DIRECTORY.find("bom jesus")


@pytest.mark.parametrize(("typed", "meant"), [("Bahya", "Bahia"), ("Minas", "Minas Gerais")])
def test_an_unknown_name_gets_near_ones(typed, meant):
    with pytest.raises(UnknownPlace, match=meant):
        DIRECTORY.find(typed)


def test_search_puts_a_whole_name_before_a_longer_one():
    assert [place.code for place in DIRECTORY.search("para")] == ["PA", "PR", "PB", "PRY"]


@pytest.mark.parametrize(
    ("typed", "codes"),
    [
        ("Bom Jesus, Rio Grande do Sul", ["4302303"]),
        ("bom jesus - piauí", ["2201903"]),
        ("Região Nordeste", ["ND"]),
        ("estado da Bahia", ["BA"]),
        ("baia", ["2401404", "BA"]),
    ],
)
def test_search_understands_how_people_write_a_place(typed, codes):
    assert [place.code for place in DIRECTORY.search(typed)] == codes


@settings(max_examples=300)
@given(st.text(max_size=200))
def test_any_text_is_found_or_refused(text):
    try:
        found = [DIRECTORY.find(text)]
    except (UnknownPlace, AmbiguousPlace) as error:
        found = error.candidates
    assert all(place.code in DIRECTORY for place in found)


@pytest.mark.parametrize(("typed", "code"), [("US", "USA"), ("na", "NAM"), ("UK", "GBR")])
def test_a_countrys_two_letters_are_refused_with_its_three(typed, code):
    with pytest.raises(UnknownPlace, match=f"= {code}"):
        DIRECTORY.find(typed)
    assert DIRECTORY.search(typed)[0].code == code


def test_two_letters_are_brazils_own_and_search_offers_the_country_too():
    assert DIRECTORY.find("ES").name == "Espírito Santo"
    assert [place.code for place in DIRECTORY.search("ES")[:2]] == ["ES", "ESP"]


@pytest.mark.parametrize(
    ("typed", "code"),
    [("Franca", "FRA"), ("Montenegro", "MNE"), ("Colômbia", "COL"), ("ita", "ITA")],
)
def test_a_towns_name_is_kept_for_it_until_it_is_loaded(typed, code):
    with pytest.raises(UnknownPlace, match=f"Brazilian municipality.* use {code}"):
        DIRECTORY.find(typed)


def test_an_operators_area_keeps_its_name_and_the_world_gets_another_address():
    areas = [
        Place("asia", "Bairro da Liberdade", Kind.AREA),
        Place("ind", "Polo industrial", Kind.AREA),
        Place("litoral", "Oceania", Kind.AREA),
        Place("un-900", "Unidade 900", Kind.AREA),
    ]
    directory = Directory([*PLACES.values(), *areas])
    assert [directory.find(text) for text in ("asia", "IND", "oceania")] == areas[:3]
    world = [PLACES[code] for code in ("asia", "IND", "oceania", "world")]
    addresses = [directory.address(place) for place in world]
    assert addresses == ["un-935", "un-356", "un-909", "world"]
    assert [directory.find(text) for text in (*addresses[:3], "un-900")] == world


@pytest.fixture(scope="module")
def towns():
    """Every municipality with its estimate for 2025, largest first."""
    reply = json.loads(real_file("api/agregados_6579_municipios.json").read_bytes())
    sizes = {}
    for each in reply[0]["resultados"][0]["series"]:
        name = re.sub(r"( \(..\)| - ..)$", "", each["localidade"]["nome"])
        sizes[municipality(each["localidade"]["id"], name)] = int(each["serie"]["2025"])
    return dict(sorted(sizes.items(), key=lambda item: -item[1]))


@pytest.fixture(scope="module")
def everywhere(towns):
    return Directory([*PLACES.values(), *towns], {town.code: n for town, n in towns.items()})


def _found(directory, text):
    try:
        return directory.find(text)
    except (UnknownPlace, AmbiguousPlace):
        return None


def test_the_world_takes_no_name_from_brazil(towns, everywhere):
    brazil = Directory([*NATIONAL_PLACES.values(), *towns])
    texts = [text for place in PLACES.values() for text in (place.code, *place.spellings())]
    texts += [town.name for town in towns if fold(town.name) in WORLD_NAMES]
    before = {text: place for text in texts if (place := _found(brazil, text))}
    assert {"Franca", "Colombia", "Montenegro", "Itá", "ES", "ITA", "França"} <= before.keys()
    assert {text for text in before if everywhere.find(text) != before[text]} == {"França", "ITA"}


def test_loading_the_towns_changes_the_place_of_no_name(towns, everywhere):
    clashes = [town.name for town in towns if fold(town.name) in WORLD_NAMES]
    assert len(clashes) > 20
    assert [name for name in clashes if _found(DIRECTORY, name)] == []
    for text in WORLD_NAMES:
        assert _found(DIRECTORY, text) in (None, _found(everywhere, text))


@pytest.mark.parametrize(
    ("typed", "codes"),
    [
        ("Colombia", ["3512100", "COL"]),
        ("Franca", ["3516200", "FRA"]),
        ("França", ["FRA", "3516200"]),
        ("ita", ["4208005", "ITA"]),
        ("ITA", ["ITA", "4208005"]),
    ],
)
def test_a_name_of_a_town_and_of_a_country_offers_both(everywhere, typed, codes):
    assert everywhere.find(typed).code == codes[0]
    assert [place.code for place in everywhere.namesakes(typed)] == codes
    assert [place.code for place in everywhere.search(typed)[:2]] == codes


def test_a_name_of_one_side_alone_has_no_namesakes(everywhere):
    assert not any(map(everywhere.namesakes, ["São Paulo", "Nigeria", "Brasil", "ES", "PT"]))


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("campinaz sp", "Campinas (SP)"),
        ("Campinaz, São Paulo", "Campinas (SP)"),
        ("xapeco", "Chapecó (SC)"),
        ("ytu", "Itu (SP)"),
        ("Ortolandia", "Hortolândia (SP)"),
        ("Nijeria", "Nigéria"),
        ("Ukrane", "Ucrânia"),
    ],
)
def test_search_forgives_a_slip(everywhere, typed, label):
    assert everywhere.search(typed)[0].label == label


def test_search_finds_the_largest_towns_with_a_wrong_letter_and_the_state(towns, everywhere):
    for town in list(towns)[:100]:
        name = fold(town.name)
        for index in (0, len(name) // 2, len(name) - 1):
            typed = f"{name[:index]}{'k' if name[index] == 'z' else 'z'}{name[index + 1 :]}"
            assert town in everywhere.search(f"{typed} {town.parent}", limit=3), typed


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("Parati", "Paraty (RJ)"),
        ("Embu", "Embu das Artes (SP)"),
        ("Moji Mirim", "Mogi Mirim (SP)"),
        ("Augusto Severo", "Campo Grande (RN)"),
        ("Santarém (PB)", "Joca Claudino (PB)"),
        ("Santarém", "Santarém (PA)"),
    ],
)
def test_a_former_name_finds_the_town_unless_another_has_it_now(everywhere, typed, label):
    assert everywhere.find(typed).label == label
    assert everywhere.search(typed)[0].label == label

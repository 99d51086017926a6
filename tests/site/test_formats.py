from datetime import date

import pytest
from django.utils import translation

from popclock.site import wording
from projections import formats
from projections.geography import PLACES, Kind, Place


def in_both(function, value):
    written = []
    for language in ("pt-br", "en"):
        with translation.override(language):
            written.append(function(value).replace("\u00a0", " "))
    return tuple(written)


@pytest.mark.parametrize(
    ("function", "value", "portuguese", "english"),
    [
        (formats.rounded, 220_425_299, "220,4 milhões", "220.4 million"),
        (formats.rounded, 1_810_000, "1,81 milhão", "1.81 million"),
        (formats.rounded, 999_700, "1 milhão", "1 million"),
        (formats.rounded, 20_000_000, "20 milhões", "20 million"),
        (formats.rounded, 772_687, "773 mil", "773,000"),
        (formats.rounded, 24_392, "24,4 mil", "24,400"),
        (formats.rounded, 99_970, "100 mil", "100,000"),
        (formats.rounded, 854, "854", "854"),
        (formats.long_date, date(2030, 7, 1), "1º de julho de 2030", "1 July 2030"),
        (formats.long_date, date(2027, 3, 15), "15 de março de 2027", "15 March 2027"),
        (formats.duration, 1, "1 segundo", "1 second"),
        (formats.duration, -42.6, "43 segundos", "43 seconds"),
        (formats.duration, 282, "4 min 42 s", "4 min 42 s"),
        (formats.duration, 3599.7, "1 h", "1 h"),
        (formats.duration, 12_000, "3 h 20 min", "3 h 20 min"),
        (formats.duration, 5 * 86_400, "5 dias", "5 days"),
        (formats.duration, 1e8, "3 anos", "3 years"),
        (wording.of, PLACES["BR"], "do Brasil", "of Brazil"),
        (wording.of, PLACES["BA"], "da Bahia", "of Bahia"),
        (wording.of, PLACES["MG"], "de Minas Gerais", "of Minas Gerais"),
        (wording.within, PLACES["ND"], "no Nordeste", "in the Northeast"),
        (wording.within, PLACES["SP"], "no estado de São Paulo", "in São Paulo state"),
        (wording.the, PLACES["RJ"], "o Rio de Janeiro", "Rio de Janeiro"),
        (wording.of, Place("v", "Vale do Aço", Kind.AREA), "do Vale do Aço", "of Vale do Aço"),
        (wording.as_typed, " a\0\u202eb\n c ", "ab c", "ab c"),
        (wording.within, PLACES["GO"], "em Goiás", "in Goiás"),
        (
            wording.of,
            PLACES["RJ"],
            "do estado do Rio de Janeiro",
            "of Rio de Janeiro state",
        ),
        (
            wording.of,
            Place("3304557", "Rio de Janeiro", Kind.MUNICIPALITY, "RJ"),
            "da cidade do Rio de Janeiro",
            "of the city of Rio de Janeiro",
        ),
    ],
)
def test_each_language_writes_it_its_own_way(function, value, portuguese, english):
    assert in_both(function, value) == (portuguese, english)


@pytest.mark.parametrize(
    ("language", "write", "value", "written"),
    [
        ("pt-br", formats.rounded, 8_335_111_500, "8,34 bilhões"),
        ("pt-br", formats.rounded, 999_600_000, "1 bilhão"),
        ("en", formats.rounded, 10_289_500_000, "10.3 billion"),
        ("pt-br", formats.duration, 1.44, "1,4 segundo"),
        ("en", formats.duration, 1.44, "1.4 seconds"),
        ("pt-br", formats.abnt_date, date(2027, 5, 2), "2 maio 2027"),
        ("pt-br", formats.abnt_date, date(2027, 3, 2), "2 mar. 2027"),
    ],
)
def test_the_worlds_sizes_and_paces_and_a_references_date(language, write, value, written):
    with translation.override(language):
        assert write(value).replace("\u00a0", " ") == written

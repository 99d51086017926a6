import html
import io
import re

import pytest
from PIL import Image

from popclock.live import store
from projections.clocks.shares import Area
from projections.messages import Refusal
from projections.models import CustomArea
from projections.towns.areas.custom import save_area
from tests.support.municipal import RORAIMA, load_municipal, roraima
from tests.support.outlines import HOSTILE, PINNED, load_roraima
from tests.support.pages import count_on, links_of, words


@pytest.fixture
def get(catalog, client):
    def get(path):
        store.refresh()
        return client.get(path, headers={"Accept-Language": "en"})

    return get


def compared(response):
    return re.findall(r'data-place="([^"]+)"', response.text)


def test_five_places_of_any_kind_show_their_own_counts(get):
    page = get("/compare?places=brasil,sul,RS,3550308,pmb&at=2026-12-21T12:00")
    assert compared(page) == ["BR", "SU", "RS", "3550308", "pmb"]
    assert "214,574,598" in words(page)
    assert "11,231,944" in words(page)
    assert "<form" not in page.text.partition("<main")[2]
    assert compared(get("/compare?places=PT,PR,parana")) == ["PT", "PR"]


def test_who_overtakes_whom_and_when(get):
    load_roraima()
    # Roraima closes a gap of 112,000 by 5,600 a year from 1 July 2010: twenty years.
    page = words(get(f"/compare?places=AP,RR&{PINNED}"))
    assert re.search("Roraima should overtake Amapá in (June|July) 2030", page)
    later = words(get("/compare?places=AP,RR&revision=line&at=2040"))
    assert "Roraima overtook Amapá" in later
    assert "Roraima has 53,200 more people than Amapá." in later
    # The second town falls from 20,000 in mid-2024 by 1,429 a year, and the third stays at 16,000.
    towns = get(f"/compare?places={RORAIMA[1]},{RORAIMA[2]}&{PINNED}")
    assert f"Vila A should overtake {HOSTILE} around 2027." in words(towns)
    assert HOSTILE not in towns.text


def test_places_of_one_size_are_not_said_to_differ(get):
    load_roraima()
    page = words(get(f"/compare?places={RORAIMA[2]},{RORAIMA[3]}&{PINNED}"))
    assert "Vila A and Vila B have the same population." in page


def test_countries_stand_beside_brazil_each_under_its_own_revision(get):
    page = get("/compare?places=USA,BR&at=2030-07-01&lang=pt")
    assert re.search(r"Os Estados Unidos têm 13\d\.000\.000 habitantes a mais", words(page))
    assert "IBGE 2024" in words(page)
    assert "revision=un-2024" in get("/compare?places=USA,BR&revision=un-2024").text


def test_a_name_of_a_town_and_a_country_offers_the_other(get):
    load_municipal(roraima(["Colômbia"]))
    page = get("/compare?places=BR,Colombia")
    assert compared(page) == ["BR", RORAIMA[1]]
    assert "Another place has the same name: Colombia (the country)" in words(page)
    assert "/compare?places=BR,COL" in links_of(page)
    assert any("place=COL" in link for link in links_of(get("/widget?place=Colombia")))
    assert 'name="place" value="COL"' in get("/widget?place=COL").text


def test_the_chart_is_in_people_or_indexed_to_its_first_year(get):
    load_roraima()
    address = f"/compare?places=RR,AP&{PINNED}"
    assert "2024 628,000 661,600" in words(get(address))
    assert "2010 100.0 100.0" in words(get(f"{address}&scale=index"))
    assert "as 100" in words(get("/compare?places=BR,RR"))


def test_the_form_adds_a_place_and_leads_to_the_comparisons_own_link(get):
    reply = get("/compare?places=PR&add=rio+grande+do+sul&scale=index&lang=en")
    assert reply["Location"] == "/compare?lang=en&places=PR,RS&scale=index"
    assert "Paraná × Rio Grande do Sul × Santa Catarina" in words(get("/compare"))


def test_the_preview_card_is_a_picture_of_these_places(get):
    page = get("/compare?places=PR,RS&at=2030")
    address = html.unescape(
        re.search(r'"og:image" content="http://testserver([^"]+)', page.text)[1]
    )
    card = get(address)
    assert Image.open(io.BytesIO(card.content)).size == (1200, 630)
    assert card.content != get(address.replace("RS", "SC")).content


def test_a_fault_is_named_and_the_other_places_stay(get):
    for query, status, cause, kept in [
        ("places=PR,Atlantis", 404, "There is no place “Atlantis”", 1),
        ("places=PR,RS&add=Bahya", 404, "Did you mean one of these? Bahia", 2),
        ("places=AC,AL,AM,AP,BA,CE", 400, "Up to 5 places can be compared, and that makes 6", 5),
        ("places=AC,AL,AM,AP,BA&add=CE", 400, "Up to 5 places", 5),
        ("places=PR,RS&at=2200", 400, "does not reach that date", 0),
        ("places=PR,RS&scale=log", 400, "Use one of: people, index", 0),
    ]:
        page = get(f"/compare?{query}")
        assert (page.status_code, cause in words(page), len(compared(page))) == (status, True, kept)
    assert get("/compare/card.png").status_code == 400


def test_an_area_stored_as_compare_keeps_its_page(get):
    with pytest.raises(Refusal, match="is an address of the site"):
        save_area(area=Area("compare", "New", ("4314902",)), actor="test", new=True)
    CustomArea.objects.create(slug="compare", name="Old area", members=["4314902"])
    save_area(area=Area("other", "Other", ("4314902",)), actor="test", new=True)
    assert count_on(get("/compare?at=2030")) == count_on(get("/4314902?at=2030"))
    for path in ("/compare/", "/compare/wall", "/compare/method", "/compare/ranking"):
        assert "Old area" in words(get(path))
    assert get("/compare/card.png")["Content-Type"] == "image/png"
    assert compared(get("/compare?places=compare,RS")) == ["compare", "RS"]

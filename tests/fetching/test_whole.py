"""The real commands on an empty folder, against a mirror of the publishers' real files."""

import os
import pty
import re
import select
import subprocess

import psutil
import pytest
from python_calamine import CalamineWorkbook

from projections.catalog import load_catalog
from projections.geography import PLACES
from tests.support import aggregates
from tests.support.fetching import REGIONS, fetch, names, publish_roraima
from tests.support.mirror import Mirror, ftp_mirror, published, reply, stall
from tests.support.server import wait_until
from tests.support.shared import real_file
from tests.support.sockets import Viewer


def estimates_of_2025():
    """Read IBGE's workbook apart from the product's reader."""
    book = CalamineWorkbook.from_path(real_file("municipal/POP2025_20260113.xls"))
    rows = book.get_sheet_by_index(len(book.sheet_names) - 1).to_python()
    return {
        f"{int(row[1])}{int(row[2]):05}": int(
            str(row[4]).partition("(")[0].removesuffix(".0").replace(".", "")
        )
        for row in rows
        if len(str(row[0])) == 2 and row[0] != "UF"
    }


def test_a_running_site_gets_everything_and_never_misses_a_tick(product):
    files = {
        key: file for key, file in published().items() if not re.search("POPSBR(00|10|22)", key)
    }
    with Mirror(files) as mirror:
        product.env |= {"POPCLOCK_MIRROR": mirror.url, "no_proxy": "*"}
        server = product.serve("--fetch")
        with Viewer(server) as viewer:
            wait_until(
                lambda: "Fetch of school-age" in server.log.read_text(), 200, "the last part"
            )
            wait_until(lambda: server.get("/api/v1/ages/campinas").is_success, what="the ages")
            viewer.check_ticks()
    assert server.log.read_text().count(": added.") == 8
    # A real file that a reader wrongly refused would be hidden by its other source.
    assert not any(f"agregados/{table}/" in str(mirror.asked) for table in (4714, 6579, 7358, 9514))
    assert not any("estimativa_dou" in each for each in mirror.asked)

    expected = estimates_of_2025()
    query = "within=BR&limit=6000&at=2025-07-01&method=anchored"
    ranking = server.get(f"/api/v1/ranking?{query}").json()
    assert len(expected) == 5571
    found = {each["place"]: each["population"] for each in ranking}
    assert found.keys() == expected.keys()
    # This issue has 67 people in Santa Catarina whom the projection has in Paraná. Towns add up to
    # the projection, so in those two states they meet the estimates scaled by that much.
    scales = {"41": 11_890_584 / 11_890_517, "42": 8_186_962 / 8_187_029}
    assert found == {code: round(n * scales.get(code[:2], 1)) for code, n in expected.items()}

    official = server.get("/api/v1/official/campinas").json()
    years = [int(each["date"][:4]) for each in official]
    assert years == [2000, 2010, 2014, 2022, 2024, 2024, 2025]  # DATASUS has 2014 and 2024
    assert server.get("/api/v1/population/Grande São Paulo").json()["place"] == "rm-sao-paulo"
    assert server.get("/SP/map.svg").is_success
    assert server.get("/api/v1/ages/BR?revision=ibge-2018").is_success

    # Four cohorts, the last with no late registration yet, less the deaths at each age they passed.
    births = 4 * aggregates.invented_births("29", 0) + 3 * aggregates.invented_births("29", 1)
    deaths = 4 * aggregates.invented_deaths("29", True) + 6 * aggregates.invented_deaths(
        "29", False
    )
    latest = server.get("/api/v1/school-age/BA").json()["years"][-1]
    assert (latest["year"], latest["age_0_3"]) == (2022, births - deaths)


def test_a_kill_keeps_the_finished_parts_and_the_next_run_gets_the_rest(product, mirror):
    publish_roraima(mirror)
    mirror.script(REGIONS, stall, None)
    product.env |= {"POPCLOCK_MIRROR": mirror.url, "no_proxy": "*"}
    command = product.command("fetch", "municipalities", "metropolitan")
    with subprocess.Popen(command, env=product.env, stderr=subprocess.DEVNULL) as process:
        wait_until(lambda: REGIONS in mirror.asked)
        process.kill()
    parts = product.json("fetch", "municipalities", "metropolitan")["parts"]
    assert [each["outcome"] for each in parts] == ["unchanged", "added"]


@pytest.mark.django_db
def test_workbooks_come_from_an_ftp_mirror(mirror, settings, tmp_path):
    publish_roraima(mirror)
    with ftp_mirror(tmp_path, mirror.files) as url:
        settings.POPCLOCK_MIRROR = url
        assert names(fetch("municipalities")["municipalities"])[-1] == "POP2025_20260113.xls"
        assert fetch("municipalities")["municipalities"]["outcome"] == "unchanged"


@pytest.mark.django_db
def test_with_no_file_server_the_api_gives_every_town_state_by_state(mirror):
    mirror.script("2025/variaveis/9324?localidades=N6[all]", reply(500))
    part = fetch("municipalities")["municipalities"]
    assert (part["outcome"], part["left_out"]) == ("added", [])
    assert sum("6579_2025" in name for name in names(part)) == 27
    assert len(load_catalog().municipalities.sizes()) == 5571


@pytest.mark.django_db
def test_with_no_file_server_the_api_gives_the_totals_of_2018(mirror):
    assert fetch("ibge-2018", "metropolitan")["ibge-2018"]["added"] == ["totals and indicators"]
    reading = load_catalog().read("BR", now=0, at="2060-07-01", revision="ibge-2018")
    assert reading.population == 228_286_347


@pytest.mark.django_db
def test_with_no_ftp_the_census_by_age_is_asked_for_state_by_state(mirror, monkeypatch):
    monkeypatch.setattr("projections.fetching.aggregates.UFS", [PLACES["RR"], PLACES["AP"]])
    part = fetch("ages")["ages"]
    assert (part["outcome"], len(part["files"])) == ("added", 2)
    assert fetch("ages")["ages"]["outcome"] == "unchanged"


class Terminal:
    """`serve` on a terminal of its own."""

    def __init__(self, product):
        self.keyboard, screen = pty.openpty()
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), screen)
        self.process = psutil.Popen(
            product.command("serve", "--port", 0), env=product.env, **streams
        )
        os.close(screen)
        self.text = ""

    def shows(self, text):
        while select.select([self.keyboard], [], [], 0)[0]:
            self.text += os.read(self.keyboard, 4096).decode()
        return text in self.text

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for each in (*self.process.children(recursive=True), self.process):
            each.kill()
        self.process.wait()
        os.close(self.keyboard)


@pytest.mark.parametrize("answer", ["y", "n"])
def test_a_first_start_on_a_terminal_asks_once(product, mirror, answer):
    product.env |= {"POPCLOCK_MIRROR": mirror.url, "no_proxy": "*"}
    mirror.script("", stall)
    with Terminal(product) as terminal:
        wait_until(lambda: terminal.shows("[y/N]"))
        assert mirror.asked == []
        os.write(terminal.keyboard, f"{answer}\n".encode())
        if answer == "y":
            wait_until(lambda: mirror.asked)
            return
        wait_until(lambda: terminal.shows("Nothing is downloaded"))
    with Terminal(product) as terminal:
        wait_until(lambda: terminal.shows("To get every municipality"))
    assert "[y/N]" not in terminal.text
    assert mirror.asked == []


def test_with_no_terminal_nothing_is_asked_for_and_the_command_is_named(product, mirror):
    product.env["POPCLOCK_MIRROR"] = mirror.url
    server = product.serve()
    server.stop()
    assert " fetch\n" in server.log.read_text()
    assert mirror.asked == []

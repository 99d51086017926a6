"""Text that PostgreSQL, or a page in UTF-8, cannot hold: NUL, and bytes that are no characters."""

import json

import pytest

from projections import tasks
from projections.catalog import load_catalog
from projections.datasets.kinds import Job
from projections.datasets.loading import load, start_upload
from projections.models import Revision, Upload
from projections.readers.source import Source
from projections.scenarios import load as load_scenario
from projections.scenarios.services import save_scenario
from projections.sheets import Sheet, to_xlsx
from tests.support import registry
from tests.support.municipal import RORAIMA, load_municipal, roraima
from tests.support.revisions import job_for, loaded, plain_table

pytestmark = pytest.mark.django_db

LATIN_1 = b"popula\xe7ao".decode(errors="surrogateescape")  # as a file's name or an argument comes


def workbook(text, path):
    """The CSV as a workbook, in which `~` is NUL."""
    rows = [line.replace("~", "\0").split(",") for line in text.splitlines()]
    path.write_bytes(to_xlsx(Sheet("table", rows[0], rows[1:])))
    return path


def is_plain(*values):
    text = json.dumps(values, ensure_ascii=False)
    return "\\u0000" not in text and text.encode(errors="replace").decode() == text


def test_a_title_and_a_file_name_that_are_not_utf_8():
    loaded(plain_table(name=f"{LATIN_1}.csv"), title=LATIN_1, publisher=LATIN_1)
    upload = Upload.objects.get()
    assert load_catalog().revision("new").title == "popula\ufffdao"
    assert is_plain(upload.report, upload.findings, upload.options, upload.dataset.sources)


def test_a_scenarios_title_with_nul(tmp_path):
    (tmp_path / "mine.toml").write_text('extends = "base"\ntitle = "a\\u0000b"')
    save_scenario(outcome=load_scenario(tmp_path / "mine.toml").run(), slug="mine", actor="ana")
    assert Revision.objects.get(slug="mine").title == "a\ufffdb"


def test_a_failed_upload_that_quotes_a_cell_with_nul(tmp_path):
    text = plain_table().content.decode().replace(",2020,", ",2020,x~")
    upload = start_upload(job=job_for(Source.from_path(workbook(text, tmp_path / "a.xlsx"))))
    tasks.run_upload(upload.pk)
    upload.refresh_from_db()
    assert "is not a number" in upload.to_findings()[0].render()
    assert is_plain(upload.findings)


def test_a_municipality_with_nul_in_its_name(tmp_path):
    upload = load_municipal(workbook(roraima(["Vi~la"]), tmp_path / f"{LATIN_1}.xlsx"))
    place = load_catalog().places[RORAIMA[1]]
    assert place.name.startswith("Vi")
    assert is_plain(place.name, upload.report, upload.dataset.sources)


def test_a_school_district_with_nul_in_its_name(tmp_path):
    files = {
        role: [Source.from_path(workbook(text("Les~te"), tmp_path / f"{role}.xlsx"))]
        for role, text in (("births", registry.plain_births), ("deaths", registry.plain_deaths))
    }
    upload = load(job=Job(kind="school-age", name="mine", files=files, actor="ana"))
    series = upload.dataset.series.get()
    assert is_plain(series.code, series.name, upload.findings)

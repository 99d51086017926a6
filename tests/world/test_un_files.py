"""Reading and loading an invented edition of the UN's files, whole and damaged."""

import gzip
from functools import cache

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from projections.catalog import load_catalog
from projections.datasets.activation import activate, roll_back
from projections.datasets.kinds import ignore_progress
from projections.datasets.setup import GROUPS
from projections.messages import Rejected
from projections.models import Revision
from projections.readers.files import limits
from projections.readers.source import Source
from projections.tables import Measure
from projections.world import un_files
from projections.world.un_files import read_un_files
from tests.support import un_edition
from tests.support.pages import words
from tests.support.panel import client_of
from tests.support.revisions import loaded, plain_table, row_counts
from tests.support.un_edition import as_file

INDICATORS, AGES, VARIANTS = range(3)
tables = cache(un_edition.tables)


def read(*sources):
    return read_un_files(sources, ignore_progress)


def refusal(*sources):
    with pytest.raises(Rejected) as raised:
        read(*sources)
    return str(raised.value)


def row_of_india(table, year=2030):
    return table.index[(table.LocID == 356) & (table.Time == year)][-1]


def test_each_column_becomes_its_measure_in_our_units():
    found = read(*map(as_file, tables()))
    india = {
        measure: table.between(2030, 2030).values[0]
        for measure, table in found.figures["IND"].items()
    }
    row = tables()[INDICATORS].loc[row_of_india(tables()[INDICATORS])]
    people = round(row.TPopulation1July * 1000)
    assert india[Measure.POPULATION] == people
    assert india[Measure.NEW_YEAR_POPULATION] == round(row.TPopulation1Jan * 1000)
    assert india[Measure.BIRTHS] == pytest.approx(0.014 * people, abs=1)
    assert india[Measure.INFANT_MORTALITY] == pytest.approx(0.012)
    assert india[Measure.MALE_LIFE_EXPECTANCY] == 72
    assert india[Measure.FEMALES_BY_AGE] == pytest.approx([people / 6] * 3, abs=1)
    assert india[Measure.LOWER_95] == pytest.approx(people * 0.984, abs=1)
    assert india[Measure.UPPER_80] == pytest.approx(people * 1.008, abs=1)
    assert (len(found.figures), found.base_year, found.findings) == (265, 2027, [])


def test_the_order_of_rows_and_columns_and_the_line_ends_change_nothing():
    plain = tables()[AGES]
    text = plain.sample(frac=1, random_state=1).iloc[:, ::-1].to_csv(index=False, quoting=1)
    shuffled = Source("any name.txt", text.replace("\n", "\r\n").encode() + b"\r\n\r\n")
    one, other = (
        read(each).figures["NAM"][Measure.MALES_BY_AGE] for each in (as_file(plain), shuffled)
    )
    assert one.values.tolist() == other.values.tolist()


@pytest.mark.parametrize(
    "save",
    [
        lambda table: table.to_csv(index=False, sep=";", decimal=","),
        lambda table: table.to_csv(index=False, sep="\t", lineterminator="\r"),
        lambda table: "World Population Prospects\n\n" + table.to_csv(index=False),
        lambda table: table.to_csv(index=False, sep="|").replace("|", " , "),
    ],
    ids=["semicolons", "tabs and CR", "a title", "padded"],
)
def test_a_file_that_a_spreadsheet_saved_again_gives_the_same_tables(save):
    plain = tables()[INDICATORS].select_dtypes("number").assign(Variant="Medium")
    one, other = (
        {measure: table.values.tolist() for measure, table in read(each).figures["NAM"].items()}
        for each in (as_file(plain), Source("saved.csv", save(plain).encode()))
    )
    assert Measure.NEW_YEAR_POPULATION in one
    assert one == other


@pytest.mark.parametrize(
    ("which", "column", "value", "cause"),
    [
        (
            INDICATORS,
            "TPopulation1July",
            "1.5m",
            "TPopulation1July should be a number, and is “1.5m”",
        ),
        (INDICATORS, "Births", "inf", "Births should be a number"),
        (INDICATORS, "Time", "", "Time should be a number"),
        (INDICATORS, "Time", 2029, "India, 2029: this row repeats"),
        (INDICATORS, "TPopulation1July", "", "India, 2030: TPopulation1July is blank"),
        (INDICATORS, "TPopulation1July", 150_000, "is far from those of the 1 January"),
        (INDICATORS, "TPopulation1Jan", 0, "TPopulation1Jan cannot be 0"),
        (INDICATORS, "Deaths", "", "Deaths is blank"),
        (INDICATORS, "Deaths", -4, "Deaths cannot be -4"),
        (INDICATORS, "TFR", 21, "TFR cannot be 21"),
        (AGES, "PopMale", 7, "do not add up to PopTotal"),
        (AGES, "PopFemale", "", "PopFemale is blank"),
        (VARIANTS, "Variant", "Medium", "this row repeats"),
    ],
)
def test_a_wrong_cell_is_refused_with_its_row(which, column, value, cause):
    table = tables()[which].astype({column: object})
    table.loc[row := row_of_india(table), column] = value
    said = refusal(as_file(table, "un.csv"))
    assert f"un.csv: Row {row + 2}: " in said
    assert cause in said


def test_a_range_must_hold_the_medium_variant():
    table = tables()[VARIANTS].replace(
        {"Variant": {"Lower 95 PI": "Upper 95 PI", "Upper 95 PI": "x"}}
    )
    table.loc[table.Variant == "Upper 95 PI", "PopTotal"] /= 2
    assert "leaves the medium variant out" in refusal(as_file(table))


@pytest.mark.parametrize("which", [INDICATORS, AGES])
def test_a_missing_row_is_refused(which):
    table = tables()[which]
    assert "India lacks rows for 2030" in refusal(as_file(table.drop(row_of_india(table))))


@pytest.mark.parametrize("which", [INDICATORS, AGES, VARIANTS])
def test_a_file_that_was_cut_short_is_refused(which):
    content = as_file(tables()[which]).content
    assert "cut short" in refusal(Source("cut.gz", gzip.compress(content)[:-2000]))
    cut = content[: content.index(b"Tuvalu") + 400]
    assert "cut.csv: Row " in refusal(Source("cut.csv", cut))


def test_indicators_that_lack_a_country_or_miss_the_world_are_refused():
    table = tables()[INDICATORS].copy()
    assert "partial or was cut short. These places are missing: Tuvalu" in refusal(
        as_file(table[table.LocID != 798])
    )
    table.loc[row_of_india(table), "TPopulation1Jan"] += 900
    assert "On 1 January 2030 the countries miss the world's total by 900" in refusal(
        as_file(table)
    )


def test_a_country_that_a_later_edition_adds_is_left_out_with_a_warning():
    found = read(as_file(tables()[INDICATORS].replace({"LocID": {798: 799}})))
    said = " ".join(each.render() for each in found.findings)
    assert "missing: Tuvalu" in said
    assert "LocID 799" in said
    assert len(found.figures) == 264


def test_files_that_are_not_those_of_one_edition_are_refused():
    indicators, ages, variants = tables()
    sexes = ["PopMale", "PopFemale"]
    other = ages.assign(**(ages[sexes] * 1.002).round(3)).eval("PopTotal = PopMale + PopFemale")
    assert "the ages add up to" in refusal(as_file(indicators), as_file(other, "ages.csv"))
    other = variants.assign(PopTotal=variants.PopTotal * 1.002)
    assert "different revisions" in refusal(as_file(indicators), as_file(other, "totals.csv"))
    assert "Load it apart" in refusal(as_file(indicators, "un.csv"), plain_table())
    assert "has no population" in refusal(as_file(ages.drop(columns=[*sexes, "PopTotal"])))
    assert "no row of the medium variant" in refusal(as_file(indicators.assign(Variant="High")))
    assert "no row of the medium variant" in refusal(as_file(indicators.head(0)))


def test_a_file_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(un_files, "Allowance", lambda: limits.Allowance(unpacked=100_000))
    assert "larger than the limit" in refusal(as_file(tables()[AGES], "ages.csv.gz"))


@pytest.mark.django_db
def test_the_next_edition_loads_goes_live_and_rolls_back():
    edition = loaded(*un_edition.files(), name="un-2027")
    assert load_catalog().clock("IND").revision.slug == "un-2024"
    assert (edition.state, "un-2027" in load_catalog().revisions) == ("draft", False)
    activate(dataset=edition, actor="ana")
    catalog = load_catalog()
    revision = catalog.clock("IND").revision
    assert (revision.slug, revision.base_year) == ("un-2027", 2027)
    assert revision.sources[0].title == "World Population Prospects 2027"
    assert revision.sources[0].publisher.startswith("United Nations")
    rows = tables()[INDICATORS]
    january = rows.TPopulation1Jan[row_of_india(rows)]
    assert catalog.read("IND", now=0, at="2030").population == round(january * 1000)
    assert catalog.clock("BR").revision.slug == "ibge-2024"
    roll_back(dataset=edition, actor="ana")
    assert load_catalog().clock("IND").revision.slug == "un-2024"


@pytest.mark.django_db
@pytest.mark.parametrize("which", [INDICATORS, AGES, VARIANTS])
def test_another_edition_is_not_added_to_the_bundled_one(which):
    before = row_counts()
    with pytest.raises(Rejected, match="do not agree with un-2024"):
        loaded(as_file(tables()[which]), name="un-2024")
    assert row_counts() == before


@pytest.mark.django_db
def test_an_upload_of_the_next_edition_is_a_draft_with_a_preview(
    django_capture_on_commit_callbacks,
):
    operator = client_of(*GROUPS)
    files = [SimpleUploadedFile(each.name, each.content) for each in un_edition.files()]
    with django_capture_on_commit_callbacks(execute=True):
        sent = operator.post(
            "/admin/projections/revision/add/", {"files": files, "name": "un-2027"}
        )
    preview = words(operator.get(sent.url, follow=True))
    assert "the UN's population by sex and age, for 265 places" in preview
    assert "Activate now" in preview
    assert Revision.objects.get(slug="un-2027").state == "draft"
    assert "un-2027" not in load_catalog().revisions

"""Tables held against the bundled figures, through the commands and the admin panel."""

import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.utils import translation

from projections.datasets.admin.log import what_was_done
from projections.models import Action, Upload
from projections.municipal_codes import with_check_digit
from tests.support import registry

pytestmark = pytest.mark.django_db

# The census of 2022, to the nearest thousand.
CAPITALS = {"1200401": 365_000, "2507507": 834_000, "2927408": 2_418_000, "5208707": 1_437_000}


@pytest.fixture
def run(tmp_path):
    def run(command, text, *arguments):
        (path := tmp_path / "a.csv").write_text(text, encoding="utf-8")
        out = io.StringIO()
        call_command(command, path, *arguments, "--json", stdout=out, stderr=io.StringIO())
        return " ".join(json.loads(out.getvalue())["warnings"])

    return run


def towns(title, factor=1, people=CAPITALS):
    return f"{title}\ncode,2022\n" + "".join(
        f"{c},{round(n * factor)}\n" for c, n in people.items()
    )


def acre(title, factor, first=2022):
    years = range(first, first + 5)
    return f"{title}\nUF,{','.join(map(str, years))}\nAC{f',{round(880_000 * factor)}' * 5}\n"


def test_a_title_that_means_nothing_loads_with_the_right_numbers(run):
    assert "far from" not in run("municipalities", towns("Report"), "--dry-run")
    assert "far from" not in run("load", acre("Report", 1), "--name", "x", "--dry-run")


@pytest.mark.parametrize("factor", [0.75, 0.06, 1000])
def test_where_nothing_names_the_measure_its_size_decides(run, factor):
    with pytest.raises(CommandError, match=r"far from the known population.*its size decides"):
        run("municipalities", towns("Report", factor / (1 + 9 * (factor > 1))), "--dry-run")
    with pytest.raises(CommandError, match="far from the known population: Acre has"):
        run("load", acre("Report", factor), "--name", "x", "--dry-run")


@pytest.mark.parametrize("title", ["População vacinada", "Population with piped water"])
def test_towns_a_little_short_under_unknown_words_get_a_warning_that_quotes_them(run, title):
    def warnings(title, people):  # IBGE's estimate is 387,852
        return run("municipalities", f"{title}\ncode,2024\n1200401,{people}\n", "--dry-run")

    assert f"“{title}” may be a part" in warnings(title, 360_000)
    assert "far from" not in warnings(title, 380_000) + warnings("População", 350_000)


def test_a_municipal_population_that_is_far_off_is_refused_with_both_numbers(run):
    said = r"a.csv, B3: .*João Pessoa \(PB\) has 172 in 2022, .* is 8\d\d\s\d{3}, of 202"
    with pytest.raises(CommandError, match=said):
        run("municipalities", towns("População", people={"2507507": 172}), "--dry-run")


def test_a_few_odd_places_are_only_a_warning(run):
    said = run(
        "municipalities",
        towns("População", people=CAPITALS | {"1200401": 36_500}),
        "--dry-run",
        "--any-size",
    )
    assert "far from their known figures: Rio Branco (AC) (36\xa0500, 3" in said
    assert "This table is far" not in said


def test_unknown_municipalities_are_held_against_their_uf_or_the_least_that_any_has(run):
    codes = [with_check_digit(f"1490{number:02}") for number in range(15)]
    with pytest.raises(CommandError, match="Roraima has 30\xa0000 in 2022"):
        run("municipalities", towns("População", people=dict.fromkeys(codes, 2000)), "--dry-run")
    with pytest.raises(CommandError, match="no municipality has under 500"):
        run("municipalities", towns("População", people=dict.fromkeys(codes[:2], 40)), "--dry-run")


@pytest.mark.parametrize("first", [1990, 2022, 2060])
def test_a_revision_that_calls_itself_a_population_loads_with_a_warning(run, first):
    said = run("load", acre("População", 0.001, first), "--name", "x", "--dry-run")
    assert f"far from the known population: Acre has 880 in {first}" in said


def test_an_unknown_label_of_every_row_is_refused_if_the_figures_are_a_part(run):
    def table(people):
        return "UF,ano,grupo social,população\n" + "".join(
            f"AC,{y},ribeirinhos,{people}\n" for y in range(2022, 2027)
        )

    assert "far from" not in run("load", table(880_000), "--name", "x", "--dry-run")
    with pytest.raises(CommandError, match="“ribeirinhos” may be a part"):
        run("load", table(90_000), "--name", "x", "--dry-run")


def test_a_population_given_as_births_is_refused(tmp_path):
    people = "UF,2003,2004,2005,2006,2007,2008\nBA" + ",14000000" * 6 + "\n"
    births, deaths = registry.write_files(tmp_path, people)
    with pytest.raises(CommandError, match="far from the known births"):
        call_command("school_age", "--births", births, "--deaths", deaths, stderr=io.StringIO())


def overrides():
    with translation.override("en"):
        return [what_was_done(action) for action in Action.objects.filter(verb="any_size")]


def test_the_flag_overrides_a_refusal_and_the_log_records_it(run):
    assert "loaded all the same" in run("load", acre("Report", 0.5), "--name", "x", "--any-size")
    run("municipalities", towns("População", 0.5), "--name", "y", "--any-size")
    assert [line.partition(" (")[0] for line in overrides()] == [
        "overrode the check of size for y",
        "overrode the check of size for x",
    ]


def test_so_does_the_tick_box(admin_client, django_capture_on_commit_callbacks):
    for ticked, state in (({}, "failed"), ({"any_size": "on"}, "done")):
        file = SimpleUploadedFile("a.csv", towns("População", 0.5).encode())
        with django_capture_on_commit_callbacks(execute=True):
            form = {"files": file, "name": state, **ticked}
            admin_client.post("/admin/projections/municipalfit/add/", form)
        upload = Upload.objects.get(slug=state)
        assert (upload.state, len(overrides())) == (state, len(ticked))
    preview = admin_client.get(
        f"/admin/projections/municipalfit/{upload.dataset_id}/change/", HTTP_ACCEPT_LANGUAGE="en"
    )
    assert "a.csv: population; in people; 4 places; 2022." in preview.text


def test_a_census_and_its_restatement_are_not_added_together(run):
    codes = [with_check_digit(f"1490{number:02}") for number in range(15)]
    text = "code,População 2022,População 2022 (limites de 2024)\n"
    text += "".join(f"{code},45000,45000\n" for code in codes)
    assert "far from" not in run("municipalities", text, "--dry-run")

"""The engine of the public site's templates."""

from pathlib import Path

import pytest
from django.conf import settings
from django.template import engines, loader
from django.template.backends.jinja2 import Template
from django.utils import translation
from django.utils.safestring import mark_safe

from projections import formats
from projections.translation import gettext, one_language

FOLDER = Path(settings.TEMPLATES[0]["DIRS"][0])


def render(source, language="en", **values):
    with translation.override(language):
        return engines["jinja"].from_string(source).render(values)


@pytest.mark.parametrize("language", ["pt-br", "en"])
def test_every_template_compiles_and_only_the_admins_are_left_to_django(language):
    names = [path.relative_to(FOLDER).as_posix() for path in FOLDER.rglob("*.*")]
    with translation.override(language):
        left = {name for name in names if not isinstance(loader.get_template(name), Template)}
    assert left == {name for name in names if name.startswith("admin/")}


@pytest.mark.parametrize(
    "source",
    [
        "{{ text }}",
        "{{ text|capfirst }}",
        "{% trans %}{{ text }}{% endtrans %}",
        "{% trans n=2 %}{{ n }}{% pluralize %}{{ text }}{% endtrans %}",
        "{{ markup|forceescape }}",
    ],
)
def test_text_stays_text(source):
    assert render(source, text="<b>&%s", markup=mark_safe("<b>&%s")) == "&lt;b&gt;&amp;%s"


def test_each_language_has_its_own_words():
    source = '{{ _("Today") }}, {% trans %}Today{% endtrans %}, {{ 1234.5|number(1) }}'
    assert render(source, "pt-br") == "Hoje, Hoje, 1.234,5"
    assert render(source, "en") == "Today, Today, 1,234.5"


def test_a_messages_own_markup_and_percent_sign_are_kept():
    assert (
        render('{{ _("<b>5%%</b>") }} {% trans %}<b>5%</b>{% endtrans %}') == "<b>5%</b> <b>5%</b>"
    )


def test_the_method_page_gives_the_time_in_the_zone_that_it_names(catalog, client):
    page = client.get("/PT/method", {"at": "2030-01-01T12:00", "lang": "en"})
    assert "at 12:00:00 (UTC)" in page.text


def test_a_language_is_held_only_within_its_block():
    said = []
    for language in ("pt-br", "en"):
        with translation.override(language):
            said.append((gettext("Births"), formats.number(1234)))
            with one_language():
                said.append((gettext("Births"), formats.number(1234)))
    assert said == [("Nascimentos", "1.234")] * 2 + [("Births", "1,234")] * 2

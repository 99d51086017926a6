import ast
import re

import pytest

from tools import messages

PLACEHOLDER = re.compile(r"%\(\w+\)\w|\{\w*")


@pytest.fixture(scope="module")
def catalogue():
    return messages.updated()


def test_no_string_is_left_untranslated(catalogue):
    assert len(catalogue) > 100
    assert [message.id for message in messages.untranslated(catalogue)] == []


def test_no_message_stands_in_an_f_string_where_the_catalogue_would_miss_it():
    hidden = [
        f"{path}:{call.lineno}"
        for package in ("popclock", "projections")
        for path in (messages.ROOT / package).rglob("*.py")
        for field in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(field, ast.FormattedValue)
        for call in ast.walk(field)
        if isinstance(call, ast.Call)
        and getattr(call.func, "id", "") in {"_", "gettext", "ngettext", "pgettext", "Message"}
    ]
    assert hidden == []


def test_the_compiled_catalogue_is_current(catalogue):
    # Not in the assertion, where pytest would spend a minute on the difference.
    is_current = messages.MO.read_bytes() == messages.compiled(catalogue)
    assert is_current, "run `make messages`"


def test_translations_keep_their_placeholders(catalogue):
    for message in list(catalogue)[1:]:
        english, portuguese = message.id, message.string
        if message.pluralizable:
            english, portuguese = english[-1], portuguese[-1]
        assert set(PLACEHOLDER.findall(portuguese)) == set(PLACEHOLDER.findall(english)), english

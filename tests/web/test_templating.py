"""Pages are compiled with shortcuts, which must change nothing that a browser receives."""

import jinja2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markupsafe import Markup

from language import LANGUAGES, Text
from web import templating
from web.visit import LANGUAGE_COOKIE

SOURCE = """{% macro box(title) %}<p title="{{ title }}">{{ caller(title) }}</p>{% endmacro %}
{% call(inner) box(value) %}{{ inner }}{{ t("<甲>", "A & B") }}{{ t("<甲>", "'A'") ~ value }}{% endcall %}
{% for each in [value] %}{{ t("{n}<", "{n}>", n=each) }}{{ t("<", each | string) }}{% endfor %}"""


def plain_jinja(ours):
    settings = ("loader", "autoescape", "undefined", "finalize", "trim_blocks", "lstrip_blocks")
    plain = jinja2.Environment(**{name: getattr(ours, name) for name in settings})
    plain.globals, plain.filters = ours.globals, ours.filters
    return plain


TEXTS = st.text("<>&\"'a{}甲")
VALUES = st.one_of(st.none(), st.integers(), TEXTS, st.lists(TEXTS), TEXTS.map(Markup), st.builds(Text, TEXTS, TEXTS))


@pytest.mark.parametrize("language", LANGUAGES)
def test_any_value_is_escaped_as_plain_jinja_escapes_it(language):
    ours = templating.environment(language)
    quick, plain = ours.from_string(SOURCE), plain_jinja(ours).from_string(SOURCE)

    @given(VALUES)
    def agree(value):
        assert quick.render(value=value) == plain.render(value=value)

    agree()


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_busiest_pages_are_what_plain_jinja_makes_of_them(lite, monkeypatch, language):
    paths = ["/board", "/cases", *(f"/cases/{lite.case(state)}" for state in ("dispatched", "delivered"))]
    browser = lite.pages("ncc")
    browser.cookies.set(LANGUAGE_COOKIE, language)
    quick = [browser.get(path).raise_for_status().text for path in paths]
    plain = plain_jinja(templating.environment(language))
    monkeypatch.setattr("web.visit.environment", lambda _: plain)
    assert [browser.get(path).text for path in paths] == quick

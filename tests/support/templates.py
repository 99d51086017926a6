"""What a page's template was given."""

import pytest
from django.template.backends.jinja2 import Template
from django.test.signals import template_rendered


@pytest.fixture
def contexts(monkeypatch):
    """Fill the test client's `reply.context`, as Django does only for its own engine."""
    render = Template.render

    def reporting(self, context=None, request=None):
        if request:  # a whole page, not a part of one
            template_rendered.send(sender=self, template=self, context=context)
        return render(self, context, request)

    monkeypatch.setattr(Template, "render", reporting)

"""The admin panel's own tags."""

from typing import Any

from django import template

from projections.admin.landing import landing_context
from projections.datasets.admin.base import url_of
from projections.datasets.history import step_back

register = template.Library()

register.simple_tag(url_of, name="dataset_url")
register.simple_tag(step_back)


@register.simple_tag(takes_context=True)
def landing(context: template.Context) -> dict[str, Any]:
    return landing_context(context["request"], context["app_list"])

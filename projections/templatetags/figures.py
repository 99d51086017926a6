"""Numbers, dates, names and charts for the site's templates and the admin's."""

import re

from django import template
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext

from projections import formats
from projections.charts import Chart
from projections.messages import Finding, Message, Refusal
from projections.translation import name_of, say

register = template.Library()

register.filter("number", formats.number)
register.filter("signed", formats.signed)
register.filter("percent", formats.percent)
register.filter("signed_percent", formats.signed_percent)
register.filter("rounded", formats.rounded)
register.filter("roughly", formats.roughly)
register.filter("month_year", formats.month_year)
register.filter("long_date", formats.long_date)
register.filter("date_time", formats.date_time)
register.filter("name", name_of)


@register.filter("say")
def _say(what: Message | Finding | Refusal) -> str:
    """Return a sentence for a page, where a form's field stands for a command's option."""
    return re.sub(r" \(--[a-z -]+\)", "", say(what))


@register.simple_tag
def chart(figure: Chart) -> SafeString:
    return mark_safe(figure.html(formats.language(), gettext))

"""Charts on a page, and each as a file to take away: SVG, PNG, CSV or a page with its code."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any
from urllib.parse import quote

import jinja2
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.safestring import SafeString
from jinja2.runtime import Context

from popclock.api.downloads import download
from popclock.api.replies import CORS
from popclock.routes import SHARED
from popclock.site import wording
from projections import formats
from projections.charts import Chart
from projections.charts.picture import WIDTH, to_png, to_svg
from projections.messages import Unknown
from projections.sheets import Sheet
from projections.translation import gettext

_CSV = {"csv": "csv", "br.csv": "csv-br"}
_ENDINGS = ("svg", "png", *_CSV, "html")


@jinja2.pass_context
def chart(context: Context, figure: Chart) -> SafeString:
    """Render a chart and, where it has a name, the links to its files.

    A section's chart is at `/{place}/chart/{file}`, and another page's at its own `?chart={file}`.
    """
    links = ""
    if figure.name:
        if request := context.get("request"):
            address = _with_chart(request, f"{figure.name}.FILE")
        else:
            address = context["visit"].link(page=f"chart/{figure.name}.FILE")
        before, _, after = escape(address).rpartition("FILE")
        csv = "csv" if formats.language() == "en" else "br.csv"
        labels = {"svg": "SVG", "png": "PNG", csv: "CSV", "html": gettext("Embed")}
        links = "".join(
            f'<a href="{before}{ending}{after}" rel="nofollow"{" download" * (ending != "html")} '
            f'aria-label="{label}: {escape(str(figure.title))}">{label}</a>'
            for ending, label in labels.items()
        )
    return SafeString(figure.html(formats.language(), gettext, links))


def charts_in(context: Mapping[str, Any]) -> list[Chart]:
    """Return the named charts of a template's context, alone or in a list."""
    values = (value if isinstance(value, list) else [value] for value in context.values())
    return [each for value in values for each in value if isinstance(each, Chart) and each.name]


def render_with_charts(
    request: HttpRequest, template: str, context: Mapping[str, Any], *, subject: str, source: str
) -> HttpResponse:
    """Return the page or, where its parameter `chart` names a file, that file."""
    if not (file := request.GET.get("chart")):
        return render(request, template, context)
    page = _with_chart(request, "")
    return chart_file(request, charts_in(context), file, subject=subject, source=source, page=page)


def chart_file(
    request: HttpRequest,
    charts: Iterable[Chart],
    file: str,
    *,
    subject: str,
    source: str,
    page: str,
) -> HttpResponse:
    """Return a file such as `population.svg`, or refuse with the files that there are."""
    name, _, ending = file.partition(".")
    names = []
    for found in charts:
        if found.name == name and ending in _ENDINGS:
            break
        names.append(found.name)
    else:
        raise Unknown(
            "There is no chart “{text}” here. The charts are: {names}. Each ends in {endings}.",
            text=file[:60],
            names=", ".join(names) or "–",
            endings=", ".join(_ENDINGS),
        )
    subject, source = wording.printable(subject), wording.printable(found.source or source)
    page = request.build_absolute_uri(page)
    if ending in _CSV:
        header, rows = found.data(gettext)
        columns = [*header, gettext("Place"), gettext("Source")]
        sheet = Sheet(name, columns, [(*row, subject, source) for row in rows])
        return download(sheet, name=f"popclock-{name}", file_format=_CSV[ending], cache=SHARED)
    if ending == "html":
        before, _, after = request.build_absolute_uri().rpartition(f"{name}.html")
        picture = f"{before}{name}.svg{after}"
        context = {"title": f"{subject}: {found.title}", "page": page, "picture": picture}
        return render(request, "site/chart.html", context | {"width": WIDTH})
    day = formats.long_date(timezone.localdate())  # a saved chart's "Today"
    sources = [
        source,
        f"Popclock · {page} · {day} · " + gettext("Not a service of IBGE or the UN."),
    ]
    language = formats.language()
    svg = to_svg(found, subject=subject, sources=sources, language=language, translate=gettext)
    if ending == "png":
        return HttpResponse(to_png(svg), content_type="image/png", headers=CORS)
    return HttpResponse(svg, content_type="image/svg+xml; charset=utf-8", headers=CORS)


def _with_chart(request: HttpRequest, file: str) -> str:
    """Return the request's own address, with another `chart` or none."""
    query = request.GET.copy()
    query.setlist("chart", [file] if file else [])
    return f"{quote(request.path)}?{query.urlencode(safe=':,')}".removesuffix("?")

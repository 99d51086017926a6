"""oEmbed 1.0: an editor sends a page's address and gets the iframe for it."""

from dataclasses import replace
from urllib.parse import unquote, urlsplit

from django.http import HttpRequest, HttpResponse, QueryDict

from popclock.api.replies import Problem, json_reply, problem_of
from popclock.embeds.options import Options, Snippets
from popclock.languages import known_language
from popclock.routes import SHARED, route
from popclock.site.visit import Visit
from projections import formats
from projections.messages import Message, Refusal, Unknown


@route("oembed", "url", "format", "maxwidth", "maxheight")
def oembed(request: HttpRequest) -> HttpResponse:
    """Describe the iframe for the page at `url`."""
    if request.GET.get("format", "json") != "json":
        return Problem(501, Message("The only format is json."))
    try:
        return json_reply(_describe(request), SHARED)
    except Refusal as error:
        return problem_of(error)


def _describe(request: HttpRequest) -> dict[str, object]:
    """Return the `rich` reply for the address of any of a place's pages, or of its iframe."""
    try:
        url = urlsplit(request.GET["url"])
    except (KeyError, ValueError):
        raise Refusal("url must be the address of a place's page.") from None
    if url.netloc and url.netloc.lower() != request.get_host().lower():
        raise Unknown("url is not an address on this site.")
    name = unquote(url.path).strip("/").removeprefix("embed/").partition("/")[0]
    embedded = HttpRequest()
    embedded.GET.update(QueryDict(url.query))
    visit, query = Visit.of(embedded, name or "BR"), embedded.GET.dict()
    most_wide, most_high = _limit(request, "maxwidth"), _limit(request, "maxheight")
    options = Options.parse(query)
    if options.height > most_high:
        options = replace(options, size="small")
    width, height = min(options.width, most_wide), min(options.height, most_high)
    language = known_language(query.get("lang", "")) or formats.language()
    snippets = Snippets(
        request.build_absolute_uri("/"), visit.place, language, options, visit.query
    )
    return {
        "version": "1.0",
        "type": "rich",
        "title": snippets.title,
        "provider_name": "Popclock",
        "provider_url": snippets.origin,
        "width": width,
        "height": height,
        "html": snippets.iframe((width, height)),
    }


def _limit(request: HttpRequest, name: str) -> int:
    """Return `maxwidth` or `maxheight`, in pixels."""
    text = request.GET.get(name) or "9999"
    if not (text.isascii() and text.isdigit() and len(text) < 7 and int(text)):
        raise Refusal("{name} must be a number of pixels.", name=name)
    return int(text)

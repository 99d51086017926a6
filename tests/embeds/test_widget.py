"""The widget, the iframe and the badge on another site's pages, in Chromium and in Firefox."""

import io
import re

import pytest
from PIL import Image

from popclock.embeds.options import Options
from projections.geography import UFS
from tests.support.server import free_port, wait_until
from tests.support.tabs import chromium_tab, firefox_tab

pytestmark = pytest.mark.browser

RORAIMA = '<pop-clock place="RR"></pop-clock>'
COUNT = "document.querySelector('pop-clock').shadowRoot.querySelector('.count').textContent"
HOSTILE = """<style>
* { color: red !important; font: 60px/4 serif !important; letter-spacing: 9px !important;
    text-transform: uppercase !important; direction: rtl !important; }
div, a, .count, .card { display: none !important; }
pop-clock { padding: 40px !important; }
</style>"""


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def tab(request, tmp_path_factory):
    firefox = request.param == "firefox"
    with firefox_tab(tmp_path_factory.mktemp("firefox")) if firefox else chromium_tab() as tab:
        yield tab


@pytest.fixture
def visit(tab, site, clock):
    """Open the news site's page with this HTML and the script. A script error fails the test."""

    def open_page(html, *, script=True, headers=None):
        tag = f'<script src="{clock.url}/widget.js" crossorigin async></script>' if script else ""
        tab.open(site.publish(html + tag, headers=headers))

    yield open_page
    assert tab.run("window.errors ?? []") == []
    tab.open("about:blank")


def css(name, attribute):
    return f"getComputedStyle(part('{name}')).{attribute}"


def open_sockets(server):
    return float(re.search(r"^popclock_sockets (.*)", server.get("/metrics").text, re.M)[1])


def after_a_tick(tab):
    """Wait until a widget that shows the time has been drawn twice more."""
    for _ in range(2):
        tab.wait_for(f"text('time') !== {tab.run('text(`time`)')!r}")


def test_widgets_under_hostile_css_share_one_socket_and_store_nothing(tab, visit):
    visit(
        HOSTILE + '<pop-clock place="roraima" lang="pt"></pop-clock>'
        '<pop-clock place="RS" lang="en" size="large" show="name,rate,time"></pop-clock>'
        '<pop-clock place="&lt;b&gt;x&lt;/b&gt;" lang="en"></pop-clock>'
    )
    tab.wait_for("text('count')", "852.938")
    tab.wait_for("text('time', 1).slice(0, 10)", "01/07/2030")
    tab.wait_for("text('cause', 2)?.includes('There is no place')", True)
    assert tab.run("text('rate')").startswith("Mais uma pessoa a cada")
    assert re.fullmatch(r"One person fewer every 4\d\smin\s\d+\ss", tab.run("text('rate', 1)"))
    assert tab.run("text('name', 2)") == "<b>x</b>"
    assert tab.run(css("count", "color")) == "rgb(23, 33, 31)"
    assert tab.run(css("name", "textTransform")) == "none"
    large = Options(size="large", show=("name", "rate", "time"))
    assert tab.run("[height(clock(0)), height(clock(1))]") == [Options().height, large.height]
    tab.wait_for("sockets.map((each) => each.url.includes('mode=change'))", [True])
    assert tab.run("[document.cookie, localStorage.length]") == ["", 0]


def test_it_takes_its_full_width_in_a_flex_row_and_less_in_a_narrow_column(tab, visit):
    visit(
        f'<div style="display:flex">{RORAIMA}</div>'
        f'<div style="display:grid;width:250px"><div>{RORAIMA}</div></div>'
    )
    tab.wait_for("[0, 1].map((index) => part('card', index).offsetWidth)", [360, 250])


def test_it_hides_with_its_attribute_and_with_a_closed_panel(tab, visit):
    visit(
        f'<div style="visibility:hidden">{RORAIMA}</div>'
        '<pop-clock hidden style="display:block;min-height:150px"></pop-clock>'
    )
    tab.wait_for(css("count", "visibility"), "hidden")
    assert tab.run("height(clock(1))") == 0


def test_it_follows_its_attributes(tab, visit):
    visit('<pop-clock place="3550308" theme="light"></pop-clock>')
    tab.wait_for("text('name')", "São Paulo (SP) · população")
    tab.run("clock().setAttribute('place', 'RR'), clock().setAttribute('theme', 'dark')")
    tab.wait_for("text('count')", "852.938")
    assert tab.run(css("card", "backgroundColor")) == "rgb(24, 34, 32)"


def test_unknown_values_fall_back_to_the_defaults(tab, visit):
    shows = ["nome", "constructor", "Name, nome", "", "time,BIRTHS"]
    elements = "".join(f'<pop-clock place=RR show="{each}"></pop-clock>' for each in shows)
    visit(f'<html lang="en"><pop-clock place=RR lang=es size=huge theme=x></pop-clock>{elements}')
    tab.wait_for("text('count')", "852,938")
    heights = tab.run("[...document.querySelectorAll('pop-clock')].map(height)")
    assert heights == [150, 150, 150, 93, 69, 111]
    assert heights[1:] == [Options.parse({"show": each}).height for each in shows]


def test_many_widgets_make_one_request_even_with_the_script_twice(tab, visit, clock):
    elements = "".join(f'<pop-clock place="{uf.name}"></pop-clock>' for uf in UFS)
    visit(f'{elements}<script type="module" src="{clock.url}/widget.js?again"></script>')
    tab.wait_for("[...Array(27).keys()].every((index) => /\\d/.test(text('count', index)))")
    tab.wait_for("sockets.map((each) => each.readyState)", [1])
    (request,) = tab.run("asked")
    assert request.endswith("shared=1")


@pytest.mark.parametrize(
    "loading",
    [
        '<script src="/cache/min/all.js" defer></script>',
        '<script src="/widget.js" async></script>',
        '<script type="module">import "/cache/min/all.js"</script>',
        '<script src="/other/widget.js"></script><script>CODE</script>',
    ],
    ids=["joined", "at the root", "imported", "inline"],
)
def test_a_copy_of_the_script_asks_its_own_server(tab, visit, site, clock, loading):
    code = clock.get("/widget.js").text
    site.files["/cache/min/all.js"] = ("text/javascript; charset=koi8-r", f"var a = 1\n{code}", {})
    site.files["/widget.js"] = ("text/javascript", code, {})
    site.files["/other/widget.js"] = ("text/javascript", "", {})
    visit(RORAIMA + loading.replace("CODE", code), script=False)
    tab.wait_for("[text('name'), text('count')]", ["Roraima · população", "852.938"])
    assert tab.run("part('source').href") == f"{clock.url}/RR?lang=pt"
    # Only at the root could it be Popclock itself, behind a proxy.
    assert sum("/api/" in path for path in site.asked) == ('"/widget.js"' in loading)


def test_behind_a_proxy_that_hides_its_name_it_asks_where_it_came_from(tab, visit, site, clock):
    code = clock.get("/widget.js").text.replace(clock.url, f"http://127.0.0.1:{free_port()}")
    site.files["/widget.js"] = ("text/javascript", code, {})
    readings = clock.get("/api/v1/population?places=RR").text
    site.files["/api/v1/population"] = ("application/json", readings, {})
    visit(RORAIMA + '<script src="/widget.js"></script>', script=False)
    tab.wait_for("text('count')", "852.938")


def test_it_works_under_the_strictest_policies(tab, visit, clock):
    policy = (
        f"default-src 'none'; script-src 'self' {clock.url}; require-trusted-types-for 'script'; "
        f"connect-src {clock.url} {clock.url.replace('http', 'ws')}; frame-src {clock.url}"
    )
    isolated = {
        "Content-Security-Policy": policy,
        "Cross-Origin-Embedder-Policy": "require-corp",
        "Cross-Origin-Opener-Policy": "same-origin",
    }
    others = f'<iframe src="{clock.url}/embed/RR?lang=en"></iframe>'
    visit(f'{RORAIMA}{others}<script src="{clock.url}/widget.js"></script>', headers=isolated)
    tab.wait_for("text('count')", "852.938")
    assert tab.run(css("card", "display")) == "flex"
    tab.wait_for("sockets.map((each) => each.readyState)", [1])
    tab.wait_for(COUNT, "852,938", frames=1)


def test_it_works_without_what_safari_15_lacks(tab, visit, site, clock):
    """The features are those that MDN's compatibility data gives for Safari 15.1 to 16.4."""
    lacking = """<script>
        CSSStyleSheet = function () { throw new TypeError("Illegal constructor") };
        delete ShadowRoot.prototype.adoptedStyleSheets; delete AbortSignal.timeout;
        delete Object.hasOwn; delete window.structuredClone; delete window.requestIdleCallback;
        for (const name of ["at", "findLast", "toSorted"]) delete Array.prototype[name];
    </script>"""
    code = clock.get("/widget.js").text.replace("cqi", "xx").replace("container-type", "xx")
    site.files["/old.js"] = ("text/javascript", code, {})
    column = '<div style="width:260px"><pop-clock></pop-clock></div>'
    visit(f'{lacking}{column}<script src="/old.js"></script>', script=False)
    tab.wait_for("text('count').slice(0, 7)", "216.969")
    assert tab.run(css("count", "fontSize")) == "31.5px"
    assert tab.run("part('count').scrollWidth <= part('count').clientWidth")
    assert tab.run("height(clock())") == Options().height


def test_with_no_server_the_fallback_stays_or_the_widget_says_why(tab, visit):
    visit(
        '<pop-clock place="RR"><a href="/RR">Population of Roraima</a></pop-clock>'
        '<pop-clock place="RR" lang="en">\n<br></pop-clock>',
        headers={"Content-Security-Policy": "connect-src 'none'"},
    )
    tab.wait_for("text('cause', 1)", "The clock's server cannot be reached")
    assert tab.run("[height(part('card')), height(clock().firstChild) > 0]") == [0, True]
    assert tab.run("[height(clock(0)), height(clock(1))]") == [Options().height] * 2


def test_the_count_replaces_the_fallback_when_the_server_is_back(tab, visit, clock):
    visit(
        "<script>const real = fetch; fetch = () => (fetch = real, Promise.reject())</script>"
        f'<script src="{clock.url}/widget.js"></script><pop-clock place="RR"><a>RR</a></pop-clock>',
        script=False,
    )
    tab.wait_for("[text('count'), height(part('card'))]", ["852.938", 150])
    assert tab.run("height(clock().firstChild)") == 0


def test_a_translators_text_stays_until_its_value_changes(tab, visit):
    visit('<pop-clock place="RR" show="name,time"></pop-clock>')
    tab.wait_for("text('count')", "852.938")
    tab.run("part('name').textContent = 'translated'")
    after_a_tick(tab)
    assert tab.run("text('name')") == "translated"
    tab.run("clock().setAttribute('place', 'AC')")
    tab.wait_for("text('name')", "Acre · população")


def test_removed_it_closes_its_socket_and_put_back_it_goes_on(tab, visit):
    visit('<pop-clock place="AC"></pop-clock>')
    tab.wait_for("sockets.map((each) => each.readyState)", [1])
    tab.run("(window.kept = clock()).remove()")
    tab.wait_for("sockets[0].readyState > 1")
    tab.run("kept.setAttribute('place', 'RR'), document.body.append(kept)")
    tab.wait_for("[text('count'), sockets[1].readyState]", ["852.938", 1])


def test_it_goes_on_when_a_single_page_site_replaces_its_head_and_body(tab, visit, clock):
    visit(f"<style>* {{ all: unset }}</style>{RORAIMA}")
    tab.wait_for("[height(part('card')), sockets[0].readyState, frames.length]", [150, 1, 0])
    tab.run(
        "history.pushState(null, '', '/next'), document.head.replaceChildren(), "
        "void document.body.replaceWith(document.body.cloneNode(true))"
    )
    clock.set_time("2026-12-21T12:00:00-03:00")
    tab.wait_for("text('count')", "772.687")


def test_it_works_in_a_shadow_root_and_when_an_editor_moves_it_into_a_frame(tab, visit):
    visit('<div id="app" lang="en"></div><iframe></iframe>')
    tab.wait_for("Boolean(customElements.get('pop-clock'))")
    tab.run(
        """(() => {
            const root = document.getElementById("app").attachShadow({ mode: "closed" });
            const made = document.createElement("pop-clock");
            made.setAttribute("place", "RR");
            root.append(made);
            window.clock = () => made;
        })()"""
    )
    tab.wait_for("text('count')", "852,938")
    tab.run("document.querySelector('iframe').contentDocument.body.append(clock())")
    tab.wait_for(f"[text('count'), {css('card', 'display')}]", ["852.938", "flex"])


def test_a_fixed_instant_stands_still_and_another_revision_ticks(tab, visit, clock):
    clock.set_time("2026-12-21T12:00:00-03:00")
    visit(
        '<pop-clock place="RR" revision="ibge-2018" lang="en" show="time,source"></pop-clock>'
        '<pop-clock place="RR" at="2030-07-01"></pop-clock>' + RORAIMA
    )
    tab.wait_for("text('source')", "Unofficial Popclock model of IBGE 2018")
    after_a_tick(tab)
    old = clock.get("/api/v1/population/RR?revision=ibge-2018").json()["population"]
    assert tab.run("[0, 1, 2].map((index) => text('count', index))") == [
        f"{old:,}",
        "852.938",
        "772.687",
    ]
    assert tab.run("text('time', 1)") == "30/06/2030, 23:00:00 AMT"  # an hour behind Brasília
    assert tab.run("sockets.length") == 1


def test_it_shows_births_and_deaths_with_one_request_for_a_place(tab, visit, clock):
    visit('<pop-clock place="RR" lang="en" show="births,deaths"></pop-clock>' * 2)
    events = clock.get("/api/v1/events/RR?at=2030-07-01").json()
    for flow in ("births", "deaths"):
        line = f"{flow.title()} this year (modelled): {events[flow]['this_year']:,}"
        tab.wait_for(f"text('{flow}', 1)", line)
    assert tab.run("asked.filter((each) => each.includes('/events/')).length") == 1


@pytest.mark.parametrize("framed", [False, True], ids=["widget", "iframe"])
def test_the_host_page_comes_back_at_once_after_a_link(tab, visit, site, clock, framed):
    """Playwright turns Chromium's back-forward cache off, so there the page only has to work."""
    away = site.publish("<p id=away>", "/other")
    embed = f'<iframe src="{clock.url}/embed/RR?lang=pt"></iframe>' if framed else RORAIMA
    visit(f"{embed}<a href={away}>x</a><script>onpageshow = (e) => kept = e.persisted</script>")
    wait_until(lambda: open_sockets(clock) == 1)
    tab.wait_for(COUNT, "852.938", frames=framed)
    tab.run("void setTimeout(() => document.querySelector('a').click(), 100)")
    tab.wait_for("Boolean(document.getElementById('away'))")
    clock.set_time("2026-12-21T12:00:00-03:00")
    tab.back()
    tab.wait_for(COUNT, "772.687", frames=framed)
    assert tab.run("kept") == (tab.name == "firefox")


def test_the_iframe_ticks_in_a_saved_file_and_in_a_sandboxed_parent(tab, visit, clock, tmp_path):
    frame = f'<iframe src="{clock.url}/embed/RR?lang=en" width=360 height=150></iframe>'
    (tmp_path / "saved.html").write_text(f"<!doctype html>{frame}")
    tab.open((tmp_path / "saved.html").as_uri())
    tab.wait_for(COUNT, "852,938", frames=1)
    visit(f"<iframe sandbox=allow-scripts srcdoc='{frame}'></iframe>", script=False)
    tab.wait_for(COUNT, "852,938", frames=2)


def test_where_a_sandbox_forbids_new_windows_the_link_gives_its_address(tab, visit, clock):
    visit(f'<iframe sandbox=allow-scripts src="{clock.url}/embed/RR"></iframe>', script=False)
    tab.wait_for(COUNT, "852,938", frames=1)
    source = COUNT.replace(".count').textContent", ".source')")
    tab.run(f"{source}.click()", frames=1)
    shown = tab.run(f"[{source}.textContent, {source}.href]", frames=1)
    assert shown == [f"127.0.0.1:{clock.port}/RR", ""]


@pytest.mark.parametrize("scheme", ["dark", "light"])
def test_the_page_shows_through_around_the_iframes_card(tab, visit, clock, scheme):
    snippet = clock.get("/oembed", params={"url": "/RR?theme=dark&lang=en"}).json()["html"]
    visit(
        f"<style>:root{{color-scheme:{scheme};background:#008}}body{{margin:0}}</style>"
        + snippet.replace('width="360" height="150"', "width=500 height=200"),
        script=False,
    )
    tab.wait_for(COUNT, "852,938", frames=1)
    picture = Image.open(io.BytesIO(tab.screenshot())).convert("RGB")
    assert [picture.getpixel(at) for at in [(350, 20), (450, 180)]] == [(24, 34, 32), (0, 0, 136)]


@pytest.mark.parametrize(
    ("theme", "beside"), [("dark", (0, 0, 136)), ("auto", (24, 34, 32)), ("light", (255, 255, 255))]
)
def test_an_iframe_with_no_color_scheme_has_no_slab_on_a_dark_page(
    tab, visit, clock, theme, beside
):
    """The page shows beside a dark theme's card, and the other themes' cards fill the frame."""
    visit(
        "<style>:root{color-scheme:dark;background:#008}body{margin:0}</style>"
        f'<iframe src="{clock.url}/embed/RR?theme={theme}" width=500 height=200 style="border:0">'
        "</iframe>",
        script=False,
    )
    tab.wait_for(COUNT, "852,938", frames=1)
    card = COUNT.replace(".count').textContent", ".card')")
    size = tab.run(f"[{card}.offsetWidth, {card}.offsetHeight]", frames=1)
    assert size == ([360, 150] if theme == "dark" else [500, 200])
    assert Image.open(io.BytesIO(tab.screenshot())).getpixel((480, 190))[:3] == beside


def test_the_second_script_loads_from_a_copy_a_sandbox_and_a_strict_page(tab, visit, site, clock):
    site.files["/widget.js"] = ("text/javascript", clock.get("/widget.js").text, {})
    policy = f"script-src 'self' {clock.url}; require-trusted-types-for 'script'"
    visit(
        '<script src="/widget.js"></script><pop-clock place=RR lang=en show=births></pop-clock>'
        f'<iframe sandbox=allow-scripts src="{clock.url}/embed/RR?show=births"></iframe>',
        script=False,
        headers={"Content-Security-Policy": policy, "Cross-Origin-Embedder-Policy": "require-corp"},
    )
    for frames in (0, 1):
        tab.wait_for(f"/^Births.*\\d$/.test({COUNT.replace('.count', '.births')})", frames=frames)


def test_the_badge_of_an_unknown_place_is_drawn(tab, visit, clock):
    visit(f'<img src="{clock.url}/badge/Atlantida.svg">', script=False)
    tab.wait_for("document.images[0].naturalHeight", 20)

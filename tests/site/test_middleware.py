import pytest

pytestmark = pytest.mark.usefixtures("catalog")


@pytest.mark.parametrize(
    ("query", "accepted", "language"),
    [
        ("", "", "pt-br"),
        ("", "en-US,en;q=0.9", "en"),
        ("", "pt-PT,en;q=0.8", "pt-br"),
        ("", "de,en;q=0.5,pt;q=0.4", "en"),
        ("", "es,en;q=0", "pt-br"),
        ("", ";;;", "pt-br"),
        ("?lang=en", "pt-BR", "en"),
        ("?lang=pt", "en", "pt-br"),
        ("?lang=pt-BR", "en", "pt-br"),
        ("?lang=xx", "en", "en"),
    ],
)
def test_the_language_is_the_addresss_then_the_browsers(client, query, accepted, language):
    response = client.get(f"/search{query}", headers={"Accept-Language": accepted})
    assert response["Content-Language"] == language
    assert ("Find a place" if language == "en" else "Encontre um lugar") in response.text
    assert not response.cookies


def test_caches_know_that_a_page_depends_on_the_language(client):
    assert "Accept-Language" in client.get("/search")["Vary"]
    assert "Accept-Language" not in client.get("/api/v1/population/BR").get("Vary", "")


def test_only_the_admin_remembers_the_language(client):
    assert client.get("/admin/login/?lang=en").cookies["django_language"]["path"] == "/admin/"
    assert client.get("/admin/login/")["Content-Language"] == "en"
    assert client.get("/search")["Content-Language"] == "pt-br"


def test_the_admin_is_not_taken_for_a_place(client):
    assert client.get("/admin")["Location"] == "/admin/"


@pytest.mark.parametrize("address", ["/", "/SP/wall", "/widget", "/nowhere", "/admin/login/"])
def test_pages_have_a_strict_policy_and_cannot_be_framed(client, address):
    response = client.get(address)
    policy = response["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    assert response["X-Frame-Options"] == "DENY"


def test_only_the_iframe_can_be_framed(client):
    response = client.get("/embed/SP")
    assert "frame-ancestors" not in response["Content-Security-Policy"]
    assert "X-Frame-Options" not in response
    assert "frame-ancestors 'none'" in client.get("/api/docs")["Content-Security-Policy"]


def test_the_api_docs_are_a_page_of_the_site(client):
    assert client.get("/api")["Location"] == "/api/docs"
    assert "Todas as rotas" in client.get("/api/docs").text
    assert "All the routes" in client.get("/api/docs?lang=en").text


def test_oembed_answers_a_preflight(client):
    reply = client.options("/oembed")
    assert (reply.status_code, reply["Access-Control-Allow-Origin"]) == (204, "*")

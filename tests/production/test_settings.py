"""Settings, system checks, and what can be checked of the images without an engine."""

import re
import runpy
import shlex
import ssl
import tomllib
from ipaddress import ip_address, ip_network

import pytest
from channels_redis.core import RedisChannelLayer
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from kombu import Connection
from redis import ConnectionPool

from popclock import environment
from tests.production.stack import COMPOSE, SECRET_KEY, SERVICES, interpolate
from tests.support.server import Product
from tests.support.shared import ROOT

BEHIND_TLS = {"POPCLOCK_HTTPS": "on", "ALLOWED_HOSTS": "clock.example", "SECRET_KEY": SECRET_KEY}
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_check_deploy_is_clean_behind_a_tls_proxy(tmp_path):
    done = Product(tmp_path).run("check", "--deploy", "--fail-level", "INFO", **BEHIND_TLS)
    assert done.stdout == "System check identified no issues (0 silenced).\n"


def test_behind_a_tls_proxy_only_what_came_by_https_is_served(first_start, tmp_path):
    plain = {"Host": "clock.example"}
    secure = plain | {"X-Forwarded-Proto": "https"}
    with Product(tmp_path / "data", first_start, **BEHIND_TLS) as product:
        server = product.serve()
        for path in ["/", "/api/v1/population/BR", "/api/v1/population/BR"]:
            assert (
                "max-age" in server.get(path, headers=secure).headers["strict-transport-security"]
            )
            assert (
                server.get(path, headers=plain).headers["location"]
                == f"https://clock.example{path}"
            )
        assert "Secure" in server.get("/admin/login/", headers=secure).headers["set-cookie"]
        # A load balancer asks by address, over plain HTTP.
        assert server.get("/readyz").status_code == 200


@pytest.mark.parametrize(
    ("read", "value", "explanation"),
    [
        (lambda name: environment.number(name, 1), "10k", "whole number from 1 up, not “10k”"),
        (lambda name: environment.number(name, 1), "0", "whole number from 1 up"),
        (lambda name: environment.switch(name, False), "maybe", "on or off"),
        (environment.database, "mysql://user:secret@host/name", "postgres://"),
        (environment.database, "postgres://user:secret/x@host/name", "percent-encoded"),
        (environment.database, "postgres://user:secret@host", "names no database"),
        (environment.redis_url, "localhost:6379", "redis://"),
        (environment.redis_url, "redis://:secret@host/popclock", "database's number"),
        (environment.redis_url, "redis://", "needs a host"),
    ],
)
def test_a_value_that_cannot_be_read_is_explained(monkeypatch, read, value, explanation):
    monkeypatch.setenv("A_SETTING", value)
    with pytest.raises(ImproperlyConfigured, match=f"A_SETTING .*{explanation}") as caught:
        read("A_SETTING")
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", ssl.CERT_REQUIRED),
        ("?ssl_ca_certs=/ca.pem", ssl.CERT_REQUIRED),
        ("?ssl_cert_reqs=none", ssl.CERT_NONE),
    ],
)
def test_celery_checks_the_certificate_of_redis_unless_told_not_to(monkeypatch, query, expected):
    monkeypatch.setenv("REDIS_URL", f"rediss://127.0.0.1/0{query}")
    assert Connection(environment.redis_url("REDIS_URL")).ssl["ssl_cert_reqs"] == expected


def test_the_name_in_the_certificate_of_redis_is_checked(monkeypatch):
    """redis-py 5 would take any host's certificate."""
    monkeypatch.setenv("REDIS_URL", "rediss://127.0.0.1/0")
    pool = ConnectionPool.from_url(environment.redis_url("REDIS_URL"))
    assert pool.make_connection().check_hostname


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("ALLOWED_HOSTS", ["https://clock.example"], ["popclock.E001"]),
        ("ALLOWED_HOSTS", ["clock.example:8000"], ["popclock.E001"]),
        ("ALLOWED_HOSTS", [".example.org", "[::1]", "*"], []),
        ("POPCLOCK_TRUSTED_PROXIES", ["*"], ["popclock.E002"]),
        ("POPCLOCK_TRUSTED_PROXIES", ["nginx"], ["popclock.E002"]),
        ("POPCLOCK_TRUSTED_PROXIES", ["10.0.0.0/8", "::1"], []),
        ("POPCLOCK_METRICS_NETWORKS", ["*"], ["popclock.E003"]),
        ("POPCLOCK_METRICS_NETWORKS", ["0.0.0.0/0", "::1"], []),
        ("REDIS_URL", "redis://127.0.0.1", ["popclock.W001"]),
    ],
)
def test_system_checks_find_a_setting_that_cannot_work(settings, name, value, expected):
    settings.DATABASE_URL = ""
    setattr(settings, name, value)
    assert [message.id for message in checks.run_checks(tags=["popclock"])] == expected


def test_the_manual_and_compose_know_every_setting():
    source = (ROOT / "popclock" / "settings.py").read_text()
    names = set(re.findall(r'environment\.\w+\(\s*"(\w+)"', source))
    manual = (ROOT / "docs" / "deployment.md").read_text()
    assert names <= set(SERVICES["web"]["environment"])
    assert not {name for name in names if f"`{name}`" not in manual}


def test_the_image_is_given_all_that_the_wheel_needs_and_runs_unprivileged():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needed = {"pyproject.toml", "requirements.txt", project["project"]["readme"]}
    needed |= {*project["project"]["license-files"]}
    needed |= {*project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]}
    lines = re.findall(r"^COPY (?!--from)(.*)", DOCKERFILE, re.MULTILINE)
    copied = {source for line in lines for source in shlex.split(line)[:-1]}
    allowed = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert needed == copied == set(allowed)
    assert int(re.findall(r"^USER (\d+)", DOCKERFILE, re.MULTILINE)[-1]) > 0


def test_compose_migrates_once_checks_health_and_opens_one_local_port():
    for name in ("web", "worker", "beat"):
        waits_for = SERVICES[name]["depends_on"]["migrate"]
        assert waits_for == {"condition": "service_completed_successfully"}
        assert "volumes" not in SERVICES[name]
    assert {name for name, each in SERVICES.items() if "healthcheck" not in each} == {"web"}
    assert "HEALTHCHECK" in DOCKERFILE
    mounted = {
        mount.split(":")[0] for each in SERVICES.values() for mount in each.get("volumes", [])
    }
    assert mounted - {"./backups"} == set(COMPOSE["volumes"]) == {"postgres", "redis"}
    ports = [port for each in SERVICES.values() for port in each.get("ports", [])]
    assert ports == ["127.0.0.1:8000:8000"]


@pytest.mark.parametrize("dotenv", [{}, {"NETWORK_PREFIX": "10.9.8"}])
def test_compose_trusts_the_gateway_of_its_network_alone(dotenv):
    (network,) = COMPOSE["networks"]["default"]["ipam"]["config"]
    trusted = interpolate(SERVICES["web"]["environment"]["POPCLOCK_TRUSTED_PROXIES"], dotenv)
    assert trusted == interpolate(network["gateway"], dotenv)
    assert ip_address(trusted) in ip_network(interpolate(network["subnet"], dotenv))


@pytest.mark.parametrize(
    ("proxies", "warned"),
    [("192.168.0.0/16", True), ("fd00::/8", True), ("10.0.0.0/24 ::1 104.16.0.0/13", False)],
)
def test_check_deploy_warns_of_trusting_a_whole_private_network(settings, proxies, warned):
    settings.POPCLOCK_TRUSTED_PROXIES = proxies.split()
    found = checks.run_checks(tags=["popclock"], include_deployment_checks=True)
    assert any("POPCLOCK_TRUSTED_PROXIES" in each.msg for each in found) == warned


def test_the_channel_layer_waits_for_redis_longer_than_it_blocks_on_it(monkeypatch):
    monkeypatch.setenv("REDIS_URL", "redis://127.0.0.1/0")
    layer = runpy.run_path(ROOT / "popclock" / "settings.py")["CHANNEL_LAYERS"]["default"]
    assert layer["CONFIG"]["hosts"][0]["socket_timeout"] > RedisChannelLayer.brpop_timeout

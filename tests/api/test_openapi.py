"""schemathesis against a real server: no 500, and no reply outside the schema."""

import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from popclock.openapi import api

CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
# Random text names no place, so most cases are given values that reach the route's own code.
KNOWN = {
    "place": ["BR", "RS", "SD", "PT", "3550308", "pmb"],
    "localidade": ["BR", "0", "33", "PT"],
    "revision": [None, None, "ibge-2018", "ine-2003-high"],
    "method": [None, None, "continuous", "anchored"],
    "at": [None, "2022-07-01", "2030-07-01", "2042-07-01"],
    "from": [None, "2025"],
    "to": [None, "2030-02"],
}
# Of a first start's revisions, only the scenarios have ages, and chance seldom pairs them up.
WITH_AGES = {
    "/api/v1/ages/{place}": ({"place": "PT"}, {}),
    "/api/v1/indicators/{place}": ({"place": "PT"}, {}),
    "/api/v1/table": ({}, {"places": "PT", "by": "sex,age"}),
}


@pytest.mark.parametrize("path", api.get_openapi_schema(path_prefix="/api/")["paths"])
def test_replies_keep_to_the_schema(server, path):
    schema = schemathesis.openapi.from_dict(server.get("/api/openapi.json").json())
    operation = schema[path]["GET"]
    statuses = set()

    @settings(max_examples=40, suppress_health_check=list(HealthCheck))
    @given(operation.as_strategy(), st.data())
    def check(case, data):
        if data.draw(st.integers(0, 3)) < 3:
            for values in (case.path_parameters or {}, case.query or {}):
                for name in sorted(KNOWN.keys() & values.keys()):
                    values[name] = data.draw(st.sampled_from(KNOWN[name]))
        statuses.add(case.call_and_validate(base_url=server.url, checks=CHECKS).status_code)

    check()
    if path in WITH_AGES:
        parts, query = WITH_AGES[path]
        case = operation.Case(path_parameters=parts, query=query | {"revision": "ine-2003-high"})
        statuses.add(case.call_and_validate(base_url=server.url, checks=CHECKS).status_code)
    assert 200 in statuses

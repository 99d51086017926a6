"""The API's routes, its errors and its OpenAPI description.

Pydantic's complaints about parameters, as messages that can be translated.
"""

import json
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from ninja import NinjaAPI, Swagger
from ninja.errors import ValidationError
from ninja.openapi.schema import OpenAPISchema

from popclock.api import clocks, ibge, listings, readings
from popclock.api.replies import PROBLEM, Problem, problem_of
from popclock.features.drivers import api as drivers
from popclock.features.rankings import api as ranking
from popclock.features.school_age import api as school_age
from projections.messages import Message, Refusal


def complaint(error: dict[str, Any]) -> Message:
    """Return the sentence for one of a `ValidationError`'s errors. It starts with the parameter."""
    name, limits = error["loc"][-1], error.get("ctx", {})
    match error["type"]:
        case "missing":
            return Message("{name}: Field required.", name=name)
        case "int_parsing" | "int_parsing_size":
            return Message("{name}: Input should be a valid integer.", name=name)
        case "float_parsing" | "finite_number":
            return Message("{name}: Input should be a valid number.", name=name)
        case "bool_parsing":
            return Message("{name}: Input should be true or false.", name=name)
        case "enum" | "literal_error":
            choices = limits["expected"].replace("' or '", "', '")
            return Message("{name}: Input should be one of {choices}.", name=name, choices=choices)
        case "greater_than_equal":
            return Message("{name}: Input should be at least {ge}.", name=name, **limits)
        case "less_than_equal":
            return Message("{name}: Input should be at most {le}.", name=name, **limits)
        case "string_too_long":
            return Message(
                "{name}: Input should have at most {max_length} characters.", name=name, **limits
            )
    return Message("{name}: Input is not valid ({cause}).", name=name, cause=error["msg"])


_ERRORS = {
    400: "A value that cannot be read, or an ambiguous name",
    404: "An unknown place or revision",
    422: "A value out of range, or an instant that is not covered",
    429: "Too many costly requests; see Retry-After",
    503: "It needs the database, which is away",
}
_PROBLEM_SCHEMA = {
    "type": "object",
    "required": ["title", "status", "detail"],
    "properties": {
        "title": {"type": "string", "examples": ["Not Found"]},
        "status": {"type": "integer", "examples": [404]},
        "detail": {"type": "string", "examples": ["There is no place “Bahya”."]},
    },
}


class Api(NinjaAPI):
    def get_openapi_schema(self, *args: Any, **kwargs: Any) -> OpenAPISchema:
        """Every route gives the same errors, so they are declared here once."""
        schema = super().get_openapi_schema(*args, **kwargs)
        schema["components"]["schemas"]["Problem"] = _PROBLEM_SCHEMA
        content = {PROBLEM: {"schema": {"$ref": "#/components/schemas/Problem"}}}
        for operations in schema["paths"].values():
            for status, description in _ERRORS.items():
                declared = {"description": description, "content": content}
                operations["get"]["responses"][status] = declared
            for parameter in operations["get"]["parameters"]:
                # A query cannot hold null: an optional value is just left out.
                match parameter["schema"].get("anyOf"):
                    case [given, {"type": "null"}]:
                        del parameter["schema"]["anyOf"]
                        parameter["schema"] |= given
        return schema

    def get_openapi_operation_id(self, operation: Any) -> str:
        return str(operation.view_func.__name__)


class Docs(Swagger):
    """Swagger UI in a page of the site. Ninja's own page would take it from a CDN."""

    def render_page(self, request: HttpRequest, api: NinjaAPI, **kwargs: Any) -> HttpResponse:
        settings = json.dumps(self.settings | {"url": self.get_openapi_url(api, kwargs)})
        return render(request, "api/api.html", {"swagger_settings": settings})


api = Api(
    title="Popclock",
    version="1",
    description=(
        "A live population clock for Brazil. Read-only, with no key and open CORS. The annual "
        "figures are IBGE's; what lies between them is modelled. This is not an IBGE service."
    ),
    urls_namespace="api",
    docs=Docs(
        {
            "validatorUrl": None,
            "tryItOutEnabled": True,
            "defaultModelsExpandDepth": -1,
            "deepLinking": False,  # it puts a link inside each route's button
        }
    ),
)
api.add_router("v1/", readings.router)
api.add_router("v1/", clocks.router)
api.add_router("v1/", ranking.router)
api.add_router("v1/", drivers.router)
api.add_router("v1/", school_age.router)
api.add_router("v1/", listings.router)
api.add_router("v1/", ibge.router)


def _refused(request: HttpRequest, error: Any) -> HttpResponse:
    return problem_of(error)


def _invalid(request: HttpRequest, error: Any) -> HttpResponse:
    return Problem(422, *map(complaint, error.errors))


def _database_away(request: HttpRequest, error: Any) -> HttpResponse:
    response = Problem(
        503, Message("This route needs the database, which is away. Readings still work.")
    )
    response["Retry-After"] = "10"
    return response


api.add_exception_handler(Refusal, _refused)
api.add_exception_handler(ValidationError, _invalid)
api.add_exception_handler(OperationalError, _database_away)
api.add_exception_handler(InterfaceError, _database_away)

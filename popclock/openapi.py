"""The root of the API: its errors, its OpenAPI description and the page that shows it."""

import json
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from ninja import NinjaAPI, Swagger
from ninja.errors import ValidationError
from ninja.openapi.schema import OpenAPISchema

from popclock.api.replies import PROBLEM, Problem, problem_of
from popclock.routes import ROUTES, Cost, Route, Router, import_views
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
    400: "A value that cannot be read, an ambiguous name, or another route's parameter",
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
        """Return the description, with the errors that every route gives."""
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
        "A live population clock for Brazil and the world. Read-only, with no key and open CORS. "
        "The annual figures are IBGE's and the UN's; what lies between them is modelled. This is "
        "no service of either."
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


def _mount(routers: list[Router]) -> None:
    """Mount the routers, and declare each of their routes with the parameters of its signature."""
    declared = {path: each for router in routers for path, each in router.declared.items()}
    # The description lists them in this order, and a newcomer looks for a reading first.
    for router in sorted(routers, key=lambda each: "population" not in each.path_operations):
        api.add_router("v1/", router)
    for address, operations in api.get_openapi_schema(path_prefix="/api/")["paths"].items():
        cost, instant = declared[address.removeprefix("/api/v1/")]
        names = [each["name"] for each in operations["get"]["parameters"] if each["in"] == "query"]
        path = address[1:].replace("{", "<").replace("}", ">")
        ROUTES[path] = Route(path, tuple(names), cost, instant=instant)
    for path in ("api/docs", "api/openapi.json"):
        ROUTES[path] = Route(path, (), Cost.COSTLY)


def _refused(request: HttpRequest, error: Any) -> HttpResponse:
    return problem_of(error)


def _invalid(request: HttpRequest, error: Any) -> HttpResponse:
    return Problem(422, *map(complaint, error.errors))


def database_away(request: HttpRequest, error: Any) -> HttpResponse:
    response = Problem(
        503, Message("This route needs the database, which is away. Readings still work.")
    )
    response["Retry-After"] = "10"
    return response


_mount([module.router for module in import_views() if hasattr(module, "router")])
api.add_exception_handler(Refusal, _refused)
api.add_exception_handler(ValidationError, _invalid)
api.add_exception_handler(OperationalError, database_away)
api.add_exception_handler(InterfaceError, database_away)

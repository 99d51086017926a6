"""What programs may rely on, as one line for each promise. A break is a line that has gone.

`make snapshot` records new promises, and refuses to drop old ones.
"""

import argparse
import enum
import importlib
import inspect
import json
import re
import sys
from itertools import product
from pathlib import Path

from tests.support.shared import ROOT

SNAPSHOTS = Path(__file__).parent / "snapshots"
OPENAPI = SNAPSHOTS / "openapi.json"


def openapi():
    from popclock.openapi import api

    return json.loads(json.dumps(api.get_openapi_schema(path_prefix="/api/"), default=str))


def api_promises(schema):
    for path, operations in schema["paths"].items():
        parameters = operations["get"].get("parameters", [])
        yield f"{path} needs {sorted(each['name'] for each in parameters if each.get('required'))}"
        for each in parameters:
            for option in _options(each["schema"], schema):
                for value in option.get("enum", [option["type"]]):
                    yield f"{path} takes {each['name']}: {value}"
                if option.get("default") is not None:
                    yield f"{path} defaults {each['name']} to {option['default']}"
        for media, content in operations["get"]["responses"]["200"]["content"].items():
            yield from _reply_promises(f"{path} gives {media} $", content["schema"], schema)


def _options(node, schema):
    if "$ref" in node:
        target = schema["components"]["schemas"][node["$ref"].rpartition("/")[2]]
        return _options({**target, **{k: v for k, v in node.items() if k != "$ref"}}, schema)
    parts = node.get("anyOf") or node.get("allOf")
    return [each for part in parts for each in _options(part, schema)] if parts else [node]


def _reply_promises(where, node, schema):
    """All of a field's types are in one line, because a new one would surprise a reader."""
    options = _options(node, schema)
    yield f"{where}: {sorted({option.get('type', 'any') for option in options})}"
    for option in options:
        if "items" in option:
            yield from _reply_promises(f"{where}[]", option["items"], schema)
        for name, field in option.get("properties", {}).items():
            yield from _reply_promises(f"{where}.{name}", field, schema)
            if name in option.get("required", []):
                yield f"{where}.{name} is always there"


# An argument that may be given any number of times also keeps the promise of a narrower one.
_ACCEPTED = {"*": ["*", "+", "?", 1], "+": ["+", 1], "?": ["?", 1]}


def command_promises():
    from django.core.management import BaseCommand, get_commands, load_command_class

    djangos = BaseCommand().create_parser("", "")._option_string_actions
    for name, app in get_commands().items():
        if app not in ("popclock", "projections"):
            continue
        actions = load_command_class(app, name).create_parser("popclock", name)._actions
        name = name.replace("_", "-")
        positional = [each for each in actions if not each.option_strings]
        for counts in product(
            *(_ACCEPTED.get(each.nargs, [each.nargs or 1]) for each in positional)
        ):
            yield f"{name} takes positional {list(counts)}"
        flags = [(flag, each) for each in actions for flag in each.option_strings]
        yield f"{name} needs {sorted(flag for flag, each in flags if each.required)}"
        for flag, action in flags:
            if flag not in djangos:
                yield f"{name} {flag} takes {1 if action.nargs is None else action.nargs}"
                yield from (f"{name} {flag} {choice}" for choice in action.choices or [])
                if action.default not in (None, False, argparse.SUPPRESS):
                    yield f"{name} {flag} defaults to {action.default}"


def widget_promises():
    from popclock.embeds import options

    source = (ROOT / "static" / "embeds" / "widget.js").read_text()
    attributes = json.loads(re.search(r"observedAttributes = (\[.*\])", source)[1])
    yield from (f"attribute {name}" for name in attributes)
    values = {"theme": options.THEMES, "size": options.SIZES, "show": options.PARTS}
    yield from (f"{name}={value}" for name, each in values.items() for value in each)


def public_modules():
    """Return the modules that the manual lists as public."""
    text = (ROOT / "docs" / "architecture.md").read_text()
    section = text.partition("## Public Python modules")[2].partition("\n## ")[0]
    first_cells = "".join(re.findall(r"^\|[^|]*", section, flags=re.MULTILINE))
    return re.findall(r"`([\w.]+)`", first_cells)


def python_promises():
    for name in public_modules():
        module = importlib.import_module(name)
        for key in module.__all__:
            yield from _object_promises(f"{name}.{key}", getattr(module, key))


def _object_promises(name, value):
    if isinstance(value, enum.EnumType):
        yield f"{name} exists"
        yield from (f"{name}.{member.name} is {member.value}" for member in value)
    elif inspect.isfunction(getattr(value, "__init__", None)) or inspect.isroutine(value):
        yield _signature(name, value)
    else:
        yield f"{name} exists"
    if inspect.isclass(value):
        for key, member in vars(value).items():
            if key.startswith("_"):
                continue
            if inspect.isfunction(member) or isinstance(member, classmethod):
                yield _signature(f"{name}.{key}", getattr(value, key))
            elif isinstance(member, property) or key in getattr(value, "_fields", ()):
                yield f"{name}.{key} exists"


def _signature(name, value):
    """The arguments in order. More may follow, if they are optional."""
    arguments = [
        ("*" if each.kind is each.KEYWORD_ONLY else "")
        + each.name
        + ("" if each.default is each.empty else "?")
        for each in inspect.signature(value).parameters.values()
    ]
    return " ".join([f"{name} takes", *arguments])


def shape(where, value):
    """The promises of one JSON value that was really sent."""
    kinds = {dict: "object", list: "array", str: "string", int: "integer", float: "number"}
    if value is not None:
        yield f"{where}: {kinds.get(type(value), 'boolean')}"
    if isinstance(value, dict):
        for key, each in value.items():
            yield from shape(f"{where}.{key}", each)
    elif isinstance(value, list):
        for each in value:
            yield from shape(f"{where}[]", each)


def broken(recorded, current):
    current = set(current)
    with_options = re.compile(r"( \*?\w+\?)*")
    return sorted(
        line
        for line in set(recorded) - current
        if not any(
            each.startswith(line) and with_options.fullmatch(each, len(line)) for each in current
        )
    )


def recorded(name):
    path = SNAPSHOTS / f"{name}.txt"
    return path.read_text().splitlines() if path.exists() else []


LISTS = {"commands": command_promises, "python": python_promises, "widget": widget_promises}


def record():
    schema = openapi()
    current = {name: sorted(set(promises())) for name, promises in LISTS.items()}
    lost = [line for name, lines in current.items() for line in broken(recorded(name), lines)]
    if OPENAPI.exists():
        lost += broken(api_promises(json.loads(OPENAPI.read_text())), api_promises(schema))
    if lost:
        sys.exit("\n".join(["These promises would be broken:", *lost]))
    OPENAPI.write_text(json.dumps(schema, indent=1, ensure_ascii=False, sort_keys=True) + "\n")
    for name, lines in current.items():
        kept = sorted({*recorded(name), *lines})  # a signature that has grown keeps its old line
        (SNAPSHOTS / f"{name}.txt").write_text("\n".join(kept) + "\n")


if __name__ == "__main__":
    import django

    django.setup()
    record()

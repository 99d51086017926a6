"""Time every route and command, found from their declarations, and print the costliest.

A route is asked for small and large places, and with each value that `VALUES` or its OpenAPI
description has for its parameters. One that never answers, or a command with no line in `COMMANDS`,
fails the run, so that none is left out.
"""

import argparse
import itertools
import re
import shlex
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import httpx
from django.core.management import find_commands
from rich.console import Console
from rich.table import Table

from benchmarks import processes
from benchmarks.installation import run_in_scratch_folder
from benchmarks.processes import Installation, Server
from benchmarks.report import ROOT, real_files

PLACES = ["BR", "MG", "SD", "3550308", "1100015", "pmb", "PT", "IND", "africa", "world"]
CHARTS = [f"{name}.{end}" for name in ("population", "pyramid") for end in ("svg", "png", "csv")]
PARTS = {"place": PLACES, "localidade": PLACES, "file": CHARTS}  # of a path
LARGE = ["BR", "3550308", "world"]  # the places with which parameters are tried
VALUES = {
    "at": ["2031-03-07T10:00", "2005-07-01"],
    "revision": ["ibge-2018"],
    "method": ["continuous"],
    "format": ["csv", "xlsx"],
    "place": PLACES,
    "places": ["BR,IND,3550308,world", ",".join(["SP", "RJ", "CHN", "USA", "3106200", "pmb"])],
    "within": ["MG", "BR", "world"],
    "parent": ["MG", "world"],
    "q": ["s", "santa", "sao joze do rio prto"],
    "by": ["growth", "median_age", "sex,age"],
    "limit": ["100", "5571"],
    "from": ["2000"],
    "to": ["2040"],
    "year": ["2014"],
    "show": ["births,deaths,official"],
    "page": ["50"],
    "fertility": ["0.5"],
    "url": ["/3550308"],
}
# A table's cost is the product of its choices, so the largest that people ask for are named.
COMBINATIONS = [
    "/api/v1/ranking?limit=5571&at=2033-01-01",
    "/api/v1/table?within=MG&from=2010&to=2027&by=sex,age&format=csv",
    "/api/v1/table?within=MG&from=2010&to=2027&by=sex,age&format=xlsx",
    "/api/v1/table?within=BR&from=2010&to=2027&by=sex,age&format=csv",
    "/api/v1/table?within=world&from=1950&to=2100&format=csv",
]
# In this order. FILES is the folder of the publishers' files, and OUT a scratch folder.
COMMANDS = [
    "now BR",
    "now IND --at 2031-03-07 --json",
    "export BR --out OUT/br.csv",
    "export MG --step fortnight --out OUT/mg.xlsx",
    "table --within MG --from 2010 --to 2027 --by sex,age --out OUT/mg.csv",
    "decompose --yearly",
    "project base",
    "load FILES/ibge-2018/projecoes_2018_indicadores.xls --name sweep --dry-run",
    "municipalities FILES/municipal/POP2025_20260113.xls --dry-run",
    "school-age --births FILES/registry/tabela2612.xlsx --deaths FILES/registry/tabela2681.xlsx",
    "activate ibge-2018",
    "prepare",
    "createsuperuser --noinput --username sweep --email sweep@example.org",
    "backup OUT/site.backup",
    "restore OUT/site.backup",
    "rebuild-bundle FILES --only revisions --out OUT",
    # These run until they are stopped, need a mirror or ask questions.
    "serve --help",
    "fetch --help",
    "changepassword --help",
]


class Timing(NamedTuple):
    seconds: float  # of CPU
    what: str
    outcome: str
    megabytes: float  # of a reply, or of a command's peak memory


def addresses(route, described: dict[str, list[str]]) -> Iterator[str]:
    """Yield the route for each place, and for the large ones with each value of each parameter."""
    names = re.findall(r"<(\w+)>", route.path)
    for parts in itertools.product(*(PARTS.get(name, []) for name in names)):
        path = "/" + re.sub(r"<\w+>", "{}", route.path).format(*parts)
        yield path
        if not parts or (parts[0] in LARGE and set(parts[1:]) <= {CHARTS[0]}):
            for name in route.parameters:
                for value in dict.fromkeys([*VALUES.get(name, []), *described.get(name, [])]):
                    yield f"{path}?{urlencode({name: value}, safe=',:/')}"


def choices(schema: dict, route) -> dict[str, list[str]]:
    """Return the values that the OpenAPI description lists for each of a route's parameters."""
    described = schema["paths"].get("/" + route.path.replace("<", "{").replace(">", "}"))
    parameters = described["get"]["parameters"] if described else []
    return {each["name"]: each["schema"].get("enum", []) for each in parameters}


def ask(server: Server, http: httpx.Client, address: str) -> Timing:
    before = server.cpu_seconds()
    with http.stream("GET", address) as reply:
        size = sum(map(len, reply.iter_raw()))
    return Timing(server.cpu_seconds() - before, address, str(reply.status_code), size / 1e6)


def sweep_routes(installation: Installation, shown: int) -> list[str]:
    """Print the costliest request of each route, and return the faults."""
    from popclock.routes import in_order, route_of

    faults, worst = [], []
    with installation.serve() as server, server.client() as http:
        schema = http.get("/api/openapi.json").json()
        for route in in_order():
            named = [each for each in COMBINATIONS if route_of(each.partition("?")[0]) is route]
            asked = [*addresses(route, choices(schema, route)), *named]
            timings = [ask(server, http, address) for address in asked]
            faults += [
                f"{each.what} gave {each.outcome}" for each in timings if each.outcome == "500"
            ]
            if not any(each.outcome < "400" for each in timings):
                faults.append(f"/{route.path} never answered: give it values in this benchmark")
            kept = {*sorted(timings)[-1:], *(each for each in timings if each.what in named)}
            worst += [(each, route.cost) for each in kept]
        time.sleep(1)  # or a reply might be shared with its first asking
        rows = [
            (*_cells(first), f"{ask(server, http, first.what).seconds * 1000:,.0f}", cost)
            for first, cost in sorted(worst, reverse=True)[:shown]
        ]
        title = f"Each route's costliest request; {server.memory() / 1e6:.0f} MB in use after all"
    _print(title, ["Request", "Status", "MB sent", "CPU ms", "Again", "Lane"], rows)
    return faults


def sweep_commands(installation: Installation) -> list[str]:
    """Print what each command costs, and return the faults."""
    ours = {name for folder in ROOT.glob("*/management") for name in find_commands(str(folder))}
    tried = {line.split()[0].replace("-", "_") for line in COMMANDS}
    faults = [f"{name} has no line in this benchmark" for name in sorted(ours - tried)]
    files, out = (shlex.quote(str(each.resolve())) for each in (real_files(), installation.folder))
    timings = []
    for line in COMMANDS:
        words = line.replace("FILES", files).replace("OUT", out)
        done = installation.measure(*shlex.split(words))
        timings.append(Timing(done.seconds, line, str(done.status), done.megabytes))
        if done.status:
            faults.append(f"{line} failed: {done.errors[-300:]}")
    rows = [_cells(each) for each in sorted(timings, reverse=True)]
    _print("Commands", ["Command", "Status", "Peak MB", "CPU ms"], rows)
    return faults


def _cells(timing: Timing) -> tuple[str, ...]:
    return timing.what, timing.outcome, f"{timing.megabytes:,.2f}", f"{timing.seconds * 1000:,.0f}"


def _print(title: str, columns: list[str], rows: list[tuple[str, ...]]) -> None:
    table = Table(*columns, title=title)
    for row in rows:
        table.add_row(*row)
    Console(width=140, markup=False).print(table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="copy this data folder, and load nothing")
    parser.add_argument("--only", choices=["routes", "commands"])
    parser.add_argument("--shown", type=int, default=25, help="how many routes to print")
    options = parser.parse_args()
    with processes.loaded_installation(options.data) as installation:
        faults = []
        # Commands go first, since a child's peak memory is never below its parent's.
        if options.only != "routes":
            with processes.loaded_installation(installation.folder) as copy:
                faults += sweep_commands(copy)
        if options.only != "commands":
            run_in_scratch_folder(lambda: faults.extend(sweep_routes(installation, options.shown)))
    sys.exit("\n".join(faults) or 0)


if __name__ == "__main__":
    main()

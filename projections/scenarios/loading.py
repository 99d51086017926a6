"""From a bundled name or a TOML file to a `Scenario`."""

import re
import tomllib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from projections.geography import Place
from projections.messages import Message, Refusal, Unknown
from projections.methods.age_groups import spread_counts
from projections.methods.cohort_component import Conventions
from projections.methods.life_table import abridge, from_rates
from projections.readers.files.encodings import decode_text
from projections.readers.labels.places import parse_place
from projections.readers.source import Source
from projections.scenarios import bundled
from projections.scenarios.components import read_fertility, read_migration, read_mortality
from projections.scenarios.scenario import Scenario
from projections.scenarios.section import BACKSLASH, YEARS, Section, Timeline
from projections.tables import Floats

Revisions = Callable[[str, Place], Scenario]
"""Gives the scenario that replays a place of the revision so named."""

_MAX_BYTES = 2**18
_MOST_EXTENSIONS = 10
_LOWEST_OPEN_AGE = 65  # the indicators count those aged 65 and over
_KEYS = (
    *("title", "extends", "revision", "place", "base_year", "last_year", "sex_ratio"),
    *("birth_timing", "step", "population", "fertility", "mortality", "migration"),
)
_SLIPS = {
    r"\\": BACKSLASH,
    "[“”‘’]": Message("Use straight quotation marks."),
    r"= *-?\d+,\d": Message("Write numbers with a decimal point and no commas."),
    r"= *[^\W\d]": Message("Text goes between quotation marks."),
}


def load(scenario: str | Path, *, revisions: Revisions | None = None) -> Scenario:
    """Load a bundled scenario by name, or a file. A `Refusal` names the key at fault."""
    return _load(locate(scenario), revisions, depth=0)


def locate(scenario: str | Path, folder: Path = Path()) -> Path:
    path = bundled.scenario_path(str(scenario)) or folder / scenario
    if not path.suffix and not path.is_file():
        raise Unknown(
            "{name} is neither a file nor a bundled scenario. Those are: {names}.",
            name=str(scenario)[:200],
            names=", ".join(bundled.BUNDLED),
        )
    return path


def _load(path: Path, revisions: Revisions | None, depth: int) -> Scenario:
    top = _parse(path)
    top.only(*_KEYS)
    parent = _parent(top, revisions, depth)
    timeline = _timeline(top, parent.timeline if parent else None)
    parent = parent.between(timeline.base_year, timeline.last_year) if parent else None

    population = _population(top.section("population"), timeline, parent)
    mortality = read_mortality(top.section("mortality"), timeline, parent)
    open_age = min(population.shape[-1], mortality.shape[-1]) - 1
    if open_age < _LOWEST_OPEN_AGE:
        key = "population" if population.shape[-1] <= mortality.shape[-1] else "mortality"
        problem = Message("The open age group must start at {age} or later.", age=_LOWEST_OPEN_AGE)
        raise top.mistake(key, problem)
    population = spread_counts(population, range(population.shape[-1]), open_age)
    if mortality.shape[-1] > open_age + 1:
        mortality = abridge(from_rates(mortality), range(open_age + 1)).mx

    rules = parent.conventions if parent else Conventions()
    fertility, migration = top.section("fertility"), top.section("migration")
    return Scenario(
        title=" ".join(top.text("title", default="").split()) or path.stem,
        timeline=timeline,
        population=population,
        mortality=mortality,
        fertility=read_fertility(fertility, timeline, open_age, parent),
        migration=read_migration(migration, timeline, population, parent),
        conventions=replace(
            rules,
            step=_step(top, timeline, rules.step),
            sex_ratio=top.number("sex_ratio", 0.5, 2, rules.sex_ratio),
            birth_timing=top.number("birth_timing", 0, 1, rules.birth_timing),
        ),
        sources=tuple(dict.fromkeys([*top.sources, *(parent.sources if parent else ())])),
    )


def _parse(path: Path) -> Section:
    source = Source.from_path(path)
    if len(source.content) > _MAX_BYTES:
        raise Refusal("{file} is too long to be a scenario.", file=path.name)
    try:
        text = "\n".join(decode_text(source.content).replace("\xa0", " ").splitlines())
    except Refusal:
        raise Refusal("{file} is not text. A scenario is a TOML file.", file=path.name) from None
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = _with_advice(str(error), text)
        raise Refusal("{file} is not valid TOML: {cause}", file=path.name, cause=cause) from None
    return Section(path, values, sources=[] if path.parent == bundled.FOLDER else [source])


def _with_advice(error: str, text: str) -> Message | str:
    """Return the parser's words, and the cure where the line has a slip that is often made."""
    at = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(at[1]) - 1 if at else -1]
    for slip, advice in _SLIPS.items():
        if re.search(slip, line):
            return Message("{error}. {advice}", error=error, advice=advice)
    return error


def _parent(top: Section, revisions: Revisions | None, depth: int) -> Scenario | None:
    """Return the scenario that supplies whatever this one does not say."""
    if "extends" in top and "revision" in top:
        raise top.mistake(
            "revision", Message("A scenario extends another or a revision, not both.")
        )
    if "revision" in top:
        with top.blaming("revision"):
            if revisions is None:
                raise Refusal("Revisions are in the database: run this with popclock project.")
            return revisions(top.text("revision"), _place(top))
    if "extends" not in top:
        return None
    with top.blaming("extends"):
        if depth >= _MOST_EXTENSIONS:
            raise Refusal("The scenarios extend each other in a circle.")
        return _load(locate(top.file_name("extends"), top.path.parent), revisions, depth + 1)


def _place(top: Section) -> Place:
    if (place := parse_place(str(top.get("place")))) is None:
        problem = Message("It must be Brazil, a region, a UF or Portugal. Else leave it out.")
        raise top.mistake("place", problem)
    return place


def _timeline(top: Section, parent: Timeline | None) -> Timeline:
    place = parent.place if parent else None
    place = _place(top) if "place" in top else place
    if parent and parent.place not in (None, place) and "population" not in top:
        raise top.mistake("place", Message("Another place needs its own [population]."))
    if parent is None:
        base = top.whole("base_year", YEARS[0], YEARS[-2])
    else:
        # A revision may begin decades ago, and changes should not reach back there unasked.
        default = None if "revision" in top else parent.base_year
        base = top.whole("base_year", parent.base_year, parent.last_year - 1, default)
    last = top.whole("last_year", base + 1, YEARS[-1], parent.last_year if parent else None)
    return Timeline(base, last, place)


def _step(top: Section, timeline: Timeline, default: int) -> int:
    if (step := top.get("step", default)) not in (1, 5) or type(step) is not int:
        raise top.mistake("step", Message("It must be one of {options}.", options="1, 5"))
    if (timeline.last_year - timeline.base_year) % step:
        problem = Message("It must be a whole number of steps after the base year.")
        raise top.mistake("last_year", problem)
    return step


def _population(section: Section, timeline: Timeline, parent: Scenario | None) -> Floats:
    section.only("table")
    if parent and "table" not in section:
        return parent.population
    with section.blaming("table"):
        table = section.table("table")
        if table.by_year:
            table = table.where("year", str(timeline.base_year))
        cube = table.read("population", (0, 10**10), counts=True).require(ages=True, sexes=True)
        years = cube.years.tolist() or [timeline.base_year]
        if timeline.base_year not in years:
            raise Refusal("The table has no figures for {name}.", name=timeline.base_year)
        people = cube.values[years.index(timeline.base_year)]
        if cube.ages[0] != 0 or not np.any(people):
            raise Refusal("The table must hold people, in ages that start at 0.")
    return spread_counts(people, cube.ages, int(cube.ages[-1]))

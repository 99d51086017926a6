"""The parts that can be fetched, in the order in which they are loaded."""

from collections.abc import Iterable

from projections.fetching.needs import Part
from projections.fetching.parts import revisions
from projections.fetching.parts.school_age import SCHOOL_AGE
from projections.fetching.parts.towns import AGES, METROPOLITAN, MUNICIPALITIES, OUTLINES
from projections.messages import Unknown

PARTS = {
    part.name: part
    for part in (
        revisions.IBGE_2024,
        MUNICIPALITIES,  # early, since visitors miss it most
        METROPOLITAN,
        OUTLINES,
        AGES,
        revisions.UN_2024,
        revisions.IBGE_2018,
        SCHOOL_AGE,
    )
}


def part_named(name: str) -> Part:
    """Return a part, or a revision that is newer than the bundled ones, such as `ibge-2027`."""
    name = name.strip().lower()
    if part := PARTS.get(name) or revisions.later_revision(name):
        return part
    names = ", ".join(sorted(PARTS))
    raise Unknown("“{text}” cannot be fetched. These can: {names}.", text=name[:60], names=names)


def parts_named(names: Iterable[str]) -> list[Part]:
    """Return these parts, each once and in the order of loading."""
    chosen = {part.name: part for part in map(part_named, names)}
    return [chosen[name] for name in PARTS | chosen if name in chosen]

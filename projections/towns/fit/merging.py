"""The files of one load as columns: which file's figure stands, where several have one."""

import re
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence

from projections.clocks.shares import CENSUS_DAYS, FigureKind, Heading
from projections.messages import Finding, Message, Severity
from projections.municipal_codes import uf_of
from projections.towns.fit.columns import Column, Edition
from projections.towns.fit.plausibility import named

_ESTIMATE = re.compile(r"(?i)estima|proje")
_CENSUS = re.compile(r"(?i)\bcens[ou]")


def merge_editions(
    editions: Sequence[Edition], names: Mapping[str, str]
) -> tuple[dict[str, list[Column]], dict[int, list[Finding]]]:
    """Return each UF's columns, which do not overlap, and what was found about each year.

    Where files differ, the one with more municipalities stands, since its borders are newer.
    """
    # A file that restates a census quotes the original, and gives way to the original itself.
    restating = {(each.file, each.year) for each in editions if each.restated}
    quoting = {e for e in editions if (e.file, e.year) in restating and not e.restated}
    # The name breaks a tie in the same way in any order, and IBGE's names end with a date.
    ranked = sorted(
        editions, key=lambda e: (e not in quoting, len(e.people), e.file.casefold()), reverse=True
    )
    columns: dict[str, list[Column]] = {}
    findings: dict[int, list[Finding]] = {}
    givers: dict[tuple[int, bool], dict[str, Edition]] = {}
    for edition in ranked:
        given = givers.setdefault((edition.year, edition.restated), {})
        fresh = edition.people
        differing: dict[Edition, list[str]] = {}
        if given:
            for code, count in fresh.items() if edition not in quoting else ():
                if code in given and given[code].people[code] != count:
                    differing.setdefault(given[code], []).append(code)
            fresh = {code: count for code, count in fresh.items() if code not in given}
        given |= dict.fromkeys(fresh, edition)
        for uf, own in _by_uf(fresh):
            columns.setdefault(uf, []).append(Column(_heading(edition, uf, ranked), own, edition))
        findings.setdefault(edition.year, []).extend(
            _disagreement(edition, winner, codes, names) for winner, codes in differing.items()
        )
    return columns, findings


def _by_uf(people: Mapping[str, float]) -> Iterator[tuple[str, dict[str, float]]]:
    """Yield each UF's figures. A code starts with its UF's number."""
    codes, start = sorted(people), 0
    while start < len(codes):
        end = bisect(codes, codes[start][:2] + "99999", start + 1)
        own, start = codes[start:end], end
        yield uf_of(own[0]) or "", dict(zip(own, map(people.__getitem__, own), strict=True))


def kind_of(year: int, title: str) -> FigureKind:
    """Return whether a table's figures for a year are a census or an estimate."""
    if _ESTIMATE.search(title):
        return FigureKind.ESTIMATE
    later_census = year > max(CENSUS_DAYS) and _CENSUS.search(title) and str(year) in title
    return FigureKind.CENSUS if year in CENSUS_DAYS or later_census else FigureKind.ESTIMATE


def _heading(edition: Edition, uf: str, editions: Sequence[Edition]) -> Heading:
    # Another file's row for the UF may complete this one, if it has the same borders.
    alike = [e for e in editions if (e.year, e.restated) == (edition.year, edition.restated)]
    total = next((each.totals[uf] for each in (edition, *alike) if uf in each.totals), None)
    kind = kind_of(edition.year, edition.title)
    return Heading(edition.year, kind, edition.title, edition.file, total, edition.restated)


def _disagreement(
    loser: Edition, winner: Edition, codes: list[str], names: Mapping[str, str]
) -> Finding:
    year, same_file = str(loser.year), loser.file == winner.file
    if not same_file and len(loser.people) != len(winner.people):
        message = Message(
            "For {year}, {file} was preferred to this file, because its borders are newer or it "
            "lists more municipalities. Figures that differ: {count}.",
            year=year,
            file=winner.file,
            count=len(codes),
        )
        # New borders move people between municipalities, and only a whole table can show that.
        if _moved(loser, winner, codes):
            return Finding(Severity.WARNING, message, loser.file)
    elif not same_file and not sum(winner.people[code] - loser.people[code] for code in codes):
        message = Message(
            "For {year}, this file and {file} put the same people on different sides of a border, "
            "and {file} was used. Leave it out to use this one. Figures that differ: {count}.",
            year=year,
            file=winner.file,
            count=len(codes),
        )
        return Finding(Severity.WARNING, message, loser.file)
    code = max(codes, key=lambda each: abs(winner.people[each] - loser.people[each]))
    message = Message(
        "{code} has {here} people in {year} here, and {there} in {file}. Leave one out.",
        code=named(code, names),
        year=year,
        here=round(loser.people[code]),
        there=round(winner.people[code]),
        file=winner.file,
    )
    heading = Heading(loser.year, FigureKind.ESTIMATE, loser.title, loser.file)
    return Column(heading, edition=loser).finding(Severity.ERROR, message, code)


def _moved(loser: Edition, winner: Edition, codes: list[str]) -> bool:
    """Say whether what the winner lacks in these municipalities may be in ones that only it has."""
    ufs = {code[:2] for code in codes}
    extra = sum(n for c, n in winner.people.items() if c[:2] in ufs and c not in loser.people)
    return 0 <= sum(loser.people[code] - winner.people[code] for code in codes) <= extra

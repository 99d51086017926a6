"""What reading a revision's files gives, and what can be asked of it."""

from dataclasses import dataclass

from projections.geography import Country
from projections.messages import Finding, Message
from projections.methods.segments import whole
from projections.readers.report import Facts, Report
from projections.readers.wording import listed
from projections.revisions.reading.checks import places_by_years
from projections.revisions.reading.measures import ADDITIVE, measure_name, subject
from projections.revisions.reading.traced import Traced, TracedFigures, traced
from projections.tables import Figures, Measure

FEWEST_YEARS = 5
_TOO_SHORT = Message(
    "{place}: too short to fit. A fit needs at least {fewest} years of population, and the files "
    "have only {years}.",
    fewest=FEWEST_YEARS,
)
_CONTRADICTION = Message(
    "{place}, {what}, {year}: {value} here, but {other} in {where}. Years that differ: {years}. "
    "Files of different revisions cannot be loaded together."
)


@dataclass(frozen=True, eq=False)
class RevisionTables:
    figures: Figures
    findings: list[Finding]  # only warnings
    understood: list[Message]
    base_year: int | None  # the census that the revision starts from, where it is known
    country: Country
    label: Facts  # the `text` and `origin` of what says which figures these are

    def populations(self) -> dict[str, dict[int, int]]:
        return {
            place: {year: whole(n) for year, n in tables[Measure.POPULATION].by_year().items()}
            for place, tables in self.figures.items()
            if Measure.POPULATION in tables
        }


def fit_findings(tables: RevisionTables) -> list[Finding]:
    """Return errors where the figures are too few for a new revision, though fit to add to one."""
    report, populations = Report(), tables.populations()
    if not populations:
        first = next(iter(tables.figures.values()))
        message = Message(
            "There is no total population here, only {found} (“{text}”), so this is not enough for "
            "a new revision. Send it with a table of population by place and year, or add it to an "
            "existing revision.",
            found=listed([measure_name(measure) for measure in [*first][:3]]),
        )
        report.error(message, **tables.label)
    short = {p: years if len(years) < FEWEST_YEARS else () for p, years in populations.items()}
    for code, facts in places_by_years(short).items():
        origins = Traced.of(tables.figures[code][Measure.POPULATION]).origins
        report.error(_TOO_SHORT, origins.max(), **facts)
    return report.findings


def compare_figures(stored: Figures, new: RevisionTables) -> list[Finding]:
    """Return errors where new figures contradict a revision's stored ones."""
    add_figures(traced(stored), traced(new.figures), report := Report())
    return report.findings


def merge_figures(stored: Figures, new: Figures) -> Figures:
    """Return the stored figures, completed by the new. Finer ages replace coarser ones."""
    add_figures(merged := traced(stored), traced(new), Report())
    return {place: {**tables} for place, tables in merged.items()}


def add_figures(known: TracedFigures, new: TracedFigures, report: Report) -> None:
    """Complete the known figures with the new, and report each table that contradicts them."""
    for place, tables in new.items():
        for measure, table in tables.items():
            before = known.setdefault(place, {}).setdefault(measure, table)
            if before is not table:
                alike, counts = table.has_ages_of(before), measure in ADDITIVE
                slack = (0.5 if alike else 3) if counts else None  # five ages, each rounded
                if facts := (alike or counts) and table.difference(before, slack):
                    report.error(_CONTRADICTION, **facts, **subject(place, measure))
                known[place][measure] = before.completed_by(table)

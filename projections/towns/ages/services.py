"""Loading tables by municipality. A load keeps whatever it does not replace."""

from collections.abc import Iterator, Sequence
from functools import partial

from projections.datasets.kinds import Job, Prepared
from projections.datasets.loading import check_name_is_free, create_dataset
from projections.messages import Finding, Message, Rejected, Severity, shortened
from projections.revisions.selectors import state_sizes
from projections.tables import Measure
from projections.towns.ages.models import StoredTownTable, TownTables
from projections.towns.ages.reading import read_tables
from projections.towns.ages.selectors import (
    Holding,
    codes_by_year,
    entries,
    holdings,
    stored_tables,
)
from projections.towns.ages.tables import AGES, MEASURE_NAMES, TownTable
from projections.towns.fit.selectors import load_municipalities, stored_names, town_sizes

_EVENTS = (Measure.BIRTHS, Measure.DEATHS)


def load_town_files(job: Job) -> Prepared:
    """Read and check a job's files.

    Its options are `any_size`, and `clocks_to_come` for a dry run that also has the towns' totals.
    """
    check_name_is_free(TownTables.KIND, job.name)
    clocks = load_municipalities()
    read = read_tables(
        job.sources,
        names=stored_names(),
        sizes={AGES: town_sizes(clocks)} | {each: state_sizes(each) for each in _EVENTS},
        stated=partial(_stated, job),
        any_size=bool(job.options.get("any_size")),
        opening=lambda source: job.progress(0.1, Message("Opening {file}", file=source.name)),
    )
    job.progress(0.8, Message("Checking the figures"))
    codes = {code for table in read.tables for code in table.codes}
    to_come = job.options.get("clocks_to_come")
    without = [] if to_come else sorted(code for code in codes if code not in clocks)
    held = {table.measure for table in read.tables} | {Measure(e.measure) for e in entries()}
    if AGES not in held and 2 * len(without) >= len(codes):
        raise Rejected([_taken_for_population(read.tables[0])])
    warnings = [Finding(Severity.WARNING, each) for each in _still_lacking(without, held)]
    return prepare_tables(job, read.tables, [*read.warnings, *warnings], read.understood)


def _stated(job: Job, file: str) -> tuple[str, str]:
    """Return a file's kind and publisher, as far as `fetch` or the operator gave them."""
    fetched = job.options.get("stated", {}).get(file.partition("/")[0], {})
    return fetched.get("kind") or job.options.get("kind") or "", fetched.get("source", "")


def _taken_for_population(table: TownTable) -> Finding:
    """Return the error for births or deaths that come first, most likely by mistake."""
    message = Message(
        "This table holds {what}, not population, and half or more of its municipalities have no "
        "clock. Load their populations first.",
        what=Message("births") if table.measure is Measure.BIRTHS else Message("deaths"),
    )
    return Finding(Severity.ERROR, message, table.source)


def _still_lacking(without: list[str], held: set[Measure]) -> Iterator[Message]:
    """Yield what else must be loaded, given the towns with no clock and the measures at hand."""
    if without:
        yield Message(
            "Some of these municipalities have no clock ({count}: {codes}). Their figures are "
            "kept, and show once their populations are loaded.",
            count=len(without),
            codes=shortened(without),
        )
    if AGES not in held and len(held) == 1:
        yield Message(
            "A town shows births and deaths together, so nothing shows until a table of ages by "
            "municipality is loaded too, or both births and deaths."
        )


def prepare_tables(
    job: Job,
    tables: Sequence[TownTable],
    findings: Sequence[Finding] = (),
    understood: Sequence[Message] = (),
) -> Prepared:
    """Return the load of tables that have been read and checked."""
    rows = [StoredTownTable.of(table) for table in tables]
    loaded = holdings(rows)
    report = {
        "tables": [each._asdict() for each in loaded],
        "understood": [line.to_json() for line in understood],
    }
    summary = "\n".join([*map(str, understood), *map(_in_words, loaded)])
    return Prepared(lambda: _store(job, rows), list(findings), report, summary)


def _store(job: Job, rows: list[StoredTownTable]) -> TownTables:
    dataset = create_dataset(TownTables, job)
    dataset.tables.set(StoredTownTable.objects.bulk_create(rows, batch_size=30))
    return dataset


def keep_live_tables(dataset: TownTables) -> None:
    """Add the live tables to a dataset, but for the municipalities that it has in that year."""
    replaced, kept = codes_by_year(dataset), []
    for row in stored_tables().defer("counts", "totals"):
        codes = replaced.get((Measure(row.measure), row.year), set())
        if codes.isdisjoint(row.codes):
            kept.append(row)
        elif not codes.issuperset(row.codes):
            rest = StoredTownTable.of(row.to_table().without(codes))
            rest.save()
            kept.append(rest)
    dataset.tables.add(*kept)


def _in_words(holding: Holding) -> str:
    return (
        f"{MEASURE_NAMES[holding.measure]}, {holding.year}: {holding.total:,.0f} in "
        f"{holding.municipalities:,} municipalities"
    )

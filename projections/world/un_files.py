"""Reading the CSV files of the UN's World Population Prospects, by the names of their columns."""

import io
import re
import zlib
from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np
import pandas as pd

from projections.datasets.kinds import Progress
from projections.geography import PLACES, WORLD, WORLD_PLACES
from projections.messages import Finding, Message, Refusal, Rejected, Severity, shortened
from projections.readers.files.limits import Allowance, damaged
from projections.readers.report import Report, figure, filled, spans
from projections.readers.source import Source
from projections.revisions.age_totals import ages_off_totals
from projections.revisions.reading.origins import TracedFigures, traced
from projections.revisions.reading.result import RevisionTables, add_figures
from projections.tables import Figures, Floats, Mask, Measure, Table
from projections.world.edition import UN_2024, citation, header_of, unpacked

# Each column's measure, and what turns its unit into ours.
_INDICATORS = {
    "TPopulation1July": (Measure.POPULATION, 1000),
    "TPopulation1Jan": (Measure.NEW_YEAR_POPULATION, 1000),
    "TPopulationMale1July": (Measure.MALES, 1000),
    "TPopulationFemale1July": (Measure.FEMALES, 1000),
    "Births": (Measure.BIRTHS, 1000),
    "Deaths": (Measure.DEATHS, 1000),
    "NetMigrations": (Measure.NET_MIGRATION, 1000),
    "TFR": (Measure.TOTAL_FERTILITY, 1),
    "LEx": (Measure.LIFE_EXPECTANCY, 1),
    "LExMale": (Measure.MALE_LIFE_EXPECTANCY, 1),
    "LExFemale": (Measure.FEMALE_LIFE_EXPECTANCY, 1),
    "IMR": (Measure.INFANT_MORTALITY, 0.001),
    "MedianAgePop": (Measure.MEDIAN_AGE, 1),
}
_AGES = {
    "PopTotal": Measure.POPULATION_BY_AGE,
    "PopMale": Measure.MALES_BY_AGE,
    "PopFemale": Measure.FEMALES_BY_AGE,
}
_VARIANTS = {
    "Medium": Measure.POPULATION,
    "Lower 95 PI": Measure.LOWER_95,
    "Lower 80 PI": Measure.LOWER_80,
    "Upper 80 PI": Measure.UPPER_80,
    "Upper 95 PI": Measure.UPPER_95,
}
_KEYS = ["LocID", "Variant", "Time"]
# Above these, a figure is a slip: children for each woman, years, and deaths for 1,000 births.
_LARGEST = {"TFR": 15, "LEx": 120, "LExMale": 120, "LExFemale": 120, "IMR": 1000, "Time": 2300}
_LARGEST |= {"MedianAgePop": 100, "AgeGrpStart": 130}
_MOST_THOUSANDS = 50e6
_COUNTRY = 4  # LocTypeID
_CHUNK = 200_000  # rows
_MOST_ROWS = 5_000_000  # the ages have 1.8 million
_ROUNDING = 0.3  # thousands; what 237 countries, each rounded to the person, may miss their sum by

_NOT_A_NUMBER = Message("{column} should be a number, and is “{text}”.")
_IMPOSSIBLE = Message("{place}, {year}: {column} cannot be {value}.")
_BLANK = Message("{place}, {year}: {column} is blank.")
_REPEATED = Message("{place}, {year}: this row repeats an earlier one.")
_LACKING = Message(
    "{place} lacks rows for {years}, which other places have. The file is partial or was cut "
    "short. Download it again."
)
_OFF_JANUARIES = Message(
    "{place}, {year}: the population of 1 July, {value}, is far from those of the 1 January "
    "before and after it."
)
_OUTSIDE = Message("{place}, {year}: a range that ends at {value} leaves the medium variant out.")
_NO_INDICATORS = Message(
    "1 January, births and deaths are in the file of Demographic Indicators, which is not here."
)
_SEXES = Message("{place}, {year}: PopMale and PopFemale do not add up to PopTotal.")


def read_un_files(sources: Sequence[Source], progress: Progress) -> RevisionTables:
    """Return the figures of the UN's files. Raises `Rejected`, with every finding, for an error."""
    report, allowance, understood = Report(), Allowance(), []
    figures: TracedFigures = {}
    for number, source in enumerate(sources):
        progress(number / len(sources), Message("Opening {file}", file=source.name))
        try:
            found, contents = _UnFile(source, report, allowance).read()
        except Rejected:
            continue
        except Refusal as refusal:
            report.error(refusal.message, source.name)
            continue
        add_figures(figures, traced(found), report)
        understood.append(
            Message(
                "{file}: the UN's {contents}, for {count} places.",
                file=source.name,
                contents=contents,
                count=len(found),
            )
        )
    ordered: Figures = {code: {**figures[code]} for code in PLACES if code in figures}
    for message in ages_off_totals(ordered, {}):
        report.error(message)
    report.raise_errors()
    if not any(Measure.NEW_YEAR_POPULATION in tables for tables in ordered.values()):
        understood.append(_NO_INDICATORS)
    label = {"text": sources[0].name, "origin": sources[0].name}
    year = _base_year(ordered, sources)
    is_new = year != UN_2024.window[0]  # an edition that this reader was never tried on
    return RevisionTables(
        ordered, report.findings, understood, year, WORLD, label, citation(year), is_new
    )


def _base_year(figures: Figures, sources: Sequence[Source]) -> int | None:
    """Return the first projected year: where the ranges begin, or else the edition's year."""
    if ranges := figures.get(WORLD, {}).get(Measure.LOWER_95):
        return int(ranges.years[0])
    named = re.search(r"WPP(20\d\d)", " ".join(source.name for source in sources), re.IGNORECASE)
    return int(named[1]) if named else None


class _UnFile:
    """One file. Its rows keep their numbers in the file as their index, for the findings."""

    def __init__(self, source: Source, report: Report, allowance: Allowance) -> None:
        self.source, self.report, self.allowance = source, report, allowance
        if (saved := header_of(source)) is None:
            raise Refusal("This is not one of the UN's CSV files. Load it apart from them.")
        self.saved, self.header = saved, saved.names
        self.rows = pd.DataFrame()
        self.figures: Figures = {}

    def read(self) -> tuple[Figures, Message]:
        """Return the file's figures, and what to call them."""
        if "TPopulation1July" in self.header:
            self._read_indicators()
            return self.figures, Message("population, births, deaths and indicators")
        if {"AgeGrpStart", *_AGES} <= set(self.header):
            self._read_ages()
            return self.figures, Message("population by sex and age")
        if "PopTotal" in self.header and not any("Age" in column for column in self.header):
            self._read_variants()
            return self.figures, Message("population with its 80% and 95% ranges")
        raise Refusal(
            "This file of the UN's has no population. Those that load are Demographic Indicators, "
            "Population by Age and Sex, and Total Population by Sex."
        )

    def _read_indicators(self) -> None:
        if "TPopulation1Jan" not in self.header:
            raise Refusal("The column {column} is missing.", column="TPopulation1Jan")
        columns = [column for column in _INDICATORS if column in self.header]
        self._parse([*columns, *{"LocTypeID"}.intersection(self.header)], ["Medium"])
        everywhere, rows = self.rows, self._keep_known(_KEYS)
        last = rows.Time == rows.Time.max()  # it has 1 January alone
        self._require(["TPopulation1Jan"], positive=True)
        self._require(["TPopulation1July"], positive=True, where=~last)
        for column in {"Births", "Deaths"}.intersection(columns):
            given = rows[column].notna().groupby(rows.LocID).transform("any")
            self._require([column], where=given & ~last)
        following = rows.groupby("LocID").TPopulation1Jan.shift(-1)
        ratio = 2 * rows.TPopulation1July / (rows.TPopulation1Jan + following)
        self._refuse((ratio - 1).abs() > 0.1, _OFF_JANUARIES, "TPopulation1July")
        self._check_whole(everywhere)
        for column in columns:
            self._take(rows, column, *_INDICATORS[column])

    def _read_ages(self) -> None:
        self._parse(["AgeGrpStart", *_AGES], ["Medium"])
        rows = self._keep_known([*_KEYS, "AgeGrpStart"])
        self._require(list(_AGES))
        self._refuse((rows.PopMale + rows.PopFemale - rows.PopTotal).abs() > 0.0025, _SEXES)
        ages = np.unique(rows.AgeGrpStart).astype(np.int64)
        years = np.unique(rows.Time).astype(np.int64)
        codes = [WORLD_PLACES[each].code for each in np.unique(rows.LocID).astype(int)]
        for column, measure in _AGES.items():
            cube = _people(rows[column]).reshape(len(codes), len(years), len(ages))
            for code, values in zip(codes, cube, strict=True):
                self.figures.setdefault(code, {})[measure] = Table(years, values, ages)

    def _read_variants(self) -> None:
        self._parse(["PopTotal"], list(_VARIANTS))
        rows = self._keep_known(_KEYS)
        medium = rows.Variant == "Medium"
        self._refuse(medium & (rows.PopTotal == 0), _IMPOSSIBLE, "PopTotal")
        self._require(["PopTotal"], where=medium & (rows.Time < rows.Time.max()))
        figures = rows[medium].set_index(["LocID", "Time"]).PopTotal.rename("medium")
        ratio = rows.PopTotal / rows.join(figures, on=["LocID", "Time"]).medium
        lower = rows.Variant.isin(["Lower 95 PI", "Lower 80 PI"])
        self._refuse((ratio > 1.05).where(lower, ratio < 0.95), _OUTSIDE, "PopTotal")
        for variant, measure in _VARIANTS.items():
            self._take(rows[rows.Variant == variant], "PopTotal", measure, 1000)

    def _parse(self, columns: list[str], variants: list[str]) -> None:
        """Read these columns of these variants' rows, as numbers."""
        kept = []
        for chunk in self._chunks([*_KEYS, *columns]):
            padded = {each: each.strip() for each in chunk.Variant.dropna().unique()}
            chunk = chunk.assign(Variant=chunk.Variant.map(padded))
            chunk = chunk[chunk.Variant.isin(variants) | chunk.Variant.isna()].dropna(how="all")
            numbers = (
                chunk.drop(columns="Variant").apply(pd.to_numeric, errors="coerce").astype(float)
            )
            for column in numbers:
                wrong = ~np.isfinite(numbers[column])
                wrong &= chunk[column].notna() | (column in ("LocID", "Time", "AgeGrpStart"))
                for row, text in chunk[column][wrong].head(3).astype(object).fillna("").items():
                    self._error(filled(_NOT_A_NUMBER, column=column, text=str(text)), row)
            self._stop_if_failed()
            kept.append(numbers.assign(Variant=pd.Categorical(chunk.Variant, variants)))
        self.rows = pd.concat(kept)

    def _chunks(self, columns: list[str]) -> Iterator[pd.DataFrame]:
        wanted = {self.header.index(column): column for column in columns}
        names = [wanted.get(number, f"#{number}") for number in range(len(self.header))]
        try:
            for chunk in pd.read_csv(
                io.BufferedReader(_Counted(unpacked(self.source), self.allowance), 1 << 20),
                sep=self.saved.separator,
                decimal=self.saved.decimal,
                skiprows=self.saved.skipped + 1,
                header=None,
                names=names,
                skipinitialspace=True,
                usecols=columns,
                dtype={"Variant": object},
                na_values=[""],
                keep_default_na=False,
                skip_blank_lines=False,
                index_col=False,
                encoding_errors="replace",
                low_memory=False,
                chunksize=_CHUNK,
            ):
                chunk.index += self.saved.skipped + 2
                if len(chunk) and chunk.index[-1] > _MOST_ROWS:
                    raise Refusal("The file has more than {limit} rows.", limit=figure(_MOST_ROWS))
                yield chunk
        except (EOFError, OSError, zlib.error, pd.errors.ParserError):
            raise damaged() from None

    def _keep_known(self, keys: list[str]) -> pd.DataFrame:
        """Keep our places' rows, in order. Each must have one row for all that any other has."""
        known = self.rows.LocID.isin(WORLD_PLACES) & self.rows.Variant.notna()
        rows = self.rows = self.rows[known].sort_values(keys)
        if rows.empty:
            raise Refusal("The file has no row of the medium variant for any country.")
        for column in rows.columns.difference(["LocID", "Variant"]):
            values = rows[column]
            least = {"NetMigrations": -_MOST_THOUSANDS, "Time": 1800}.get(column, 0)
            wrong = (values < least) | (values > _LARGEST.get(column, _MOST_THOUSANDS))
            self._refuse(wrong | (values % 1 > 0 if column in keys else False), _IMPOSSIBLE, column)
        self._refuse(rows.duplicated(keys), _REPEATED)
        for _, variant in rows.groupby("Variant", observed=True):
            years = variant.Time.unique()
            each_year = variant[keys[-1]].nunique() if len(keys) > len(_KEYS) else 1
            counts = variant.groupby("LocID").size()
            for location in counts.index[counts != len(years) * each_year][:3]:
                own = variant[variant.LocID == location]
                whole = own.Time.value_counts().loc[lambda n, full=each_year: n == full].index
                lacking = spans(np.setdiff1d(years, whole).astype(int))
                place = WORLD_PLACES[int(location)].names
                self._error(filled(_LACKING, place=place, years=lacking), own.index.max())
        self._stop_if_failed()
        return rows

    def _check_whole(self, everywhere: pd.DataFrame) -> None:
        """Refuse countries that do not add up to the world. An edition may add or merge some."""
        rows, ours = self.rows, everywhere.LocID.isin(WORLD_PLACES)
        new = everywhere[~ours & (everywhere.get("LocTypeID") == _COUNTRY)]
        is_country = rows.LocID.isin(
            [number for number, place in WORLD_PLACES.items() if place.iso3]
        )
        summed = pd.concat([rows[is_country], new]).groupby("Time").TPopulation1Jan.sum()
        world = rows[rows.LocID == PLACES[WORLD].un_code]
        gap = world.TPopulation1Jan - world.Time.map(summed).fillna(0)
        present = set(rows.LocID.unique())
        missing = shortened(
            [p.names for number, p in WORLD_PLACES.items() if number not in present]
        )
        lacks = Message("These places are missing: {places}.", places=missing)
        if missing and (world.empty or gap.max() > _ROUNDING):
            partial = Message("The file is partial or was cut short. {cause}", cause=lacks)
            self._error(partial, everywhere.index.max())
        elif (gap.abs() > 1e-6 * world.TPopulation1Jan).any():
            row = int(gap.index[int(gap.abs().argmax())])
            message = Message(
                "On 1 January {year} the countries miss the world's total by {people} people.",
                year=int(world.Time[row]),
                people=figure(round(abs(gap[row]) * 1000)),
            )
            self._error(message, row)
        elif missing:
            self.report.warning(lacks, self.source.name)
        self._stop_if_failed()
        if len(new):
            ids = shortened([f"{number:.0f}" for number in new.LocID.unique()])
            left_out = Message("Countries that are new to Popclock were left out: LocID {ids}.")
            self.report.warning(left_out, self.source.name, ids=ids)

    def _require(self, columns: list[str], *, positive: bool = False, where: Any = True) -> None:
        for column in columns:
            self._refuse(self.rows[column].isna() & where, _BLANK, column)
            self._refuse((self.rows[column] == 0) & positive, _IMPOSSIBLE, column)

    def _refuse(self, wrong: "pd.Series[bool]", message: Message, column: str = "Time") -> None:
        """Report the first few of the rows that are wrong, and stop if there is any."""
        for row in wrong.index[wrong][:5]:
            cells = self.rows.loc[row]
            facts = {"place": WORLD_PLACES[int(cells.LocID)].names, "year": int(cells.Time)}
            self._error(filled(message, **facts, column=column, value=float(cells[column])), row)
        self._stop_if_failed()

    def _error(self, message: Message, row: Any) -> None:
        located = Message("Row {row}: {cause}", row=int(row), cause=message)
        self.report.add(Finding(Severity.ERROR, located, self.source.name))

    def _stop_if_failed(self) -> None:
        if self.source.name in self.report.failed:
            raise Rejected(self.report.findings)

    def _take(self, rows: pd.DataFrame, column: str, measure: Measure, unit: float) -> None:
        """Add a table for each place that has figures in the column. The rows are in order."""
        given: Mask = rows[column].notna().to_numpy()
        values = (_people(rows[column]) if unit == 1000 else rows[column].to_numpy() * unit)[given]
        years = rows.Time.to_numpy(np.int64)[given]
        ids, starts = np.unique(rows.LocID.to_numpy(np.int64)[given], return_index=True)
        parts = zip(ids, np.split(years, starts[1:]), np.split(values, starts[1:]), strict=False)
        for number, own_years, own in parts:
            self.figures.setdefault(WORLD_PLACES[number].code, {})[measure] = Table(own_years, own)


def _people(thousands: "pd.Series[float]") -> Floats:
    return np.rint(thousands.to_numpy(np.float64) * 1000)


class _Counted(io.RawIOBase):
    """A stream that spends the load's allowance of unpacked bytes as it is read."""

    def __init__(self, stream: IO[bytes], allowance: Allowance) -> None:
        self._stream, self._allowance = stream, allowance

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(len(buffer))
        self._allowance.spend_unpacked(len(data))
        buffer[: len(data)] = data
        return len(data)

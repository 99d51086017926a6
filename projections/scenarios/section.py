"""One table of a scenario's TOML file, with every mistake named by its key, and its years."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from projections.geography import Place
from projections.messages import Message, Refusal, Rejected
from projections.methods.months import customary_basis
from projections.readers.files.grid import excerpt
from projections.readers.files.opening import load_grids
from projections.readers.source import Source
from projections.scenarios import bundled
from projections.scenarios.reading import ScenarioTable
from projections.tables import Floats, Ints

INHERITED = "inherited"  # the model of a component that only adjusts its parent's
BACKSLASH = Message("Write a file's name with /, or between single quotes.")
_BUNDLED = "bundled:"


class Mistake(Refusal):
    """A refusal that already names its file and its key."""


@dataclass(frozen=True)
class Section:
    path: Path  # of the TOML file; its tables are found from its folder
    values: dict[str, Any]
    prefix: str = ""
    sources: list[Source] = field(default_factory=list)  # the user's files read so far

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def mistake(self, key: str, problem: Message) -> Mistake:
        return Mistake(
            "{file}, key {key}: {problem}",
            file=self.path.name,
            key=excerpt(self.prefix + key),
            problem=problem,
        )

    @contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        """Lay at this key whatever a reader or a method refuses."""
        try:
            yield
        except Mistake:
            raise
        except Rejected as error:
            first = error.errors[0]
            problem = Message("{where}: {problem}", where=first.where, problem=first.message)
            raise self.mistake(key, problem) from error
        except Refusal as error:
            raise self.mistake(key, error.message) from error
        except ValueError as error:
            raise self.mistake(key, Message("{problem}", problem=str(error))) from error

    def only(self, *keys: str) -> None:
        for key in self.values:
            if key in keys:
                continue
            if near := get_close_matches(key.lower(), keys, n=1, cutoff=0.7):
                problem = Message("There is no such key. Did you mean {key}?", key=near[0])
            else:
                problem = Message("It has no use here. The keys are: {keys}.", keys=", ".join(keys))
            raise self.mistake(key, problem)

    def model(
        self, keys: Mapping[str, Sequence[str]], common: Sequence[str], inherits: bool
    ) -> str:
        """Return the model in `keys` that is named, after checking that the other keys are its."""
        named = list(keys)
        if "model" in self:
            model = self.choice("model", named)
        elif inherits and "table" not in self:
            model = INHERITED
        else:
            self.only(
                "model", *dict.fromkeys(key for each in keys.values() for key in each), *common
            )
            model = self.choice("model", named, default="rates" if "table" in self else None)
        self.only("model", *keys.get(model, ()), *common)
        return model

    def get(self, key: str, default: Any = None) -> Any:
        if key not in self.values and default is None:
            raise self.mistake(key, Message("It is missing."))
        return self.values.get(key, default)

    def section(self, key: str) -> "Section":
        """Return the table under the key, which is empty if there is none."""
        if not isinstance(values := self.get(key, {}), dict):
            raise self.mistake(key, Message("It must be a table of keys."))
        return Section(self.path, values, f"{self.prefix}{key}.", self.sources)

    def text(self, key: str, default: str | None = None) -> str:
        if not isinstance(value := self.get(key, default), str):
            raise self.mistake(key, Message("It must be text in quotes."))
        return value

    def choice(self, key: str, options: Sequence[str], default: str | None = None) -> str:
        if (value := self.get(key, default or "")) not in options:
            listed = ", ".join(f'"{option}"' for option in options)
            raise self.mistake(key, Message("It must be one of {options}.", options=listed))
        return str(value)

    def flag(self, key: str) -> bool:
        if not isinstance(value := self.get(key, False), bool):
            raise self.mistake(key, Message("It must be true or false."))
        return value

    def number(self, key: str, low: float, high: float, default: float | None = None) -> float:
        value = self.get(key, default)
        if type(value) not in (int, float) or not low <= value <= high:
            problem = Message("It must be a number from {low} to {high}.", low=low, high=high)
            raise self.mistake(key, problem)
        return float(value)

    def whole(self, key: str, low: int, high: int, default: int | None = None) -> int:
        value = self.get(key, default)
        if type(value) is not int or not low <= value <= high:
            problem = Message("It must be a whole number from {low} to {high}.", low=low, high=high)
            raise self.mistake(key, problem)
        return value

    def wholes(self, key: str, count: int, within: range, default: Any = None) -> list[int]:
        value = self.get(key, default)
        valid = isinstance(value, list) and len(value) == count
        if not valid or not all(type(each) is int and each in within for each in value):
            problem = Message(
                "It must be a list of {count} whole numbers from {low} to {high}.",
                count=count,
                low=within[0],
                high=within[-1],
            )
            raise self.mistake(key, problem)
        return list(value)

    def span(self, key: str, within: range) -> tuple[int, int]:
        first, last = self.wholes(key, 2, within)
        if last < first:
            raise self.mistake(key, Message("It ends before it starts."))
        return first, last

    def file_name(self, key: str) -> str:
        name = self.text(key)
        if any(character < " " for character in name):  # TOML has read the \t of "data\table.csv"
            raise self.mistake(key, BACKSLASH)
        return os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111, which never raises

    def file(self, key: str) -> Source:
        with self.blaming(key):
            source = Source.from_path(self.path.parent / self.file_name(key))
        if source not in self.sources:
            self.sources.append(source)
        return source

    def table(self, key: str) -> ScenarioTable:
        """Read the table of a key: a file's name, or `{ file, sheet, columns }` and row values."""
        if not isinstance(self.get(key), dict):
            return self._table(key, sheet="")
        reference = self.section(key)
        found = reference._table("file", reference.text("sheet", ""))
        for name, value in reference.values.items():
            with reference.blaming(name):
                if name not in ("file", "sheet", "columns"):
                    found = found.where(name, str(value))
        if "columns" not in reference:
            return found
        if not isinstance(columns := reference.get("columns"), list):
            raise reference.mistake("columns", Message("It must be a list of names."))
        with reference.blaming("columns"):
            return found.only([str(name) for name in columns])

    def _table(self, key: str, sheet: str) -> ScenarioTable:
        name = self.text(key)
        with self.blaming(key):
            if name.startswith(_BUNDLED):
                return bundled.table(name.removeprefix(_BUNDLED))
            grids = [grid for grid in load_grids(self.file(key)) if sheet in ("", grid.sheet)]
            if not grids:
                raise self.mistake("sheet", Message("{file} has no such sheet.", file=name))
            return ScenarioTable.find(grids)


YEARS = range(1800, 2301)


@dataclass(frozen=True, slots=True)
class Timeline:
    base_year: int
    last_year: int
    place: Place | None = None

    @property
    def years(self) -> Ints:
        return np.arange(self.base_year, self.last_year + 1)

    @property
    def moments(self) -> Floats:
        """The calendar year of each step: 2030.5 where it is half of 2030 and half of 2031."""
        month = customary_basis(self.place.scope).reference_month if self.place else 12
        return np.asarray(self.years[:-1] + month / 12)

    def each_step(self, years: Ints | Floats, values: Floats) -> Floats:
        return interpolate(years, values, self.moments)

    def towards(self, years: Ints | Floats, values: Floats, own: Floats) -> Floats:
        """Do as `each_step`, but start a path that begins later from the first step's `own`."""
        if len(years) and years[0] > self.moments[0]:
            years = np.append(self.moments[0], years)
            values = np.concatenate([own[:1], values])
        return self.each_step(years, values)


def interpolate(years: Ints | Floats, values: Floats, at: Ints | Floats) -> Floats:
    """Interpolate values [year, ...] straight between their years, and constant outside."""
    position = np.interp(at, years, np.arange(len(years))) if len(years) else np.zeros(len(at))
    before = position.astype(int)
    weight = (position - before).reshape(-1, *[1] * (values.ndim - 1))
    after = np.minimum(before + 1, len(values) - 1)
    return np.asarray(values[before] + weight * (values[after] - values[before]))

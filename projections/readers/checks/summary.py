"""One line for each table, which says what it was taken to be."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from projections.messages import Message, shortened
from projections.readers.arrays import present
from projections.readers.labels.ages import ALL_AGES
from projections.readers.labels.facets import QUANTITY_NAMES, Quantity
from projections.readers.observations import Observations, Taken
from projections.readers.report import filled, listed, spans

_MOST_NAMED = 4
_MOST_LINES = 12  # for one file
_UNITS = {1: Message("in people"), 1000: Message("in thousands"), 10**6: Message("in millions")}
_DETAILS = {
    (True, True): Message("{what} by sex and age"),
    (True, False): Message("{what} (by sex)"),
    (False, True): Message("{what} by age"),
}


def summarise(found: Observations) -> Iterator[Message]:
    """Yield a line for each table. The sheets of a file that are laid out alike share one."""
    alike: dict[tuple[object, ...], list[int]] = {}
    known = ~np.isnan(found.value)
    used = set(present(found.table[known]))
    for number, taken in enumerate(found.tables):
        key = taken.file, number in used, taken.scale, taken.unnamed, taken.table.layout
        alike.setdefault(key, []).append(number)
    lines: Counter[object] = Counter()
    for (file, is_used, *_), numbers in alike.items():
        lines[file] += 1
        tables = [found.tables[number] for number in numbers]
        left_out = _few([label for each in tables for label in each.left_out])
        if is_used and lines[file] <= _MOST_LINES:
            line = _line(tables, found.take(known & np.isin(found.table, numbers)))
            if left_out:
                line = Message("{line}; left out: {labels}", line=line, labels=left_out)
            yield Message("{line}.", line=line)
        elif left_out and lines[file] <= _MOST_LINES:
            yield Message("{where}: left out: {labels}.", where=_where(tables), labels=left_out)


def _line(tables: list[Taken], own: Observations) -> Message:
    places, measures = present(own.place), _measures(own)
    names = shortened([own.places[place].names for place in places[:3]])
    if tables[0].unnamed:
        measures = Message("{what} (the table names no measure)", what=measures)
    counts = own.quantity.min() <= Quantity.MIGRATION
    line = Message(
        "{where}: {measures}; {unit}; {places}; {years}",
        where=_where(tables),
        measures=measures,
        unit=_UNITS[tables[0].scale] if counts else Message("rates"),
        places=names if len(places) <= 3 else Message("{count} places", count=len(places)),
        years=spans(present(own.year)),
    )
    if doubt := tables[0].doubt:
        line = Message("{line}; taken as everybody: “{text}”", line=line, text=doubt[:60])
    if added := _few([name for each in tables for name in each.added]):
        line = Message("{line}; added up by {names}", line=line, names=added)
    return line


def _measures(own: Observations) -> Message | str:
    names = []
    for quantity in map(Quantity, present(own.quantity)):
        of_it = own.quantity == quantity
        by_sex = (own.sex[of_it] > 0).any()
        by_age = quantity <= Quantity.MIGRATION and (own.age[of_it] != ALL_AGES).any()
        name, detail = QUANTITY_NAMES[quantity], _DETAILS.get((by_sex, by_age))
        names.append(filled(detail, what=name) if detail else name)
    return listed(names)


def _where(tables: list[Taken]) -> Message | str:
    file, sheets = tables[0].file, list(dict.fromkeys(each.table.grid.sheet for each in tables))
    if len(sheets) == 1:
        return ", ".join(filter(None, [file, sheets[0]]))
    several = Message("{file}, {count} sheets ({first} … {last})")
    return filled(several, file=file, count=len(sheets), first=sheets[0], last=sheets[-1])


def _few(names: Sequence[Message | str]) -> Message | str:
    names = list(dict.fromkeys(names))
    if len(names) <= _MOST_NAMED:
        return listed(names) if names else ""
    rest = len(names) - _MOST_NAMED
    return Message("{names} (+{count})", names=listed(names[:_MOST_NAMED]), count=rest)

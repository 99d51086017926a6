"""A table's figures as rows, with their labels."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from projections.messages import Message, Translate, shortened
from projections.sheets import Block, Sheet
from projections.table.figures import Figures
from projections.table.options import Band

_ROWS_A_BLOCK = 2500  # the text of more would take fresh pages of memory each time
_SEXES = (Message("male"), Message("female"))


def to_sheet(figures: Figures, language: str | None = None, say: Translate = str) -> Sheet:
    """Return the rows by place, year, sex and age. With a language, their labels are in words."""
    options, bands = figures.options, figures.bands
    codes = [clock.place.code for clock in options.clocks]
    names = [clock.place.name_in(language) for clock in options.clocks]
    if options.summed:
        wholes = [place.name_in(language) for place in options.within]
        codes, names = ["sum"], [shortened(wholes or names)]
    # By origin and band.
    official = np.array([[each.is_official(band) for band in bands] for each in figures.origins])
    statuses = _texts([status_of(each).render(say) for each in (False, True)])[official.astype(int)]
    both = _texts(
        [[credit(o.sources, each, say) for each in (False, True)] for o in figures.origins]
    )
    sources = np.take_along_axis(both, official.astype(int), axis=1)
    labels: dict[str, NDArray[Any]] = {"year": np.array(options.years)[:, None, None]}
    if options.by_sex:
        labels["sex"] = _texts([sex.render(say) for sex in _SEXES])[:, None]
    if options.bands:
        labels["age"] = _texts([_in_words(b, say) if language else str(b) for b in bands])
    places = _texts([codes, names])[:, :, None, None, None]

    def blocks() -> Iterator[Block]:
        step = max(_ROWS_A_BLOCK // options.rows_a_place, 1)
        for rows in (slice(start, start + step) for start in range(0, len(codes), step)):
            origins = figures.origin_of[rows]
            # Where no band is cut, a year's labels are written once for all its bands.
            same = (official[origins] == official[origins][..., :1]).all()
            status, source = (
                t[origins][:, :, None, : 1 if same else None] for t in (statuses, sources)
            )
            yield [*places[:, rows], *labels.values(), figures.people[rows], status, source]

    columns = ["place", "name", *labels, "population", "status", "source"]
    headings = {"population": Message("Population on 1 July (people)")}
    return Sheet(Message("population").render(say), columns, blocks=blocks(), headings=headings)


def columns_of(sheet: Sheet) -> dict[str, NDArray[Any]]:
    """Return all the rows of `to_sheet`, as one flat array for each column."""
    blocks = [np.broadcast_arrays(*map(np.asarray, block)) for block in sheet.blocks]
    columns = (np.concatenate(each, axis=None) for each in zip(*blocks, strict=True))
    return dict(zip(sheet.columns, columns, strict=True))


def _texts(texts: Any) -> NDArray[np.object_]:
    return np.array(texts, dtype=object)


def status_of(official: bool) -> Message:
    return Message("official") if official else Message("modelled")


def credit(sources: Sequence[str], official: bool, say: Translate = str) -> str:
    """Return a figure's source. One that is modelled is ours, whatever it was made from."""
    listed = "; ".join(sources)
    return listed if official else Message("Popclock from {sources}", sources=listed).render(say)


def _in_words(band: Band, say: Translate) -> str:
    """Write a band so that a spreadsheet does not take it for a date, as it does 5-9."""
    if band.last in (None, band.first):
        return str(band)
    return Message("{first} to {last}", first=band.first, last=str(band.last)).render(say)

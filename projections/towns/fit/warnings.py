"""What a fit left out or had to assume, and the warnings that say so."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from projections.clocks.shares import Origin, UfShares
from projections.messages import Message, shortened
from projections.municipal_codes import with_check_digit
from projections.towns.fit.columns import Column
from projections.towns.fit.plausibility import named


@dataclass(eq=False)
class Assumptions:
    """Lists of municipal codes, but for `unscaled`, which has UFs."""

    names: Mapping[str, str]
    orphans: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    gone: list[str] = field(default_factory=list)
    unscaled: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)

    def note(self, shares: UfShares, gone: Iterable[str], *, unscaled: bool) -> None:
        """Record what was assumed for one UF."""
        self.orphans += [code for code, how in shares.origins.items() if how is Origin.LATER_SHARE]
        for code in gone:
            (self.gone if code in self.names else self.unknown).append(code)
        if unscaled:
            self.unscaled.append(shares.uf)

    def note_replaced(self, stored: Iterable[Column], new: Sequence[Column]) -> None:
        """Record the municipalities whose stored official figure the files change."""
        for old in (each for each in stored if not each.heading.modelled):
            for column in new:
                if column.year == old.year and column.heading.restated == old.heading.restated:
                    self.replaced += column.corrects(old.people)

    def warnings(self, years: tuple[int, int], read: Iterable[str]) -> Iterator[Message]:
        """Yield the warnings. `read` has the codes that the files have figures for."""
        first, last = map(str, years)
        fitted = sorted(set(read).difference(self.unknown, self.gone))
        if self.replaced:
            yield Message(
                "The files change figures that were loaded before: {places}.",
                places=self._listed(self.replaced),
            )
        if self.orphans:
            yield Message(
                "With no figure for {first} and no parent to take one from, these keep the share "
                "of their UF that they have in {last}: {places}.",
                first=first,
                last=last,
                places=self._listed(self.orphans),
            )
        if self.unknown:
            yield Message("Unknown codes were left out: {codes}.", codes=self._listed(self.unknown))
        if irregular := [code for code in fitted if code != with_check_digit(code)]:
            yield Message(
                "The check digit of these codes is wrong: {places}.", places=self._listed(irregular)
            )
        if self.gone:
            yield Message(
                "These have no figure for {year}, and are not in this fit: {places}.",
                year=last,
                places=self._listed(self.gone),
            )
        if nameless := [code for code in fitted if code not in self.names]:
            yield Message(
                "No file names these, so they go by their codes: {codes}. Add a file with names.",
                codes=self._listed(nameless),
            )
        if self.unscaled:
            yield Message(
                "The files have neither all the municipalities of {ufs} nor a row for the UF, so "
                "those counts were not scaled.",
                ufs=", ".join(dict.fromkeys(self.unscaled)),
            )

    def _listed(self, codes: Iterable[str]) -> str:
        return shortened([named(code, self.names) for code in dict.fromkeys(codes)])

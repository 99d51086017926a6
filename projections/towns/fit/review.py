"""What an operator should see of a fit before it goes live."""

import heapq
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from projections.clocks.municipalities import Municipalities
from projections.clocks.revision import LoadedRevision
from projections.clocks.shares import FigureKind, Origin
from projections.geography import fold
from projections.messages import Message, shortened
from projections.methods.clocks import Method
from projections.methods.segments import whole

if TYPE_CHECKING:  # the admin panel imports this module, and a server need not import the readers
    from projections.towns.fit.editions import Counts
    from projections.towns.fit.fitting import Fitted

_SHOWN = 15
_KINDS = {
    FigureKind.CENSUS: Message("a census"),
    FigureKind.ESTIMATE: Message("official estimates"),
    FigureKind.PROJECTION: Message("a projection"),
    FigureKind.OTHER: Message("unofficial figures, since nothing says what they are"),
}


def summary(fitted: "Fitted") -> dict[str, Any]:
    """Return what was read and assumed, as JSON."""
    places = {
        code: {"place": code, "name": name, "uf": shares.uf}
        for shares in fitted.ufs
        for code, name in zip(shares.codes, shares.names, strict=True)
    }
    counts = {
        code: pair
        for shares in fitted.ufs
        for code, pair in zip(
            shares.codes,
            shares.counts()[:, [shares.knots.index(shares.base), -1]].tolist(),
            strict=True,
        )
    }
    growth = [_change(places[code], first, last) for code, (first, last) in counts.items() if first]
    return {
        "years": list(fitted.years),
        "knots": fitted.knots,
        "raw": fitted.ufs[0].raw,
        "plain": fitted.ufs[0].plain,
        "municipalities": len(places),
        "ufs": [shares.uf for shares in fitted.ufs],
        "sources": list(dict.fromkeys(title for uf in fitted.ufs for title in uf.sources)),
        "imputed": [
            places[each.child]
            | {
                "population": whole(counts[each.child][0]),
                "parents": [places.get(code, {}).get("name", code) for code in each.parents],
            }
            for each in fitted.cessions
        ],
        "fallbacks": [
            places[code]
            for shares in fitted.ufs
            for code, origin in shares.origins.items()
            if origin is Origin.LATER_SHARE
        ],
        "listed": fitted.listed,
        "partial": [each._asdict() for each in fitted.partial],
        "unknown_codes": fitted.unknown,
        "largest_growth": _largest(growth),
    }


def kinds(counts: "Counts") -> Iterator[Message]:
    """Yield what each file's figures were taken to be."""
    years: dict[tuple[str, FigureKind, str], set[int]] = {}
    for each in counts.editions:
        years.setdefault((each.file, each.kind, each.publisher), set()).add(each.year)
    for (file, kind, publisher), own in years.items():
        what = _KINDS[kind]
        if publisher:
            what = Message("{what} (source: {publisher})", what=what, publisher=publisher)
        listed = shortened(sorted(map(str, own)))
        yield Message("{file}, {years}: taken as {what}.", file=file, years=listed, what=what)


def flat_ufs(municipalities: Municipalities, revision: LoadedRevision) -> list[str]:
    """Return the UFs that changed too little for plain AiBi, so that constant shares stand in."""
    return [
        uf
        for uf, shares in municipalities.ufs.items()
        if shares.plain
        and len(shares.knots) > 1
        and municipalities.division(uf, revision).fit.constant_shares
    ]


def unstable(flat: list[str]) -> list[Message]:
    message = Message(
        "{ufs} hardly changed between the two years, so AiBi would be unstable there. Each "
        "municipality keeps its latest share of the UF instead.",
        ufs=", ".join(flat),
    )
    return [message] if flat else []


def is_anchored(municipalities: Municipalities, revision: LoadedRevision) -> bool:
    """Say whether the revision has the annual figures that the `anchored` clocks need."""
    tracks = (revision.tracks.get(uf, {}) for uf in municipalities.ufs)
    return any(Method.ANCHORED in each for each in tracks)


def eased(municipalities: Municipalities, revision: LoadedRevision) -> list[dict[str, str]]:
    """Return the municipalities whose trend would take them near zero at some covered time."""
    return [
        {"place": shares.codes[index], "name": shares.names[index], "uf": uf}
        for uf, shares in municipalities.ufs.items()
        for index in municipalities.division(uf, revision).held_above_zero().tolist()
    ]


def largest_changes(
    old: Municipalities, new: Municipalities, revision: LoadedRevision, at: int
) -> list[dict[str, Any]]:
    """Return the clocks that would jump most, in percent, if `new` took the place of `old`."""
    changes = []
    for uf in sorted(old.ufs.keys() & new.ufs.keys()):
        before, after = (each.populations(uf, revision, at) for each in (old, new))
        changes += [
            _change({"place": code, "name": name, "uf": uf}, before[code], after[code])
            for code, name in zip(new.ufs[uf].codes, new.ufs[uf].names, strict=True)
            if before.get(code) and whole(before[code]) != whole(after[code])
        ]
    return _largest(changes)


def staleness(old: Municipalities, fitted: "Fitted") -> list[Message]:
    """Warn where the fit ends earlier than the one whose place it takes."""
    latest = max(
        (old.ufs[each.uf].years[1] for each in fitted.ufs if each.uf in old.ufs), default=0
    )
    message = Message(
        "This fit ends in {last}, and the active one in {latest}. For today's counts, add IBGE's "
        "latest estimates.",
        last=str(fitted.years[1]),
        latest=str(latest),
    )
    return [message] if fitted.years[1] < latest else []


def namesakes(municipalities: Municipalities) -> list[Message]:
    """Warn of the areas whose slug has since become a municipality's name."""
    slugs = {fold(slug): slug for slug in municipalities.areas}
    names = {fold(name) for shares in municipalities.ufs.values() for name in shares.names}
    return [
        Message(
            "The custom area {slug} is called like a municipality. /{slug} still leads to the "
            "area: make it again under another short name.",
            slug=slugs[name],
        )
        for name in sorted(names & slugs.keys())
    ]


def _change(place: dict[str, str], before: float, after: float) -> dict[str, Any]:
    percent = 100 * (after / before - 1)
    return {**place, "before": whole(before), "after": whole(after), "percent": round(percent, 2)}


def _largest(changes: list[dict[str, Any]]) -> list[dict[str, Any]]:
    # By ratio, so that a halving weighs as much as a doubling.
    def size(change: dict[str, Any]) -> float:
        ratio: float = (change["after"] + 1) / (change["before"] + 1)
        return max(ratio, 1 / ratio)

    return heapq.nlargest(_SHOWN, changes, key=size)

"""That a clock runs on a scenario, and Portugal's seven scenarios side by side."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext, gettext_lazy

from popclock.site.section import Section
from popclock.site.visit import Visit
from projections.charts import Line, LineChart
from projections.scenarios import bundled
from projections.scenarios.bundled import REVISION_PREFIX, is_ines

_PORTUGAL = "PT"
_LAST_YEAR = 2050


@dataclass(frozen=True, slots=True)
class _Hypotheses:
    """As INE printed them for 2050. Scenarios that nearly coincide share a tone."""

    label: Any
    children: float
    male_life_expectancy: float
    migrants: int
    tone: int
    dashed: bool = False


_SCENARIOS = {
    "high": _Hypotheses(gettext_lazy("High scenario"), 1.99, 79.0, 10_000, tone=3),
    "rejuvenation": _Hypotheses(gettext_lazy("Rejuvenation"), 1.99, 78.5, 10_000, 3, dashed=True),
    "base": _Hypotheses(gettext_lazy("Base scenario"), 1.71, 79.0, 10_000, tone=1),
    "base-low-teen-fertility": _Hypotheses(
        gettext_lazy("Fewer teenage mothers"), 1.69, 79.0, 10_000, 1, dashed=True
    ),
    "base-no-migration": _Hypotheses(gettext_lazy("Base without migration"), 1.71, 79.0, 0, tone=4),
    "ageing": _Hypotheses(gettext_lazy("Ageing"), 1.26, 79.0, 0, tone=2),
    "low": _Hypotheses(gettext_lazy("Low scenario"), 1.26, 78.5, 0, 2, dashed=True),
}


def _note(visit: Visit) -> dict[str, Any] | None:
    return None if visit.revision.official else {"ines": is_ines(visit.revision.slug)}


def _compare(visit: Visit) -> dict[str, Any] | None:
    if visit.place.code != _PORTUGAL:
        return None
    rows: list[dict[str, Any]] = []
    lines = []
    for name, assumed in _SCENARIOS.items():
        revision = visit.catalog.revisions.get(REVISION_PREFIX + name)
        path = revision.table(_PORTUGAL) if revision else None
        if revision and path and _LAST_YEAR in path.years:
            lines.append(
                Line(str(assumed.label), path.years, path.values, assumed.tone, assumed.dashed)
            )
            rows.append(
                {
                    "assumed": assumed,
                    "link": visit.link(revision="" if revision.active else revision.slug),
                    "current": revision is visit.revision,
                    "ours": path.by_year()[_LAST_YEAR],
                    "printed": bundled.totals(name)[_LAST_YEAR],
                }
            )
    if not rows:
        return None
    if not is_ines(visit.revision.slug) and (own := visit.revision.table(_PORTUGAL)):
        own = own.between(int(lines[0].years[0]), _LAST_YEAR)
        lines.insert(0, Line(visit.revision.title, own.years, own.values, tone="ink"))
    totals = [row["ours"] for row in rows]
    chart = LineChart(
        name="scenarios",
        source=gettext("Computed by Popclock from the assumptions that INE made in 2003."),
        title=gettext("Population on 31 December, by scenario"),
        note=gettext(
            "Each dashed line lies almost on a solid one. The scenarios without migration start "
            "lower, since they leave it out from 2001."
        ),
        lines=lines,
    )
    return {
        "chart": chart,
        "rows": rows,
        "fewest": min(totals),
        "most": max(totals),
    }


NOTE = Section("scenarios/scenario-note", "", _note)
SECTION = Section("scenarios/scenarios", gettext_lazy("Seven scenarios"), _compare, folded=True)

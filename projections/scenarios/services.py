"""Saving a scenario as a revision."""

from projections.clocks.revision import Citation
from projections.messages import Refusal
from projections.methods.clocks import Method
from projections.revisions.models import Revision
from projections.revisions.services import RevisionSpec, create_revision
from projections.scenarios import Outcome
from projections.scenarios.figures import tables_of

_PORTUGAL = (
    Citation("Projecções de População Residente 2000-2050", "INE (2003)", "https://www.ine.pt"),
    Citation("Portugal, 1975-2000", "Human Mortality Database", "https://www.mortality.org"),
)


def save_scenario(
    *, outcome: Outcome, slug: str, actor: str, window: tuple[int, int] | None = None
) -> Revision:
    scenario, place = outcome.scenario, outcome.scenario.timeline.place
    if empty := [year for year, people in outcome.totals.items() if not people]:
        raise Refusal("Nobody is left in {year}. End the scenario before then.", year=empty[0])
    if place is None:
        raise Refusal("To become a revision, the scenario needs the key place.")
    if scenario.conventions.step != 1:
        raise Refusal("To become a revision, the scenario needs every year: step = 1.")
    spec = RevisionSpec(
        slug,
        scenario.title,
        scope=place.scope,
        official=False,
        default_method=Method.ANCHORED,  # the only one that passes through every projected year
        window=window,
        base_year=scenario.timeline.base_year,
        # Only a bundled scenario has no files of its own.
        sources=tuple(Citation(source.name) for source in scenario.sources) or _PORTUGAL,
    )
    return create_revision(spec=spec, figures={place.code: tables_of(outcome)}, actor=actor)

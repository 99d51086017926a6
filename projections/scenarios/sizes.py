"""Holds a scenario's base population against the active revision's figure for its place."""

from projections.messages import Finding, Severity
from projections.readers.checks.size import far_from_known
from projections.revisions.selectors import state_sizes
from projections.scenarios.scenario import Outcome


def size_warnings(outcome: Outcome) -> list[Finding]:
    """Return a warning if it is far off. The scenario names the measure, so it is not refused."""
    place, year = outcome.scenario.timeline.place, outcome.scenario.timeline.base_year
    far = place and far_from_known(place, year, outcome.scenario.population.sum(), state_sizes())
    return [Finding(Severity.WARNING, far)] if far else []

"""Scenarios: TOML files that name a projection's inputs. Nothing here needs Django.

`load("base").run().totals[2050]` is the population that INE's base scenario gives for 2050.
"""

from projections.scenarios.bundled import BUNDLED, standard_life_table
from projections.scenarios.loading import load
from projections.scenarios.scenario import Outcome, Scenario
from projections.scenarios.section import Timeline

__all__ = ["BUNDLED", "Outcome", "Scenario", "Timeline", "load", "standard_life_table"]

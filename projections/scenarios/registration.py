"""Registers INE's seven scenarios for Portugal as bundled data."""

from projections.datasets.setup import BUNDLE_ACTOR, bundled_part
from projections.scenarios import BUNDLED, load
from projections.scenarios.bundled import REVISION_PREFIX
from projections.scenarios.services import save_scenario

_WINDOW = (2022, 2042)  # fixed, so that the date of a first start changes nothing


@bundled_part("ine-2003")
def install_portugal() -> None:
    for name in BUNDLED:
        outcome, slug = load(name).run(), REVISION_PREFIX + name
        save_scenario(outcome=outcome, slug=slug, actor=BUNDLE_ACTOR, window=_WINDOW)

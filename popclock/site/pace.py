"""How fast a count moves. pace.js writes the same sentences from `pace_words`."""

from django.utils.translation import gettext

from projections import formats
from projections.clocks.reading import Reading


def pace_words() -> dict[str, str]:
    return {
        "more": gettext("One more person every {}"),
        "fewer": gettext("One person fewer every {}"),
        "steady": gettext("The population is not changing"),
    }


def pace(per_second: float) -> str:
    """Put a rate in words: `One more person every 43 seconds`."""
    words = pace_words()
    if not per_second:
        return words["steady"]
    return words["more" if per_second > 0 else "fewer"].format(formats.duration(1 / per_second))


def progress(reading: Reading) -> float:
    """Return how far the count is toward its next change, from 0 to 1."""
    gone = (reading.segment.value(reading.at) + 0.5) % 1
    return gone if reading.per_second > 0 else 1 - gone if reading.per_second else 0.0

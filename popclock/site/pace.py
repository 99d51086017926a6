"""How fast a count moves. pace.js writes the same sentences from `pace_words`."""

from django.utils.translation import gettext

from projections import formats
from projections.clocks.reading import Reading

_FAST = 1.05  # people a second; from here on, "one every 0.9 seconds" would be hard to picture


def pace_words() -> dict[str, str]:
    return {
        "more": gettext("One more person every {}"),
        "fewer": gettext("One person fewer every {}"),
        "gaining": gettext("{} more people a second"),
        "losing": gettext("{} fewer people a second"),
        "steady": gettext("The population is not changing"),
    }


def pace(per_second: float, words: dict[str, str] | None = None) -> str:
    """Put a rate in words: `One more person every 43 seconds`, `2.2 more people a second`."""
    words, rate = words or pace_words(), abs(per_second)
    if rate > _FAST:
        people = formats.trimmed(round(rate, 1))
        return words["gaining" if per_second > 0 else "losing"].format(people)
    if not rate:
        return words["steady"]
    return words["more" if per_second > 0 else "fewer"].format(formats.duration(1 / rate))


def progress(reading: Reading) -> float:
    """Return how far the count is toward its next change, from 0 to 1."""
    gone = (reading.segment.value(reading.at) + 0.5) % 1
    return gone if reading.per_second > 0 else 1 - gone if reading.per_second else 0.0

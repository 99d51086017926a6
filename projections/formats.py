"""Numbers, dates and lengths of time in the current language."""

from datetime import date, datetime
from functools import cache

from django.utils.dates import MONTHS
from django.utils.translation import ngettext

from projections.charts.numbers import Format, Writer
from projections.translation import get_language

_MINUTE, _HOUR, _DAY, _YEAR = 60, 3600, 86_400, 31_557_600
_LARGE = ((1e9, "billion", "bilhão", "bilhões"), (1e6, "million", "milhão", "milhões"))


@cache
def _writer(language: str | None, decimals: int, suffix: str = "", signed: bool = False) -> Writer:
    return Format(decimals, suffix, signed).writer("en" if language == "en" else "pt")


def language() -> str:
    return "en" if get_language() == "en" else "pt"


def number(value: float | None, decimals: int = 0) -> str:
    return _writer(get_language(), decimals)(value)


def signed(value: float | None, decimals: int = 0) -> str:
    return _writer(get_language(), decimals, signed=True)(value)


def percent(value: float | None, decimals: int = 1) -> str:
    """Write a value that is already in percent."""
    return _writer(get_language(), decimals, "%")(value)


def signed_percent(value: float | None, decimals: int = 1) -> str:
    return _writer(get_language(), decimals, "%", signed=True)(value)


def trimmed(value: float) -> str:
    """Write a number with up to two decimals: `0,25`, `0,5`, `1`."""
    return number(value, 2).rstrip("0").rstrip(".,")


def significant(value: float) -> str:
    """Write a coefficient with the 15 digits that a reader needs to redo a sum: `−1,25e−10`."""
    return f"{value:.15g}".replace("-", "−").replace(".", "." if language() == "en" else ",")


def rounded(value: float) -> str:
    """Round a number for a sentence: `8,34 bilhões`, `220,4 milhões`, `24,4 mil`, `845,000`."""
    for power, english, one, several in _LARGE:
        if abs(value) >= 0.9995 * power:
            many = round(value / power, 1 if abs(value) >= 10 * power else 2)
            unit = english if language() == "en" else one if abs(many) < 2 else several
            return f"{trimmed(many)}\u00a0{unit}"
    if abs(value) < 10_000:
        return number(value)
    value = round(value, -3 if abs(value) >= 100_000 else -2)
    return number(value) if language() == "en" else f"{trimmed(value / 1000)}\u00a0mil"


def roughly(value: float) -> str:
    """Write a modelled count for a sentence, with three significant digits at most."""
    return rounded(round(value, -1) if value < 10_000 else value)


def month_year(day: date) -> str:
    if language() == "en":
        return f"{MONTHS[day.month]} {day.year}"
    return f"{str(MONTHS[day.month]).lower()} de {day.year}"


def long_date(day: date) -> str:
    if language() == "en":
        return f"{day.day} {month_year(day)}"
    return f"{'1º' if day.day == 1 else day.day} de {month_year(day)}"


def abnt_date(day: date) -> str:
    """Write a date as a Brazilian reference does: `2 jan. 2027`. Only `maio` is not shortened."""
    month = str(MONTHS[day.month]).lower()
    return f"{day.day} {month if len(month) <= 4 else month[:3] + '.'} {day.year}"


def utc_offset(moment: datetime) -> str:
    """Write a moment's offset: `UTC`, `UTC−5`, `UTC+5:30`."""
    sign, hours, minutes = (zone := f"{moment:%z}")[0], int(zone[1:3]), zone[3:5]
    if not hours and minutes == "00":
        return "UTC"
    return f"UTC{sign.replace('-', '−')}{hours}:{minutes}".removesuffix(":00")


def date_time(moment: datetime) -> str:
    """Write a moment in its own offset."""
    return f"{long_date(moment)}, {moment:%H:%M:%S}"


def duration(seconds: float) -> str:
    """Write a duration as feed.js does: `2.5 seconds`, `4 min 42 s`, `3 h 20 min`, `5 days`."""
    seconds = abs(seconds)
    if seconds < 10:
        shown = round(seconds, 1)
        singular = shown == 1 if language() == "en" else shown < 2  # 1,5 segundo
        words = ngettext("%(count)s second", "%(count)s seconds", 1 if singular else 2)
        return (words % {"count": trimmed(shown)}).replace(" ", "\u00a0")
    if (count := round(seconds)) < 2 * _MINUTE:
        words = ngettext("%(count)s second", "%(count)s seconds", count)
    elif count < _HOUR:
        words = _two_units(count, "min", "s")
    elif count < 2 * _DAY:
        words = _two_units(round(seconds / _MINUTE), "h", "min")
    elif count < 2 * _YEAR:
        count = round(seconds / _DAY)
        words = ngettext("%(count)s day", "%(count)s days", count)
    else:
        count = round(seconds / _YEAR)
        words = ngettext("%(count)s year", "%(count)s years", count)
    return (words % {"count": number(count)}).replace(" ", "\u00a0")


def _two_units(sixtieths: int, unit: str, subunit: str) -> str:
    whole, rest = divmod(sixtieths, 60)
    return f"{whole} {unit} {rest} {subunit}" if rest else f"{whole} {unit}"


def listed(names: list[str]) -> str:
    """Join names as a sentence does: `Acre, Bahia and Ceará`."""
    *others, last = names
    return f"{', '.join(others)} {'and' if language() == 'en' else 'e'} {last}" if others else last

"""The map of the UFs as a grid of equal tiles, so that Sergipe is as easy to tap as Amazonas."""

from bisect import bisect_right

_GRID = """
.. RR AP .. .. ..
.. AM PA MA CE RN
AC RO TO PI PE PB
.. MT GO BA SE AL
.. MS DF MG ES ..
.. .. PR SP RJ ..
.. .. SC .. .. ..
.. .. RS .. .. ..
"""
STEP = 56  # a tile and its gap, in the map's units

POSITIONS = {
    code: (column * STEP, row * STEP)
    for row, line in enumerate(_GRID.strip().splitlines())
    for column, code in enumerate(line.split())
    if code != ".."
}

# Percent a year. Fixed, so that maps of different dates can be compared.
BREAKS = (-0.5, 0.0, 0.25, 0.5, 1.0)


def shade(growth: float) -> int:
    """Return the class of a growth rate: from 0, falling fastest, to 5."""
    return bisect_right(BREAKS, growth)

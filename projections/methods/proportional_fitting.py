"""Iterative proportional fitting (Deming and Stephan, 1940)."""

import numpy as np

from projections.tables import Floats

_TOLERANCE = 1e-10  # of the grand total
_MOST_ROUNDS = 500


def column_factors(seed: Floats, rows: Floats, columns: Floats) -> Floats:
    """Return the factor of each column at which `seed` meets both margins.

    The fitted table is `scale_rows(seed * factors, rows)`, so one row can be rebuilt without the
    others. `columns` counts as proportions. Every cell of `seed` must be above zero.
    """
    total = rows.sum()
    wanted = columns * (total / columns.sum())
    factors = np.ones(len(columns))
    for _ in range(_MOST_ROUNDS if total > 0 else 0):
        unscaled = (rows / (seed @ factors)) @ seed
        if np.abs(unscaled * factors - wanted).max() <= _TOLERANCE * total:
            break
        factors = wanted / unscaled
    return factors


def scale_rows(table: Floats, totals: Floats) -> Floats:
    """Return the table [row, ...] with each row scaled to its total."""
    sums = table.sum(axis=tuple(range(1, table.ndim)), keepdims=True)
    return np.asarray(table * (totals.reshape(sums.shape) / sums))

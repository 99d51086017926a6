"""Fertility forecast by one ARIMA model for each age group, as in INE (2003).

The models are of the rates' logarithms, so that no forecast and no limit is negative.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from projections.methods.forecast import Forecast
from projections.tables import Floats

__all__ = ["forecast_fertility"]


@dataclass(frozen=True, slots=True)
class Arima:
    order: tuple[int, int, int] = (1, 1, 0)  # p, d, q
    drift: bool = False  # whether the differenced series has a mean, so that trends never fade

    @property
    def fewest_years(self) -> int:
        return sum(self.order) + self.drift + 6


def forecast_fertility(
    history: ArrayLike, steps: int, model: Arima | None = None, level: float = 0.95
) -> Forecast:
    """Return the rates [step, group] that follow those of consecutive years [year, group]."""
    model, history = model or Arima(), np.asarray(history, dtype=float)
    history = history[:, None] if history.ndim == 1 else history
    if len(history) < model.fewest_years or not np.all(history >= 0):
        raise ValueError(f"This ARIMA needs {model.fewest_years} years of rates, none missing.")
    mean = np.full((steps, history.shape[1]), -np.inf)
    deviation = np.zeros_like(mean)
    for group, rates in enumerate(history.T):
        if rates.any():
            # A rate printed as zero is taken as half of the group's least.
            logs = np.log(np.where(rates > 0, rates, rates[rates > 0].min() / 2))
            mean[:, group], deviation[:, group] = _forecast(logs, steps, model)
    logs_ahead = Forecast.normal(mean, deviation, level)
    return Forecast(np.exp(logs_ahead.central), np.exp(logs_ahead.lower), np.exp(logs_ahead.upper))


def _forecast(series: Floats, steps: int, model: Arima) -> tuple[Floats, Floats]:
    from statsmodels.tsa.arima.model import ARIMA

    # The optimiser stalls on changes as small as a rate's, so it is given changes of about 1.
    unit = np.abs(np.diff(series)).mean()
    if unit == 0:
        return np.full(steps, series[-1]), np.zeros(steps)
    differences = model.order[1]
    trend = [0] * differences + [1] if model.drift or differences == 0 else "n"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of starting values, which it then replaces by itself
        fitted = ARIMA((series - series[0]) / unit, order=model.order, trend=trend).fit()
        ahead = fitted.get_forecast(steps)
    return series[0] + unit * ahead.predicted_mean, unit * ahead.se_mean

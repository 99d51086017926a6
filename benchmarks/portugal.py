"""How close Portugal's scenarios come to INE's, and Lee-Carter to INE and to what happened."""

import numpy as np
from rich.console import Console
from rich.table import Table
from scipy.optimize import least_squares

from benchmarks.report import Result, real_files, report
from projections.methods.life_table import from_rates
from projections.methods.mortality_forecast import Logistic, fit_logistic, forecast_random_walk
from projections.readers.hmd import mortality_history
from projections.scenarios import BUNDLED, bundled, load
from projections.scenarios import bundled as printed
from projections.scenarios.inference import read_folder


def scenarios():
    results, gaps = [], {}
    for name in BUNDLED:
        outcome, totals = load(name).run(), printed.totals(name)
        years, people = printed.populations(name)
        gaps[name] = [100 * (outcome.totals[year] / total - 1) for year, total in totals.items()]
        old = 100 * people[..., 65:].sum(axis=(1, 2)) / people.sum(axis=(1, 2))
        points = np.abs(outcome.indicators["share_65_plus"][years - years[0]] - old).max()
        percent = np.abs(gaps[name]).max()
        results.append(
            Result(
                f"{name}, 2050",
                f"{outcome.totals[2050]:,}",
                f"{totals[2050]:,}",
                f"at worst {percent:.2f}%; 65+ {points:.2f} points",
                "0.5%; 0.5 points",
                bool(max(percent, points) <= 0.5),
            )
        )
    report("Portugal's scenarios against INE's, over the twelve printed years", results)
    rows = [[name, *(f"{gap:+.2f}" for gap in row[1:])] for name, row in gaps.items()]
    show("Total population, percent above INE's", ["Scenario", *map(str, years[1:])], rows)


def lee_carter():
    model, years = bundled.lee_carter(), np.array([*range(2001, 2016), 2050])
    logistic = np.array([fit_logistic(model.years, k).at(years) for k in model.k])
    walk = forecast_random_walk(model.years, model.k, years)
    # A higher k is higher mortality, so its upper limit gives life expectancy's lower one.
    curve, central, low, high = (
        from_rates(model.rates(k)).e0 for k in (logistic, walk.central, walk.upper, walk.lower)
    )
    seen = from_rates(mortality_history(read_folder(real_files()), 2001, 2015).rates).e0
    rows = []
    for sex, (name, ine) in enumerate((("Men", "78.5"), ("Women", "84.7"))):
        for i in (0, 4, 9, 14, 15):
            known = f"{seen[sex, i]:.1f}" if i < 15 else f"{ine} (INE)"
            interval = f"{central[sex, i]:.1f} ({low[sex, i]:.1f}-{high[sex, i]:.1f})"
            rows.append([name, str(years[i]), known, f"{curve[sex, i]:.1f}", interval])
        errors = (f"{(each[sex, :15] - seen[sex]).mean():+.1f}" for each in (curve, central))
        rows.append([name, "mean error, 2001-2015", "", *errors])
        inside = (low[sex, :15] <= seen[sex]) & (seen[sex] <= high[sex, :15])
        rows.append([name, "years inside the interval", "", "", f"{inside.sum()} of 15"])
    headings = ["Sex", "Year", "Observed", "Logistic", "Random walk (95%)"]
    show("Life expectancy from Lee-Carter fitted to 1975-2000, unaided", headings, rows)


def logistic_through_ines_figure():
    """How much worse the past is fitted by the best curve that ends where INE's does."""
    model, rows = bundled.lee_carter(), []
    ends = model.k_for([[78.5], [84.7]])[:, 0]
    for name, k, end in zip(("Men", "Women"), model.k, ends, strict=True):

        def errors(parameters, k=k, end=end):
            curve = Logistic(*parameters, origin=model.years[0])
            return np.append(curve.at(model.years) - k, 100 * (curve.at(2050) - end))

        free = fit_logistic(model.years, k).at(model.years) - k
        bound = least_squares(errors, [200, -300, 0, 0.03]).fun[:-1]
        rows.append([name, *(f"{np.sqrt(np.mean(each**2)):.2f}" for each in (free, bound))])
    show("RMS error in k(t), 1975-2000", ["Sex", "Least squares", "Through INE's 2050"], rows)


def show(title, headings, rows):
    table = Table(*headings, title=title)
    for row in rows:
        table.add_row(*row)
    Console(width=140, markup=False).print(table)


if __name__ == "__main__":
    scenarios()
    lee_carter()
    logistic_through_ines_figure()

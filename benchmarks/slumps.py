"""The figures on slumps and months in docs/quality.md: `python -m benchmarks.slumps REFERENCE_FOLDER [UNSEEN_FOLDER]`.

Each travel panel of the reference data is scored by a model fitted without it. The unseen folder has tidy CSV files in
`annual/` and `monthly/`, which are only ever scored.
"""

import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.fitting import forecast_fit, rest_of_year_fit
from benchmarks.printing import calibration, show
from benchmarks.reference import (
    monthly_panels,
    panel_in_parts,
    quarterly_house_prices,
    reference_panel,
    reference_panels,
    travel_panels,
)
from monitor import Settings
from monitor.analysis.study import Study
from monitor.method.fitted.chances import boom_chance
from monitor.method.fitted.chances.warning_outcomes import warning_readings
from monitor.method.fitted.forecasts import forecast, trend
from monitor.method.fitted.forecasts.forecast_cases import Cases
from monitor.method.fitted.forecasts.quantiles import held, pinball
from monitor.method.fitted.months import rest_of_year
from monitor.method.growth.slumps import NO_PEAK, Slumps
from monitor.series.panel import Panel

YEARS = range(1, 4)
SHORTEST_HISTORY = 10
AFTER_THE_PANDEMIC = range(2022, 2025)
# The forecasts from this year and earlier do not reach the pandemic.
BEFORE_THE_PANDEMIC = 2016
MONTHS_IN = 6
SUMS = Settings(annual="sum", windows="sustained")


def scores(quantiles, baseline, outcomes):
    return {
        "loss": np.nanmean(pinball(quantiles, outcomes)) / np.nanmean(pinball(baseline, outcomes)),
        "90% held": np.nanmean(held(quantiles, outcomes)),
        "50% held": np.nanmean(held(quantiles[1:-1], outcomes)),
        "cases": outcomes.shape[-1],
    }


def against_plain_trend(cases):
    """Score the forecast against the same model when it reads a slump as any other years."""
    cases = cases.take((cases.values[-SHORTEST_HISTORY:] > 0).all(axis=0))
    if not len(cases):
        return {}
    path = trend.Path.of(np.log(cases.unbroken().values))
    plain = trend.shape(path, forecast.COEFFICIENTS["level"], np.array(YEARS)[:, None]).quantiles()
    return scores(forecast.growth(cases.history, YEARS), plain, cases.growth[: len(YEARS)])


def after_slumps(cases):
    slumps = Slumps.of(cases.history.levels)
    recent = (slumps.latest_peak_row != NO_PEAK) & (slumps.latest_peak_row >= forecast.HISTORY - 6)
    return {
        "from 2022-24": against_plain_trend(cases.take(np.isin(cases.year, AFTER_THE_PANDEMIC))),
        "from 2021": against_plain_trend(cases.take(cases.year == 2021)),
        "other years' slumps": against_plain_trend(cases.take(recent & (cases.year <= BEFORE_THE_PANDEMIC))),
    }


def cut_off(panel, year, months):
    return Study.of(panel.between(range(12 * year + months)), SUMS)


def with_six_months(panel, years):
    """Score each year's forecast from its first months against that from the year before alone."""
    whole = Study.of(panel, SUMS).panel
    totals = dict(zip(zip(whole.names[whole.rows], whole.periods, strict=True), whole.values, strict=True))
    parts = []
    for year in years:
        study = cut_off(panel, year, MONTHS_IN)
        outlook = study.outlook
        outcomes = np.array([[totals.get((name, year), np.nan) for name in study.panel.names]])
        scored = outlook.possible & (outlook.last_year == year - 1) & (outlook.estimate.months == MONTHS_IN)
        without = Study(study.panel, SUMS).outlook
        # A closed site's lower quantiles are zero, which has no logarithm: they stand as one visitor.
        figures = (np.maximum(outlook.quantiles([1]), 1), without.quantiles([1]), outcomes)
        parts.append([np.log(figure[..., scored & (outcomes[0] > 0)]) for figure in figures])
    return scores(*(np.concatenate(figures, axis=-1) for figures in zip(*parts, strict=True)))


def half_years(panel):
    """A row for each series and year that could newly confirm: what six months said, and how it ended."""
    rows = []
    for year in range(panel.months().min() // 12 + 1, (panel.months().max() + 1) // 12):
        ended = {row["series"]: row["state"] for row in cut_off(panel, year, 12).status() if row["period"] == str(year)}
        for row in cut_off(panel, year, MONTHS_IN).status():
            if row["provisional_months"] == MONTHS_IN and row["state"] != "confirmed" and row["series"] in ended:
                rows.append((row["provisional_state"], row["provisional_chance"], ended[row["series"]]))
    return pd.DataFrame(rows, columns=["said", "chance", "ended"])


def foreseen(years):
    called, confirmed = years["said"] == "confirmed", years["ended"] == "confirmed"
    return {
        "confirmations": confirmed.sum(),
        "foreseen": called[confirmed].mean(),
        "calls": called.sum(),
        "right": confirmed[called].mean(),
        "mean chance of a call": years["chance"][called].mean(),
    }


def from_months(panel):
    return {
        "2022-25": with_six_months(panel, range(2022, 2026)),
        "2023-25": with_six_months(panel, range(2023, 2026)),
        "2015-19": with_six_months(panel, range(2015, 2020)),
    }


def recent_warnings(panels):
    """The warnings of 2021-23 that have had three years in which to confirm."""
    readings = warning_readings(Panel.join(panels), SUMS)
    recent = np.isin(readings.state.last, range(2021, 2024))
    chance = boom_chance.chance(readings.state, readings.steps, SUMS)
    return {"warnings": recent.sum(), "promised": chance[recent].sum(), "came": readings.confirmed[recent].sum()}


def show_by_panel(title, by_panel):
    for origins in next(iter(by_panel.values())):
        show(f"{title}, {origins}", pd.DataFrame({name: each[origins] for name, each in by_panel.items()}).T)


def show_provisional(title, years):
    show(f"{title}: new confirmations, from six months", [foreseen(years)])
    show(f"{title}: the provisional state's chance", calibration(years["chance"], years["said"] == years["ended"]))


def left_out(folder):
    general = [Cases.of(panel) for panel in reference_panels(folder).values()]
    travel = {name: Cases.of(panel) for name, panel in travel_panels(folder).items()}
    found = {}
    for name, cases in travel.items():
        others = [other for other in travel.values() if other is not cases]
        with patch.object(forecast, "COEFFICIENTS", forecast_fit.with_rebound(forecast.COEFFICIENTS, general, others)):
            found[name] = after_slumps(cases)
    show_by_panel("Left out, against the plain trend", found)

    every_panel = [*reference_panels(folder).values(), *travel_panels(folder).values()]
    show("In the fit: the sustained rule's warnings of 2021-23", [recent_warnings(every_panel)])

    monthly = monthly_panels(folder)
    examples = {name: rest_of_year_fit.Cases.of(panel) for name, panel in monthly.items()}
    houses = rest_of_year_fit.Cases.of(quarterly_house_prices(folder))
    found, years = {}, []
    for name, panel in monthly.items():
        weights = rest_of_year_fit.fit([houses, *(cases for other, cases in examples.items() if other != name)])
        with patch.object(rest_of_year, "COEFFICIENTS", weights):
            found[name] = from_months(panel)
            years.append(half_years(panel))
    show_by_panel("Left out, six months against none", found)
    show_provisional("Left out", pd.concat(years))


def unseen(folder):
    annual = {path.stem: reference_panel(path) for path in sorted(folder.glob("annual/*.csv"))}
    show_by_panel(
        "Unseen, against the plain trend", {name: after_slumps(Cases.of(each)) for name, each in annual.items()}
    )
    show("Unseen: the sustained rule's warnings of 2021-23", [recent_warnings(list(annual.values()))])
    monthly = {
        path.stem: panel_in_parts(pd.read_csv(path, keep_default_na=False))
        for path in sorted(folder.glob("monthly/*.csv"))
    }
    show_by_panel("Unseen, six months against none", {name: from_months(panel) for name, panel in monthly.items()})
    show_provisional("Unseen", pd.concat(map(half_years, monthly.values())))


if __name__ == "__main__":
    left_out(Path(sys.argv[1]))
    if sys.argv[2:]:
        unseen(Path(sys.argv[2]))

"""The figures on forecasts in docs/quality.md: `python -m benchmarks.forecasts REFERENCE_FOLDER PEERS_PYTHON`.

Each panel is scored by a model fitted without it, in five folds. M3 is only ever scored.
"""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.fitting import forecast_fit
from benchmarks.printing import calibration, show
from benchmarks.reference import panel_in_parts, reference_panels, travel_panels
from benchmarks.slumps import foreseen, half_years
from monitor.method.ahead.outlook import Outlook
from monitor.method.ahead.year_in_progress import Estimate
from monitor.method.fitted.forecasts import forecast
from monitor.method.fitted.forecasts.forecast_cases import SCORED_YEARS, Cases, constant_baseline
from monitor.method.fitted.forecasts.quantiles import held, pinball
from monitor.series.panel import Panel

FOLDS, SAMPLE, SHORTEST_HISTORY = 5, 2500, 8
WORLD_BANK = ("growth/", "panels/air_pass", "panels/mobile", "panels/population", "panels/tourist")
LATER_YEARS = range(6, 11)
MULTIPLES = (1.1, 1.25, 1.5, 2, 3)


def peers(python, command, given=None):
    script = Path(__file__).with_name("forecast_peers.py")
    done = subprocess.run(
        [python, script, command], input=json.dumps(given), stdout=subprocess.PIPE, text=True, check=True
    )
    return json.loads(done.stdout)


def whole_histories(panel, cases):
    """Give each origin's values since its last break, all of which the peers see."""
    return [values[np.isfinite(values)].tolist() for values in panel.unbroken(cases.origin, 80).T]


def world_bank_sets(panels):
    """Yield each set's name, and the fold, the whole history and the case of each sampled origin."""
    names = [name for name in panels if name.startswith(WORLD_BANK)]
    panel = Panel.join([panels[name] for name in names])
    folds = np.repeat(
        [list(panels).index(name) % FOLDS for name in names], [len(panels[name].values) for name in names]
    )
    cases = Cases.of(panel)
    cases = cases.take((cases.values[-SHORTEST_HISTORY:] > 0).all(axis=0))
    rates = np.diff(np.log(cases.values[-5:]), axis=0)
    scored = np.isfinite(cases.growth[4])
    fast = (rates > 0).all(axis=0) & (rates.mean(axis=0) >= np.log(1.1))
    for name, eligible in (("World Bank, any year", scored), ("World Bank, after four fast years", scored & fast)):
        sample = cases.take(np.random.default_rng(0).choice(np.flatnonzero(eligible), SAMPLE, replace=False))
        yield name, folds[sample.origin], whole_histories(panel, sample), sample


def side_by_side(series):
    """Lay M3's series out as columns, each padded at its end."""
    return pd.DataFrame({f"N{n}": pd.Series(past + ahead) for n, (past, ahead) in enumerate(series)})


def m3_set(series):
    panel = Panel.from_matrix(side_by_side(series).to_numpy().T)
    cases = Cases.of(panel)
    cases = cases.take(np.isin(cases.origin, panel.offsets[:-1] + [len(past) - 1 for past, _ in series]))
    return "M3 yearly", np.full(len(cases), FOLDS), whole_histories(panel, cases), cases


def left_out(models, folds, work):
    """Do the work under each model, keeping each origin's result from the model that never saw its panel."""
    results = []
    for model in models:
        with patch.object(forecast, "COEFFICIENTS", model):
            results.append(work())
    return np.choose(folds, results)


def compare(name, cases, ours, others):
    """Show each forecaster's loss, as a multiple of the best peer's, and how often its 90% interval held."""
    outcomes = cases.growth[:5]
    losses = {peer: np.nanmean(pinball(quantiles, outcomes), axis=1) for peer, quantiles in others.items()}
    best = min(losses, key=lambda peer: losses[peer].mean())
    forecasters = {"ours": ours, "constant": constant_baseline(SCORED_YEARS)} | others
    rows = {}
    for title, quantiles in forecasters.items():
        loss = pinball(quantiles, outcomes).mean(axis=1)
        inside = held(quantiles, outcomes).mean(axis=1)
        rows[f"{title}: loss"] = [*(loss / losses[best]), loss.mean() / losses[best].mean()]
        rows[f"{title}: held"] = [*inside, inside.mean()]
    table = pd.DataFrame(rows, [*SCORED_YEARS, "all"]).T
    show(f"{name}, {len(cases):,} origins, by years ahead, against {best}", table)


def chances(name, models, folds, cases):
    def outlook():
        unmarked = np.zeros(len(cases), dtype=bool)
        return Outlook(cases.values, cases.year, Estimate.none(len(cases), np.inf), unmarked, unmarked)

    levels = [multiple * cases.values[-1] for multiple in MULTIPLES]
    reached = [left_out(models, folds, lambda at=level: outlook().chance_of_reaching(at)[:5]) for level in levels]
    outcomes = [cases.outcomes("highest")[:5] >= np.log(multiple) for multiple in MULTIPLES]
    show(f"{name}: reaching a level", calibration(np.ravel(reached), np.ravel(outcomes)))
    risen = left_out(models, folds, lambda: outlook().chance_of_rise())
    show(f"{name}: half as high again", calibration(risen, cases.growth[4] >= np.log(forecast.RISE)))


def later_years(name, models, folds, cases):
    """The peers are not asked this far, so the constant baseline is the yardstick."""
    outcomes = cases.growth[len(SCORED_YEARS) :]
    ours = left_out(models, folds, lambda: forecast.growth(cases.history, LATER_YEARS))
    loss, baseline = (np.nanmean(pinball(each, outcomes), axis=1) for each in (ours, constant_baseline(LATER_YEARS)))
    rows = {"loss": loss / baseline, "held": np.nanmean(held(ours, outcomes), axis=1)}
    show(f"{name}, later years, against the constant", pd.DataFrame(rows, LATER_YEARS).T)


def year_in_progress(monthly):
    m3 = side_by_side(monthly)
    m3.index = pd.period_range("1980-01", periods=len(m3), freq="M")  # the package gives no dates
    show("New confirmations in M3's monthly series, from six months", [foreseen(half_years(panel_in_parts(m3)))])


def main(folder, python):
    panels = reference_panels(Path(folder))
    every = [Cases.of(panel) for panel in panels.values()]
    travel = [Cases.of(panel) for panel in travel_panels(Path(folder)).values()]
    others = [[cases for n, cases in enumerate(every) if n % FOLDS != fold] for fold in range(FOLDS)]
    models = [forecast_fit.fit(general, travel) for general in others]
    models.append(forecast.COEFFICIENTS)
    m3 = peers(python, "m3")
    year_in_progress(m3["monthly"])
    for name, folds, histories, cases in [*world_bank_sets(panels), m3_set(m3["yearly"])]:
        answers = peers(python, "peers", histories)
        others = {peer: np.transpose(quantiles, (1, 2, 0)) for peer, quantiles in answers.items()}
        ours = left_out(models, folds, partial(forecast.growth, cases.history, SCORED_YEARS))
        compare(name, cases, ours, others)
        chances(name, models, folds, cases)
        if np.isfinite(cases.growth[-1]).any():
            later_years(name, models, folds, cases)


if __name__ == "__main__":
    main(*sys.argv[1:])

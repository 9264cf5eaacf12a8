"""The figures in docs/quality.md: `python -m benchmarks.quality PANEL.csv ... [--unseen PANEL.csv ...]`.

The panels are those that the probability model was fitted on; `--unseen` ones are only scored.
"""

import argparse
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import monitor
from benchmarks.fitting import warning_chance_fit
from benchmarks.printing import show
from benchmarks.reference import reference_panel
from monitor.analysis.one_series import gsadf as gsadf_test
from monitor.analysis.one_series.projection import Trend
from monitor.analysis.study import Study
from monitor.analysis.trials import backtesting
from monitor.method.detector import Trace
from monitor.method.detector_state import DetectorState
from monitor.method.fitted.chances import warning_chance
from monitor.method.fitted.chances.warning_outcomes import brier_skill, warning_readings
from monitor.method.rules import RULES
from monitor.method.scan import drive
from monitor.method.states import CONFIRMED
from monitor.method.windows.registry import finder_of
from monitor.series.panel import Panel, cell_codes
from tests.support import planted

DEFAULT = monitor.Settings()


def rules_on_real_data(panel):
    """Show each rule's backtest, and how many series any two of the rules and GSADF both call."""
    studies = {rule: Study(panel, monitor.Settings(windows=rule)) for rule in RULES}
    show(
        "Backtest",
        pd.concat({rule: backtesting.backtest(study).set_index("measure") for rule, study in studies.items()}, axis=1),
    )
    called = {
        rule: np.isin(np.arange(len(panel)), study.replay.events.row[study.replay.events.kind == "confirmed"])
        for rule, study in studies.items()
    }
    opinions = gsadf_test.opinions(studies["paper"], gsadf_test.Test())
    called["gsadf"] = np.array([bool(each.summary["explosive"]) for each in opinions])
    show(
        f"Series called by both, of {len(panel)}",
        {one: {other: (called[one] & called[other]).sum() for other in called} for one in called},
    )


def scored(panel, coefficients=warning_chance.COEFFICIENTS):
    """Give each warning's probability and outcome, with the terms of a plain logistic regression."""
    readings = warning_readings(panel, DEFAULT)
    with patch.object(warning_chance, "COEFFICIENTS", coefficients):
        chance = finder_of(DEFAULT).chance(readings.state, readings.figures, readings.steps, DEFAULT)
    terms = warning_chance.features(readings.state, readings.figures, readings.steps, DEFAULT)
    plain = {
        "constant": 1.0,
        "run": readings.state.run.astype(float),
        "pace": terms["pace"],
        "lgs": readings.figures.lgs,
        "noise": terms["recent_noise"],
    }
    return pd.DataFrame(
        {"chance": chance, "outcome": readings.confirmed.astype(float), "raised": readings.raised} | plain
    )


def with_plain_logistic(training, test):
    """Add to `test` the chances of one logistic regression, fitted to `training` by Newton's method."""
    x, new = (each[["constant", "run", "pace", "lgs", "noise"]].to_numpy() for each in (training, test))
    weights = np.zeros(x.shape[1])
    for _ in range(30):
        fitted = 1 / (1 + np.exp(-x @ weights))
        weights += np.linalg.solve(
            x.T * fitted * (1 - fitted) @ x + 1e-3 * np.eye(len(weights)),
            x.T @ (training["outcome"].to_numpy() - fitted),
        )
    return test.assign(plain=1 / (1 + np.exp(-new @ weights)))


def skills(tables):
    def row(table):
        raised = table[table["raised"]]
        figures = {
            "warnings": len(raised),
            "confirmed": raised["outcome"].mean(),
            "mean chance": raised["chance"].mean(),
        }
        for model in ("chance", "plain"):
            figures |= {
                f"{model} {when}": brier_skill(rows[model], rows["outcome"])
                for when, rows in (("raised", raised), ("every", table))
            }
        return figures

    return pd.DataFrame({name: row(table) for name, table in (tables | {"pooled": pd.concat(tables)}).items()}).T


def probabilities(panels, unseen):
    """Show the Brier skill of the warnings' chances, on panels that are left out and on unseen ones."""
    examples = {name: warning_chance_fit.examples(panel) for name, panel in panels.items()}
    simulated = warning_chance_fit.simulated_examples()
    seen = {name: scored(panel) for name, panel in panels.items()}
    held_out = {}
    for name, panel in panels.items():
        others = [other for other in panels if other != name]
        fitted = warning_chance_fit.fit([*(examples[other] for other in others), simulated])
        held_out[name] = with_plain_logistic(pd.concat(seen[other] for other in others), scored(panel, fitted))
    show("Brier skill, leaving one panel out", skills(held_out))
    if unseen:
        show(
            "Brier skill on unseen panels",
            skills({name: with_plain_logistic(pd.concat(seen), scored(panel)) for name, panel in unseen.items()}),
        )


def projection_coverage(panel):
    """Show how often a projection's interval held, from every period in which a series stood confirmed."""
    rows = []
    states = []

    def watch(stepped, state):
        confirmed = np.flatnonzero(state.phase == CONFIRMED)
        rows.append(stepped[confirmed])
        states.append(state[confirmed])

    longest_first = np.argsort(-panel.counts, kind="stable")
    drive(panel, DEFAULT, DetectorState.fresh(panel.frequency, DEFAULT), longest_first, Trace(), watch)
    state = DetectorState.join(states)
    values = pd.Series(panel.values, cell_codes(panel.rows, panel.periods))
    origins = cell_codes(np.concatenate(rows), state.last)
    trend = Trend.of(Study(panel, DEFAULT), state)
    table = {}
    for years in (1, 3, 5):
        actual = values.reindex(origins + years).to_numpy() / values[origins].to_numpy()
        _, low, high = trend.factors(years, 0.9)
        known = np.isfinite(actual)
        held = (low <= actual) & (actual <= high)
        lasted = np.isin(origins + np.arange(1, years + 1)[:, None], origins).all(axis=0)
        table[years] = {
            "cases": known.sum(),
            "held": held[known].mean(),
            "fell short": (actual < low)[known].mean(),
            "still confirmed": lasted.sum(),
            "held then": held[lasted].mean(),
        }
    show("Coverage of the 90% projection interval, by years ahead", table)


def planted_cases():
    """Show how often `leadlag` and `components` find what was planted."""
    random = np.random.default_rng(2026)

    def finds(lead):
        found = monitor.leadlag(planted.leader_and_follower(random, lead)).query("verdict == 'leads'")
        return "A" in found["leader"].tolist() if lead else len(found) > 0

    cases = {"independent": None, "two-year lead": 2}
    show(
        "Share of pairs with a finding",
        {name: [np.mean([finds(lead) for _ in range(500)])] for name, lead in cases.items()},
    )

    def right(count, members, others):
        tables = (monitor.components(planted.panel_with_components(random, count, members, others)) for _ in range(200))
        return np.mean([table["component"].nunique() == count for table in tables])

    designs = {
        "8 members, others at any time": (8, True),
        "5 members, others quiet": (5, False),
        "5 members, others at any time": (5, True),
    }
    show(
        "Share of panels with the right count, by planted count",
        {name: [right(count, *design) for count in range(4)] for name, design in designs.items()},
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panels", nargs="+", type=Path)
    parser.add_argument("--unseen", nargs="*", type=Path, default=[])
    arguments = parser.parse_args()
    panels = {path.stem: reference_panel(path) for path in arguments.panels}
    unseen = {path.stem: reference_panel(path) for path in arguments.unseen}
    everything = Panel.join(list(panels.values()))
    show("The paper's tables", monitor.simulate(replications=50_000))
    show("Planted take-offs", monitor.backtest(simulated=True))
    rules_on_real_data(everything)
    probabilities(panels, unseen)
    projection_coverage(everything)
    planted_cases()

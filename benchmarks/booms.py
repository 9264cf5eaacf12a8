"""The figures on booms in docs/quality.md: `python -m benchmarks.booms REFERENCE_FOLDER`."""

import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.fitting import boom_chance_fit
from benchmarks.printing import calibration, show
from benchmarks.reference import reference_panels
from monitor import Settings
from monitor.analysis.study import Study
from monitor.analysis.trials import backtesting
from monitor.analysis.trials.yardstick import Tally, Yardstick
from monitor.desk.inputs.studies import studies
from monitor.method.fitted.chances import logistic
from monitor.method.fitted.chances.warning_outcomes import brier_skill
from monitor.series.panel import Panel

# Other publishers' panels, which had no part in the design of the rule.
UNSEEN = [
    "dbnomics/CEPII_CHELEM-TRADE-CHEL.json",
    "imf_weo/WEO_Data_2022-10.xls",
    "oecd/sdmx_csv_AV_AN_WAGE.csv",
    "wb_databank/internet_default_years_Data.csv",
]
CANDIDATES = [
    Settings(windows="sustained", pace=pace, jump_share=jump, slow_share=slow)
    for pace, jump, slow in product((0.09, 0.1, 0.11), (0.4, 0.45, 0.5, 0.6), (0.2, 1 / 3, 0.5))
]
AIMS = {"caught": 0.95, "in_time": 0.85, "right": 0.80, "follow_through": 0.55}


def measures(*tallies):
    """Pool these tallies, and give their measures with the counts behind them."""
    total = Tally(*np.sum(tallies, axis=0))
    shares = {name: value for name, (value, _) in total.measures().items()}
    return shares | {"booms": total.booms, "calls": total.calls}


def every_rule(title, panels):
    """Show how well each rule catches these panels' booms."""
    tallies = Yardstick.of(Panel.join(panels)).every_rule(Settings())
    show(title, pd.DataFrame({rule: measures(tally) for rule, tally in tallies.items()}).T)


def shortfall(tallies):
    """Say by how much the pooled tallies miss the aim that they miss most."""
    pooled = measures(*tallies)
    return max(aim - pooled[name] for name, aim in AIMS.items())


def left_out(panels):
    """Score each panel with the constants that fall least short of the aims on all the others."""
    yardsticks = [Yardstick.of(panel) for panel in panels]
    by_candidate = []
    for settings in CANDIDATES:
        by_candidate.append([yardstick.tally(yardstick.confirmed(settings)) for yardstick in yardsticks])
    chosen = []
    for place in range(len(panels)):
        shortfalls = [shortfall(np.delete(tallies, place, axis=0)) for tallies in by_candidate]
        chosen.append(by_candidate[np.argmin(shortfalls)][place])
    show("The sustained rule, with its constants chosen without each panel", [measures(*chosen)])


def warnings(panels):
    """Show how many booms the sustained rule warns of, and how many of its warnings come true."""
    table = backtesting.backtest(Study(Panel.join(panels), Settings(windows="sustained"))).set_index("measure")
    show("Its warnings", table.loc[["recall", "recall_two_years_ahead", "precision"]])


def chances(panels):
    """Show the calibration of the warnings' chances, each from a model that was fitted without its panel."""
    examples = [boom_chance_fit.examples(panel) for panel in panels]
    chance = []
    outcome = []
    for place, terms in enumerate(examples):
        at_default_pace = {name: values[terms["weight"] == 1] for name, values in terms.items()}
        coefficients = boom_chance_fit.fit(examples[:place] + examples[place + 1 :])
        chance += logistic.predict(at_default_pace, coefficients).tolist()
        outcome += at_default_pace["outcome"].tolist()
    skill = brier_skill(np.array(chance), np.array(outcome))
    show(f"Its warnings' chances, leaving one panel out (Brier skill {skill:.2f})", calibration(chance, outcome))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    panels = list(reference_panels(folder).values())
    every_rule("On the thirty panels", panels)
    every_rule("On unseen panels", [studies(folder / "data/published" / name, {})[0].panel for name in UNSEEN])
    left_out(panels)
    warnings(panels)
    chances(panels)

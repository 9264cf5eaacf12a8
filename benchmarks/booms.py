"""The figures on booms in docs/quality.md: `python -m benchmarks.booms REFERENCE_FOLDER`."""

import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.printing import calibration, show
from benchmarks.reference import reference_panels
from monitor import Settings
from monitor.analysis.study import Study
from monitor.analysis.trials import backtesting
from monitor.analysis.trials.yardstick import Tally, Yardstick
from monitor.api.inputs import studies
from monitor.method.fitted.chances import boom_chance_fit, logistic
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
    total = Tally(*np.sum(tallies, axis=0))
    return {name: value for name, (value, _) in total.measures().items()} | {"booms": total.booms, "calls": total.calls}


def every_rule(title, panels):
    tallies = Yardstick.of(Panel.join(panels)).every_rule(Settings())
    show(title, pd.DataFrame({rule: measures(tally) for rule, tally in tallies.items()}).T)


def left_out(panels):
    """Each panel is scored with the constants that fall least short of the aims on all the others."""
    sticks = [Yardstick.of(panel) for panel in panels]
    tallies = np.array([[stick.tally(stick.confirmed(each)) for stick in sticks] for each in CANDIDATES])

    def shortfall(own):
        return max(aim - measures(*own)[name] for name, aim in AIMS.items())

    chosen = [min(tallies, key=lambda own, n=n: shortfall(np.delete(own, n, axis=0)))[n] for n in range(len(panels))]
    show("The sustained rule, with its constants chosen without each panel", [measures(*chosen)])


def warnings(panels):
    found = backtesting.backtest(Study(Panel.join(panels), Settings(windows="sustained"))).set_index("measure")
    show("Its warnings", found.loc[["recall", "recall_two_years_ahead", "precision"]])


def chances(panels):
    examples, chance, outcome = [boom_chance_fit.examples(panel) for panel in panels], [], []
    for n, own in enumerate(examples):
        default = {name: values[own["weight"] == 1] for name, values in own.items()}
        chance += logistic.predict(default, boom_chance_fit.fit(examples[:n] + examples[n + 1 :])).tolist()
        outcome += default["outcome"].tolist()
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

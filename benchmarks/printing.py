"""Tables that the quality benchmarks share."""

import numpy as np
import pandas as pd


def show(title, table):
    print(f"\n## {title}\n\n{pd.DataFrame(table).round(3).to_string()}", flush=True)


def calibration(chance, outcome):
    """Set the mean chance beside the outcome, in each fifth of the range."""
    cases = pd.DataFrame({"chance": chance, "outcome": np.asarray(outcome, dtype=float)})
    fifths = cases.groupby(np.minimum(cases["chance"].to_numpy() // 0.2, 4) / 5)
    return fifths.mean().assign(cases=fifths.size())

"""The paper's Tables 1 and 2, simulated afresh and set beside its figures."""

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis.trials.simulation import ratios
from monitor.analysis.trials.simulation.ratios import Ratio
from monitor.analysis.trials.simulation.regimes import LENGTH, OF_THE_PAPER, Size
from monitor.method.settings import Settings
from monitor.results import frames

# How many series the paper drew of each regime.
PAPER_REPLICATIONS = 500
SETTINGS = Settings.of(preset="paper", calibration_length=LENGTH)

# A figure is reproduced if it is within so many standard errors of the paper's.
_STANDARD_ERRORS = 3
# The paper's figures are rounded to three decimals.
_PAPER_ROUNDING = 0.0005
# Only a figure in percent gets this much from one replication, whose every case counts 100.
_SURELY_PERCENT = 50
# A share of 0 or 100 shows no error, but could be three of the paper's counts off. This is that, in percent.
_COUNTING_SLACK = 300 / PAPER_REPLICATIONS

# The statistics of each table, in the order of the paper's figures below. None is a figure that it does not give.
_STATISTICS = {
    1: ("episodes", "no_episode", "gate_pass", "nc_pass", "ncp_pass", "lgs_pass", "mean_lgs", "mild_or_above"),
    2: ("mean_jaccard", "jaccard_pass", "mean_spearman", "classified"),
}
PAPER: dict[str, tuple[float | None, ...]] = {
    "strong": (2.00, 0, 100, 100, 100, 100, 0.997, None),
    "mild": (1.83, 2.2, 96.7, 100, 100, 96.7, 0.921, None),
    "unit_root": (0.35, 68.6, 0, 77.1, 75.4, 0, 0.009, 0),
    "i2": (1.46, 12.8, 29.8, 90.9, 100, 32.6, 0.338, 4.3),
    "pair_strong": (1, 100, 0.525, 70),
    "pair_mild": (0.289, 14, 0.292, 3.4),
    "pair_independent": (0, 0, None, 0),
    "pair_i2": (0.250, 10.7, None, 0),
}
# These stay apart however long the run, so a short run's luck does not count as reproducing them.
KNOWN_GAPS = {
    "i2": ("nc_pass", "ncp_pass", "mild_or_above"),
    "pair_strong": ("classified",),
    "pair_mild": ("jaccard_pass", "mean_spearman", "classified"),
}


def simulate(replications: int = PAPER_REPLICATIONS, seed: int = 0) -> pd.DataFrame:
    """Return a row for each figure of the two tables, with shares in percent.

    `reproduced` allows three standard errors, ours and the paper's together.
    """
    random = np.random.default_rng(seed)
    size = Size(replications)
    rows = []
    for regime, process in progress.track(list(OF_THE_PAPER.items()), "Simulating"):
        found = ratios.measured(process.draw(random, size), SETTINGS)
        table = len(process.roots)
        for statistic, paper in zip(_STATISTICS[table], PAPER[regime], strict=True):
            ratio = found[statistic]
            reproduced = None
            if paper is not None and ratio.cases:
                reproduced = _is_close(ratio, paper) and statistic not in KNOWN_GAPS.get(regime, ())
            figures = {"value": ratio.value, "paper": paper, "standard_error": ratio.standard_error}
            figures |= {"reproduced": reproduced, "table": table, "cases": ratio.cases}
            rows.append({"regime": regime, "statistic": statistic, **figures})
    frame = pd.DataFrame(rows).drop(columns="cases").astype({"paper": float, "reproduced": "boolean"})
    few = ratios.with_few_cases(rows)
    return frames.with_settings(frame, "simulate", {None: SETTINGS}, seed=seed, few_cases=few, **size._asdict())


def _is_close(ratio: Ratio, paper: float) -> bool:
    """Say whether our figure is no further from the paper's than it may be by chance alone."""
    with_papers_error = np.sqrt(1 + len(ratio.numerators) / PAPER_REPLICATIONS)
    tolerance = _STANDARD_ERRORS * ratio.standard_error * with_papers_error + _PAPER_ROUNDING
    may_be_a_share = ratio.numerators.max() > _SURELY_PERCENT or ratio.value == 0
    if may_be_a_share:
        tolerance += _COUNTING_SLACK
    return bool(abs(ratio.value - paper) <= tolerance)

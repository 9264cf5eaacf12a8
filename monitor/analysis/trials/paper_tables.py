"""The paper's Tables 1 and 2, simulated afresh and set beside its figures."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis.comparisons import coexplosion, overlaps
from monitor.method.findings import Episodes
from monitor.method.fitted import simulated_series
from monitor.method.fitted.simulated_series import BURN_IN, MILD_ROOT, SIGMA, STRONG_ROOT
from monitor.method.scan import scan
from monitor.method.settings import Settings
from monitor.results.frames import span_labels
from monitor.series.arrays import Array, at_least
from monitor.series.panel import Panel

LENGTH = 80
PAPER_REPLICATIONS = 500
FEWEST_CASES = 10
SETTINGS = Settings.of(preset="paper", calibration_length=LENGTH)

# The root of each regime's series; None is I(2).
SINGLES = {"strong": STRONG_ROOT, "mild": MILD_ROOT, "unit_root": 1.0, "i2": None}
PAIRS = {
    "pair_strong": (STRONG_ROOT, STRONG_ROOT, 0.8),
    "pair_mild": (STRONG_ROOT, MILD_ROOT, 0.8),
    "pair_independent": (STRONG_ROOT, STRONG_ROOT, 0.0),
    "pair_i2": (None, None, 0.0),
}
_TABLE_1 = ("episodes", "no_episode", "gate_pass", "nc_pass", "ncp_pass", "lgs_pass", "mean_lgs", "mild_or_above")
_TABLE_2 = ("mean_jaccard", "jaccard_pass", "mean_spearman", "classified")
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

Ratio = tuple[Array, Array]


def simulate(replications: int = PAPER_REPLICATIONS, seed: int = 0) -> pd.DataFrame:
    """Shares are in percent. `reproduced` allows three standard errors, ours and the paper's together."""
    random, rows = np.random.default_rng(seed), []
    for regime in progress.track(list(PAPER), "Simulating"):
        shocks = random.normal(0, SIGMA, (2, replications, BURN_IN + LENGTH))
        single = regime in SINGLES
        ratios = _single(SINGLES[regime], shocks[0]) if single else _pair(regime, shocks)
        for statistic, paper, ratio in zip(_TABLE_1 if single else _TABLE_2, PAPER[regime], ratios, strict=True):
            rows.append(
                {"regime": regime, "statistic": statistic}
                | _beside(ratio, paper, statistic in KNOWN_GAPS.get(regime, ()))
                | {"table": 2 - single}
            )
    return pd.DataFrame(rows).astype({"paper": float, "reproduced": "boolean"})


def _beside(ratio: Ratio, paper: float | None, known_gap: bool) -> dict[str, Any]:
    """A ratio of sums over replications, whose error allows for episodes of one series being alike."""
    top, bottom = ratio
    if not bottom.sum():
        return {"value": np.nan, "paper": paper, "standard_error": np.nan, "reproduced": None}
    value = top.sum() / bottom.sum()
    error = np.sqrt(((top - value * bottom) ** 2).sum()) / bottom.sum()
    if np.count_nonzero(bottom) < FEWEST_CASES:
        # So few can agree by luck, and show no error at all: allow each to be off by the figure's whole size.
        error = max(error, max(abs(value), 1) / np.sqrt(np.count_nonzero(bottom)))
    # A share of 0 or 100 shows no error, but could be one count off; and the paper's figures are rounded.
    slack = (
        3 * error * np.sqrt(1 + len(top) / PAPER_REPLICATIONS)
        + 0.0005
        + (top.max() > 50 or value == 0) * 300 / PAPER_REPLICATIONS
    )
    reproduced = None if paper is None else bool(abs(value - paper) <= slack) and not known_gap
    return {"value": value, "paper": paper, "standard_error": error, "reproduced": reproduced}


def _levels(root: float | None, shocks: Array) -> Array:
    return (
        simulated_series.twice_summed(shocks[:, :LENGTH])
        if root is None
        else simulated_series.autoregression(root, shocks)
    )


def _episodes(levels: Array) -> Episodes:
    return scan(Panel.from_matrix(levels), SETTINGS, judging=False).episodes


def _single(root: float | None, shocks: Array) -> Iterator[Ratio]:
    episodes, everyone = _episodes(_levels(root, shocks)), np.ones(len(shocks))

    def summed(values: Array | None = None) -> Array:
        return np.bincount(episodes.row, values, minlength=len(shocks))

    yield summed(), everyone
    yield 100.0 * (summed() == 0), everyone
    yield 100 * summed(episodes.passed), summed()
    for name, threshold in (("nc", SETTINGS.min_nc(1)), ("ncp", SETTINGS.min_ncp), ("lgs", SETTINGS.gate)):
        yield 100 * summed(at_least(getattr(episodes, name), threshold)), summed()
    yield summed(episodes.lgs), summed()
    yield 100.0 * (summed(episodes.grade != "None") > 0), everyone


def _pair(regime: str, shocks: Array) -> Iterator[Ratio]:
    *roots, correlation = PAIRS[regime]
    count = shocks.shape[1]
    a = _levels(roots[0], shocks[0])
    b = _levels(roots[1], correlation * shocks[0] + np.sqrt(1 - correlation**2) * shocks[1])
    if regime == "pair_independent":
        a[:, LENGTH // 2 :] = b[:, : LENGTH // 2] = np.nan
    episodes = _episodes(np.concatenate([a, b]))
    episodes = episodes[episodes.passed]
    one, other = overlaps.within(episodes.row + count, episodes.row)
    found = coexplosion.compare(episodes, span_labels(episodes), np.arange(len(episodes)), one, other, 2 * count)
    defined = np.asarray((np.bincount(episodes.row, minlength=2 * count).reshape(2, count) > 0).all(axis=0))

    def spread(values: Array) -> Array:
        return np.bincount(found.a, np.nan_to_num(values), minlength=count)

    yield spread(found.jaccard), defined
    yield 100 * spread(at_least(found.jaccard, coexplosion.MIN_JACCARD)), defined
    yield spread(found.spearman), spread(np.isfinite(found.spearman))
    yield 100 * spread(found.verdict == 0), np.ones(count)

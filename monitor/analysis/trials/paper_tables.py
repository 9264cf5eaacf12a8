"""The paper's Tables 1 and 2, simulated afresh and set beside its figures."""

from typing import NamedTuple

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
from monitor.results.rows import Row
from monitor.series.arrays import Array, at_least
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL

# The length of the paper's series, and how many it drew of each regime.
LENGTH = 80
PAPER_REPLICATIONS = 500
SETTINGS = Settings.of(preset="paper", calibration_length=LENGTH)

# Fewer replications with a case than this can agree by luck, and show no error at all.
FEWEST_CASES = 10
# A figure is reproduced if it is within so many standard errors of the paper's.
_STANDARD_ERRORS = 3
# The paper's figures are rounded to three decimals.
_PAPER_ROUNDING = 0.0005
# Only a figure in percent gets this much from one replication, whose every case counts 100.
_SURELY_PERCENT = 50
# A share of 0 or 100 shows no error, but could be three of the paper's counts off. This is that, in percent.
_COUNTING_SLACK = 300 / PAPER_REPLICATIONS


class PairRegime(NamedTuple):
    """How a pair of series is drawn. A root of None gives an I(2) series."""

    root_a: float | None
    root_b: float | None
    correlation: float  # of their shocks


# The root of each regime's series; None is I(2).
SINGLES = {"strong": STRONG_ROOT, "mild": MILD_ROOT, "unit_root": 1.0, "i2": None}
PAIRS = {
    "pair_strong": PairRegime(STRONG_ROOT, STRONG_ROOT, 0.8),
    "pair_mild": PairRegime(STRONG_ROOT, MILD_ROOT, 0.8),
    "pair_independent": PairRegime(STRONG_ROOT, STRONG_ROOT, 0.0),
    "pair_i2": PairRegime(None, None, 0.0),
}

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


class Ratio(NamedTuple):
    """A figure that is the ratio of two sums, with each replication's part of both."""

    numerators: Array
    denominators: Array


def simulate(replications: int = PAPER_REPLICATIONS, seed: int = 0) -> pd.DataFrame:
    """Return a row for each figure of the two tables, with shares in percent.

    `reproduced` allows three standard errors, ours and the paper's together.
    """
    random = np.random.default_rng(seed)
    rows = []
    for regime in progress.track(list(PAPER), "Simulating"):
        shocks = random.normal(0, SIGMA, (2, replications, BURN_IN + LENGTH))
        if regime in SINGLES:
            table = 1
            ratios = _single_ratios(SINGLES[regime], shocks[0])
        else:
            table = 2
            ratios = _pair_ratios(regime, shocks)
        for statistic, paper in zip(_STATISTICS[table], PAPER[regime], strict=True):
            is_known_gap = statistic in KNOWN_GAPS.get(regime, ())
            comparison = _compare_with_paper(ratios[statistic], paper, is_known_gap)
            rows.append({"regime": regime, "statistic": statistic, **comparison, "table": table})
    return pd.DataFrame(rows).astype({"paper": float, "reproduced": "boolean"})


def _compare_with_paper(ratio: Ratio, paper: float | None, is_known_gap: bool) -> Row:
    """Return the cells that set our figure beside the paper's."""
    if not ratio.denominators.sum():
        return {"value": np.nan, "paper": paper, "standard_error": np.nan, "reproduced": None}
    value = ratio.numerators.sum() / ratio.denominators.sum()
    error = _standard_error(ratio, value)
    reproduced = None
    if paper is not None:
        is_close = bool(abs(value - paper) <= _tolerance(ratio, value, error))
        reproduced = is_close and not is_known_gap
    return {"value": value, "paper": paper, "standard_error": error, "reproduced": reproduced}


def _standard_error(ratio: Ratio, value: float) -> float:
    """Estimate a ratio's error from whole replications, which allows for episodes of one series being alike."""
    residuals = ratio.numerators - value * ratio.denominators
    error = np.sqrt((residuals**2).sum()) / ratio.denominators.sum()
    cases = np.count_nonzero(ratio.denominators)
    if cases < FEWEST_CASES:
        # Allow each of so few to be off by the figure's whole size.
        error = max(error, max(abs(value), 1) / np.sqrt(cases))
    return float(error)


def _tolerance(ratio: Ratio, value: float, error: float) -> float:
    """Return how far our figure may be from the paper's by chance alone."""
    with_papers_error = np.sqrt(1 + len(ratio.numerators) / PAPER_REPLICATIONS)
    tolerance = _STANDARD_ERRORS * error * with_papers_error + _PAPER_ROUNDING
    may_be_a_share = ratio.numerators.max() > _SURELY_PERCENT or value == 0
    if may_be_a_share:
        tolerance += _COUNTING_SLACK
    return float(tolerance)


def _single_ratios(root: float | None, shocks: Array) -> dict[str, Ratio]:
    """Simulate one regime of Table 1, and return its figures by name."""
    replications = len(shocks)
    episodes = _episodes(_levels(root, shocks))
    one_each = np.ones(replications)
    episode_counts = np.bincount(episodes.row, minlength=replications)

    def sum_by_series(values: Array) -> Array:
        return np.bincount(episodes.row, values, minlength=replications)

    def percent_of_episodes(holds: Array) -> Ratio:
        return Ratio(100 * sum_by_series(holds), episode_counts)

    def percent_of_series(holds: Array) -> Ratio:
        return Ratio(np.where(holds, 100.0, 0.0), one_each)

    return {
        "episodes": Ratio(episode_counts, one_each),
        "no_episode": percent_of_series(episode_counts == 0),
        "gate_pass": percent_of_episodes(episodes.passed),
        "nc_pass": percent_of_episodes(at_least(episodes.nc, SETTINGS.min_nc(ANNUAL))),
        "ncp_pass": percent_of_episodes(at_least(episodes.ncp, SETTINGS.min_ncp)),
        "lgs_pass": percent_of_episodes(at_least(episodes.lgs, SETTINGS.gate)),
        "mean_lgs": Ratio(sum_by_series(episodes.lgs), episode_counts),
        "mild_or_above": percent_of_series(sum_by_series(episodes.grade != "None") > 0),
    }


def _pair_ratios(regime: str, shocks: Array) -> dict[str, Ratio]:
    """Simulate one regime of Table 2, and return its figures by name."""
    replications = shocks.shape[1]
    series_count = 2 * replications
    episodes = _episodes(_pair_levels(regime, shocks))
    episodes = episodes[episodes.passed]

    # The series in row `i` is paired with that in row `i + replications`.
    one, other = overlaps.equal_positions(episodes.row + replications, episodes.row)
    separate_runs = np.arange(len(episodes))
    pairs = coexplosion.compare(episodes, span_labels(episodes), separate_runs, one, other, series_count)
    has_episodes = np.bincount(episodes.row, minlength=series_count) > 0
    both_have_episodes = has_episodes[:replications] & has_episodes[replications:]

    def by_replication(values: Array) -> Array:
        """Place each pair's value at its replication. One without a match, or with NaN, gets 0."""
        return np.bincount(pairs.a, np.nan_to_num(values), minlength=replications)

    jaccard_passes = at_least(pairs.jaccard, coexplosion.MIN_JACCARD)
    co_explosive = pairs.verdict == coexplosion.CO_EXPLOSIVE
    return {
        "mean_jaccard": Ratio(by_replication(pairs.jaccard), both_have_episodes),
        "jaccard_pass": Ratio(100 * by_replication(jaccard_passes), both_have_episodes),
        "mean_spearman": Ratio(by_replication(pairs.spearman), by_replication(np.isfinite(pairs.spearman))),
        "classified": Ratio(100 * by_replication(co_explosive), np.ones(replications)),
    }


def _pair_levels(regime: str, shocks: Array) -> Array:
    """Draw a regime's pairs from two sets of independent shocks: all the first series, then all the second."""
    root_a, root_b, correlation = PAIRS[regime]
    shocks_a, independent = shocks
    shocks_b = correlation * shocks_a + np.sqrt(1 - correlation**2) * independent
    a = _levels(root_a, shocks_a)
    b = _levels(root_b, shocks_b)
    if regime == "pair_independent":
        # These explode in different halves of the sample.
        a[:, LENGTH // 2 :] = np.nan
        b[:, : LENGTH // 2] = np.nan
    return np.concatenate([a, b])


def _levels(root: float | None, shocks: Array) -> Array:
    """Turn each row of shocks into an autoregression with this root, or into an I(2) series if it is None."""
    if root is None:
        return simulated_series.twice_summed(shocks[:, :LENGTH])
    return simulated_series.autoregression(root, shocks)


def _episodes(levels: Array) -> Episodes:
    """Find the episodes in each row of levels, with the paper's settings."""
    return scan(Panel.from_matrix(levels), SETTINGS, judging=False).episodes

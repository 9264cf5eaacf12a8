"""What the method finds in simulated series, as figures with their standard errors."""

from typing import NamedTuple

import numpy as np

from monitor.analysis.comparisons import coexplosion, overlaps
from monitor.method.findings import Episodes
from monitor.method.scan import scan
from monitor.method.settings import Settings
from monitor.results.frames import span_labels
from monitor.results.rows import Row
from monitor.series.arrays import Array, at_least
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL

# Fewer replications with a case than this can agree by luck, and show no error at all.
FEWEST_CASES = 10


class Ratio(NamedTuple):
    """A figure that is the ratio of two sums, with each replication's part of both."""

    numerators: Array
    denominators: Array

    @property
    def cases(self) -> int:
        """How many replications have a part in it."""
        return int(np.count_nonzero(self.denominators))

    @property
    def value(self) -> float:
        """The figure, which is NaN if there was no case."""
        return float(self.numerators.sum() / self.denominators.sum()) if self.denominators.any() else np.nan

    @property
    def standard_error(self) -> float:
        """Its error, from whole replications, which allows for episodes of one series being alike."""
        if not self.cases:
            return np.nan
        residuals = self.numerators - self.value * self.denominators
        error = np.sqrt((residuals**2).sum()) / self.denominators.sum()
        if self.cases < FEWEST_CASES:
            # Allow each of so few to be off by the figure's whole size.
            error = max(error, max(abs(self.value), 1) / np.sqrt(self.cases))
        return float(error)


def with_few_cases(rows: list[Row]) -> list[Row]:
    """Return the rows whose figures rest on so few cases that a reader must be told."""
    return [row for row in rows if 0 < row["cases"] < FEWEST_CASES]


def measured(levels: Array, settings: Settings) -> dict[str, Ratio]:
    """Judge levels that are by series of the pair, replication and period. Shares are in percent."""
    episodes = scan(Panel.from_matrix(np.concatenate(levels)), settings, judging=False).episodes
    measure = _of_singles if len(levels) == 1 else _of_pairs
    return measure(episodes, levels.shape[1], settings)


def _of_singles(episodes: Episodes, replications: int, settings: Settings) -> dict[str, Ratio]:
    """Return the figures of Table 1 by name, with the share of series that are detected."""
    one_each = np.ones(replications)
    episode_counts = np.bincount(episodes.row, minlength=replications)

    def sum_by_series(values: Array) -> Array:
        return np.bincount(episodes.row, values, minlength=replications)

    def percent_of_episodes(holds: Array) -> Ratio:
        return Ratio(100 * sum_by_series(holds), episode_counts)

    def percent_of_series(holds: Array) -> Ratio:
        return Ratio(np.where(holds, 100.0, 0.0), one_each)

    return {
        "detected": percent_of_series(sum_by_series(episodes.passed | settings.rule.confirms_booms) > 0),
        "episodes": Ratio(episode_counts, one_each),
        "no_episode": percent_of_series(episode_counts == 0),
        "gate_pass": percent_of_episodes(episodes.passed),
        "nc_pass": percent_of_episodes(at_least(episodes.nc, settings.min_nc(ANNUAL))),
        "ncp_pass": percent_of_episodes(at_least(episodes.ncp, settings.min_ncp)),
        "lgs_pass": percent_of_episodes(at_least(episodes.lgs, settings.gate)),
        "mean_lgs": Ratio(sum_by_series(episodes.lgs), episode_counts),
        "mild_or_above": percent_of_series(sum_by_series(episodes.grade != "None") > 0),
    }


def _of_pairs(episodes: Episodes, replications: int, settings: Settings) -> dict[str, Ratio]:
    """Return the figures of Table 2 by name."""
    series_count = 2 * replications
    episodes = episodes[episodes.passed | settings.rule.confirms_booms]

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

"""Calibrating the score's thresholds on simulated series."""

import numpy as np

from monitor.errors import PathsurgeError
from monitor.method.findings import Episodes, Statistics
from monitor.method.fitted.simulated_series import BURN_IN, MILD_ROOT, SIGMA, autoregression
from monitor.method.scan import scan
from monitor.method.settings import SCORED, Settings
from monitor.series.panel import Panel, named
from monitor.series.periods import ANNUAL

# A threshold is this percentile of its statistic, over the episodes of so many mildly explosive series.
PERCENTILE = 75
REPLICATIONS = 20_000
# The lengths that `calibration_length` may name, and the frequencies at which a series may be judged.


def percentiles(episodes: Statistics, percentile: float = PERCENTILE) -> dict[str, float]:
    """Return this percentile of each scored statistic, or raise PathsurgeError if no episode has a value for one."""
    known = {}
    for name in SCORED:
        values = getattr(episodes, name)
        known[name] = values[np.isfinite(values)]
    missing = [name for name, values in known.items() if not len(values)]
    if missing:
        raise PathsurgeError(f"no episode has a value for {', '.join(missing)}; calibrate on longer series")
    return {name: float(np.percentile(values, percentile)) for name, values in known.items()}


def mild_episodes(length: int, frequency: int = ANNUAL, replications: int = REPLICATIONS, seed: int = 0) -> Episodes:
    """Simulate the mild process over `length` steps, and return its episodes under the paper's preset.

    At a finer frequency the process is slowed to the same pace a year. Its noise shrinks with its
    curvature, and the minimum growth with its step, or the only windows found would be noise.
    """
    root = MILD_ROOT ** (1 / frequency)
    burn_in = BURN_IN * frequency
    sigma = SIGMA * ((root - 1) / (MILD_ROOT - 1)) ** 2
    shocks = np.random.default_rng(seed).normal(0, sigma, (replications, burn_in + length))
    panel = Panel.from_matrix(autoregression(root, shocks, burn_in), series=named([""] * replications, frequency))
    min_growth = (1 + Settings.min_growth) ** (1 / frequency) - 1
    # The verdicts are not used, so any thresholds will do: the table may not exist yet.
    settings = Settings.of(preset="paper", min_growth=min_growth, thresholds=[0] * len(SCORED))
    return scan(panel, settings, judging=False).episodes

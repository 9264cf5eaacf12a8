"""Calibrates score thresholds; `threshold_table.py` is what `shipped_table` makes."""

import numpy as np

from monitor.errors import PathsurgeError
from monitor.method.findings import Episodes, Statistics
from monitor.method.fitted import simulated_series
from monitor.method.scan import scan
from monitor.method.settings import SCORED, Settings
from monitor.series.panel import Panel, named
from monitor.series.periods import ANNUAL, HALF_YEARLY, MONTHLY, QUARTERLY

REPLICATIONS = 20_000
PERCENTILE = 75


def percentiles(episodes: Statistics, percentile: float = PERCENTILE) -> dict[str, float]:
    known = {name: (own := getattr(episodes, name))[np.isfinite(own)] for name in SCORED}
    if missing := [name for name, values in known.items() if not len(values)]:
        raise PathsurgeError(f"no episode has a value for {', '.join(missing)}; calibrate on longer series")
    return {name: float(np.percentile(values, percentile)) for name, values in known.items()}


def mild_episodes(length: int, frequency: int = ANNUAL, replications: int = REPLICATIONS, seed: int = 0) -> Episodes:
    """Episodes of the mild process over `length` steps, under the paper's preset.

    At a finer frequency the process is slowed to the same pace a year. Its noise shrinks with its
    curvature, and the minimum growth with its step, or the only windows found would be noise.
    """
    root, burn_in = simulated_series.MILD_ROOT ** (1 / frequency), simulated_series.BURN_IN * frequency
    sigma = simulated_series.SIGMA * ((root - 1) / (simulated_series.MILD_ROOT - 1)) ** 2
    shocks = np.random.default_rng(seed).normal(0, sigma, (replications, burn_in + length))
    panel = Panel.from_matrix(
        simulated_series.autoregression(root, shocks, burn_in), series=named([""] * replications, frequency)
    )
    min_growth = (1 + Settings.min_growth) ** (1 / frequency) - 1
    # The verdicts are not used, so any thresholds will do: the table may not exist yet.
    settings = Settings.of(preset="paper", min_growth=min_growth, thresholds=[0] * len(SCORED))
    return scan(panel, settings, judging=False).episodes


def shipped_table() -> dict[tuple[int, int], dict[str, float]]:
    frequencies = (ANNUAL, HALF_YEARLY, QUARTERLY, MONTHLY)
    return {(length, each): percentiles(mild_episodes(length, each)) for length in (64, 80) for each in frequencies}

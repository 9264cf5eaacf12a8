"""Planted take-offs and additive look-alikes: how often each window rule, and GSADF, calls them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis.one_series import unit_root
from monitor.method.fitted import simulated_series
from monitor.method.rules import RULES
from monitor.method.scan import scan
from monitor.method.settings import Settings
from monitor.series.arrays import Array
from monitor.series.panel import Panel

LENGTH = 60
TAKE_OFF, CAUGHT = slice(30, 42), slice(30, 44)
TAKE_OFFS = ((0.10, 0.005), (0.10, 0.02), (0.20, 0.02), (0.20, 0.05), (0.30, 0.05))


def _rows(random: np.random.Generator, count: int) -> Iterator[tuple[str, bool, Array]]:
    def noise(mean: float, sd: float) -> Array:
        return random.normal(mean, sd, (count, LENGTH))

    for growth, sigma in TAKE_OFFS:
        rates = noise(0.01, sigma)
        rates[:, TAKE_OFF] += growth - 0.01
        yield f"g {growth:.2f}, sigma {sigma:g}", True, simulated_series.from_log_rates(rates)
    yield "random walk", False, simulated_series.lifted(noise(0, 0.1).cumsum(axis=1))
    yield "geometric random walk", False, simulated_series.from_log_rates(noise(0.01, 0.03))
    yield "linear", False, 10 + noise(1, 0.2).cumsum(axis=1)
    yield "I(2)", False, simulated_series.lifted(simulated_series.twice_summed(noise(0, 0.1)))


def benchmark(settings: Settings, replications: int = 1000, seed: int = 0) -> pd.DataFrame:
    """The percent of series called, and for take-offs the median year of it in which that happened.

    GSADF calls a period when its BSADF passes the whole sample's 95% critical value, so that it too can be live.
    """
    window = unit_root.default_window(LENGTH)
    critical = np.percentile(np.nanmax(unit_root.null_sequences(LENGTH, window, 0, 2000, seed)[0], axis=0), 95)
    table = []
    for name, planted, levels in progress.track(list(_rows(np.random.default_rng(seed), replications)), "Benchmarking"):
        calls = {rule: np.zeros(levels.shape, dtype=bool) for rule in RULES}
        for rule, called in calls.items():
            events = scan(Panel.from_matrix(levels), replace(settings, windows=rule)).events
            called[events.row[events.kind == "confirmed"], events.period[events.kind == "confirmed"]] = True
        calls["gsadf"] = critical < unit_root.in_blocks(levels.T, window, 0, "Testing")[0].T
        counted = {rule: called[:, CAUGHT] if planted else called for rule, called in calls.items()}
        years = {
            f"{rule}_years": np.median(own.argmax(axis=1)[own.any(axis=1)]) + 1 if planted and own.any() else np.nan
            for rule, own in counted.items()
        }
        table.append(
            {"row": name, "take_off": planted}
            | {rule: 100 * own.any(axis=1).mean() for rule, own in counted.items()}
            | years
        )
    frame = pd.DataFrame(table)
    return frame[sorted(frame, key=lambda name: str(name).startswith("sustained"))]  # later columns go last

"""Planted take-offs and additive look-alikes: how often each window rule, and GSADF, calls them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis.one_series import unit_root
from monitor.analysis.one_series.unit_root import BSADF
from monitor.method.fitted import simulated_series
from monitor.method.rules import RULES
from monitor.method.scan import scan
from monitor.method.settings import Settings
from monitor.results.rows import Row
from monitor.series.arrays import Array
from monitor.series.panel import Panel

LENGTH = 60
# The years of a planted take-off, and those in which a call counts as catching it.
TAKE_OFF = slice(30, 42)
CAUGHT = slice(30, 44)
# Each kind of take-off's log growth rate, and the noise in that rate.
TAKE_OFFS = ((0.10, 0.005), (0.10, 0.02), (0.20, 0.02), (0.20, 0.05), (0.30, 0.05))
# The log growth rate outside a take-off.
_DRIFT = 0.01
_NULL_REPLICATIONS = 2000


class _Scenario(NamedTuple):
    """One kind of simulated series."""

    name: str
    has_take_off: bool
    levels: Array  # a row per replication


def benchmark(settings: Settings, replications: int = 1000, seed: int = 0) -> pd.DataFrame:
    """Return the percent of series called, and for take-offs the median year of it in which that happened.

    GSADF calls a period when its BSADF passes the whole sample's 95% critical value, so that it too can be live.
    """
    window = unit_root.default_window(LENGTH)
    null_bsadf = unit_root.null_sequences(LENGTH, window, 0, _NULL_REPLICATIONS, seed)[BSADF]
    critical = np.percentile(np.nanmax(null_bsadf, axis=0), 95)

    scenarios = list(_scenarios(np.random.default_rng(seed), replications))
    rows = []
    for scenario in progress.track(scenarios, "Benchmarking"):
        calls = {rule: _confirmations(scenario.levels, replace(settings, windows=rule)) for rule in RULES}
        bsadf = unit_root.sequences_in_blocks(scenario.levels.T, window, 0, "Testing")[BSADF]
        calls["gsadf"] = (bsadf > critical).T
        rows.append(_summary(scenario, calls))

    # The sustained rule's columns were added after the others, which keep their places.
    frame = pd.DataFrame(rows)
    return frame[sorted(frame, key=lambda name: str(name).startswith("sustained"))]


def _scenarios(random: np.random.Generator, replications: int) -> Iterator[_Scenario]:
    """Draw each kind of take-off, and then the kinds of series that have none."""

    def noise(mean: float, sd: float) -> Array:
        return random.normal(mean, sd, (replications, LENGTH))

    for growth, sigma in TAKE_OFFS:
        rates = noise(_DRIFT, sigma)
        rates[:, TAKE_OFF] += growth - _DRIFT
        yield _Scenario(f"g {growth:.2f}, sigma {sigma:g}", True, simulated_series.from_log_rates(rates))

    look_alikes = {
        "random walk": simulated_series.lifted(noise(0, 0.1).cumsum(axis=1)),
        "geometric random walk": simulated_series.from_log_rates(noise(_DRIFT, 0.03)),
        "linear": 10 + noise(1, 0.2).cumsum(axis=1),
        "I(2)": simulated_series.lifted(simulated_series.twice_summed(noise(0, 0.1))),
    }
    for name, levels in look_alikes.items():
        yield _Scenario(name, False, levels)


def _confirmations(levels: Array, settings: Settings) -> Array:
    """Mark, in a matrix shaped like `levels`, the periods in which a series was confirmed."""
    events = scan(Panel.from_matrix(levels), settings).events
    is_confirmation = events.kind == "confirmed"
    called = np.zeros(levels.shape, dtype=bool)
    called[events.row[is_confirmation], events.period[is_confirmation]] = True
    return called


def _summary(scenario: _Scenario, calls: dict[str, Array]) -> Row:
    """Return a scenario's row of the table, from the periods that each rule called."""
    percents = {}
    median_years = {}
    for rule, called in calls.items():
        counted = called[:, CAUGHT] if scenario.has_take_off else called
        was_called = counted.any(axis=1)
        percents[rule] = 100 * was_called.mean()
        if scenario.has_take_off and was_called.any():
            first_calls = counted[was_called].argmax(axis=1)
            median_years[f"{rule}_years"] = np.median(first_calls) + 1
        else:
            median_years[f"{rule}_years"] = np.nan
    return {"row": scenario.name, "take_off": scenario.has_take_off, **percents, **median_years}

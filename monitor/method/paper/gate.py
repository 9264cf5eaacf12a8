"""The gate, and the state that it gives to a span."""

import numpy as np

from monitor.method.findings import Curvature, GateStatistics
from monitor.method.settings import Settings
from monitor.method.states import CONFIRMED, FORMING, QUIET, UNSTABLE
from monitor.series.arrays import Array, at_least


def curvature_holds(statistics: Curvature, frequency: Array, settings: Settings) -> Array:
    """Say whether each span accelerates strongly enough and often enough, which is the gate's first half."""
    holds: Array = at_least(statistics.nc, settings.min_nc(frequency))
    holds &= at_least(statistics.ncp, settings.min_ncp)
    if settings.require_growth:
        # Steady exponential decay is convex too, and its log rate is stable.
        holds &= statistics.growth > 0
    return holds


def passes(statistics: GateStatistics, frequency: Array, settings: Settings) -> Array:
    """Say whether each span passes the gate: its curvature holds, and its growth is steady."""
    steady: Array = at_least(statistics.lgs, settings.gate)
    return curvature_holds(statistics, frequency, settings) & steady


def large_enough(growth: Array, width: Array, settings: Settings) -> Array:
    """Say whether each window has moved far enough, over enough steps, to count as an episode."""
    large: Array = at_least(np.abs(growth), settings.min_growth) & (width >= settings.min_width)
    return large


def phase(curved: Array, steady: Array, is_episode: Array) -> Array:
    """Return each span's phase, from the two halves of the gate and whether the span is an episode."""
    phases = np.full(len(curved), QUIET, dtype=np.int8)
    phases[curved & steady & is_episode] = CONFIRMED
    phases[curved & steady & ~is_episode] = FORMING
    phases[curved & ~steady & is_episode] = UNSTABLE
    return phases

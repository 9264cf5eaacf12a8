"""The gate, and the state that it gives to a span."""

import numpy as np

from monitor.method.findings import Curvature, GateStatistics
from monitor.method.phases import CONFIRMED, FORMING, QUIET, UNSTABLE
from monitor.method.settings import Settings
from monitor.series.arrays import Array, at_least


def curvature_holds(statistics: Curvature, frequency: Array, settings: Settings) -> Array:
    holds: Array = at_least(statistics.nc, settings.min_nc(frequency))
    holds &= at_least(statistics.ncp, settings.min_ncp)
    # Steady exponential decay is convex too, and its log rate is stable.
    return holds & (statistics.growth > 0) if settings.require_growth else holds


def passes(statistics: GateStatistics, frequency: Array, settings: Settings) -> Array:
    passed: Array = curvature_holds(statistics, frequency, settings) & at_least(statistics.lgs, settings.gate)
    return passed


def large_enough(growth: Array, width: Array, settings: Settings) -> Array:
    """Whether a window counts as an episode."""
    large: Array = at_least(np.abs(growth), settings.min_growth) & (width >= settings.min_width)
    return large


def phase(curved: Array, steady: Array, is_episode: Array) -> Array:
    phases: Array = np.array([QUIET, UNSTABLE, FORMING, CONFIRMED], dtype=np.int8)[curved * (2 * steady + is_episode)]
    return phases

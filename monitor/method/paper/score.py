"""An episode's verdict: gate, intensity score, class, type and implied roots."""

import numpy as np

from monitor.method.findings import Statistics, Verdicts
from monitor.method.fitted.thresholds.threshold_table import THRESHOLDS
from monitor.method.paper import gate
from monitor.method.settings import SCORED, SCORED_LAYERS, Settings
from monitor.series.arrays import Array, at_least

# Each is indexed by the number of bounds reached: by the score for a class, and by `lgs` for a type.
CLASSES = np.array(["None", "Mild", "Moderate", "Strong"], dtype=object)
TYPES = np.array(["I", "III", "II"], dtype=object)
# Scores are rounded, so that equal ones reached by different layers tie exactly in rank correlations.
_SCORE_DECIMALS = 14


def thresholds(frequency: int, settings: Settings) -> dict[str, float]:
    """Return the threshold of each scored statistic: the user's, or else those shipped for this frequency."""
    if settings.thresholds:
        return dict(zip(SCORED, settings.thresholds, strict=True))
    return THRESHOLDS[settings.calibration_length, frequency]


def intensity(statistics: Statistics, frequency: Array, settings: Settings) -> Array:
    """Score each episode from 0 to 1, by the weighted share of its statistics that reach their thresholds."""
    score = np.zeros(len(frequency))
    # For speed, the frequencies present are found by counting, where `np.unique` would sort.
    for steps_a_year in np.flatnonzero(np.bincount(frequency.astype(int))):
        limits = thresholds(int(steps_a_year), settings)
        chosen = frequency == steps_a_year
        for weight, layer in zip(settings.weights, SCORED_LAYERS, strict=True):
            reached = sum(at_least(getattr(statistics, name)[chosen], limits[name]) for name in layer)
            score[chosen] += weight * reached / len(layer)
    return np.round(score / sum(settings.weights), _SCORE_DECIMALS)


def verdicts(statistics: Statistics, frequency: Array, settings: Settings) -> Verdicts:
    """Judge each episode by its statistics. One that fails the gate scores 0."""
    passed = gate.passes(statistics, frequency, settings)
    score = np.where(passed, intensity(statistics, frequency, settings), 0.0)
    curved = gate.curvature_holds(statistics, frequency, settings)
    steadiness = _bounds_reached(statistics.lgs, (settings.type_iii, settings.type_ii))
    return Verdicts(
        passed=passed,
        score=score,
        grade=CLASSES[_bounds_reached(score, settings.class_bounds)],
        type=TYPES[np.where(curved, steadiness, 0)],
        implied_root=np.exp(statistics.rate),
        implied_root_nc=1 + np.sqrt(np.where(statistics.nc >= 0, statistics.nc, np.nan)),
    )


def _bounds_reached(values: Array, bounds: tuple[float, ...]) -> Array:
    """Count the bounds that each value reaches."""
    return np.asarray(sum(at_least(values, bound) for bound in bounds))

"""An episode's verdict: gate, intensity score, class, type and implied roots."""

import numpy as np

from monitor.method import gate
from monitor.method.findings import Statistics, Verdicts
from monitor.method.fitted.thresholds.threshold_table import THRESHOLDS
from monitor.method.settings import SCORED, SCORED_LAYERS, Settings
from monitor.series.arrays import Array, at_least

CLASSES = np.array(["None", "Mild", "Moderate", "Strong"], dtype=object)
TYPES = np.array(["I", "III", "II"], dtype=object)


def thresholds(frequency: int, settings: Settings) -> dict[str, float]:
    if settings.thresholds:
        return dict(zip(SCORED, settings.thresholds, strict=True))
    return THRESHOLDS[settings.calibration_length, frequency]


def intensity(statistics: Statistics, frequency: Array, settings: Settings) -> Array:
    score = np.zeros(len(frequency))
    for each in np.flatnonzero(np.bincount(frequency.astype(int))):
        limits, own = thresholds(int(each), settings), frequency == each
        for weight, layer in zip(settings.weights, SCORED_LAYERS, strict=True):
            reached = sum(at_least(getattr(statistics, name)[own], limits[name]) for name in layer)
            score[own] += weight * reached / len(layer)
    # Rounded so that equal scores reached by different layers tie exactly in rank correlations.
    return np.round(score / sum(settings.weights), 14)


def verdicts(statistics: Statistics, frequency: Array, settings: Settings) -> Verdicts:
    passed = gate.passes(statistics, frequency, settings)
    score = np.where(passed, intensity(statistics, frequency, settings), 0.0)
    steadiness = sum(at_least(statistics.lgs, bound) for bound in (settings.type_iii, settings.type_ii))
    return Verdicts(
        passed,
        score,
        grade=CLASSES[sum(at_least(score, bound) for bound in settings.class_bounds)],
        type=TYPES[steadiness * gate.curvature_holds(statistics, frequency, settings)],
        implied_root=np.exp(statistics.rate),
        implied_root_nc=1 + np.sqrt(np.where(statistics.nc >= 0, statistics.nc, np.nan)),
    )

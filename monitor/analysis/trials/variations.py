"""Small changes to a study's settings and data, under which its verdicts ought to stand."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from monitor.analysis.study import Study
from monitor.method.paper import score
from monitor.method.settings import Settings
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL

FAMILIES = ("thresholds", "windows", "rounding")
ROUNDING_DRAWS = 20

# How far each threshold is moved, up and down. A step is added, and a share is of the threshold's own size.
_GATE_STEPS = (0.05, 0.1)
_MIN_NCP_STEP = 0.1
_MIN_ROOT_SHARE = 0.25  # of its excess over 1
_CLASS_BOUNDS_SHARE = 0.05
_SCORE_THRESHOLDS_SHARE = 0.1
# These statistics are bounded by 1, so their score thresholds are not scaled.
_BOUNDED_STATISTICS = ("cp", "ll")
# A threshold counts as at least this when a change is measured against it, since it may be zero.
_SMALLEST_THRESHOLD = 0.01

# Data with more digits than this after their first count as not rounded.
_MOST_DIGITS = 9
# A number this near to a whole one is whole but for the error of binary fractions.
_WHOLE_TOLERANCE = 1e-5


class Variation(NamedTuple):
    """A study that differs a little from the original."""

    family: str  # one of FAMILIES
    description: str
    size: float  # relative to the setting that it changes
    study: Study


class _SettingChange(NamedTuple):
    """A new value for one setting."""

    family: str
    name: str
    value: Any
    size: float


def variations(study: Study, random: np.random.Generator) -> Iterator[Variation]:
    """Vary each setting up and down, and then the data within their rounding."""
    yield from _setting_variations(study)
    yield from _rounding_variations(study, random)


def relative_size(change: Array | float, threshold: float) -> Any:
    """Return the size of a change, or of each of several, as a share of the threshold that it moves."""
    return change / max(threshold, _SMALLEST_THRESHOLD)


def _setting_variations(study: Study) -> Iterator[Variation]:
    """Change one setting at a time."""
    settings = study.settings
    frequency = int(study.panel.frequency[0]) if len(study.panel) else ANNUAL
    score_thresholds = score.thresholds(frequency, settings)
    changes: list[_SettingChange] = []
    for sign in (-1, 1):
        changes += _threshold_changes(settings, score_thresholds, sign)
        changes += _window_changes(settings, sign)
    changes.append(_SettingChange("windows", "windows", settings.rule.alternative, size=1))

    for family, name, value, size in changes:
        try:
            varied = replace(settings, **{name: value})
        except ValueError:
            continue  # beyond the setting's range
        if name == "thresholds":
            # All are scaled alike, so the first, alpha2's, speaks for them.
            scale = value[0] / (score_thresholds["alpha2"] or 1)
            description = f"score thresholds {scale - 1:+.0%}"
        else:
            description = f"{name} = {value}"
        yield Variation(family, description, size, Study(study.panel, varied))


def _threshold_changes(settings: Settings, score_thresholds: dict[str, float], sign: int) -> Iterator[_SettingChange]:
    """Move each threshold of the gate and the score in the direction of `sign`."""
    for step in _GATE_STEPS:
        gate = round(settings.gate + sign * step, 6)
        yield _SettingChange("thresholds", "gate", gate, relative_size(step, settings.gate))

    min_root = round(1 + (settings.min_root - 1) * (1 + sign * _MIN_ROOT_SHARE), 6)
    yield _SettingChange("thresholds", "min_root", min_root, _MIN_ROOT_SHARE)

    min_ncp = round(settings.min_ncp + sign * _MIN_NCP_STEP, 6)
    yield _SettingChange("thresholds", "min_ncp", min_ncp, relative_size(_MIN_NCP_STEP, settings.min_ncp))

    bounds = tuple(round(bound * (1 + sign * _CLASS_BOUNDS_SHARE), 4) for bound in settings.class_bounds)
    yield _SettingChange("thresholds", "class_bounds", bounds, _CLASS_BOUNDS_SHARE)

    scale = 1 + sign * _SCORE_THRESHOLDS_SHARE
    scaled = tuple(value if name in _BOUNDED_STATISTICS else value * scale for name, value in score_thresholds.items())
    yield _SettingChange("thresholds", "thresholds", scaled, _SCORE_THRESHOLDS_SHARE)


def _window_changes(settings: Settings, sign: int) -> Iterator[_SettingChange]:
    """Move each of the window rule's own settings one step in the direction of `sign`."""
    for name, step in settings.rule.window_steps.items():
        present = getattr(settings, name)
        yield _SettingChange("windows", name, round(present + sign * step, 6), size=step / max(present, step))


def _rounding_variations(study: Study, random: np.random.Generator) -> Iterator[Variation]:
    """Draw values that would have been rounded to the published ones. A zero stays zero."""
    panel = study.panel
    units = np.where(panel.values != 0, _rounding_units(panel), 0)
    for _ in range(ROUNDING_DRAWS):
        values = panel.values + units * random.uniform(-0.5, 0.5, len(units))
        yield Variation("rounding", "rounding of the data", 0, Study(replace(panel, values=values), study.settings))


def _rounding_units(panel: Panel) -> Array:
    """Return, for each value, the power of ten to which its series is rounded, or 0 if it is not.

    That is the largest of which all its values are multiples, leaving the largest value at least two digits.
    """
    rows = panel.rows
    largest = np.zeros(len(panel))
    np.maximum.at(largest, rows, np.abs(panel.values))
    magnitude = 10 ** np.floor(np.log10(np.where(largest > 0, largest, 1)))

    units = np.zeros(len(panel))
    # Finer units come first, so that the coarsest one that fits has the last word.
    for digits in range(_MOST_DIGITS, 0, -1):
        candidate = magnitude / 10**digits
        multiples = panel.values / candidate[rows]
        is_fraction = np.abs(multiples - np.round(multiples)) > _WHOLE_TOLERANCE
        fits = np.bincount(rows, is_fraction, minlength=len(panel)) == 0
        units[fits] = candidate[fits]
    return units[rows]

"""Fits `boom_chance_table.py`. `make tables` runs it on the reference panels."""

from collections.abc import Sequence

import numpy as np

from benchmarks.fitting.logistic_fit import fit_model, pooled
from monitor.method.fitted.chances import boom_chance
from monitor.method.fitted.chances.chance_scope import FITTED_PACES
from monitor.method.fitted.chances.logistic import Coefficients, Terms
from monitor.method.fitted.chances.warning_outcomes import warning_readings
from monitor.method.settings import Settings
from monitor.series.panel import Panel

# The default pace matters most, so a warning at any other counts for this much.
OTHER_PACES_WEIGHT = 0.25


def examples(panel: Panel) -> Terms:
    """Collect the terms and outcomes of this panel's warnings at every fitted pace."""
    parts = []
    for pace in FITTED_PACES:
        settings = Settings(windows="sustained", pace=pace)
        readings = warning_readings(panel, settings)
        weight = 1 if pace == Settings.pace else OTHER_PACES_WEIGHT
        terms = boom_chance.features(readings.state, readings.steps, settings)
        parts.append(terms | {"outcome": readings.confirmed, "weight": np.full(len(readings.steps), weight)})
    return pooled(parts)


def fit(sets: Sequence[Terms]) -> Coefficients:
    """Fit the model to the examples of several panels."""
    return fit_model(pooled(sets), boom_chance.FACTORS)

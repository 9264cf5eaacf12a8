"""Fits `boom_chance_table.py`. `make tables` runs it on the reference panels."""

from collections.abc import Sequence

import numpy as np

from monitor.method.fitted.chances import boom_chance
from monitor.method.fitted.chances.chance_scope import FITTED_PACES
from monitor.method.fitted.chances.logistic import Coefficients, Terms, fit_model, pooled
from monitor.method.fitted.chances.warning_outcomes import warning_readings
from monitor.method.settings import Settings
from monitor.series.panel import Panel

OTHER_PACES_WEIGHT = 0.25


def examples(panel: Panel) -> Terms:
    """The terms and outcomes of this panel's warnings at every fitted pace."""
    parts = []
    for settings in (Settings(windows="sustained", pace=pace) for pace in FITTED_PACES):
        readings = warning_readings(panel, settings)
        weight = np.full(len(readings.steps), 1 if settings.pace == Settings.pace else OTHER_PACES_WEIGHT)
        terms = boom_chance.features(readings.state, readings.steps, settings)
        parts.append(terms | {"outcome": readings.confirmed, "weight": weight})
    return pooled(parts)


def fit(sets: Sequence[Terms]) -> Coefficients:
    return fit_model(pooled(sets), boom_chance.FACTORS)

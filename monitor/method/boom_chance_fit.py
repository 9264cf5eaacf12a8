"""Fits `boom_chance_table.py`. `make tables` runs it on the reference panels."""

from collections.abc import Sequence

import numpy as np

from monitor.method import boom_chance
from monitor.method.arrays import Columns, stack
from monitor.method.outcomes import warning_readings
from monitor.method.panel import Panel
from monitor.method.probability import Coefficients
from monitor.method.probability_fit import fit_model
from monitor.method.probability_scope import FITTED_PACES
from monitor.method.settings import Settings

OTHER_PACES_WEIGHT = 0.25


def examples(panel: Panel) -> Columns:
    """The terms and outcomes of this panel's warnings at every fitted pace."""
    parts = []
    for settings in (Settings(windows="sustained", pace=pace) for pace in FITTED_PACES):
        readings = warning_readings(panel, settings)
        weight = np.full(len(readings.steps), 1 if settings.pace == Settings.pace else OTHER_PACES_WEIGHT)
        terms = boom_chance.features(readings.state, readings.steps, settings)
        parts.append(terms | {"outcome": readings.confirmed, "weight": weight})
    return stack(parts)


def fit(sets: Sequence[Columns]) -> Coefficients:
    return fit_model(stack(sets), boom_chance.FACTORS)

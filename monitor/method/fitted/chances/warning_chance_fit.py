"""Fits `warning_chance_table.py`. `make tables` runs it on the reference panels."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from monitor.method.fitted import simulated_series
from monitor.method.fitted.chances import warning_chance
from monitor.method.fitted.chances.chance_scope import FITTED_GATES
from monitor.method.fitted.chances.logistic import Coefficients, Terms, fit_model, pooled
from monitor.method.fitted.chances.warning_chance import FACTORS
from monitor.method.fitted.chances.warning_outcomes import warning_readings
from monitor.method.settings import Settings
from monitor.series.panel import Panel

Examples = dict[str, Terms]

# Simulated series cover the mixes of pace and noise that the real panels lack, without outvoting them.
SIMULATED_WEIGHT = 0.15


def examples(panel: Panel, weight: float = 1.0) -> Examples:
    """For each model, the terms and outcomes of this panel's warnings under every fitted gate."""
    parts = defaultdict(list)
    for settings in (Settings(gate=gate, windows=rule) for gate in FITTED_GATES for rule in ("paper", "adaptive")):
        readings = warning_readings(panel, settings)
        terms = warning_chance.features(readings.state, readings.figures, readings.steps, settings)
        terms |= {"outcome": readings.confirmed, "weight": np.full(len(readings.steps), weight)}
        for name, chosen in settings.rule.chance_models(readings.state).items():
            kept = chosen & warning_chance.within_reach(readings.steps)
            parts[name].append({term: values[kept] for term, values in terms.items()})
    return {name: pooled(found) for name, found in parts.items()}


def simulated_examples() -> Examples:
    return examples(
        Panel.from_matrix(simulated_series.varied_growth(np.random.default_rng(1), 1500, 30)), SIMULATED_WEIGHT
    )


def fit(sets: Sequence[Examples]) -> dict[str, Coefficients]:
    return {name: fit_model(pooled([each[name] for each in sets]), FACTORS) for name in sets[0]}

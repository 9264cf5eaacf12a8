"""Fits `warning_chance_table.py`. `make tables` runs it on the reference panels."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from benchmarks.fitting.logistic_fit import fit_model, pooled
from benchmarks.fitting.varied_growth import varied_growth
from monitor.method.fitted.chances import warning_chance
from monitor.method.fitted.chances.chance_scope import FITTED_GATES
from monitor.method.fitted.chances.logistic import Coefficients, Terms
from monitor.method.fitted.chances.warning_chance import FACTORS
from monitor.method.fitted.chances.warning_outcomes import warning_readings
from monitor.method.settings import Settings
from monitor.method.windows.registry import finder_of
from monitor.series.panel import Panel

# The cases to which each model is fitted, by its name.
Examples = dict[str, Terms]

# The sustained rule has a model of its own, in `boom_chance.py`.
_FITTED_RULES = ("paper", "adaptive")
# Simulated series cover the mixes of pace and noise that the real panels lack, without outvoting them.
SIMULATED_WEIGHT = 0.15
_SIMULATED_SERIES = 1500
_SIMULATED_YEARS = 30


def examples(panel: Panel, weight: float = 1.0) -> Examples:
    """Collect, for each model, the terms and outcomes of this panel's warnings under every fitted gate."""
    parts = defaultdict(list)
    for gate, rule in product(FITTED_GATES, _FITTED_RULES):
        settings = Settings(gate=gate, windows=rule)
        readings = warning_readings(panel, settings)
        terms = warning_chance.features(readings.state, readings.figures, readings.steps, settings)
        terms |= {"outcome": readings.confirmed, "weight": np.full(len(readings.steps), weight)}
        for model, served in finder_of(settings).chance_models(readings.state).items():
            kept = served & warning_chance.within_reach(readings.steps)
            parts[model].append({term: values[kept] for term, values in terms.items()})
    return {model: pooled(sets) for model, sets in parts.items()}


def simulated_examples() -> Examples:
    """Collect the examples of a simulated panel, which is the same every time."""
    levels = varied_growth(np.random.default_rng(1), _SIMULATED_SERIES, _SIMULATED_YEARS)
    return examples(Panel.from_matrix(levels), SIMULATED_WEIGHT)


def fit(sets: Sequence[Examples]) -> dict[str, Coefficients]:
    """Fit each model to its examples from several panels."""
    coefficients = {}
    for model in sets[0]:
        cases = pooled([by_model[model] for by_model in sets])
        coefficients[model] = fit_model(cases, FACTORS)
    return coefficients

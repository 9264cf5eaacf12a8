"""Fits `probability_table.py`. `make tables` runs it on the reference panels."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from monitor.method import probability, processes
from monitor.method.arrays import Columns, pick, stack
from monitor.method.outcomes import warning_readings
from monitor.method.panel import Panel
from monitor.method.probability import FACTORS, Coefficients
from monitor.method.probability_scope import FITTED_GATES
from monitor.method.settings import Settings

Examples = dict[str, Columns]

# Simulated series cover the mixes of pace and noise that the real panels lack, without outvoting them.
SIMULATED_WEIGHT = 0.15
RIDGE = 0.2


def examples(panel: Panel, weight: float = 1.0) -> Examples:
    """For each model, the terms and outcomes of this panel's warnings under every fitted gate."""
    parts = defaultdict(list)
    for settings in (Settings(gate=gate, windows=rule) for gate in FITTED_GATES for rule in ("paper", "adaptive")):
        readings = warning_readings(panel, settings)
        terms = probability.features(readings.state, readings.figures, readings.steps, settings)
        terms |= {"outcome": readings.confirmed, "weight": np.full(len(readings.steps), weight)}
        for name, chosen in probability.models(readings.state, settings).items():
            parts[name].append(pick(terms, chosen & probability.within_reach(readings.steps)))
    return {name: stack(found) for name, found in parts.items()}


def simulated_examples() -> Examples:
    return examples(Panel.from_matrix(processes.varied_growth(np.random.default_rng(1), 1500, 30)), SIMULATED_WEIGHT)


def fit(sets: Sequence[Examples]) -> dict[str, Coefficients]:
    return {name: fit_model(stack([each[name] for each in sets]), FACTORS) for name in sets[0]}


def fit_model(data: Columns, layout: Mapping[str, Sequence[str]]) -> Coefficients:
    """Penalised maximum likelihood, by Fisher scoring with a bounded step."""
    names = [(factor, term) for factor, terms in layout.items() for term in terms]
    estimate = np.zeros(len(names))
    for _ in range(500):
        flat = dict(zip(names, estimate.round(4).tolist(), strict=True))
        model = {factor: {term: flat[factor, term] + 0.0 for term in terms} for factor, terms in layout.items()}
        factors = dict(zip(layout, probability.factor_chances(data, model), strict=True))
        chance = np.minimum(probability.predict(data, model), 1 - 1e-9)
        log_slopes = np.array([data[term] * (1 - factors[factor]) for factor, term in names])
        weighted = log_slopes * data["weight"] / (1 - chance)
        gradient = weighted @ (data["outcome"] - chance) - RIDGE * estimate
        change = np.linalg.solve((weighted * chance) @ log_slopes.T + RIDGE * np.eye(len(names)), gradient)
        if np.abs(change).max() < 2e-4:
            break
        estimate += change / max(2, np.abs(change).max())
    return model

"""A chance as a product of logistic curves, and how one is fitted."""

from collections.abc import Mapping, Sequence

import numpy as np

from monitor.method.fitted.chances import logistic
from monitor.series.arrays import Array

RIDGE = 0.2
# The values of each term, by its name in the table of coefficients.
Terms = dict[str, Array]
Coefficients = Mapping[str, Mapping[str, float]]


def factor_chances(terms: Terms, coefficients: Coefficients) -> list[Array]:
    scores = (sum(terms[term] * weight for term, weight in factor.items()) for factor in coefficients.values())
    return [(1 + np.tanh(score / 2)) / 2 for score in scores]


def predict(terms: Terms, coefficients: Coefficients) -> Array:
    chance: Array = np.prod(factor_chances(terms, coefficients), axis=0)
    return chance


def log_between(values: Array, low: float, high: float) -> Array:
    logs: Array = np.log(np.clip(values, low, high))
    return logs


def pooled(sets: Sequence[Terms]) -> Terms:
    return {name: np.concatenate([each[name] for each in sets]) for name in sets[0]}


def fit_model(data: Terms, layout: Mapping[str, Sequence[str]]) -> Coefficients:
    """Penalised maximum likelihood, by Fisher scoring with a bounded step. `data` also has `outcome` and `weight`."""
    names = [(factor, term) for factor, terms in layout.items() for term in terms]
    estimate = np.zeros(len(names))
    for _ in range(500):
        flat = dict(zip(names, estimate.round(4).tolist(), strict=True))
        model = {factor: {term: flat[factor, term] + 0.0 for term in terms} for factor, terms in layout.items()}
        factors = dict(zip(layout, logistic.factor_chances(data, model), strict=True))
        chance = np.minimum(logistic.predict(data, model), 1 - 1e-9)
        log_slopes = np.array([data[term] * (1 - factors[factor]) for factor, term in names])
        weighted = log_slopes * data["weight"] / (1 - chance)
        gradient = weighted @ (data["outcome"] - chance) - RIDGE * estimate
        change = np.linalg.solve((weighted * chance) @ log_slopes.T + RIDGE * np.eye(len(names)), gradient)
        if np.abs(change).max() < 2e-4:
            break
        estimate += change / max(2, np.abs(change).max())
    return model

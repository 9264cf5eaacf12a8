"""A chance as a product of logistic curves, called its factors."""

from collections.abc import Mapping

import numpy as np

from monitor.series.arrays import Array

# The values of each term, by its name in the table of coefficients.
Terms = dict[str, Array]
# The weight of each term, by factor and then by term.
Coefficients = Mapping[str, Mapping[str, float]]


def factor_chances(terms: Terms, coefficients: Coefficients) -> list[Array]:
    """Return the chance that each factor gives to each case."""
    chances = []
    for weights in coefficients.values():
        log_odds = sum(terms[term] * weight for term, weight in weights.items())
        # This is the logistic curve, in a form that cannot overflow.
        chances.append((1 + np.tanh(log_odds / 2)) / 2)
    return chances


def predict(terms: Terms, coefficients: Coefficients) -> Array:
    """Return the chance of each case, which is the product of its factors."""
    chance: Array = np.prod(factor_chances(terms, coefficients), axis=0)
    return chance


def log_between(values: Array, low: float, high: float) -> Array:
    """Return the logarithms of the values, once they are clipped to these bounds."""
    logs: Array = np.log(np.clip(values, low, high))
    return logs

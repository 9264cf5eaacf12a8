"""Fitting a chance that is a product of logistic curves."""

from collections.abc import Mapping, Sequence

import numpy as np

from monitor.method.fitted.chances.logistic import Coefficients, Terms, factor_chances, predict
from monitor.series.arrays import Array

# The names of the terms in each factor.
Layout = Mapping[str, Sequence[str]]

# This penalty on squared coefficients keeps them finite where a term alone separates the outcomes.
RIDGE = 0.2
# Coefficients are shipped with so many decimals, and the fit ends when no step is much larger than the last of them.
_DECIMALS = 4
_CONVERGED = 2e-4
_MOST_ITERATIONS = 500
# The fit divides by the chance of failure, so that must not be zero.
_HIGHEST_CHANCE = 1 - 1e-9


def pooled(sets: Sequence[Terms]) -> Terms:
    """Join several sets of cases into one."""
    joined = {}
    for name in sets[0]:
        joined[name] = np.concatenate([terms[name] for terms in sets])
    return joined


def fit_model(data: Terms, layout: Layout) -> Coefficients:
    """Fit the coefficients by penalised maximum likelihood. Beside the terms, `data` has `outcome` and `weight`."""
    estimate = np.zeros(sum(len(terms) for terms in layout.values()))
    for _ in range(_MOST_ITERATIONS):
        model = _as_coefficients(estimate, layout)
        change = _fisher_scoring_step(data, model, estimate)
        largest = np.abs(change).max()
        if largest < _CONVERGED:
            break
        # A full step can overshoot, so it takes half of one at most, and moves no coefficient by more than 1.
        estimate += change / max(2, largest)
    return model


def _as_coefficients(estimate: Array, layout: Layout) -> Coefficients:
    """Round a flat array of coefficients, and name them in the order of the layout."""
    # Adding zero turns -0.0 into 0.0.
    weights = iter((estimate.round(_DECIMALS) + 0.0).tolist())
    model = {}
    for factor, terms in layout.items():
        model[factor] = {term: next(weights) for term in terms}
    return model


def _fisher_scoring_step(data: Terms, model: Coefficients, estimate: Array) -> Array:
    """Return the change in `estimate` that Fisher scoring calls for. `model` is that estimate, rounded and named."""
    # The slope of the log of each case's chance, with a row for each coefficient.
    slopes_by_coefficient = []
    for weights, factor_chance in zip(model.values(), factor_chances(data, model), strict=True):
        slopes_by_coefficient += [data[term] * (1 - factor_chance) for term in weights]
    log_slopes = np.array(slopes_by_coefficient)

    chance = np.minimum(predict(data, model), _HIGHEST_CHANCE)
    weighted = log_slopes * data["weight"] / (1 - chance)
    gradient = weighted @ (data["outcome"] - chance) - RIDGE * estimate
    information = (weighted * chance) @ log_slopes.T + RIDGE * np.eye(len(estimate))
    return np.linalg.solve(information, gradient)

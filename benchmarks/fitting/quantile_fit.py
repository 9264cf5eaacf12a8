"""Finds the weights with the least pinball loss, by Gauss-Newton steps on squares that are reweighted to equal it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from monitor.method.fitted.forecasts.quantiles import GAPS, MOVES, QUANTILES, Shape, Terms, Weights
from monitor.series.arrays import Array

ROUNDS = 25
# The loss has a corner at zero, which is rounded off over this share of the usual error.
ROUNDING = 0.02
_SHARES = np.array(list(QUANTILES.values()))[:, None]


@dataclass
class Examples:
    """The data that a model is fitted to, with an entry for each outcome."""

    terms: Terms
    horizon: Array
    outcome: Array
    usual_error: Array
    importance: Array
    prior: Shape | None = None  # the forecast that the model adjusts; without one it stands alone


def fit(examples: Examples, ridge: float) -> Weights:
    """Fit the weights. `ridge` pulls them toward zero, which means toward the prior if there is one."""
    centre = _design(examples.terms.centre.values(), examples.horizon)
    spread = _design(examples.terms.spread.values(), examples.horizon)
    median = np.zeros(len(centre))
    gaps = np.zeros((len(GAPS), len(spread)))
    if examples.prior is None:
        gaps[:] = np.linalg.lstsq(spread.T, np.log(examples.usual_error))[0]
    for _ in range(ROUNDS):
        shape = Shape(median @ centre, np.exp(gaps @ spread))
        if examples.prior is not None:
            shape = examples.prior.adjusted(shape)
        gradient, curvature = _slope_and_curvature(examples, shape, [centre, *(spread * gap for gap in shape.gaps)])
        shrunk = np.append(median, np.zeros(gaps.size) if examples.prior is None else gaps)
        change = np.linalg.solve(curvature + ridge * np.eye(len(gradient)), gradient - ridge * shrunk)
        # The gaps are exponentials, which a long step would overshoot.
        change /= max(np.abs(change[len(median) :]).max(), 1)
        median = median + change[: len(median)]
        gaps = gaps + change[len(median) :].reshape(gaps.shape)
    of_gaps = {gap: _named(examples.terms.spread, weights) for gap, weights in zip(GAPS, gaps, strict=True)}
    return {"median": _named(examples.terms.centre, median)} | of_gaps


def _design(terms: Iterable[Array], horizon: Array) -> Array:
    """Stack the terms, and then each term times the logarithm of the horizon."""
    plain = np.array(list(terms))
    return np.vstack([plain, plain * np.log(horizon)])


def _slope_and_curvature(examples: Examples, shape: Shape, slopes: Sequence[Array]) -> tuple[Array, Array]:
    """Differentiate the loss. `slopes` say how the median, and then each gap, moves with its own weights."""
    errors = examples.outcome - shape.quantiles()
    sizes = np.abs(errors) + ROUNDING * examples.usual_error
    pulls = examples.importance * (errors / sizes + 2 * _SHARES - 1)
    stiffness = examples.importance / sizes
    moves = np.column_stack([np.ones(len(MOVES)), MOVES])
    gradient = np.concatenate([slope @ (move @ pulls) for slope, move in zip(slopes, moves.T, strict=True)])
    edges = np.cumsum([0, *map(len, slopes)])
    curvature = np.zeros((len(gradient), len(gradient)))
    for one, other in combinations_with_replacement(range(len(slopes)), 2):
        both = moves[:, one] * moves[:, other]
        if both.any():
            block = slopes[one] * (both @ stiffness) @ slopes[other].T
            rows = slice(edges[one], edges[one + 1])
            columns = slice(edges[other], edges[other + 1])
            curvature[rows, columns] = block
            curvature[columns, rows] = block.T
    return gradient, curvature


def _named(names: Iterable[str], weights: Array) -> dict[str, Sequence[float]]:
    """Give each term its pair of weights, rounded for the shipped table."""
    pairs = weights.reshape(2, -1).T.round(4) + 0.0  # adding zero drops the sign of -0.0
    return dict(zip(names, pairs.tolist(), strict=True))

"""Fits `forecast_table.py`. `make tables` runs it on the reference panels."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from monitor.method.fitted.forecasts.forecast import GAPS, LONGEST, QUANTILES, Terms, Weights
from monitor.method.fitted.forecasts.forecast_cases import Cases
from monitor.series.arrays import Array

ORIGINS_A_PANEL = 4000
ROUNDS = 25
RIDGE = 1e-4
_SHARES = np.array(list(QUANTILES.values()))[:, None]
# How each quantile moves with each gap.
_MOVES = np.array([[-1, -1, 0, 0], [0, -1, 0, 0], [0, 0, 0, 0], [0, 0, 1, 0], [0, 0, 1, 1]])


def fit(panels: Sequence[Cases]) -> dict[str, Weights]:
    """No panel may outvote the others, so each gives a seeded sample of its origins."""
    random = np.random.default_rng(0)
    cases = Cases.join([own.take(random.permutation(len(own))[:ORIGINS_A_PANEL]) for own in panels])
    return {"level": _fit(cases.levels, cases.growth), "highest": _fit(cases.levels, cases.highest)}


def _fit(levels: Array, outcomes: Array) -> Weights:
    """Least pinball loss, by Gauss-Newton steps on squares that are reweighted to equal it."""
    # Each origin serves for every third horizon: its outcomes are too alike to be worth more.
    years, origins = np.nonzero(np.isfinite(outcomes) & (np.add.outer(range(LONGEST), range(levels.shape[1])) % 3 == 0))
    outcome, terms, years = outcomes[years, origins], Terms.of(levels[:, origins]), years + 1
    pace, spread = (
        np.array([*own.values(), *(np.log(years) * term for term in own.values())])
        for own in (terms.pace, terms.spread)
    )
    pace *= years
    # Errors count in proportion to the usual error, partly: else the roughest series and furthest years decide all.
    usual = np.exp(terms.spread["old_noise"]) * years**0.7
    importance = usual**-0.5 / np.mean(usual**0.5) / len(usual)
    median, gaps = np.zeros(len(pace)), np.tile(np.linalg.lstsq(spread.T, np.log(usual))[0], (len(GAPS), 1))
    for _ in range(ROUNDS):
        widths = np.exp(gaps @ spread)
        errors = outcome - median @ pace - _MOVES @ widths
        sizes = np.abs(errors) + 0.02 * usual
        pulls, stiffness = importance * (errors / sizes + 2 * _SHARES - 1), importance / sizes
        slopes, moves = [pace, *(spread * width for width in widths)], np.column_stack([np.ones(len(_MOVES)), _MOVES])
        gradient = np.concatenate([slope @ (move @ pulls) for slope, move in zip(slopes, moves.T, strict=True)])
        edges = np.cumsum([0, *map(len, slopes)])
        curvature = np.zeros((len(gradient), len(gradient)))
        for one, other in combinations_with_replacement(range(len(slopes)), 2):
            if (both := moves[:, one] * moves[:, other]).any():
                block = slopes[one] * (both @ stiffness) @ slopes[other].T
                rows, columns = (slice(*edges[n : n + 2]) for n in (one, other))
                curvature[rows, columns], curvature[columns, rows] = block, block.T
        shrunk = RIDGE * np.append(median, np.zeros(gaps.size))
        change = np.linalg.solve(curvature + RIDGE * np.eye(len(gradient)), gradient - shrunk)
        change /= max(np.abs(change[len(median) :]).max(), 1)
        median, gaps = median + change[: len(median)], gaps + change[len(median) :].reshape(gaps.shape)

    def named(names: Sequence[str], weights: Array) -> dict[str, Sequence[float]]:
        return dict(zip(names, (weights.reshape(2, -1).T.round(4) + 0.0).tolist(), strict=True))

    return {"median": named(list(terms.pace), median)} | {
        gap: named(list(terms.spread), own) for gap, own in zip(GAPS, gaps, strict=True)
    }

"""A permutation test of whether two series' onsets line up at some lag."""

from typing import NamedTuple

import numpy as np

from monitor.series.arrays import Array

# What an onset scores at exactly the lag from one of the first series' onsets, and one or two steps off.
POINTS = (10, 6, 2)
# A single shared cycle lines up at some lag whatever its dates, so it proves nothing.
FEWEST_CYCLES = 2
# The draws in each round. The first is quick; only pairs that survive it get the many that a small p-value needs.
ROUNDS = (400, 20_000)
# A pair survives a round with a p-value of at most this.
PROMISING = 0.1


class Alignment(NamedTuple):
    """How two series' onsets line up at the best lag."""

    leads: Array  # for each shared cycle, by how many steps the first series was ahead
    p_value: float  # how often shuffled onsets line up as well; NaN if there are too few cycles


def align(one: Array, other: Array, length: int, max_lag: int, random: np.random.Generator) -> Alignment:
    """Find the lag at which two series' onsets line up best, and test it.

    Onsets are counted from the start of the `length` steps that both series cover.
    """
    distances = other - one[:, None]
    if not (np.abs(distances) <= max_lag).any():
        return Alignment(leads=one[:0], p_value=np.nan)

    # The shortest lags come first, so that they win a tie.
    lags = np.array(sorted(range(-max_lag, max_lag + 1), key=abs))
    points = _points(one, lags, length)
    scores = points[other].sum(axis=0)
    best_lag = lags[scores.argmax()]
    leads = distances[_shared_cycles(np.abs(distances - best_lag))]
    if len(leads) < FEWEST_CYCLES:
        return Alignment(leads, p_value=np.nan)
    return Alignment(leads, _p_value(other, points, scores.max(), random))


def _points(onsets: Array, lags: Array, length: int) -> Array:
    """Tabulate what an onset of the second series would score, with a row per step and a column per lag."""
    steps = np.arange(length)[:, None, None]
    miss = np.abs(steps - lags[:, None] - onsets).min(axis=2)
    conditions = [miss == steps_to_boom for steps_to_boom in range(len(POINTS))]
    return np.select(conditions, POINTS, default=0).astype(np.int16)


def _shared_cycles(miss: Array) -> Array:
    """Mark the pairs of onsets that are each other's nearest, and near enough to score.

    `miss` says how far each pair is from the lag, with a row per onset of one series and a column per the other's.
    """
    nearest_in_column = miss == miss.min(axis=0)
    nearest_in_row = miss == miss.min(axis=1, keepdims=True)
    mutual = nearest_in_column & nearest_in_row & (miss < len(POINTS))
    # An onset that is as near to two others goes with the earlier.
    first_in_column = np.cumsum(mutual, axis=0) == 1
    first_in_row = np.cumsum(mutual, axis=1) == 1
    return np.asarray(mutual & first_in_column & first_in_row)


def _p_value(onsets: Array, points: Array, best_score: int, random: np.random.Generator) -> float:
    """Say how often the second series' onsets, once shuffled, score as well at their own best lag.

    The null keeps its gaps between onsets, in any order and starting anywhere on a circle.
    """
    length = len(points)
    gaps = np.diff(onsets, append=onsets[0] + length)
    for draws in ROUNDS:
        shuffled_gaps = random.permuted(np.tile(gaps, (draws, 1)), axis=1)
        rotations = random.integers(length, size=(draws, 1))
        shuffled_onsets = (shuffled_gaps.cumsum(axis=1) + rotations) % length
        best_scores = points[shuffled_onsets].sum(axis=1).max(axis=1)
        p_value = (1 + (best_scores >= best_score).sum()) / (draws + 1)
        if p_value > PROMISING:
            break
    return float(p_value)

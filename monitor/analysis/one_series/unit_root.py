"""The backward sup ADF statistic of Phillips, Shi and Yu (2015), and its critical values."""

import math
from functools import lru_cache

import numpy as np

from monitor import progress
from monitor.series.arrays import Array

# A sum of squares this small, against what it started as, is rounding error.
_VANISHED = 1e-11
_CELLS_AT_ONCE = 30_000


def default_window(length: int) -> int:
    """The minimum window, in regression rows."""
    return math.floor((0.01 + 1.8 / math.sqrt(length)) * length)


@np.errstate(all="ignore")
def bsadf(levels: Array, window: int, lag: int) -> Array:
    """For a column per series, the largest ADF t-ratio among the windows that end at each observation.

    It is NaN before observation `window + lag + 1` and where nothing varies, and infinite for an exact fit.
    """
    levels = levels - levels[0]
    changes, count = np.diff(levels, axis=0), len(levels) - lag - 1
    # Lagged changes, the level, then the change itself: the order in which they are swept out.
    terms = [*(changes[lag - back : len(changes) - back] for back in range(1, lag + 1)), levels[lag:-1], changes[lag:]]
    pairs = [(i, j) for i in range(len(terms)) for j in range(i, len(terms))]
    sums = np.zeros((len(terms), *terms[0].shape))
    products = np.zeros((len(pairs), *terms[0].shape))
    best = np.full(levels.shape, np.nan)
    for rows in range(1, count + 1):
        # Prefix sums from every start, of each term less its value at that start: this keeps their digits.
        starts = count - rows + 1
        moved = [term[rows - 1 :] - term[:starts] for term in terms]
        for total, term in zip(sums, moved, strict=True):
            total[:starts] += term
        for total, (i, j) in zip(products, pairs, strict=True):
            total[:starts] += moved[i] * moved[j]
        if rows >= window:
            means = sums[:, :starts] / rows
            centred = {
                (i, j): total[:starts] - sums[i, :starts] * means[j]
                for total, (i, j) in zip(products, pairs, strict=True)
            }
            np.fmax(best[rows + lag :], _t_ratio(centred, rows, lag), out=best[rows + lag :])
    return best


def _t_ratio(centred: dict[tuple[int, int], Array], rows: int, lag: int) -> Array:
    level, change = lag, lag + 1
    # Changes that differ only by rounding, as along a straight line, count as constant.
    floors = [_VANISHED * centred[term, term] + 1e-22 * centred[level, level] for term in range(lag + 2)]
    for swept in range(lag):
        inverse = np.where(centred[swept, swept] > floors[swept], 1 / centred[swept, swept], 0)
        for i, j in (pair for pair in centred if pair[0] > swept):
            centred[i, j] = centred[i, j] - centred[swept, i] * centred[swept, j] * inverse
    xx, xy, yy = centred[level, level], centred[level, change], centred[change, change]
    residual = yy - xy * xy / xx
    residual *= residual > floors[change]
    ratio: Array = xy / np.sqrt(xx * residual / (rows - lag - 2))
    ratio[(xx <= floors[level]) | (yy <= floors[change])] = np.nan
    return ratio


def in_blocks(levels: Array, window: int, lag: int, description: str) -> Array:
    size = max(_CELLS_AT_ONCE // len(levels), 1)
    starts = progress.track(range(0, levels.shape[1], size), description)
    return np.concatenate(
        [bsadf(np.ascontiguousarray(levels[:, start : start + size]), window, lag) for start in starts], axis=1
    )


@lru_cache(maxsize=32)
def null_sequences(length: int, window: int, lag: int, replications: int, seed: int) -> Array:
    """BSADF of random walks. Its first rows serve any shorter length with the same window."""
    walks = np.random.default_rng(seed).standard_normal((length, replications)).cumsum(axis=0)
    return in_blocks(walks, window, lag, "Simulating critical values")

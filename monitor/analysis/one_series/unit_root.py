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
def sequences(levels: Array, window: int, lag: int) -> Array:
    """For a column per series, two matrices of ADF t-ratios at each observation: BSADF, the largest among the
    windows that end there; and that of the window which starts at the beginning.

    They are NaN before observation `window + lag + 1` and where little varies, and infinite for an exact fit.
    """
    levels = levels - levels[0]
    changes, count = np.diff(levels, axis=0), len(levels) - lag - 1
    # Lagged changes, the level, then the change itself: the order in which they are swept out.
    terms = [*(changes[lag - back : len(changes) - back] for back in range(1, lag + 1)), levels[lag:-1], changes[lag:]]
    pairs = [(i, j) for i in range(len(terms)) for j in range(i, len(terms))]
    sums = np.zeros((len(terms), *terms[0].shape))
    products = np.zeros((len(pairs), *terms[0].shape))
    best, forward = found = np.full((2, *levels.shape), np.nan)
    # A window that mostly stands still has no noise to measure its few steps against.
    stepped = not changes.all()
    moves = np.concatenate([np.zeros_like(changes[:1]), np.cumsum(changes[lag:] != 0, axis=0)])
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
            ratios = _t_ratio(centred, rows, lag)
            if stepped:
                ratios[2 * (moves[rows:] - moves[:starts]) <= rows] = np.nan
            np.fmax(best[rows + lag :], ratios, out=best[rows + lag :])
            forward[rows + lag] = ratios[0]
    return found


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
    residual = np.where(residual > floors[change], residual, 0.0)  # never -0.0, whose root would turn the sign
    ratio: Array = xy / np.sqrt(xx * residual / (rows - lag - 2))
    ratio[(xx <= floors[level]) | (yy <= floors[change])] = np.nan
    return ratio


def in_blocks(levels: Array, window: int, lag: int, description: str) -> Array:
    size = max(_CELLS_AT_ONCE // len(levels), 1)
    starts = progress.track(range(0, levels.shape[1], size), description)
    return np.concatenate(
        [sequences(np.ascontiguousarray(levels[:, start : start + size]), window, lag) for start in starts], axis=-1
    )


@lru_cache(maxsize=32)
def null_sequences(length: int, window: int, lag: int, replications: int, seed: int) -> Array:
    """Of random walks. The first rows serve any shorter length with the same window."""
    walks = np.random.default_rng(seed).standard_normal((length, replications)).cumsum(axis=0)
    return in_blocks(walks, window, lag, "Simulating critical values")


def wild_sequences(levels: Array, window: int, lag: int, replications: int, seed: int) -> Array:
    """Of random walks with this series' own volatility (Harvey, Leybourne, Sollis and Taylor, 2016)."""
    steps = np.random.default_rng(seed).standard_normal((len(levels), replications))
    return in_blocks((steps * np.diff(levels, prepend=levels[0])[:, None]).cumsum(axis=0), window, lag, "Bootstrapping")


def chosen_lag(levels: Array, criterion: str, most: int) -> int:
    """By AIC or BIC, from regressions on the whole series that all have the same rows."""
    changes = np.diff(levels)
    most = max(min(most, len(changes) // 4 - 1), 0)
    rows, scores = len(changes) - most, []
    for lag in range(most + 1):
        lagged = (changes[most - back : len(changes) - back] for back in range(1, lag + 1))
        terms = np.column_stack([np.ones(rows), levels[most:-1], *lagged])
        errors = changes[most:] - terms @ np.linalg.lstsq(terms, changes[most:])[0]
        variance = max(float(errors @ errors), _VANISHED * float(changes @ changes), 1e-300) / rows
        scores.append(rows * math.log(variance) + lag * (2 if criterion == "aic" else math.log(rows)))
    return int(np.argmin(scores))

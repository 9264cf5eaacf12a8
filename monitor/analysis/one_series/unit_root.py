"""The backward sup ADF statistic of Phillips, Shi and Yu (2015), and its distribution under the null.

The ADF regression explains each change in the level by a constant, `lag` earlier changes and the previous level.
Its statistic is the t-ratio of the level's coefficient.
"""

import math
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np

from monitor import progress
from monitor.series.arrays import Array

# The positions of the two matrices that `sequences` returns.
BSADF, FORWARD_ADF = range(2)

# A sum of squares this small, against what it started as, is rounding error.
_VANISHED = 1e-11
# So is one this small against the level's. Changes that differ only so, as along a straight line, count as constant.
_VANISHED_AGAINST_LEVEL = 1e-22
# A floor under a sum of squared errors, so that it has a logarithm.
_TINY = 1e-300
_CELLS_AT_ONCE = 30_000

# Sums of products of the regression's terms, by the positions `i <= j` of the two terms.
Products = dict[tuple[int, int], Array]


def default_window(length: int) -> int:
    """Return the authors' minimum window for a series of this length, in regression rows."""
    return math.floor((0.01 + 1.8 / math.sqrt(length)) * length)


@np.errstate(all="ignore")
def sequences(levels: Array, window: int, lag: int) -> Array:
    """Return two matrices of ADF t-ratios, shaped like `levels`: a row per observation and a column per series.

    The one at `BSADF` has the largest ratio among the windows that end at each observation. The one at `FORWARD_ADF`
    has that of the window which starts at the beginning.

    They are NaN before observation `window + lag + 1` and where little varies, and infinite for an exact fit.
    """
    levels = levels - levels[0]
    changes = np.diff(levels, axis=0)
    # The lagged changes, the level, then the change itself: the order in which they are swept out.
    terms = [*_lagged_changes(changes, lag, first=lag), levels[lag:-1], changes[lag:]]
    ever_stands_still = not changes.all()
    moves_so_far = np.concatenate([np.zeros_like(changes[:1]), np.cumsum(changes[lag:] != 0, axis=0)])

    result = np.full((2, *levels.shape), np.nan)
    windows = _GrowingWindows(terms)
    for rows in range(1, len(levels) - lag):
        windows.grow()
        if rows < window:
            continue
        ratios = _t_ratio(windows.centred_products(), rows, lag)
        if ever_stands_still:
            # A window that mostly stands still has no noise to measure its few steps against.
            moves = moves_so_far[rows:] - moves_so_far[:-rows]
            ratios[2 * moves <= rows] = np.nan
        best_so_far = result[BSADF, rows + lag :]
        np.fmax(best_so_far, ratios, out=best_so_far)
        result[FORWARD_ADF, rows + lag] = ratios[0]
    return result


class _GrowingWindows:
    """The regression's sums over all windows of one width, with a row for each start and a column for each series.

    For speed, the windows grow together a row at a time, so that no regression is summed afresh.
    """

    def __init__(self, terms: list[Array]) -> None:
        self.terms = terms
        self.width = 0
        self.term_pairs = list(combinations_with_replacement(range(len(terms)), 2))
        self.sums = np.zeros((len(terms), *terms[0].shape))
        self.products = np.zeros((len(self.term_pairs), *terms[0].shape))

    @property
    def count(self) -> int:
        """Count the windows of the present width that fit into the data."""
        return len(self.terms[0]) - self.width + 1

    def grow(self) -> None:
        """Add the next row to each window that has one."""
        self.width += 1
        count = self.count
        # Each term is taken less its value at the window's start: this keeps the sums' digits.
        added = [term[self.width - 1 :] - term[:count] for term in self.terms]
        for total, term in zip(self.sums, added, strict=True):
            total[:count] += term
        for total, (i, j) in zip(self.products, self.term_pairs, strict=True):
            total[:count] += added[i] * added[j]

    def centred_products(self) -> Products:
        """Return the sums of products about each window's means, which takes the constant out of the regression."""
        count = self.count
        sums = self.sums[:, :count]
        means = sums / self.width
        return {
            (i, j): total[:count] - sums[i] * means[j]
            for total, (i, j) in zip(self.products, self.term_pairs, strict=True)
        }


def _lagged_changes(changes: Array, lag: int, first: int) -> list[Array]:
    """Return the changes from position `first` on, as they were 1 to `lag` steps earlier."""
    return [changes[first - back : len(changes) - back] for back in range(1, lag + 1)]


def _t_ratio(centred: Products, rows: int, lag: int) -> Array:
    """Return the t-ratio of the level in each window's regression. This overwrites the entries of `centred`."""
    level = lag
    change = lag + 1
    floors = [
        _VANISHED * centred[term, term] + _VANISHED_AGAINST_LEVEL * centred[level, level] for term in range(lag + 2)
    ]

    # Sweeping out the lagged changes leaves a simple regression of the change (y) on the level (x).
    for swept in range(lag):
        varies = centred[swept, swept] > floors[swept]
        inverse = np.where(varies, 1 / centred[swept, swept], 0)
        for i, j in centred:
            if i > swept:
                centred[i, j] = centred[i, j] - centred[swept, i] * centred[swept, j] * inverse
    xx = centred[level, level]
    xy = centred[level, change]
    yy = centred[change, change]

    residual = yy - xy * xy / xx
    residual = np.where(residual > floors[change], residual, 0.0)  # never -0.0, whose root would turn the sign
    degrees_of_freedom = rows - lag - 2
    ratio: Array = xy / np.sqrt(xx * residual / degrees_of_freedom)
    ratio[(xx <= floors[level]) | (yy <= floors[change])] = np.nan
    return ratio


def sequences_in_blocks(levels: Array, window: int, lag: int, description: str) -> Array:
    """Compute `sequences` a block of series at a time, and show progress under this description."""
    length, series_count = levels.shape
    block_size = max(_CELLS_AT_ONCE // length, 1)
    parts = []
    for start in progress.track(range(0, series_count, block_size), description):
        block = np.ascontiguousarray(levels[:, start : start + block_size])
        parts.append(sequences(block, window, lag))
    return np.concatenate(parts, axis=-1)


@lru_cache(maxsize=32)
def null_sequences(length: int, window: int, lag: int, replications: int, seed: int) -> Array:
    """Return the `sequences` of random walks. The first rows serve any shorter length with the same window."""
    shocks = np.random.default_rng(seed).standard_normal((length, replications))
    return sequences_in_blocks(shocks.cumsum(axis=0), window, lag, "Simulating critical values")


def wild_sequences(levels: Array, window: int, lag: int, replications: int, seed: int) -> Array:
    """Return the `sequences` of random walks with this series' own volatility.

    This is the wild bootstrap of Harvey, Leybourne, Sollis and Taylor (2016).
    """
    multipliers = np.random.default_rng(seed).standard_normal((len(levels), replications))
    changes = np.diff(levels, prepend=levels[0])
    walks = (multipliers * changes[:, None]).cumsum(axis=0)
    return sequences_in_blocks(walks, window, lag, "Bootstrapping")


def chosen_lag(levels: Array, criterion: str, max_lag: int) -> int:
    """Choose the lag by AIC or BIC, from regressions on the whole series that all have the same rows."""
    changes = np.diff(levels)
    affordable_lag = len(changes) // 4 - 1
    max_lag = max(min(max_lag, affordable_lag), 0)
    explained = changes[max_lag:]
    rows = len(explained)
    penalty_per_lag = 2 if criterion == "aic" else math.log(rows)
    rounding_error = max(_VANISHED * float(changes @ changes), _TINY)

    scores = []
    for lag in range(max_lag + 1):
        lagged = _lagged_changes(changes, lag, first=max_lag)
        regressors = np.column_stack([np.ones(rows), levels[max_lag:-1], *lagged])
        coefficients = np.linalg.lstsq(regressors, explained)[0]
        errors = explained - regressors @ coefficients
        variance = max(float(errors @ errors), rounding_error) / rows
        scores.append(rows * math.log(variance) + lag * penalty_per_lag)
    return int(np.argmin(scores))

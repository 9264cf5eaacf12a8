"""Small array tools. A window matrix has a row per period and a column per window."""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.series import TIE

Array = NDArray[Any]


def mean(matrix: Array) -> Array:
    # Summed row by row, so that a window's figures are the same to the last bit alone or in a batch.
    # numpy does just that across a C-ordered matrix, but pairs the terms up in a single column.
    in_rows = matrix.shape[-1] > 1 and matrix.flags.c_contiguous
    total: Array = np.add.reduce(matrix) if in_rows else reduce(np.add, matrix)
    return total / len(matrix)


def share(holds: Array) -> Array:
    shares: Array = np.add.reduce(holds.view(np.uint8), dtype=np.uint16) / len(holds)
    return shares


def known_mean(matrix: Array) -> Array:
    """The mean of the finite entries."""
    known = np.isfinite(matrix)
    average: Array = mean(np.where(known, matrix, 0)) * len(matrix) / known.sum(axis=0)
    return average


def known_median(matrix: Array) -> Array:
    """The median of each column's entries that are not NaN, or NaN if there is none."""
    count = np.isfinite(matrix).sum(axis=0)
    ordered = np.sort(matrix, axis=0)
    columns = np.arange(matrix.shape[1])
    median: Array = (ordered[(count - 1) // 2, columns] + ordered[count // 2, columns]) / 2
    return median


def ewma(matrix: Array, kept: float) -> Array:
    """The mean of the finite entries, in which each row weighs the share `kept` of the next."""
    weights = kept ** np.arange(len(matrix))[::-1]
    known = np.isfinite(matrix)
    return np.asarray(weights @ np.where(known, matrix, 0) / (weights @ known))


def sd(matrix: Array) -> Array:
    count = len(matrix)
    spread: Array = np.sqrt(mean((matrix - mean(matrix)) ** 2) * count / (count - 1))
    return spread


def centred_time(count: int) -> Array:
    return (np.arange(count) - (count - 1) / 2)[:, None]


def coefficient(matrix: Array, regressor: Array) -> Array:
    """Least squares on one regressor that has mean zero."""
    fitted: Array = mean(matrix * regressor) / mean(regressor**2)
    return fitted


def slope(matrix: Array) -> Array:
    return coefficient(matrix, centred_time(len(matrix)))


def at_least(value: Any, threshold: Any) -> Any:
    return value >= threshold - TIE


def choose(mask: Array, chosen: Any, other: Any) -> Array:
    """For speed: `np.where` for whole numbers, several times as fast on a mask without a pattern."""
    result: Array = chosen - other
    result *= mask
    result += other
    return result


def ranges(starts: Array, counts: Array) -> Array:
    """`arange(start, start + count)` for each pair, joined."""
    positions: Array = np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
    return positions


def run_starts(*keys: Array) -> Array:
    """True where any of the keys differs from the item before."""
    starts = np.ones(len(keys[0]), dtype=bool)
    starts[1:] = reduce(np.logical_or, (key[1:] != key[:-1] for key in keys))
    return starts


def run_ends(*keys: Array) -> Array:
    return np.roll(run_starts(*keys), -1)

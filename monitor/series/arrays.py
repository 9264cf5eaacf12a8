"""Small array tools. A window matrix has a row per period and a column per window."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.series import TIE

Array = NDArray[Any]


def mean(matrix: Array) -> Array:
    """Return the mean of each column, which is the same to the last bit alone or in a batch."""
    # That takes a sum row by row. numpy does just that across a C-ordered matrix, but pairs the terms up in a single
    # column.
    numpy_sums_by_row = matrix.shape[-1] > 1 and matrix.flags.c_contiguous
    total: Array = np.add.reduce(matrix) if numpy_sums_by_row else reduce(np.add, matrix)
    return total / len(matrix)


def share(holds: Array) -> Array:
    """Return the share of each column of a mask that is true."""
    # For speed, the mask is counted in small integers.
    counts: Array = np.add.reduce(holds.view(np.uint8), dtype=np.uint16)
    return counts / len(holds)


def known_mean(matrix: Array) -> Array:
    """Return the mean of each column's finite entries."""
    known = np.isfinite(matrix)
    average: Array = mean(np.where(known, matrix, 0)) * len(matrix) / known.sum(axis=0)
    return average


def known_median(matrix: Array) -> Array:
    """Return the median of each column's entries that are not NaN, or NaN if there is none."""
    count = np.isfinite(matrix).sum(axis=0)
    ordered = np.sort(matrix, axis=0)
    columns = np.arange(matrix.shape[1])
    median: Array = (ordered[(count - 1) // 2, columns] + ordered[count // 2, columns]) / 2
    return median


def ewma(matrix: Array, decay: float) -> Array:
    """Return the weighted mean of each column's finite entries, in which a row weighs `decay` times the next."""
    weights = decay ** np.arange(len(matrix))[::-1]
    known = np.isfinite(matrix)
    return np.asarray(weights @ np.where(known, matrix, 0) / (weights @ known))


def sd(matrix: Array) -> Array:
    """Return the sample standard deviation of each column."""
    count = len(matrix)
    spread: Array = np.sqrt(mean((matrix - mean(matrix)) ** 2) * count / (count - 1))
    return spread


def centred_time(count: int) -> Array:
    """Return a column of `count` successive times whose mean is zero."""
    return (np.arange(count) - (count - 1) / 2)[:, None]


def coefficient(matrix: Array, regressor: Array) -> Array:
    """Return each column's least-squares coefficient on one regressor that has mean zero."""
    fitted: Array = mean(matrix * regressor) / mean(regressor**2)
    return fitted


def slope(matrix: Array) -> Array:
    """Return each column's least-squares slope on time."""
    return coefficient(matrix, centred_time(len(matrix)))


def at_least(value: Any, threshold: Any) -> Any:
    """Say whether a value reaches a threshold, or misses it only by rounding."""
    return value >= threshold - TIE


def choose(mask: Array, chosen: Any, other: Any) -> Array:
    """Return `np.where(mask, chosen, other)` for whole numbers."""
    # For speed, it multiplies by the mask: that is several times as fast where the mask has no pattern.
    result: Array = chosen - other
    result *= mask
    result += other
    return result


def ranges(starts: Array, counts: Array) -> Array:
    """Return `arange(start, start + count)` for each pair, joined end to end."""
    starts_in_result = np.cumsum(counts) - counts
    positions: Array = np.arange(counts.sum()) + np.repeat(starts - starts_in_result, counts)
    return positions


def run_starts(*keys: Array) -> Array:
    """Mark the first item, and each at which any of the keys differs from the item before."""
    starts = np.ones(len(keys[0]), dtype=bool)
    starts[1:] = reduce(np.logical_or, (key[1:] != key[:-1] for key in keys))
    return starts


def run_ends(*keys: Array) -> Array:
    """Mark the last item, and each at which any of the keys differs from the item after."""
    return np.roll(run_starts(*keys), -1)


def distinct(records: Array) -> list[Any]:
    """Return these records without most repeats. For speed, one that all share, as in most tables, is found at once."""
    listed: list[Any] = records.tolist()
    are_all_one = listed and listed[0] is listed[-1] and listed.count(listed[0]) == len(listed)
    return listed[:1] if are_all_one else listed


def answers(records: Array, ask: Callable[[Any], Any], dtype: type = bool) -> Array:
    """Return the answer to one question for each of some records."""
    asked = distinct(records)
    found: Array = np.fromiter(map(ask, asked), dtype, len(asked))
    return found if len(asked) == len(records) else found.repeat(len(records))

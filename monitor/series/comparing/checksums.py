"""Hashes of data as understood, so the same for a workbook and its CSV export."""

import hashlib

import numpy as np

from monitor.series.arrays import Array
from monitor.series.panel import Panel

# For speed, so many series are hashed at a time: their values stay in the processor's cache.
_SERIES_AT_ONCE = 500
# The constants of the SplitMix64 generator. Hashes are stored, so these must never change.
_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_MULTIPLIERS = (np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB))
_SHIFT = np.uint64(31)


def checksum(panel: Panel) -> str:
    """Return one hash of all of a panel's keys, contexts, frequencies, periods and values."""
    texts = "\n".join([*panel.series["key"].tolist(), *panel.series["context"].tolist()])
    figures = np.array([panel.frequency, digests(panel)], dtype="<i8")
    return hashlib.sha256(texts.encode() + figures.tobytes()).hexdigest()


def digests(panel: Panel) -> Array:
    """Return a 64-bit hash of each series' periods and values, which is 0 for a series without any."""
    sums = np.zeros(len(panel), dtype=np.int64)
    has_values = panel.counts > 0
    for first_row in range(0, len(panel), _SERIES_AT_ONCE):
        rows = first_row + np.flatnonzero(has_values[first_row : first_row + _SERIES_AT_ONCE])
        if not len(rows):
            continue
        start = panel.offsets[rows[0]]
        stop = panel.offsets[rows[-1] + 1]
        hashes = _observation_hashes(panel.periods[start:stop], panel.values[start:stop])
        sums[rows] = np.add.reduceat(hashes, panel.offsets[rows] - start)
    return sums


def _observation_hashes(periods: Array, values: Array) -> Array:
    """Mix the bits of each period with those of its value."""
    mixed: Array = periods.astype(np.uint64)
    mixed *= _GOLDEN_GAMMA
    mixed ^= np.ascontiguousarray(values).view(np.uint64)
    for multiplier in _MULTIPLIERS:
        mixed ^= mixed >> _SHIFT
        mixed *= multiplier
    return mixed.view(np.int64)

"""Hashes of data as understood, so the same for a workbook and its CSV export."""

import hashlib

import numpy as np

from monitor.series.arrays import Array
from monitor.series.panel import Panel


def checksum(panel: Panel) -> str:
    texts = "\n".join([*panel.series["key"].tolist(), *panel.series["context"].tolist()])
    figures = np.array([panel.frequency, digests(panel)], dtype="<i8")
    return hashlib.sha256(texts.encode() + figures.tobytes()).hexdigest()


def digests(panel: Panel) -> Array:
    """64 bits for each series' periods and values."""
    sums, filled = np.zeros(len(panel), dtype=np.int64), panel.counts > 0
    for start in range(0, len(panel), 500):  # in pieces that stay in the processor's cache
        rows = start + np.flatnonzero(filled[start : start + 500])
        if len(rows):
            own = slice(panel.offsets[rows[0]], panel.offsets[rows[-1] + 1])
            sums[rows] = np.add.reduceat(_mixed(panel.periods[own], panel.values[own]), panel.offsets[rows] - own.start)
    return sums


def _mixed(periods: Array, values: Array) -> Array:
    mixed: Array = periods.astype(np.uint64)
    mixed *= np.uint64(0x9E3779B97F4A7C15)
    mixed ^= np.ascontiguousarray(values).view(np.uint64)
    for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        mixed ^= mixed >> np.uint64(31)
        mixed *= np.uint64(multiplier)
    return mixed.view(np.int64)

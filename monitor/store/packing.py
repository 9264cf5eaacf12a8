"""One series' observations as the columns of bytes in which tables such as `held` and `links` keep them."""

from typing import Any

import numpy as np

from monitor.series.arrays import Array
from monitor.series.panel import Observations

_PERIOD_TYPE = np.dtype("<i4")
_VALUE_TYPE = np.dtype("<f8")


def packed(series: Observations) -> dict[str, bytes]:
    """Return the columns `periods` and `numbers`."""
    return {"periods": packed_periods(series.periods), "numbers": series.values.astype(_VALUE_TYPE).tobytes()}


def unpacked(row: Any) -> Observations:
    """Read the observations in a row that has those columns."""
    return Observations(unpacked_periods(row.periods), np.frombuffer(row.numbers, _VALUE_TYPE))


def packed_periods(periods: Array) -> bytes:
    """Return periods alone as a column."""
    return periods.astype(_PERIOD_TYPE).tobytes()


def unpacked_periods(column: bytes) -> Array:
    """Read a column of periods."""
    return np.frombuffer(column, _PERIOD_TYPE)

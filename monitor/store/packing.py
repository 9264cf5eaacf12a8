"""One series' observations as the two columns of bytes in which the tables `held` and `links` keep them."""

from typing import Any

import numpy as np

from monitor.series.panel import Observations

_PERIOD_TYPE = np.dtype("<i4")
_VALUE_TYPE = np.dtype("<f8")


def packed(series: Observations) -> dict[str, bytes]:
    """Return the columns `periods` and `numbers`."""
    return {
        "periods": series.periods.astype(_PERIOD_TYPE).tobytes(),
        "numbers": series.values.astype(_VALUE_TYPE).tobytes(),
    }


def unpacked(row: Any) -> Observations:
    """Read the observations in a row that has those columns."""
    return Observations(np.frombuffer(row.periods, _PERIOD_TYPE), np.frombuffer(row.numbers, _VALUE_TYPE))

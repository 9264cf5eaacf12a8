"""Finding the series that the rest of their dataset has left behind. Plain Python, so that `status` starts fast."""

from typing import Any

from sqlalchemy import Connection

from monitor.series.periods import NEVER
from storage import datasets


def stale_before(connection: Connection, dataset_id: int, moment: str | None = None) -> int:
    """Return the year that a series must have reached not to be stale, now or at this moment; NEVER if none is set."""
    year = datasets.stale_before(connection, dataset_id, moment)
    return NEVER if year is None else year


def is_stale(period: Any, frequency: Any, lag: Any, before: int) -> Any:
    """Return whether a series' latest period, allowing for its usual lag, lies before its dataset's `limit`.

    The first three arguments are numbers for one series, or arrays for many.
    """
    has_data = period != NEVER
    year = period // frequency
    return has_data & (year + lag < before)

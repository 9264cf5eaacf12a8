"""Which series the rest of their dataset has left behind. Plain Python, so that `status` starts fast."""

from typing import Any

from sqlalchemy import Connection

from monitor.series.periods import NEVER
from storage import datasets


def limit(connection: Connection, dataset_id: int, moment: str | None = None) -> int:
    year = datasets.stale_before(connection, dataset_id, moment)
    return NEVER if year is None else year


def is_stale(period: Any, frequency: Any, lag: Any, before: int) -> Any:
    """For one series, or for arrays of them. `before` is their dataset's `limit`."""
    return (period != NEVER) & (period // frequency + lag < before)

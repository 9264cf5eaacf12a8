"""Finding the series that the rest of their dataset has left behind. Plain Python, so that `status` starts fast."""

from sqlalchemy import Connection

from monitor.series.periods import NEVER
from monitor.series.standing import Standing
from storage.tables import datasets, held
from storage.tables import series as stored_series


def stale_before(connection: Connection, dataset_id: int, moment: str | None = None) -> int:
    """Return the year that a series must have reached not to be stale, now or at this moment; NEVER if none is set."""
    year = datasets.stale_before(connection, dataset_id, moment)
    return NEVER if year is None else year


def standing(connection: Connection, dataset_id: int, moment: str | None = None) -> Standing:
    """Read which series are left behind, now or at this moment, and which are held back now."""
    waiting = held.waiting(connection, dataset_id) if moment is None else []
    return Standing(
        stale_before(connection, dataset_id, moment),
        stored_series.lags(connection, dataset_id),
        {(entry.key, entry.context): entry.why for entry in waiting},
    )

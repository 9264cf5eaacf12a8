"""Finding stored series by what a person types."""

from collections.abc import Sequence

from sqlalchemy import Connection

from monitor.series import selection
from monitor.store import datasets
from monitor.store.datasets import Dataset
from storage import series as stored_series

Wanted = str | Sequence[str] | None


def named_series(
    connection: Connection, dataset: str | None, removed: bool = False
) -> list[tuple[Dataset, int, str, str]]:
    """(dataset, id, name, label) of each watched series, or of each removed one."""
    return [
        (each, series_id, name, full)
        for each in datasets.chosen(connection, dataset)
        for series_id, name, full, watched, removed_at in stored_series.catalog(
            connection, each.id, ["id", "name", "label", "watched", "removed_at"]
        )
        if watched and bool(removed_at) == removed
    ]


def wanted_ids(connection: Connection, dataset: str | None, series: Wanted) -> set[int] | None:
    if not series:
        return None
    known = named_series(connection, dataset)
    return {
        known[index][1] for index in selection.select(series, [each[2] for each in known], [each[3] for each in known])
    }


def find(connection: Connection, dataset: str | None, wanted: str, removed: bool = False) -> tuple[Dataset, int, str]:
    known = named_series(connection, dataset, removed)
    return known[selection.only(wanted, [each[2] for each in known], [each[3] for each in known])][:3]

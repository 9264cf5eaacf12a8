"""A cheap sign of whether a dataset has changed, for a reader that keeps what it has worked out."""

from collections import defaultdict
from typing import Any

from sqlalchemy import Connection, Executable, func, select

from storage.schema import aliases, datasets, held, ingests, series, unit_changes
from storage.tables.held import IS_WAITING

Fingerprint = list[tuple[Any, ...]]


def of_datasets(connection: Connection) -> dict[int, Fingerprint]:
    """Return, by dataset id, a value that differs after any change to its settings, values, names or held data."""
    fingerprints: dict[int, Fingerprint] = defaultdict(list)
    for number, query in enumerate(_queries()):
        for row in connection.execute(query):
            fingerprints[row[0]].append((number, *row))
    return fingerprints


def _queries() -> list[Executable]:
    """List the queries whose rows make up the fingerprints. Each row begins with a dataset's id."""
    of_series = series.c.dataset_id
    return [
        select(datasets),
        # Values, states and publishers' names change only with an ingest.
        select(ingests.c.dataset_id, func.count(), func.max(ingests.c.recorded_at)).group_by(ingests.c.dataset_id),
        # These change by hand too.
        select(of_series, func.count(), func.sum(series.c.id))
        .where(series.c.removed_at.is_not(None))
        .group_by(of_series),
        select(of_series, aliases.c.id, series.c.name).join(aliases).where(aliases.c.by_hand).order_by(aliases.c.id),
        select(held.c.dataset_id, func.count(), func.sum(held.c.id)).where(IS_WAITING).group_by(held.c.dataset_id),
        select(of_series, unit_changes.c.is_plain, unit_changes.c.levels, func.count())
        .join(unit_changes)
        .group_by(of_series, unit_changes.c.is_plain, unit_changes.c.levels)
        .order_by(of_series, unit_changes.c.is_plain, unit_changes.c.levels),
    ]

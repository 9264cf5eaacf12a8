"""Showing what the detector remembers of one series, field by field."""

import math
from typing import Any

from sqlalchemy import Connection

from monitor.results import figures
from monitor.series.comparing.checksums import digests
from monitor.series.periods import NEVER
from monitor.store import observations, state_layout
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from storage.tables import series as stored_series


def described(connection: Connection, dataset: Dataset, series_id: int) -> dict[str, Any]:
    """Return a series' state record and the extent of its data, with None where there is no period or no number."""
    rows = stored_series.with_states(connection, dataset.id)
    stored = next(row for row in rows if row.series_id == series_id)
    panel = observations.present(Catalog.load(connection, dataset).with_ids([series_id]))

    fields: dict[str, Any] = {
        "first": int(panel.first[0]),
        "latest": int(panel.last[0]),
        "count": int(panel.counts[0]),
        "digest": int(digests(panel)[0]),
    }
    fields |= state_layout.decode(stored.version, stored.record, levels=True)
    levels = fields.pop("levels")
    return {
        "series": stored.name,
        "version": stored.version,
        "state": stored.state,
        **{name: _none_if_missing(value) for name, value in fields.items()},
        "levels": [figures.defined(level) for level in levels],
    }


def _none_if_missing(value: object) -> object:
    if value == NEVER:
        return None
    if isinstance(value, float) and math.isnan(value):
        return None
    return value

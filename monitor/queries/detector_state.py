"""What the detector remembers of one series, field by field."""

from typing import Any

from sqlalchemy import Connection

from monitor.series.checksums import digests
from monitor.series.periods import NEVER
from monitor.store import observations, state_layout
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.wording import figures
from storage import series as stored


def described(connection: Connection, dataset: Dataset, series_id: int) -> dict[str, Any]:
    """With None where there is no period or no number."""
    row = next(row for row in stored.with_states(connection, dataset.id) if row.series_id == series_id)
    panel = observations.present(Catalog.load(connection, dataset).having([series_id]))
    extent = {"first": panel.first, "latest": panel.last, "count": panel.counts, "digest": digests(panel)}
    fields: dict[str, Any] = {name: int(own[0]) for name, own in extent.items()} | state_layout.decode(
        row.version, row.record, levels=True
    )
    levels = [figures.defined(level) for level in fields.pop("levels")]
    plain = {name: None if value == NEVER or value != value else value for name, value in fields.items()}
    return {"series": row.name, "version": row.version, "state": row.state} | plain | {"levels": levels}

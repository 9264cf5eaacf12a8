"""Letting a capacity follow its series into a new unit, before any channel is told how full the series is."""

from sqlalchemy import Connection

from monitor.ingest.receipt import Receipt
from monitor.queries import capacities
from monitor.queries.capacities import Capacities
from monitor.store.datasets import Dataset
from monitor.text import compact, some_of
from storage import links
from storage import series as stored_series


def follow(connection: Connection, dataset: Dataset, wanted: Capacities, receipt: Receipt) -> None:
    """Record the receipt's changes of unit for the series that have a capacity, and add a note on them."""
    if not receipt.new_units:
        return
    by_id = capacities.in_present_units(connection, dataset, wanted).of_series
    changes = [change for change in receipt.new_units if change.series_id in by_id]
    if not changes:
        return
    rows = [{**change._asdict(), "capacity": by_id[change.series_id].written} for change in changes]
    links.add_unit_changes(connection, rows)

    by_id = capacities.in_present_units(connection, dataset, wanted).of_series
    ids = sorted({change.series_id for change in changes})
    names = stored_series.with_ids(connection, ids, ["name"])
    followed = [
        f"{compact(by_id[series_id].written)} for '{name}' now counts as {compact(by_id[series_id].level)}"
        for series_id, (name,) in zip(ids, names, strict=True)
    ]
    receipt.notes.append(
        f"a capacity follows its series' new unit: {some_of(followed)}; if you change it, write it in the new unit"
    )

"""Judging the series that a release changed, and keeping track of those that it left behind."""

from dataclasses import dataclass

import numpy as np

from monitor.ingest.judging import event_log
from monitor.ingest.judging.stepping import evaluate
from monitor.series.arrays import Array
from monitor.series.changes import Changes
from monitor.store import staleness
from monitor.store.catalog import Catalog
from monitor.store.logged_events import LoggedEvents
from monitor.store.state_records import StateRecords
from storage import datasets, outbox, times
from storage import series as stored


@dataclass
class Outcome:
    """The series that were just judged, and the events that this raised."""

    records: StateRecords
    events: LoggedEvents
    causes: Array  # for each series


def judge(
    before: Catalog,
    catalog: Catalog,
    rows: Array,
    changes: Changes,
    ingest_id: int,
    stale_after: int,
    records: StateRecords | None,
) -> Outcome:
    """`rows` are those of the changes' series in `catalog`, which is `before` with the new series.

    `records` are theirs, if they have been read already.
    """
    touched = (np.bincount(changes.row, minlength=len(rows)) > 0) | (rows >= len(before))
    # A series whose place a coarser frequency has taken hands its alerts over, and has no events of its own.
    displaced = np.flatnonzero(catalog.watched[: len(before)] != before.watched)
    for row in displaced.tolist():
        own = catalog[catalog.siblings(row)]
        outbox.move_subjects(catalog.connection, f"series {catalog.ids[row]}", f"series {own.ids[own.watched][0]}")
    rows = np.append(rows[touched], displaced[~np.isin(displaced, rows[touched])])
    known = rows < len(before)
    if records is None or not np.array_equal(records.series.ids, catalog.ids[rows]):
        records = StateRecords.read(catalog[rows], known)
    last_period = records.packed["period"].copy()
    was_watched = np.append(before.watched, catalog.watched[len(before) :])[rows]
    events = evaluate(records, changes.among(touched), known, was_watched)
    events = event_log.record(catalog, records.series.ids, ingest_id, events[records.series.watched[events.row]])
    stepped = known & (records.packed["period"] > last_period)
    _note_pace(records.series[stepped], records.latest()[0][stepped], ingest_id, stale_after)
    return Outcome(records, events, np.select([~known, stepped], ["backfill", "observation"], "revision"))


def _note_pace(series: Catalog, latest: Array, ingest_id: int, stale_after: int) -> None:
    """The middle one of the series that moved on sets the pace. One that moves on far behind it is not stale."""
    years = np.minimum(latest, times.now().year - 1)  # forecasts set no pace
    if not len(series):
        return
    before = int(np.sort(years)[len(years) // 2]) - stale_after + 1
    datasets.set_stale_before(series.connection, ingest_id, before)
    lag = max(before, staleness.limit(series.connection, series.dataset.id)) + stale_after - 1 - years
    lag[lag < min(2, stale_after)] = 0
    changed = zip(series.ids[lag != series.lag].tolist(), lag[lag != series.lag].tolist(), strict=True)
    stored.update_each(series.connection, [{"series_id": own, "lag": years} for own, years in changed])

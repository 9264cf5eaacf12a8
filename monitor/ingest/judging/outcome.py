"""Judging the series that a release changed, and keeping track of those that it left behind."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alerts.subjects import SeriesSubject
from monitor.ingest.judging import event_log
from monitor.ingest.judging.stepping import evaluate
from monitor.series.arrays import Array
from monitor.series.comparing.changes import Changes
from monitor.series.periods import MONTHLY
from monitor.store import staleness, state_records
from monitor.store.catalog import Catalog
from monitor.store.ingest_log import Kind
from monitor.store.logged_events import LoggedEvents
from monitor.store.state_records import StateRecords
from storage import times
from storage.tables import datasets, outbox
from storage.tables import series as stored_series

# A series that is a single year behind is merely late, so no lag under this is remembered.
_SHORTEST_LAG_YEARS = 2


class Entry(NamedTuple):
    """The entry of the log whose changes are judged."""

    id: int
    kind: Kind
    has_new_units: bool = False  # whether it changed any series' unit, or may have


@dataclass
class Outcome:
    """The series that were just judged, and the events that this raised."""

    entry: Entry

    records: StateRecords
    events: LoggedEvents
    causes: Array  # for each series, why it was judged: backfill, observation, revision or settings
    with_new_months: Collection[int] = ()  # the ids of the series whose year to date has moved on


def judge(
    before: Catalog,
    catalog: Catalog,
    rows: Array,
    changes: Changes,
    entry: Entry,
    stale_after: int,
    records: StateRecords | None,
) -> Outcome:
    """Update the states and episodes of the series that these stored changes touch, and log their events.

    `catalog` is `before` with the new series at its end, and `rows` has the row in it of each series of the release.
    `records` are the state records of those series, if they have been read already.
    """
    has_changes = np.bincount(changes.row, minlength=len(rows)) > 0
    touched = has_changes | (rows >= len(before))
    touched_rows = rows[touched]

    # A series whose place a coarser frequency has taken hands its alerts over, and has no events of its own.
    displaced_rows = np.flatnonzero(catalog.watched[: len(before)] != before.watched)
    _hand_over_alerts(catalog, displaced_rows)
    judged_rows = np.append(touched_rows, displaced_rows[~np.isin(displaced_rows, touched_rows)])

    known = judged_rows < len(before)
    has_new_ceiling = catalog.settings != before.settings
    if records is None or has_new_ceiling or not np.array_equal(records.series.ids, catalog.ids[judged_rows]):
        records = StateRecords.read(catalog[judged_rows], known)
    previous_period = records.packed["period"].copy()
    previous_months = _months_to_date(records)
    was_watched = np.append(before.watched, catalog.watched[len(before) :])[judged_rows]

    events = evaluate(records, changes.among(touched), known, was_watched)
    events = events[records.series.watched[events.row]]
    logged = event_log.record(catalog, records.series.ids, entry.id, events)
    if has_new_ceiling:
        state_records.restate(catalog)

    # Values that an undoing brings back are no sign that their publisher has moved on.
    advanced = known & (records.packed["period"] > previous_period) & (entry.kind is not Kind.UNDO)
    _update_staleness(records.series[advanced], records.latest().year[advanced], entry.id, stale_after)
    causes = np.select([~known, advanced], ["backfill", "observation"], default="revision")
    with_new_months = records.series.ids[_months_to_date(records) > previous_months]
    return Outcome(entry, records, logged, causes, with_new_months.tolist())


def _months_to_date(records: StateRecords) -> Array:
    """Count the months up to the end of each series' year to date, from the year 0."""
    return np.asarray(MONTHLY * records.packed["to_date_year"].astype(np.int64) + records.packed["to_date_months"])


def _hand_over_alerts(catalog: Catalog, displaced_rows: Array) -> None:
    """Move the alerts of each displaced series to the frequency of it that is now watched."""
    for row in displaced_rows.tolist():
        siblings = catalog[catalog.siblings(row)]
        successor_id = siblings.ids[siblings.watched][0]
        displaced = SeriesSubject(int(catalog.ids[row]))
        outbox.move_subjects(catalog.connection, displaced.key, SeriesSubject(int(successor_id)).key)


def _update_staleness(advanced: Catalog, latest_years: Array, ingest_id: int, stale_after: int) -> None:
    """Store the year before which series are stale, going by the median of those that have just advanced.

    A series that advances far behind that pace is not stale, so its lag is stored too.
    """
    if not len(advanced):
        return
    connection = advanced.connection
    # Values for this year or later ones are forecasts, and set no pace.
    years = np.minimum(latest_years, times.now().year - 1)
    median_year = int(np.sort(years)[len(years) // 2])
    stale_before = median_year - stale_after + 1
    datasets.update_ingests(connection, [ingest_id], stale_before=stale_before)

    # An earlier ingest may have set a faster pace, which still holds.
    limit = max(stale_before, staleness.stale_before(connection, advanced.dataset.id))
    pace_year = limit + stale_after - 1
    lags = pace_year - years
    lags[lags < min(_SHORTEST_LAG_YEARS, stale_after)] = 0

    changed = lags != advanced.lag
    stored_series.overwrite(connection, ingest_id, "lag", advanced.ids[changed].tolist(), lags[changed].tolist())

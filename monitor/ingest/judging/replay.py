"""Judging series afresh, after their past or their settings changed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from monitor import progress
from monitor.ingest.judging.net_events import match_by_overlap, net_events
from monitor.method.detector_state import DetectorState
from monitor.method.findings import Episodes, Event, Events, Span, Spans
from monitor.method.fork import Fork, apart, fork
from monitor.method.scan import sorted_by_row
from monitor.method.settings import Settings
from monitor.method.status import spans
from monitor.method.steps import to_steps
from monitor.series.arrays import Array
from monitor.series.columns import Columns
from monitor.series.panel import Panel
from monitor.series.periods import Months, months
from monitor.store.catalog import Catalog
from monitor.store.column_writer import write
from monitor.store.state_records import watched_steps
from storage.tables import findings

# Stored ids start at 1.
_NO_ID = 0
# Two events tell the same story if they agree in these, whatever their figures.
_TELLING_FIELDS = ("period", "kind", "state", "start", "end", "frequency")


@dataclass
class _StoredSpans(Columns):
    """Stored episodes, each with the row of its series."""

    row: Array
    id: Array
    start: Array
    end: Array
    frequency: Array


class Replay(NamedTuple):
    """The result of judging some series afresh."""

    state: DetectorState
    steps: Array  # how many each series has taken
    events: Events  # only those that say what really changed


def replay(series: Catalog, old: Panel, old_settings: Settings, new: Panel, cause: str) -> Replay:
    """Judge these series afresh from their `new` values, and store their episodes.

    The events are the differences from what the `old` values gave under `old_settings`.
    """
    old_steps = to_steps(old, old_settings).panel
    new_steps = watched_steps(series, new)
    if cause == "revision":
        scans = fork(old_steps, new_steps, series.settings)
    else:
        # Nothing that is stored is taken as settled, so that a rebuild mends it.
        scans = apart(old_steps, old_settings, new_steps, series.settings)
    _replace_episodes(series, scans.new.episodes, scans.settled_before)
    events = _reconcile_events(scans, old_settings, cause)
    return Replay(scans.new.state, new_steps.counts, events)


def store_episodes(
    series: Catalog, episodes: Episodes, ids: Array | None = None, replacing: Sequence[str] = ()
) -> None:
    """Write episodes of these series to the table, under the given ids or under new ones."""
    columns = episodes.by_column()
    if ids is not None:
        columns["id"] = ids
    columns["series_id"] = series.ids[episodes.row]
    write(series.connection, "episodes", columns, replacing)


def _replace_episodes(series: Catalog, episodes: Episodes, settled_before: Array) -> None:
    """Store these episodes in place of those that the series have, except the ones that are settled."""
    stored = _stored_spans(series)
    unsettled = stored[stored.start >= settled_before[stored.row]]
    ids = _inherited_ids(unsettled, episodes, len(series))
    findings.delete_episodes_by_id(series.connection, np.sort(unsettled.id).tolist())
    has_id = ids != _NO_ID
    store_episodes(series, episodes[has_id], ids[has_id])
    store_episodes(series, episodes[~has_id])


def _inherited_ids(stored: _StoredSpans, episodes: Episodes, series_count: int) -> Array:
    """Return, for each episode, the id of the stored one that it overlaps most, or `_NO_ID`."""
    ids = np.full(len(episodes), _NO_ID)
    # For speed: in most series the episodes start just where they did, and so keep their ids in turn.
    is_same = _same_entries(stored, episodes, ("start", "frequency"), series_count)
    ids[is_same[episodes.row]] = stored.id[is_same[stored.row]]

    old_offsets = _offsets(stored.row, series_count)
    new_offsets = _offsets(episodes.row, series_count)
    for row in np.flatnonzero(~is_same).tolist():
        old = slice(old_offsets[row], old_offsets[row + 1])
        new = slice(new_offsets[row], new_offsets[row + 1])
        for new_index, old_index in match_by_overlap(_extents(stored, old), _extents(episodes, new)).items():
            ids[new.start + new_index] = stored.id[old.start + old_index]
    return ids


def _stored_spans(series: Catalog) -> _StoredSpans:
    """Read the spans of these series' stored episodes, in order of row and then of start."""
    order = np.argsort(series.ids)
    stored = findings.episode_spans(series.connection, series.ids[order].tolist())
    series_ids, ids, start, end, frequency = np.array(stored, dtype=np.int64).reshape(-1, 5).T
    rows = order[np.searchsorted(series.ids[order], series_ids)]
    return _StoredSpans(rows, ids, start, end, frequency)[np.lexsort((start, rows))]


def _extents(spans: _StoredSpans | Episodes, which: slice) -> list[Months]:
    return list(map(months, spans.start[which].tolist(), spans.end[which].tolist(), spans.frequency[which].tolist()))


def _same_entries(
    old: _StoredSpans | Events, new: Episodes | Events, fields: Sequence[str], series_count: int
) -> Array:
    """Mark the series that have as many old entries as new ones, and the same in these fields, one by one."""
    is_same: Array = np.bincount(old.row, minlength=series_count) == np.bincount(new.row, minlength=series_count)
    in_old = is_same[old.row]
    in_new = is_same[new.row]
    for field in fields:
        differs = getattr(old, field)[in_old] != getattr(new, field)[in_new]
        is_same[old.row[in_old][differs]] = False
    return is_same


def _reconcile_events(scans: Fork, old_settings: Settings, cause: str) -> Events:
    """Compare the events of two versions, series by series, and return those that say what really changed."""
    before, after = scans.old, scans.new
    old_spans = spans(before.state, old_settings)
    new_spans = spans(after.state, scans.settings)
    # For speed: most revisions leave a series' events as they were, and then only those of its new periods are news.
    is_later = after.events.period > old_spans.period[after.events.row]
    is_same = _same_entries(before.events, after.events[~is_later], _TELLING_FIELDS, len(new_spans))
    is_same &= cause == "revision"
    news = after.events[is_later & is_same[after.events.row]]
    news = replace(news, cause=np.full(len(news), "observation", dtype=object))

    shared = scans.shared_events(~is_same)
    old = sorted_by_row([shared, before.events[~is_same[before.events.row]]])
    new = sorted_by_row([shared, after.events[~is_same[after.events.row]]])
    return sorted_by_row([news, _net_events(old, new, old_spans, new_spans, cause)])


def _net_events(old: Events, new: Events, old_spans: Spans, new_spans: Spans, cause: str) -> Events:
    """Return the events that lead from the old ones to the new ones, for each series that has any."""
    old_events = old.each(Event)
    new_events = new.each(Event)
    old_offsets = _offsets(old.row, len(new_spans))
    new_offsets = _offsets(new.row, len(new_spans))
    rows = np.flatnonzero(np.diff(old_offsets) + np.diff(new_offsets))

    events = []
    spans_of_rows = list(zip(rows.tolist(), old_spans[rows].each(Span), new_spans[rows].each(Span), strict=True))
    for row, was, latest in progress.track(spans_of_rows, "Reconciling"):
        events += net_events(
            old_events[old_offsets[row] : old_offsets[row + 1]],
            new_events[new_offsets[row] : new_offsets[row + 1]],
            was,
            now=Event(**vars(latest), row=row, kind=latest.state, cause=cause),
        )

    columns = {}
    for name, model in vars(new).items():
        columns[name] = np.array([getattr(event, name) for event in events], dtype=model.dtype)
    return Events(**columns)


def _offsets(rows: Array, series_count: int) -> Array:
    """Return where each series' entries begin in these sorted rows, followed by where the last one's end."""
    return np.searchsorted(rows, np.arange(series_count + 1))

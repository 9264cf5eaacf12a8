"""Judging series afresh, after their past or their settings changed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from monitor import progress
from monitor.ingest.judging.net_events import match_by_overlap, net_events
from monitor.method.findings import Episodes, Event, Events, Span
from monitor.method.scan import Scan, scan
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.status import spans
from monitor.method.steps import to_steps
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import Months, months
from monitor.store.catalog import Catalog
from monitor.store.column_writer import write
from monitor.store.state_records import watched_steps
from storage import findings

# Stored ids start at 1.
_NO_ID = 0


class Replay(NamedTuple):
    """The result of judging some series afresh."""

    state: State
    steps: Array  # how many each series has taken
    events: Events  # only those that say what really changed


def replay(series: Catalog, old: Panel, old_settings: Settings, new: Panel, cause: str) -> Replay:
    """Judge these series afresh from their `new` values, and store their episodes.

    The events are the differences from what the `old` values gave under `old_settings`.
    """
    old_steps, _ = to_steps(old, old_settings)
    new_steps = watched_steps(series, new)
    before = scan(old_steps, old_settings, episodes=False)
    after = scan(new_steps, series.settings)
    _replace_episodes(series, after.episodes)
    events = _reconcile_events(before, after, old_settings, series.settings, cause)
    return Replay(after.state, new_steps.counts, events)


def store_episodes(
    series: Catalog, episodes: Episodes, ids: Array | None = None, replacing: Sequence[str] = ()
) -> None:
    """Write episodes of these series to the table, under the given ids or under new ones."""
    columns = episodes.by_column()
    if ids is not None:
        columns["id"] = ids
    columns["series_id"] = series.ids[episodes.row]
    write(series.connection, "episodes", columns, replacing)


def _replace_episodes(series: Catalog, episodes: Episodes) -> None:
    """Store these episodes in place of all that the series have."""
    ids = _inherited_ids(series, episodes)
    findings.delete_episodes(series.connection, np.sort(series.ids).tolist())
    has_id = ids != _NO_ID
    store_episodes(series, episodes[has_id], ids[has_id])
    store_episodes(series, episodes[~has_id])


def _inherited_ids(series: Catalog, episodes: Episodes) -> Array:
    """Return, for each episode, the id of the stored one that it overlaps most, or `_NO_ID`."""
    stored_ids: dict[int, list[int]] = {}
    stored_extents: dict[int, list[Months]] = {}
    stored = findings.episode_spans(series.connection, np.sort(series.ids).tolist())
    for series_id, episode_id, start, end, frequency in stored:
        stored_ids.setdefault(series_id, []).append(episode_id)
        stored_extents.setdefault(series_id, []).append(months(start, end, frequency))

    extents = list(map(months, episodes.start.tolist(), episodes.end.tolist(), episodes.frequency.tolist()))
    offsets = _offsets(episodes.row, len(series))
    ids = np.full(len(episodes), _NO_ID)
    for series_id, first, stop in zip(series.ids.tolist(), offsets, offsets[1:], strict=False):
        if series_id not in stored_ids:
            continue
        pairs = match_by_overlap(stored_extents[series_id], extents[first:stop])
        for new_index, old_index in pairs.items():
            ids[first + new_index] = stored_ids[series_id][old_index]
    return ids


def _reconcile_events(before: Scan, after: Scan, old_settings: Settings, settings: Settings, cause: str) -> Events:
    """Compare the events of two scans, series by series, and return those that say what really changed."""
    old_events = before.events.each(Event)
    new_events = after.events.each(Event)
    old_spans = spans(before.state, old_settings).each(Span)
    new_spans = spans(after.state, settings).each(Span)
    old_offsets = _offsets(before.events.row, len(new_spans))
    new_offsets = _offsets(after.events.row, len(new_spans))
    rows_with_events = np.flatnonzero(np.diff(old_offsets) + np.diff(new_offsets))

    events = []
    for row in progress.track(rows_with_events.tolist(), "Reconciling"):
        old = old_events[old_offsets[row] : old_offsets[row + 1]]
        new = new_events[new_offsets[row] : new_offsets[row + 1]]
        now = Event(**vars(new_spans[row]), row=row, kind=new_spans[row].state, cause=cause)
        events += net_events(old, new, old_spans[row], now)

    columns = {}
    for name, model in vars(after.events).items():
        columns[name] = np.array([getattr(event, name) for event in events], dtype=model.dtype)
    return Events(**columns)


def _offsets(rows: Array, series_count: int) -> Array:
    """Return where each series' entries begin in these sorted rows, followed by where the last one's end."""
    return np.searchsorted(rows, np.arange(series_count + 1))

"""Judging series afresh, after their past or their settings changed."""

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
from storage import findings


def replay(series: Catalog, old: Panel, old_settings: Settings, new: Panel, cause: str) -> tuple[State, Array, Events]:
    """Judge these series afresh and store their episodes. Returns their state, their steps and the net events."""
    stepped = to_steps(new.where(series.watched[new.rows]), series.settings)[0]
    before, after = scan(to_steps(old, old_settings)[0], old_settings, episodes=False), scan(stepped, series.settings)
    _replace_episodes(series, after.episodes)
    return after.state, stepped.counts, _net_events(before, after, old_settings, series.settings, cause)


def _replace_episodes(series: Catalog, episodes: Episodes) -> None:
    """An episode keeps the id of the stored one that it overlaps most."""
    stored: dict[int, list[tuple[int, Months]]] = {}
    for series_id, episode_id, *span in findings.episode_spans(series.connection, np.sort(series.ids).tolist()):
        stored.setdefault(series_id, []).append((episode_id, months(*span)))
    extents = list(map(months, episodes.start.tolist(), episodes.end.tolist(), episodes.frequency.tolist()))
    kept, bounds = np.zeros(len(episodes), dtype=int), np.searchsorted(episodes.row, np.arange(len(series) + 1))
    for series_id, first, stop in zip(series.ids.tolist(), bounds, bounds[1:], strict=False):
        if own := stored.get(series_id):
            for new, old in match_by_overlap([span for _, span in own], extents[first:stop]).items():
                kept[first + new] = own[old][0]
    findings.delete_episodes(series.connection, np.sort(series.ids).tolist())
    for own_episodes, ids in ((episodes[kept > 0], {"id": kept[kept > 0]}), (episodes[kept == 0], {})):
        write(
            series.connection, "episodes", own_episodes.by_column() | ids | {"series_id": series.ids[own_episodes.row]}
        )


def _net_events(before: Scan, after: Scan, old_settings: Settings, settings: Settings, cause: str) -> Events:
    old, new = before.events.each(Event), after.events.each(Event)
    was, now = spans(before.state, old_settings).each(Span), spans(after.state, settings).each(Span)
    old_ends, new_ends = (np.searchsorted(each.events.row, np.arange(len(now) + 1)) for each in (before, after))
    net = []
    for row in progress.track(np.flatnonzero(np.diff(old_ends) + np.diff(new_ends)).tolist(), "Reconciling"):
        latest = Event(**vars(now[row]), row=row, kind=now[row].state, cause=cause)
        net += net_events(old[slice(*old_ends[row : row + 2])], new[slice(*new_ends[row : row + 2])], was[row], latest)
    return Events(
        **{
            name: np.array([getattr(event, name) for event in net], dtype=own.dtype)
            for name, own in vars(after.events).items()
        }
    )

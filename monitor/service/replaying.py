"""Judging series afresh, after their past or their settings changed."""

import numpy as np

from monitor import progress
from monitor.method.arrays import Array, Columns, pick, records
from monitor.method.outlook import describe
from monitor.method.panel import Panel
from monitor.method.scan import Scan, scan
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.steps import to_steps
from monitor.service.catalog import Catalog
from monitor.service.reconcile import match_by_overlap, months, reconcile
from monitor.service.writing import write
from storage import findings


def replay(
    catalog: Catalog, positions: Array, old: Panel, old_settings: Settings, new: Panel, cause: str
) -> tuple[State, Array, Columns]:
    """Judge these series afresh and store their episodes. Returns their state, their steps and the net events."""
    settings = catalog.dataset.settings
    stepped = to_steps(new.where(catalog.table["watched"][positions][new.rows]), settings)[0]
    before, after = scan(to_steps(old, old_settings)[0], old_settings), scan(stepped, settings)
    _replace_episodes(catalog, catalog.ids[positions], after.episodes)
    return after.state, stepped.counts, _net_events(before, after, old_settings, settings, cause)


def _replace_episodes(catalog: Catalog, ids: Array, episodes: Columns) -> None:
    """An episode keeps the id of the stored one that it overlaps most."""
    stored: dict[int, list[tuple[int, tuple[int, int]]]] = {}
    for series_id, episode_id, *span in findings.episode_spans(catalog.connection, np.sort(ids).tolist()):
        stored.setdefault(series_id, []).append((episode_id, months(*span)))
    spans = [
        months(*span) for span in zip(*(episodes[name].tolist() for name in ("start", "end", "frequency")), strict=True)
    ]
    kept, bounds = np.zeros(len(spans), dtype=int), np.searchsorted(episodes["row"], np.arange(len(ids) + 1))
    for series_id, first, stop in zip(ids.tolist(), bounds, bounds[1:], strict=False):
        if own := stored.get(series_id):
            for new, old in match_by_overlap([span for _, span in own], spans[first:stop]).items():
                kept[first + new] = own[old][0]
    findings.delete_episodes(catalog.connection, np.sort(ids).tolist())
    episodes = episodes | {"series_id": ids[episodes["row"]]}
    write(catalog.connection, "episodes", pick(episodes | {"id": kept}, kept > 0))
    write(catalog.connection, "episodes", pick(episodes, kept == 0))


def _net_events(before: Scan, after: Scan, old_settings: Settings, settings: Settings, cause: str) -> Columns:
    size, layout = len(after.state), after.events | {"cause": after.events["kind"]}
    was, now = describe(before.state, old_settings), describe(after.state, settings)
    old_bounds, new_bounds = (np.searchsorted(each.events["row"], np.arange(size + 1)) for each in (before, after))
    told = []
    for row in progress.track(np.flatnonzero(np.diff(old_bounds) + np.diff(new_bounds)).tolist(), "Reconciling"):
        old = records(pick(before.events, slice(*old_bounds[row : row + 2])))
        new = records(pick(after.events, slice(*new_bounds[row : row + 2])))
        latest = [{name: column[row] for name, column in each.items()} | {"row": row} for each in (was, now)]
        told += reconcile(old, new, latest[0], latest[1], cause)
    return {name: np.array([event[name] for event in told], dtype=column.dtype) for name, column in layout.items()}

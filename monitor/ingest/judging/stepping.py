"""Bringing states and episodes up to date: by stepping on, or by replaying a series whose past changed."""

from dataclasses import replace

import numpy as np

from monitor.ingest.judging.replay import replay
from monitor.method import year_in_progress
from monitor.method.findings import Episodes, Events
from monitor.method.scan import scan
from monitor.method.state import State
from monitor.method.status import statuses
from monitor.method.steps import to_steps
from monitor.series.arrays import Array, run_starts
from monitor.series.changes import Changes
from monitor.series.panel import Panel, first_month, named
from monitor.series.periods import ANNUAL, DAILY, NEVER
from monitor.store import observations
from monitor.store.catalog import Catalog
from monitor.store.column_writer import write
from monitor.store.state_records import StateRecords, recent_values
from storage import findings


def evaluate(records: StateRecords, changes: Changes, known: Array, was_watched: Array) -> Events:
    """Store the states and episodes that these changes, which are stored already, lead to. Returns the events."""
    series, settings = records.series, records.series.settings
    state = records.state()
    reduced = state.frequency != series.frequency
    replayed = known & (
        (_earliest_step(changes, series.frequency, reduced) <= state.last) | (series.watched != was_watched)
    )
    replayed |= known & _is_seasonal(series, state)

    fresh = _appended(records, changes, series.watched & ~replayed, known & reduced)
    appended = to_steps(fresh, settings, whole=state.last == NEVER)[0]
    found, steps = scan(appended, settings, state), records.statuses.steps + appended.counts
    _store_episodes(series, found.episodes, records.packed, replayed)
    events = replace(
        found.events, cause=np.array(["backfill", "observation"], dtype=object)[known[found.events.row] * 1]
    )

    if len(rows := np.flatnonzero(replayed)):
        new, undone = observations.present(series[rows]), changes.among(replayed)
        old = new.overlaid(undone.row, undone.period, undone.previous)
        state[rows], steps[rows], net = replay(
            series[rows], old.where(was_watched[rows][old.rows]), settings, new, "revision"
        )
        events = Events.join([events, replace(net, row=rows[net.row])])

    records.update(state, statuses(state, steps, recent_values(series, state, steps), settings))
    records.save()
    return events


def _is_seasonal(series: Catalog, state: State) -> Array:
    """Whether its last year counted with only some of its parts. Which years count then goes by all its history."""
    in_parts = year_in_progress.in_parts(series.frequency) & (state.frequency == ANNUAL) & (state.last != NEVER)
    first = np.where(in_parts, state.last, 0) * series.frequency
    last = np.where(in_parts, first + series.frequency - 1, NEVER)
    return np.asarray(in_parts & (observations.present(series, first, last).counts < series.frequency))


def _earliest_step(changes: Changes, frequency: Array, reduced: Array) -> Array:
    """For each series, the first step that the changes touch."""
    first, earliest = changes[run_starts(changes.row)], np.full(len(frequency), -NEVER)
    years = first_month(first.period, frequency[first.row]) // 12
    earliest[first.row] = np.where(reduced[first.row], years, first.period)
    return earliest


def _appended(records: StateRecords, changes: Changes, stepping: Array, in_parts: Array) -> Panel:
    """What lies beyond each stepping series' last step.

    A year may be completed by months that came earlier, so series that come `in_parts` read their open years back.
    """
    frequency, fresh = records.series.frequency, changes[(stepping & ~in_parts)[changes.row]]
    if not (stepping & in_parts).any():
        return Panel.from_sorted(named([""] * len(frequency), frequency), fresh.row, fresh.period, fresh.value)
    years = np.maximum(records.statuses.period + 1, -20_000).astype(np.int64)
    days = (years - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64)
    since = np.where(frequency == DAILY, days, years * frequency)
    open_years = observations.present(records.series, since, np.where(stepping & in_parts, -NEVER, NEVER))
    return open_years.overlaid(fresh.row, fresh.period, fresh.value)


def _store_episodes(series: Catalog, episodes: Episodes, before: Array, replayed: Array) -> None:
    """`before` are the records as they were stored."""
    # An open window stops being an episode if its growth falls back under the minimum.
    dropped = (before["open"] != 0) & ~replayed
    dropped[episodes.row[episodes.start == before["start"][episodes.row]]] = False
    findings.delete_episodes(series.connection, np.sort(series.ids[dropped]).tolist(), only_ongoing=True)
    changed = episodes[
        ~replayed[episodes.row] & ((episodes.end > before["period"][episodes.row]) | (episodes.status != "ongoing"))
    ]
    write(
        series.connection,
        "episodes",
        changed.by_column() | {"series_id": series.ids[changed.row]},
        ["series_id", "start"],
    )

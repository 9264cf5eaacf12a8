"""Bringing states and episodes up to date: by stepping on, or by replaying a series whose past changed."""

from dataclasses import replace

import numpy as np

from monitor.ingest.judging.replay import Replay, replay, store_episodes
from monitor.method.detector_state import DetectorState
from monitor.method.findings import Episodes, Events
from monitor.method.scan import scan
from monitor.method.status import statuses
from monitor.method.steps import to_steps
from monitor.series.arrays import Array, run_starts
from monitor.series.comparing.changes import Changes
from monitor.series.panel import Panel, of_measures
from monitor.series.periods import FOREVER, NEVER
from monitor.series.years import Calendar
from monitor.store import observations
from monitor.store.catalog import Catalog
from monitor.store.state_records import StateRecords, has_years_from_parts, recent_values
from storage.tables import findings

# Earlier than any year that can be stored, yet unlike NEVER still within range when it is counted in days.
_BEFORE_ANY_YEAR = -20_000


def evaluate(records: StateRecords, changes: Changes, known: Array, was_watched: Array) -> Events:
    """Store the states and episodes that these changes lead to, and return the events.

    The changes are stored already. The masks say which series were `known` and `was_watched` before them.
    """
    series = records.series
    settings = series.settings
    state = records.state()
    # Months, quarters and days are usually reduced to years before they are judged.
    reduced = state.frequency != series.frequency

    past_changed = _earliest_changed_step(changes, series, reduced) <= state.last
    watch_changed = series.watched != was_watched
    replayed = known & (past_changed | watch_changed | _has_short_season(series, state))

    appended = _appended_values(records, changes, stepping=series.watched & ~replayed, reduced=known & reduced)
    needs_history = _needs_history(appended, series, state)
    if needs_history.any():
        replayed |= needs_history
        appended = appended.where(~needs_history[appended.rows])
    unjudged = state.last == NEVER
    new_steps = to_steps(appended, settings, with_history=unjudged).panel
    scanned = scan(new_steps, settings, state)  # advances `state` in place
    steps = records.statuses.steps + new_steps.counts
    _update_episodes(series, scanned.episodes, records.packed, replayed)
    events = _with_causes(scanned.events, known)

    if replayed.any():
        rows = np.flatnonzero(replayed)
        revised = _replay_revised(series[rows], changes.among(replayed), was_watched[rows])
        state[rows] = revised.state
        steps[rows] = revised.steps
        events = Events.join([events, replace(revised.events, row=rows[revised.events.row])])

    records.update(state, statuses(state, steps, recent_values(series, state, steps), settings))
    records.save()
    return events


def _with_causes(events: Events, known: Array) -> Events:
    """Give the events of new series the cause "backfill", and those of `known` series "observation"."""
    causes = np.empty(len(events), dtype=object)
    causes[:] = "backfill"
    causes[known[events.row]] = "observation"
    return replace(events, cause=causes)


def _replay_revised(series: Catalog, changes: Changes, was_watched: Array) -> Replay:
    """Judge these series afresh, and compare the result with what they gave before the changes."""
    new = observations.present(series)
    old = new.overlaid(changes.row, changes.period, changes.previous)
    old = old.where(was_watched[old.rows])
    return replay(series, old, series.settings, new, "revision")


def _has_short_season(series: Catalog, state: DetectorState) -> Array:
    """Return a mask of the series whose last year counted with only some of its parts, like a ski resort's.

    Which years of such a series count depends on all of its history, so it cannot simply step on.
    """
    in_parts = has_years_from_parts(series, state)
    first_part = Calendar(series.settings.year_start).first_periods(np.where(in_parts, state.last, 0), series.frequency)
    # A range that ends at NEVER is empty, so nothing is read for the other series.
    last_part = np.where(in_parts, first_part + series.frequency - 1, NEVER)
    stored_parts = observations.present(series, first_part, last_part).counts
    return np.asarray(in_parts & (stored_parts < series.frequency))


def _needs_history(open_years: Panel, series: Catalog, state: DetectorState) -> Array:
    """Return a mask of the series whose years since their last step cannot be made without the earlier ones.

    Those are the levels that lack a part, since their history shows which parts are usual, and the running totals.
    """
    in_parts = has_years_from_parts(series, state) & (open_years.counts > 0)
    if not in_parts.any():
        return in_parts
    settings = series.settings
    first = Calendar(settings.year_start).first_periods(np.where(in_parts, state.last + 1, 0), series.frequency)
    has_hole = open_years.last - first + 1 > open_years.counts
    bears_gaps = of_measures(open_years.series, lambda measure: measure.bears_gaps(settings.annual))
    is_running = of_measures(open_years.series, lambda measure: measure.restart > 0)
    return np.asarray(in_parts & ((has_hole & bears_gaps) | is_running))


def _earliest_changed_step(changes: Changes, series: Catalog, reduced: Array) -> Array:
    """Return the first step that the changes touch in each series, or FOREVER if they touch none.

    The steps of a series that is `reduced` are years.
    """
    first = changes[run_starts(changes.row)]
    years = Calendar(series.settings.year_start).years(first.period, series.frequency[first.row])
    earliest = np.full(len(series), FOREVER)
    earliest[first.row] = np.where(reduced[first.row], years, first.period)
    return earliest


def _appended_values(records: StateRecords, changes: Changes, stepping: Array, reduced: Array) -> Panel:
    """Return the values that lie beyond the last step of each series that is `stepping`.

    A year may be completed by months that came earlier, so the open years of `reduced` series are read back.
    """
    series = records.series
    from_changes = stepping & ~reduced
    from_store = stepping & reduced
    appended = changes[from_changes[changes.row]]
    if not from_store.any():
        return Panel.from_sorted(observations.unnamed(series), appended.row, appended.period, appended.value)

    next_year = np.maximum(records.statuses.period + 1, _BEFORE_ANY_YEAR).astype(np.int64)
    first = Calendar(series.settings.year_start).first_periods(next_year, series.frequency)
    last = np.where(from_store, FOREVER, NEVER)  # an empty range for the other series
    open_years = observations.present(series, first, last)
    return open_years.overlaid(appended.row, appended.period, appended.value)


def _update_episodes(series: Catalog, episodes: Episodes, before: Array, replayed: Array) -> None:
    """Store what stepping on did to the episodes. `before` are the packed records as they were stored.

    The series that are `replayed` are left alone, since the replay stores all of their episodes.
    """
    # A window that was open, and is not among the new episodes, has fallen back under the minimum growth.
    # Its stored episode is dropped.
    dropped = (before["open"] != 0) & ~replayed
    continued = episodes.start == before["start"][episodes.row]
    dropped[episodes.row[continued]] = False
    findings.delete_episodes(series.connection, np.sort(series.ids[dropped]).tolist(), only_ongoing=True)

    extended = episodes.end > before["period"][episodes.row]
    closed = episodes.status != "ongoing"
    changed = episodes[~replayed[episodes.row] & (extended | closed)]
    store_episodes(series, changed, replacing=["series_id", "start"])

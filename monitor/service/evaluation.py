"""Bringing states, episodes and events up to date: by stepping on, or by replaying a series whose past changed."""

from dataclasses import dataclass

import numpy as np

from monitor import progress
from monitor.method.arrays import Array, Columns, pick, records, run_starts, stack
from monitor.method.outlook import describe
from monitor.method.panel import Panel, first_month, named
from monitor.method.periods import DAILY, NEVER
from monitor.method.scan import Scan, scan
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.steps import step_frequency, to_steps
from monitor.service import history, states
from monitor.service.catalog import Catalog
from monitor.service.reconcile import match_by_overlap, months, reconcile
from storage import findings


@dataclass
class Evaluation:
    """`events` and `standing` have a `position` in the catalog. States and episodes are already stored."""

    events: Columns
    standing: Columns


def evaluate(
    catalog: Catalog, positions: Array, ledger: Array, cells: Columns, known: Array, was_watched: Array
) -> Evaluation:
    """`cells` are the changes, already stored, whose `row` is an index into the other arrays."""
    settings, own = catalog.dataset.settings, catalog.table[positions]
    frequency = step_frequency(own["frequency"], settings)
    state, steps, risen_from = (
        State.fresh(frequency, settings),
        np.zeros(len(positions), dtype=int),
        np.full(len(positions), np.nan),
    )
    loaded, steps[known], risen_from[known] = states.load(
        catalog.connection, own["id"][known], frequency[known], settings
    )
    if known.all():
        state = loaded
    else:
        state[np.flatnonzero(known)] = loaded
    previous_last, open_start = state.last.copy(), np.where(state.open, state.start, NEVER)

    first = pick(cells, run_starts(cells["row"]))
    reduced = frequency != own["frequency"]
    earliest = np.full(len(positions), -NEVER)
    earliest[first["row"]] = np.where(
        reduced[first["row"]],
        first_month(first["period"], own["frequency"][first["row"]]) // 12,
        first["period"],
    )
    replayed = known & ((earliest <= state.last) | (own["watched"] != was_watched))

    # A year may be completed by months that came earlier, so those series read their open years back.
    reread = known & reduced & own["watched"] & ~replayed
    series = named([""] * len(positions), own["frequency"])
    fresh = pick(cells, (own["watched"] & ~replayed & ~reread)[cells["row"]])
    appended = Panel.from_sorted(series, fresh["row"], fresh["period"], fresh["value"])
    if reread.any():
        since = np.maximum(_first_period(state.last + 1, own["frequency"]), ledger["first"])
        more = history.panel(catalog, positions, since, np.where(reread, ledger["latest"], NEVER))
        appended = more.overlaid(appended.rows, appended.periods, appended.values)
    appended = to_steps(appended, settings)[0]
    found = scan(appended, settings, state)
    steps += appended.counts
    _store_appended_episodes(catalog, own["id"], found.episodes, open_start, previous_last, replayed)
    events = found.events | {
        "cause": np.where(known[found.events["row"]], "observation", "backfill").astype(object)
    }

    if len(rows := np.flatnonzero(replayed)):
        new = history.panel(catalog, positions[rows], ledger["first"][rows], ledger["latest"][rows])
        undone = pick(cells, replayed[cells["row"]])
        old = new.overlaid(np.searchsorted(rows, undone["row"]), undone["period"], undone["previous"])
        state[rows], steps[rows], told = replay(
            catalog, positions[rows], old.where(was_watched[rows][old.rows]), settings, new, "revision"
        )
        events = stack([events, told | {"row": rows[told["row"]]}])

    standing = describe(state, settings)
    states.write(
        catalog.connection,
        "states",
        states.as_columns(own["id"], ledger, state, steps, standing),
        ["series_id"],
    )
    standing |= {
        "position": positions,
        "risen_from": risen_from,
        "known": known,
        "stepped": state.last > previous_last,
    }
    return Evaluation(events | {"position": positions[events["row"]]}, standing)


def _first_period(years: Array, frequency: Array) -> Array:
    years = np.maximum(years, -20_000).astype(np.int64)
    return np.where(
        frequency == DAILY, (years - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64), years * frequency
    )


def _store_appended_episodes(
    catalog: Catalog, ids: Array, episodes: Columns, open_start: Array, previous_last: Array, replayed: Array
) -> None:
    rows = episodes["row"]
    # An open window stops being an episode if its growth falls back under the minimum.
    dropped = (open_start != NEVER) & ~replayed
    dropped[rows[episodes["start"] == open_start[rows]]] = False
    findings.delete_episodes(catalog.connection, np.sort(ids[dropped]).tolist(), only_ongoing=True)
    changed = ~replayed[rows] & ((episodes["end"] > previous_last[rows]) | (episodes["status"] != "ongoing"))
    states.write(
        catalog.connection,
        "episodes",
        pick(episodes | {"series_id": ids[rows]}, changed),
        ["series_id", "start"],
    )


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
        months(*span)
        for span in zip(*(episodes[name].tolist() for name in ("start", "end", "frequency")), strict=True)
    ]
    kept, bounds = np.zeros(len(spans), dtype=int), np.searchsorted(episodes["row"], np.arange(len(ids) + 1))
    for series_id, first, stop in zip(ids.tolist(), bounds, bounds[1:], strict=False):
        if own := stored.get(series_id):
            for new, old in match_by_overlap([span for _, span in own], spans[first:stop]).items():
                kept[first + new] = own[old][0]
    findings.delete_episodes(catalog.connection, np.sort(ids).tolist())
    episodes = episodes | {"series_id": ids[episodes["row"]]}
    states.write(catalog.connection, "episodes", pick(episodes | {"id": kept}, kept > 0))
    states.write(catalog.connection, "episodes", pick(episodes, kept == 0))


def _net_events(before: Scan, after: Scan, old_settings: Settings, settings: Settings, cause: str) -> Columns:
    size, layout = len(after.state), after.events | {"cause": after.events["kind"]}
    was, now = describe(before.state, old_settings), describe(after.state, settings)
    old_bounds, new_bounds = (
        np.searchsorted(each.events["row"], np.arange(size + 1)) for each in (before, after)
    )
    told = []
    for row in progress.track(
        np.flatnonzero(np.diff(old_bounds) + np.diff(new_bounds)).tolist(), "Reconciling"
    ):
        old = records(pick(before.events, slice(*old_bounds[row : row + 2])))
        new = records(pick(after.events, slice(*new_bounds[row : row + 2])))
        latest = [{name: column[row] for name, column in each.items()} | {"row": row} for each in (was, now)]
        told += reconcile(old, new, latest[0], latest[1], cause)
    return {
        name: np.array([event[name] for event in told], dtype=column.dtype) for name, column in layout.items()
    }

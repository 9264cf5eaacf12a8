"""Bringing states and episodes up to date: by stepping on, or by replaying a series whose past changed."""

import numpy as np

from monitor.method import outlook, year_in_progress
from monitor.method.arrays import Array, Columns, pick, run_starts, stack
from monitor.method.panel import Panel, first_month, named
from monitor.method.periods import DAILY, NEVER
from monitor.method.scan import scan
from monitor.method.state import State
from monitor.method.steps import step_frequency, to_steps
from monitor.service import history, states
from monitor.service.catalog import Catalog
from monitor.service.replaying import replay
from monitor.service.writing import write
from storage import findings


def evaluate(
    catalog: Catalog, positions: Array, records: Array, cells: Columns, was_watched: Array
) -> tuple[Columns, Columns]:
    """Store the new states and episodes; return the events, and where each series now stands.

    `cells` are the changes, already stored, whose `row` is an index into `positions` and `records`.
    `was_watched` covers the catalog as it was before this ingest.
    """
    settings, own = catalog.dataset.settings, catalog.table[positions]
    known = positions < len(was_watched)
    was_watched = np.append(was_watched, catalog.table["watched"][len(was_watched) :])[positions]
    frequency = step_frequency(own["frequency"], settings)
    reduced = frequency != own["frequency"]
    replayed = known & (
        (_earliest_step(cells, own["frequency"], reduced) <= records["period"]) | (own["watched"] != was_watched)
    )

    state = states.detector_state(records, frequency, settings)
    appended = to_steps(
        _appended(catalog, positions, records, cells, own["watched"] & ~replayed, known & reduced), settings
    )[0]
    found, steps = scan(appended, settings, state), records["steps"] + appended.counts
    _store_episodes(catalog, own["id"], found.episodes, records, replayed)
    causes = np.array(["backfill", "observation"], dtype=object)
    events = found.events | {"cause": causes[known[found.events["row"]].astype(int)]}

    if len(rows := np.flatnonzero(replayed)):
        new = history.whole(catalog, positions[rows], records[rows])
        undone = pick(cells, replayed[cells["row"]])
        old = new.overlaid(np.searchsorted(rows, undone["row"]), undone["period"], undone["previous"])
        state[rows], steps[rows], told = replay(
            catalog, positions[rows], old.where(was_watched[rows][old.rows]), settings, new, "revision"
        )
        events = stack([events, told | {"row": rows[told["row"]]}])

    standing = outlook.standing(state, steps, _last_two_years(catalog, positions, records, state), settings)
    news = {"known": known, "stepped": state.last > records["period"], "risen_from": records["probability"].copy()}
    states.update(records, state, standing)
    states.save(catalog.connection, own["id"], records)
    return events | {"position": positions[events["row"]]}, standing | news | {"position": positions}


def _last_two_years(catalog: Catalog, positions: Array, records: Array, state: State) -> Panel:
    """Of the series that have a year in progress."""
    frequency = catalog.table["frequency"][positions]
    unfinished = (
        year_in_progress.in_parts(frequency, state)
        & (records["latest"] // frequency > state.last)
        & (state.last != NEVER)
    )
    first = np.where(unfinished, state.last * frequency, 0)
    return history.panel(catalog, positions, first, np.where(unfinished, records["latest"], NEVER))


def _earliest_step(cells: Columns, frequency: Array, reduced: Array) -> Array:
    """For each series, the first step that the changes touch."""
    first, earliest = pick(cells, run_starts(cells["row"])), np.full(len(frequency), -NEVER)
    years = first_month(first["period"], frequency[first["row"]]) // 12
    earliest[first["row"]] = np.where(reduced[first["row"]], years, first["period"])
    return earliest


def _appended(
    catalog: Catalog, positions: Array, records: Array, cells: Columns, stepping: Array, in_parts: Array
) -> Panel:
    """What lies beyond each stepping series' last step.

    A year may be completed by months that came earlier, so series that come `in_parts` read their open years back.
    """
    frequency, fresh = (catalog.table["frequency"][positions], pick(cells, (stepping & ~in_parts)[cells["row"]]))
    if not (stepping & in_parts).any():
        return Panel.from_sorted(named([""] * len(positions), frequency), fresh["row"], fresh["period"], fresh["value"])
    years = np.maximum(records["period"] + 1, -20_000).astype(np.int64)
    days = (years - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64)
    since = np.maximum(np.where(frequency == DAILY, days, years * frequency), records["first"])
    open_years = history.panel(catalog, positions, since, np.where(stepping & in_parts, records["latest"], NEVER))
    return open_years.overlaid(fresh["row"], fresh["period"], fresh["value"])


def _store_episodes(catalog: Catalog, ids: Array, episodes: Columns, before: Array, replayed: Array) -> None:
    rows = episodes["row"]
    # An open window stops being an episode if its growth falls back under the minimum.
    dropped = (before["open"] == 1) & ~replayed
    dropped[rows[episodes["start"] == before["start"][rows]]] = False
    findings.delete_episodes(catalog.connection, np.sort(ids[dropped]).tolist(), only_ongoing=True)
    changed = ~replayed[rows] & ((episodes["end"] > before["period"][rows]) | (episodes["status"] != "ongoing"))
    write(catalog.connection, "episodes", pick(episodes | {"series_id": ids[rows]}, changed), ["series_id", "start"])

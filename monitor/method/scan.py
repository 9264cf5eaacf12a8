"""Drive the detector over a panel, and turn what it leaves behind into columns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from monitor import progress
from monitor.method.arrays import Array, Columns, pick, ranges, run_starts, stack
from monitor.method.detector import CLOSURES, ONGOING, Snapshot, Trace, is_episode, step
from monitor.method.outlook import describe
from monitor.method.panel import Panel
from monitor.method.score import verdict
from monitor.method.settings import Settings
from monitor.method.state import CONFIRMED, QUIET, State
from monitor.method.statistics import all_statistics, measure

# Series stepped together: enough to hide numpy's overhead, few enough to stay in the processor's cache.
BLOCK = 8192


@dataclass
class Scan:
    """Columns sorted by `row`, the series' position in the panel, and then by time."""

    state: State
    episodes: Columns
    events: Columns

    def take(self, rows: Array) -> "Scan":
        def own(columns: Columns) -> Columns:
            first, stop = np.searchsorted(columns["row"], [rows, rows + 1])
            return pick(columns, ranges(first, stop - first)) | {"row": np.repeat(np.arange(len(rows)), stop - first)}

        return Scan(self.state[rows], own(self.episodes), own(self.events))


def scan(panel: Panel, settings: Settings, state: State | None = None, *, judging: bool = True) -> Scan:
    """Step every series through its observations, from `state` (changed in place) or from scratch."""
    state = State.fresh(panel.frequency, settings) if state is None else state
    episodes, events = [], []
    for rows, block, trace in drive(panel, settings, state, judging):
        windows = np.flatnonzero(block.open)
        ongoing = Snapshot.of(block, windows[is_episode(block, windows, settings)], block.last, ONGOING, block.phase)
        episodes.append(_episodes(_joined([*trace.closed, ongoing], rows), settings))
        nothing = Snapshot.of(block, windows[:0], block.last, ONGOING, block.phase)
        events.append(_events(_joined([nothing, *trace.changes], rows), settings))
    found = _by_row(episodes)
    if settings.max_episodes:
        position = np.arange(len(found["row"]))
        nth = position - np.maximum.accumulate(position * run_starts(found["row"]))
        found = pick(found, nth < settings.max_episodes)
    return Scan(state, found, _by_row(events))


def drive(
    panel: Panel,
    settings: Settings,
    state: State,
    judging: bool = True,
    watch: Callable[[Array, State], None] | None = None,
) -> Iterator[tuple[Array, State, Trace]]:
    """Step block by block. `watch` sees the rows that took each step, and their state after it."""
    counts = panel.counts
    # Longest first, so that the series with observations left are always a prefix of their block.
    order = np.argsort(-counts, kind="stable")
    for first in progress.track(range(0, max(len(panel), 1), BLOCK), "Detecting"):
        rows = order[first : first + BLOCK]
        block, trace, offsets = state[rows], Trace(judging), panel.offsets[rows]
        remaining = np.searchsorted(-counts[rows], -np.arange(counts[rows].max(initial=0)))
        for index, active in enumerate(remaining):
            at, stepping = offsets[:active] + index, block[:active]
            step(stepping, panel.periods[at], panel.values[at], settings, trace)
            if watch:
                watch(rows[:active], stepping)
        state[rows] = block
        yield rows, block, trace


def _joined(parts: list[Snapshot], rows: Array) -> Snapshot:
    *arrays, states = zip(*parts, strict=True)
    row, period, closure, before = map(np.concatenate, arrays)
    return Snapshot(rows[row], period, closure, before, State.join(states))


def _by_row(parts: list[Columns]) -> Columns:
    columns = stack(parts)
    return pick(columns, np.argsort(columns["row"], kind="stable"))


def _episodes(windows: Snapshot, settings: Settings) -> Columns:
    state = windows.state
    statistics = measure(state, np.arange(len(state)), settings, all_statistics, settings.baseline)
    place = {"row": windows.row, "frequency": state.frequency, "start": state.start, "end": state.end}
    return place | {"status": CLOSURES[windows.closure]} | statistics | verdict(statistics, state.frequency, settings)


def _events(changes: Snapshot, settings: Settings) -> Columns:
    after, closing = changes.state.phase, changes.closure != ONGOING
    was_confirmed = changes.before == CONFIRMED
    kinds = np.array(["confirmed", "ended", "downgraded", "lapsed", "early_warning"], dtype=object)
    kind = np.select([after == CONFIRMED, was_confirmed & closing, was_confirmed, after == QUIET], range(4), 4)
    columns = describe(changes.state, settings)
    columns["reason"][closing] = CLOSURES[changes.closure[closing]]
    return columns | {"row": changes.row, "period": changes.period, "kind": kinds[kind]}

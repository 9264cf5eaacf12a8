"""Drive the detector over a panel, and turn what it leaves behind into episodes and events."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor import progress
from monitor.method.detector import CLOSURES, ONGOING, Snapshot, Trace, step
from monitor.method.findings import Episodes, Events
from monitor.method.phases import CONFIRMED, QUIET
from monitor.method.score import verdicts
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.statistics import all_statistics, measure
from monitor.method.status import spans
from monitor.series.arrays import Array, ranges, run_starts
from monitor.series.panel import Panel

# Series stepped together: enough to hide numpy's overhead, few enough to bound the working memory.
BLOCK = 100_000
_STEPS_AT_ONCE = 96
Found = TypeVar("Found", Episodes, Events)


@dataclass
class Scan:
    """Episodes and events are sorted by `row`, and then by time."""

    state: State
    episodes: Episodes
    events: Events

    def take(self, rows: Array) -> "Scan":
        def own(found: Found) -> Found:
            first, stop = np.searchsorted(found.row, [rows, rows + 1])
            return replace(found[ranges(first, stop - first)], row=np.repeat(np.arange(len(rows)), stop - first))

        return Scan(self.state[rows], own(self.episodes), own(self.events))


def scan(
    panel: Panel, settings: Settings, state: State | None = None, *, judging: bool = True, episodes: bool = True
) -> Scan:
    """Step every series through its observations, from `state` (changed in place) or from scratch.

    Without `judging` there are no events, and without `episodes` none of those; each saves time.
    """
    state = State.fresh(panel.frequency, settings) if state is None else state
    windows, events = [], []
    for rows in progress.track(blocks(panel), "Detecting"):
        trace = Trace(judging, episodes)
        block = drive(panel, settings, state, rows, trace)
        still_open = np.flatnonzero(block.open & episodes)
        still_open = still_open[settings.rule.is_episode(block, still_open, settings)]
        ongoing = Snapshot.of(block, still_open, block.last, ONGOING, block.phase)
        nothing = Snapshot.of(block, rows[:0], block.last, ONGOING, block.phase)
        windows.append(_episodes(_joined([*trace.closed, ongoing], rows), settings))
        events.append(_events(_joined(trace.changes or [nothing], rows), settings))
    found = _by_row(windows)
    if settings.max_episodes:
        position = np.arange(len(found))
        nth = position - np.maximum.accumulate(position * run_starts(found.row))
        found = found[nth < settings.max_episodes]
    return Scan(state, found, _by_row(events))


def blocks(panel: Panel) -> list[Array]:
    """Series to step together, the longest first, so that those with observations left are always a prefix."""
    return np.array_split(np.argsort(-panel.counts, kind="stable"), max(-(-len(panel) // BLOCK), 1))


def drive(
    panel: Panel,
    settings: Settings,
    state: State,
    rows: Array,
    trace: Trace,
    watch: Callable[[Array, State], None] | None = None,
) -> State:
    """Step one block, and return its state. `watch` sees the rows that took each step, and their state after it."""
    counts, done = panel.offsets[rows + 1] - panel.offsets[rows], 0
    place = slice(rows[0], rows[-1] + 1) if len(rows) and (np.diff(rows) == 1).all() else rows
    block = state[place]
    for length in np.unique(counts).tolist():
        active = rows[counts >= length]
        stepping = block[: len(active)]
        for taken, (period, value) in enumerate(_columns(panel, panel.offsets[active] + done, length - done), done + 1):
            step(stepping, period, value, settings, trace, final=taken == length)
            if watch:
                watch(active, stepping)
        if not np.may_share_memory(block.levels, stepping.levels):
            block.levels[:, : len(active)] = stepping.levels
        done = length
    if place is rows:
        state[rows] = block
    return block


def _columns(panel: Panel, offsets: Array, count: int) -> Iterator[tuple[Array, Array]]:
    """The periods and values at `offsets`, then one further on, and so on."""
    if not count:
        return
    begins = panel.periods[offsets]
    gapless = bool((panel.periods[offsets + count - 1] - begins == count - 1).all())
    for first in range(0, count, _STEPS_AT_ONCE):
        width = min(_STEPS_AT_ONCE, count - first)
        periods = (
            (begins + first + n for n in range(width))
            if gapless
            else _transposed(panel.periods, offsets + first, width)
        )
        yield from zip(periods, _transposed(panel.values, offsets + first, width), strict=True)


def _transposed(flat: Array, offsets: Array, width: int) -> Array:
    """A row for each step. For speed it is copied in tiles, so that memory is read in order and only once."""
    result, runs = np.empty((width, len(offsets)), dtype=flat.dtype), sliding_window_view(flat, width)
    for first in range(0, len(offsets), 512):
        result[:, first : first + 512] = runs[offsets[first : first + 512]].T
    return result


def _joined(parts: list[Snapshot], rows: Array) -> Snapshot:
    *arrays, states = zip(*parts, strict=True)
    row, period, closure, before = map(np.concatenate, arrays)
    return Snapshot(rows[row], period, closure, before, State.join(states))


def _by_row(parts: Sequence[Found]) -> Found:
    found = parts[0].join(parts)
    return found[np.argsort(found.row, kind="stable")]


def _episodes(windows: Snapshot, settings: Settings) -> Episodes:
    state = windows.state
    statistics = measure(state, np.arange(len(state)), settings, all_statistics, settings.baseline)
    figures = vars(statistics) | vars(verdicts(statistics, state.frequency, settings))
    return Episodes(windows.row, state.frequency, state.start, state.end, status=CLOSURES[windows.closure], **figures)


def _events(changes: Snapshot, settings: Settings) -> Events:
    after, closing = changes.state.phase, changes.closure != ONGOING
    was_confirmed = changes.before == CONFIRMED
    kinds = np.array(["confirmed", "ended", "downgraded", "lapsed", "early_warning"], dtype=object)
    kind = np.select([after == CONFIRMED, was_confirmed & closing, was_confirmed, after == QUIET], range(4), 4)
    then = replace(spans(changes.state, settings), period=changes.period)
    then.reason[closing] = CLOSURES[changes.closure[closing]]
    return Events(**vars(then), row=changes.row, kind=kinds[kind], cause=np.full(len(kind), None))

"""Drive the detector over a panel, and turn what it leaves behind into episodes and events."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor import progress
from monitor.method.detector import CLOSURES, ONGOING, Snapshot, Trace, step
from monitor.method.detector_state import DetectorState
from monitor.method.findings import Episodes, Events
from monitor.method.paper.score import verdicts
from monitor.method.paper.statistics import all_statistics, measure
from monitor.method.settings import Settings
from monitor.method.states import CONFIRMED, QUIET
from monitor.method.status import spans
from monitor.method.windows.registry import finder_of
from monitor.series.arrays import Array, ranges, run_starts
from monitor.series.panel import Panel

# So many series are stepped together: enough to hide numpy's overhead, few enough to bound the working memory.
# Blocks are stepped side by side, as numpy lets go of the interpreter for arrays of this size.
BLOCK = 50_000
# The values for so many steps are copied out of the panel at a time, which also bounds that memory.
_STEPS_AT_ONCE = 96
# The values of so many series are transposed at a time, so that they stay in the processor's cache.
_SERIES_A_TILE = 512
_EVENT_KINDS = np.array(["confirmed", "ended", "downgraded", "lapsed", "early_warning"], dtype=object)
_CONFIRMATION, _ENDING, _DOWNGRADE, _LAPSE, _WARNING = range(len(_EVENT_KINDS))

Findings = TypeVar("Findings", Episodes, Events)


@dataclass
class Scan:
    """The state in which a scan left each series, and what it found, sorted by `row` and then by time."""

    state: DetectorState
    episodes: Episodes
    events: Events

    def take(self, rows: Array) -> "Scan":
        """Return the scan of these series alone, with their rows counted from 0."""
        return Scan(self.state[rows], _of_rows(self.episodes, rows), _of_rows(self.events, rows))


def scan(
    panel: Panel, settings: Settings, state: DetectorState | None = None, *, judging: bool = True, episodes: bool = True
) -> Scan:
    """Step every series through its observations, from `state` (changed in place) or from scratch.

    Without `judging` there are no events, and without `episodes` none of those; each saves time.
    """
    if state is None:
        state = DetectorState.fresh(panel.frequency, settings)
    judged = _without_unjudged(panel)
    whole = state

    def scan_block(rows: Array) -> tuple[Episodes, Events]:
        trace = Trace(judging, episodes)
        block = _drive(judged, settings, whole, rows, trace, None)
        # With this among them, there is always a snapshot to join.
        empty = Snapshot.of(block, rows[:0], block.last, ONGOING, block.phase)
        ongoing = _ongoing_episodes(block, settings) if episodes else empty
        windows, changes = _joined([*trace.closed, ongoing], rows), _joined(trace.changes or [empty], rows)
        return _episodes(windows, settings), _events(changes, settings)

    episodes_by_block, events_by_block = zip(
        *progress.on_all_cores(scan_block, blocks(panel), "Detecting"), strict=True
    )
    all_episodes = sorted_by_row(episodes_by_block)
    if settings.max_episodes:
        all_episodes = _first_of_each_series(all_episodes, settings.max_episodes)
    return Scan(state, all_episodes, sorted_by_row(events_by_block))


def blocks(panel: Panel) -> list[Array]:
    """Group the rows to step together, longest series first, so that those with observations left are a prefix."""
    longest_first = np.argsort(-panel.counts, kind="stable")
    block_count = max(math.ceil(len(panel) / BLOCK), 1)
    return np.array_split(longest_first, block_count)


def drive(
    panel: Panel,
    settings: Settings,
    state: DetectorState,
    rows: Array,
    trace: Trace,
    watch: Callable[[Array, DetectorState], None] | None = None,
) -> DetectorState:
    """Step one block, and return its state. `watch` sees the rows that took each step, and their state after it."""
    return _drive(_without_unjudged(panel), settings, state, rows, trace, watch)


def _drive(
    panel: Panel,
    settings: Settings,
    state: DetectorState,
    rows: Array,
    trace: Trace,
    watch: Callable[[Array, DetectorState], None] | None,
) -> DetectorState:
    counts = panel.offsets[rows + 1] - panel.offsets[rows]
    # For speed, consecutive rows are stepped in a view of the state, and others in a copy that is written back.
    consecutive = len(rows) > 0 and (np.diff(rows) == 1).all()
    block = state[rows[0] : rows[-1] + 1] if consecutive else state[rows]

    # Each round steps the series that still have observations, until the shortest of them runs out.
    taken = 0
    for length in np.unique(counts).tolist():
        active_rows = rows[counts >= length]
        active = block[: len(active_rows)]
        for period, value in _observations(panel, panel.offsets[active_rows] + taken, length - taken):
            taken += 1
            step(active, period, value, settings, trace, final=taken == length)
            if watch:
                watch(active_rows, active)
        # The tape may have moved the levels into its buffer.
        if not np.may_share_memory(block.levels, active.levels):
            block.levels[:, : len(active_rows)] = active.levels

    if not consecutive:
        state[rows] = block
    return block


def _without_unjudged(panel: Panel) -> Panel:
    """Make every value unusable in the series that are not judged. A rise in a rate is not growth in a level."""
    are_unjudged = panel.are_unjudged
    if not are_unjudged.any():
        return panel
    return replace(panel, values=np.where(are_unjudged[panel.rows], 0, panel.values))


def _observations(panel: Panel, positions: Array, count: int) -> Iterator[tuple[Array, Array]]:
    """Yield the periods and values at these positions, then those one further on, and so on, `count` times."""
    if not count:
        return
    first_periods = panel.periods[positions]
    last_periods = panel.periods[positions + count - 1]
    gapless = (last_periods - first_periods == count - 1).all()
    for done in range(0, count, _STEPS_AT_ONCE):
        width = min(_STEPS_AT_ONCE, count - done)
        periods: Iterable[Array]
        if gapless:
            # For speed, periods that follow one another are counted and not copied.
            periods = (first_periods + ahead for ahead in range(done, done + width))
        else:
            periods = _transposed(panel.periods, positions + done, width)
        yield from zip(periods, _transposed(panel.values, positions + done, width), strict=True)


def _transposed(flat: Array, positions: Array, width: int) -> Array:
    """Return a column for each of these positions, with the `width` entries of `flat` from there on."""
    # For speed, it is copied in tiles, so that memory is read in order and only once.
    matrix = np.empty((width, len(positions)), dtype=flat.dtype)
    runs = sliding_window_view(flat, width)
    for first in range(0, len(positions), _SERIES_A_TILE):
        tile = slice(first, first + _SERIES_A_TILE)
        matrix[:, tile] = runs[positions[tile]].T
    return matrix


def _ongoing_episodes(block: DetectorState, settings: Settings) -> Snapshot:
    """Take a snapshot of the windows that are still open and already count as episodes."""
    still_open = np.flatnonzero(block.open)
    counting = still_open[finder_of(settings).is_episode(block, still_open, settings)]
    return Snapshot.of(block, counting, block.last, ONGOING, block.phase)


def _joined(snapshots: list[Snapshot], block_rows: Array) -> Snapshot:
    """Join one block's snapshots, and turn their rows within the block into rows of the panel."""
    return Snapshot(
        row=block_rows[np.concatenate([snapshot.row for snapshot in snapshots])],
        period=np.concatenate([snapshot.period for snapshot in snapshots]),
        closure=np.concatenate([snapshot.closure for snapshot in snapshots]),
        previous_phase=np.concatenate([snapshot.previous_phase for snapshot in snapshots]),
        state=DetectorState.join([snapshot.state for snapshot in snapshots]),
    )


def _episodes(windows: Snapshot, settings: Settings) -> Episodes:
    """Measure and grade these windows."""
    state = windows.state
    statistics = measure(state, np.arange(len(state)), settings, all_statistics, settings.baseline)
    return Episodes(
        row=windows.row,
        frequency=state.frequency,
        start=state.start,
        end=state.end,
        status=CLOSURES[windows.closure],
        **vars(statistics),
        **vars(verdicts(statistics, state.frequency, settings)),
    )


def _events(changes: Snapshot, settings: Settings) -> Events:
    """Name each change of state, and describe the span as it then stood."""
    phase = changes.state.phase
    closed = changes.closure != ONGOING
    was_confirmed = changes.previous_phase == CONFIRMED
    kind = np.select(
        [phase == CONFIRMED, was_confirmed & closed, was_confirmed, phase == QUIET],
        [_CONFIRMATION, _ENDING, _DOWNGRADE, _LAPSE],
        default=_WARNING,
    )
    spans_then = replace(spans(changes.state, settings), period=changes.period)
    spans_then.reason[closed] = CLOSURES[changes.closure[closed]]
    return Events(**vars(spans_then), row=changes.row, kind=_EVENT_KINDS[kind], cause=np.full(len(kind), None))


def sorted_by_row(parts: Sequence[Findings]) -> Findings:
    """Join the findings of several scans or blocks, and sort them by row. Those of one series keep their order."""
    findings = parts[0].join(parts)
    return findings[np.argsort(findings.row, kind="stable")]


def _of_rows(findings: Findings, rows: Array) -> Findings:
    """Return the findings of these series, with their rows counted from 0."""
    first, stop = np.searchsorted(findings.row, [rows, rows + 1])
    counts = stop - first
    return replace(findings[ranges(first, counts)], row=np.repeat(np.arange(len(rows)), counts))


def _first_of_each_series(episodes: Episodes, count: int) -> Episodes:
    """Keep the first `count` episodes of each series."""
    index = np.arange(len(episodes))
    index_of_first = np.maximum.accumulate(np.where(run_starts(episodes.row), index, 0))
    return episodes[index - index_of_first < count]

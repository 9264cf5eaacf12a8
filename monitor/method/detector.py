"""The one detector. A step advances all series at once; every mode of the product drives it.

Each series has at most one span: the stretch of fast growth that the rule is looking at. A step adds the new level,
lets the rule extend the span, judges it, and closes it if it has slowed or is full. `detector_state.py` has the fields.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from monitor.method.detector_state import DetectorState, Tape
from monitor.method.growth import booms, peaks
from monitor.method.settings import Settings
from monitor.method.states import QUIET, STATES
from monitor.method.windows.registry import finder_of
from monitor.series.arrays import Array, choose
from monitor.series.periods import NEVER

# How a span closed, as an index into CLOSURES. STOPPED is for a warning that gave out before its window opened.
ONGOING, SLOWED, MAX_WIDTH, BREAK, STOPPED = range(5)
CLOSURES = np.array(["ongoing", "slowed", "max_width", "break", "stopped"], dtype=object)
# The state of each phase, as a number. FORMING and UNSTABLE are both early warnings, so they get the same number, and
# a move between them is no event.
_STATE_NUMBERS = np.array([STATES.index(name) for name in STATES])


class Snapshot(NamedTuple):
    """Some series' state as it stood at a moment of interest."""

    row: Array
    period: Array
    closure: Array
    previous_phase: Array
    state: DetectorState

    @classmethod
    def of(
        cls, state: DetectorState, rows: Array, period: Array, closure: int | Array, previous_phase: Array
    ) -> "Snapshot":
        """Copy these rows of the arrays. `closure` is taken as it is: one number, or one for each of `rows`."""
        return cls(rows, period[rows], np.full(len(rows), closure), previous_phase[rows], state[rows])


@dataclass
class Trace:
    """What the steps leave behind."""

    # Judging gives each series its phase at every step. A batch that lists only episodes is faster without it.
    judging: bool = True
    episodes: bool = True  # whether `closed` is kept
    tape: Tape = field(default_factory=Tape)
    closed: list[Snapshot] = field(default_factory=list)  # the episodes, each as it closed
    changes: list[Snapshot] = field(default_factory=list)  # the moves between quiet, early warning and confirmed


@np.errstate(all="ignore")
def step(
    state: DetectorState, period: Array, value: Array, settings: Settings, trace: Trace, final: bool = False
) -> None:
    """Advance each series, in place, by one observation that is later than its last.

    Without judging, a rule may skip the spans that have not yet opened a window. `final` marks the last step of a scan,
    after which those are wanted too.
    """
    level = value / state.base
    usable = np.abs(level) > 0 if settings.allow_negative else level > 0
    after_gap = period - state.last > 1
    broken = np.flatnonzero(~usable | after_gap)
    if len(broken):
        level[broken] = _start_afresh(state, broken, period, value[broken], settings, trace)

    # A warning without a window may lose its span in this step, and its event must show the span as it was.
    forming = np.flatnonzero(~state.open & (state.phase != QUIET))
    forming_before = state[forming] if len(forming) else None

    # The oldest level is about to be forgotten, so it is kept if it is the highest so far.
    peaks.keep_oldest(state)
    state.levels = trace.tape.pushed(state.levels, level)
    state.last[:] = period
    booms.follow(state, settings)  # under every rule, since the forecasts and the notes ask about booms
    grown = _advance_spans(state, period, settings, judging=trace.judging or final)

    if forming_before is not None:
        stopped = np.flatnonzero(state.start[forming] == NEVER)
        _fall_quiet(state, forming[stopped], forming_before[stopped], period, STOPPED, trace)
    if trace.judging:
        _judge(state, np.flatnonzero(grown), settings, trace)

    closing = finder_of(settings).closing(state, settings)
    due = np.flatnonzero(closing.slowed | closing.full)
    _close(state, due, period, np.where(closing.slowed[due], SLOWED, MAX_WIDTH), settings, trace)


def present_phases(state: DetectorState, rows: Array, settings: Settings) -> Array:
    """Return the phases that these series would have if their steps had been judged."""
    phases = np.full(len(rows), QUIET, dtype=np.int8)
    has_span = state.start[rows] != NEVER
    if has_span.any():
        phases[has_span] = finder_of(settings).phase(state, rows[has_span], settings)
    return phases


def _start_afresh(
    state: DetectorState, rows: Array, period: Array, value: Array, settings: Settings, trace: Trace
) -> Array:
    """Restart series that begin here or meet a break. Return their levels, with NaN for a value that is not usable."""
    with_span = rows[state.start[rows] != NEVER]
    _close(state, with_span, period, BREAK, settings, trace)

    with_levels = rows[~np.isnan(state.levels[-1, rows])]
    peaks.keep_all(state, with_levels, settings.peak_years)
    state.levels[:, with_levels] = np.nan
    state.run[with_levels] = 0
    state.boom_start[with_levels] = NEVER

    usable = value != 0 if settings.allow_negative else value > 0
    value = np.where(usable, value, np.nan)
    state.base[rows] = np.where(np.isnan(state.base[rows]), value, state.base[rows])
    level: Array = value / state.base[rows]
    return level


def _advance_spans(state: DetectorState, period: Array, settings: Settings, judging: bool) -> Array:
    """Have the rule move each span on by the level just added, and mark the spans that now end at it."""
    advance = finder_of(settings).advance(state, settings, judging)
    # An open window keeps its end while it waits to grow. Any other span that did not grow is gone.
    kept_end = choose(state.open, state.end, NEVER)
    state.end[:] = choose(advance.grown, period, kept_end)
    # A miss is a period that did not extend an open window. They are counted in a row, so any other period resets the
    # count. For speed, that is done by multiplying: masked assignment is several times as slow.
    state.misses += 1
    state.misses *= advance.missed
    return advance.grown


def _judge(state: DetectorState, rows: Array, settings: Settings, trace: Trace) -> None:
    """Give these series the phase that their spans call for, and record any change of state."""
    if not len(rows):
        return
    previous_phase = state.phase.copy()
    state.phase[rows] = finder_of(settings).phase(state, rows, settings)
    changed = rows[_STATE_NUMBERS[state.phase[rows]] != _STATE_NUMBERS[previous_phase[rows]]]
    if len(changed):
        trace.changes.append(Snapshot.of(state, changed, state.last, ONGOING, previous_phase))


def _close(
    state: DetectorState, rows: Array, period: Array, closure: int | Array, settings: Settings, trace: Trace
) -> None:
    """Close these series' spans, record those that are episodes, and leave the series quiet."""
    if not len(rows):
        return
    closures = np.full(len(rows), closure)
    is_episode = finder_of(settings).is_episode(state, rows, settings)
    if trace.episodes:
        trace.closed.append(Snapshot.of(state, rows[is_episode], period, closures[is_episode], state.phase))
    not_quiet = np.flatnonzero(state.phase[rows] != QUIET)
    if len(not_quiet):
        _fall_quiet(state, rows[not_quiet], state[rows[not_quiet]], period, closures[not_quiet], trace)

    # After a window, the rule may make the next span wait.
    next_start = state.end[rows] + finder_of(settings).wait(is_episode, settings)
    state.earliest[rows] = np.where(state.open[rows], next_start, state.earliest[rows])
    state.start[rows] = NEVER
    state.end[rows] = NEVER
    state.open[rows] = False
    state.run[rows] = 0
    state.misses[rows] = 0


def _fall_quiet(
    state: DetectorState, rows: Array, before: DetectorState, period: Array, closure: int | Array, trace: Trace
) -> None:
    """Make these series quiet, and record the change with the spans that they had in `before`."""
    if not len(rows):
        return
    closures = np.full(len(rows), closure)
    trace.changes.append(Snapshot(rows, period[rows], closures, before.phase, before.with_phase(QUIET)))
    state.phase[rows] = QUIET

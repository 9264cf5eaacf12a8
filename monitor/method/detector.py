"""The one detector. A step advances all series at once; every mode of the product drives it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from monitor.method import booms, peaks
from monitor.method.phases import QUIET
from monitor.method.settings import Settings
from monitor.method.state import STATE_NAMES, State, Tape
from monitor.series.arrays import Array, choose
from monitor.series.periods import NEVER

ONGOING, SLOWED, MAX_WIDTH, BREAK, STOPPED = range(5)
CLOSURES = np.array(["ongoing", "slowed", "max_width", "break", "stopped"], dtype=object)
_RANK = np.unique(STATE_NAMES, return_inverse=True)[1]


class Snapshot(NamedTuple):
    """Some series' state as it stood at a moment of interest."""

    row: Array
    period: Array
    closure: Array
    before: Array  # the phase that the series has just left
    state: State

    @classmethod
    def of(cls, state: State, rows: Array, period: Array, closure: Any, before: Array) -> "Snapshot":
        return cls(rows, period[rows], np.full(len(rows), closure), before[rows], state[rows])


@dataclass
class Trace:
    """What the steps leave behind. Without `judging` only windows are followed, which is all a batch needs."""

    judging: bool = True
    episodes: bool = True
    tape: Tape = field(default_factory=Tape)
    closed: list[Snapshot] = field(default_factory=list)
    changes: list[Snapshot] = field(default_factory=list)


def step(state: State, period: Array, value: Array, settings: Settings, trace: Trace, final: bool = False) -> None:
    """Advance each series, in place, by one observation that is later than its last.

    After a `final` step all spans are known, even without judging.
    """
    rule = settings.rule
    with np.errstate(all="ignore"):
        level = value / state.base
        ordinary = (np.abs(level) if settings.allow_negative else level) > 0
        if len(odd := np.flatnonzero(~ordinary | (period - state.last > 1))):
            level[odd] = _start_afresh(state, odd, period, value[odd], settings, trace)
        forming = np.flatnonzero(~state.open & (state.phase != QUIET))
        before = state[forming] if len(forming) else None

        peaks.keep_oldest(state)
        state.levels = trace.tape.pushed(state.levels, level)
        state.last[:] = period

        booms.follow(state, settings)
        grown, missed = rule.advance(state, settings, trace.judging or final)
        state.end[:] = choose(grown, period, choose(state.open, state.end, NEVER))
        state.misses += 1
        state.misses *= missed
        if before is not None:
            stopped = np.flatnonzero(state.start[forming] == NEVER)
            _fall_quiet(state, forming[stopped], before[stopped], period, STOPPED, trace)
        if trace.judging:
            _judge(state, np.flatnonzero(grown), settings, trace)

        slowed, full = rule.closing(state, settings)
        due = np.flatnonzero(slowed | full)
        _close(state, due, period, np.where(slowed[due], SLOWED, MAX_WIDTH), settings, trace)


def _start_afresh(state: State, rows: Array, period: Array, value: Array, settings: Settings, trace: Trace) -> Array:
    """These series begin here, or meet a break. Returns their levels, NaN for a value that cannot be used."""
    _close(state, rows[state.start[rows] != NEVER], period, BREAK, settings, trace)
    running = rows[~np.isnan(state.levels[-1, rows])]
    peaks.keep_all(state, running, settings.peak_years)
    state.levels[:, running], state.run[running], state.boom_start[running] = np.nan, 0, NEVER
    value = np.where(value != 0 if settings.allow_negative else value > 0, value, np.nan)
    state.base[rows] = np.where(np.isnan(state.base[rows]), value, state.base[rows])
    level: Array = value / state.base[rows]
    return level


def _judge(state: State, rows: Array, settings: Settings, trace: Trace) -> None:
    if not len(rows):
        return
    before = state.phase.copy()
    state.phase[rows] = settings.rule.phase(state, rows, settings)
    if len(changed := rows[_RANK[state.phase[rows]] != _RANK[before[rows]]]):
        trace.changes.append(Snapshot.of(state, changed, state.last, ONGOING, before))


def _close(state: State, rows: Array, period: Array, closure: Any, settings: Settings, trace: Trace) -> None:
    if not len(rows):
        return
    closure, kept = np.full(len(rows), closure), settings.rule.is_episode(state, rows, settings)
    if trace.episodes:
        trace.closed.append(Snapshot.of(state, rows[kept], period, closure[kept], state.phase))
    if len(live := np.flatnonzero(state.phase[rows] != QUIET)):
        _fall_quiet(state, rows[live], state[rows[live]], period, closure[live], trace)
    earliest = state.end[rows] + settings.rule.wait(kept, settings)
    state.earliest[rows] = np.where(state.open[rows], earliest, state.earliest[rows])
    state.start[rows] = state.end[rows] = NEVER
    state.open[rows] = state.run[rows] = state.misses[rows] = 0


def _fall_quiet(state: State, rows: Array, was: State, period: Array, closure: Any, trace: Trace) -> None:
    if len(rows):
        closures = np.full(len(rows), closure)
        trace.changes.append(Snapshot(rows, period[rows], closures, was.phase, was.with_phase(QUIET)))
        state.phase[rows] = QUIET

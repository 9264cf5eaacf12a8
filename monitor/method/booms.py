"""Booms: fast growth that keeps going, however uneven.

A boom begins when a series has risen three years running, and stands above its old peak by `pace` a year over the
last four to eight years, no one of which gave nearly half of the rise. It ends with two slow years in a row, or when
the series is no higher than four years before.

Ground regained is no growth: a span that begins below its old peak is measured from that peak.

The detector follows booms under every rule, so that a series which is quiet under another can be pointed out.
"""

import numpy as np

from monitor.method import peaks
from monitor.method.peaks import Peak
from monitor.method.settings import Settings
from monitor.method.slumps import SMALLEST_FALL
from monitor.method.state import State
from monitor.series import TIE
from monitor.series.arrays import Array, at_least
from monitor.series.periods import NEVER

SHORTEST, LONGEST, RISING = 4, 8, 3
FURTHEST_WARNING = 2
# A boom is dated from where growth began to outrun this share of the pace.
ONSET = 2 / 3


def step_pace(frequency: Array, settings: Settings) -> Array:
    """The pace as a log rate a step."""
    pace: Array = np.log1p(settings.pace) / frequency
    return pace


def slow_below(frequency: Array, settings: Settings) -> Array:
    """The log rate under which a step is slow."""
    return settings.slow_share * step_pace(frequency, settings)


def follow(state: State, settings: Settings) -> None:
    """End, extend or begin each series' boom, by the level just added."""
    booming = state.boom_start != NEVER
    if len(rows := np.flatnonzero(booming)):
        level, previous, earlier = (state.levels[-1 - back, rows] for back in (0, 1, SHORTEST))
        fell_back = ~(level > earlier * (1 + TIE))
        slow = slow_below(state.frequency[rows], settings)
        grown = rows[at_least(np.log(level / previous), slow) & ~fell_back]
        state.boom_end[grown] = state.last[grown]
        state.boom_start[rows[fell_back | (state.last[rows] - state.boom_end[rows] >= settings.close_run)]] = NEVER
    if len(rows := np.flatnonzero(high_enough(state, settings) & ~booming)):
        candidates = state[rows]
        begin = np.flatnonzero(would_begin(candidates, settings, settings.peak_years))
        rows, begun = rows[begin], candidates[begin]
        start = beginning(begun, settings, shortest=RISING)
        state.boom_start[rows], state.boom_end[rows] = start, begun.last
        state.boom_origin[rows], state.boom_origin_period[rows] = peaks.until(begun, start, settings.peak_years)


def high_enough(state: State, settings: Settings) -> Array:
    """For speed: a test that few series pass, and every new boom does."""
    factor, passed = (1 + settings.pace) ** (1 / state.frequency.max(initial=1)), np.zeros(len(state), dtype=bool)
    for years, earlier in enumerate(state.levels[-1 - SHORTEST : -2 - LONGEST : -1], SHORTEST):
        passed |= state.levels[-1] >= earlier * (factor**years * (1 - 1e-9))
    return passed


def would_begin(state: State, settings: Settings, peak_years: int) -> Array:
    """Whether a boom begins at each series' latest level, if old peaks count for so many years."""
    return _qualifies(state, *_logs(state, peak_years), settings)


@np.errstate(all="ignore")
def _logs(state: State, peak_years: int) -> tuple[Array, Array]:
    """The latest log levels, and at each the highest until then. A series of negative values has none."""
    levels = np.where(state.base > 0, state.levels[-1 - LONGEST :], np.nan)
    return np.log(levels), np.log(peaks.running(state, len(levels), peak_years))


def _qualifies(state: State, logs: Array, highs: Array, settings: Settings, ahead: int = 0) -> Array:
    """Whether a boom begins at the last of `logs`, which run `ahead` steps past the state and its `highs`."""
    pace, rates = step_pace(state.frequency, settings), np.diff(logs, axis=0)
    found = np.zeros(len(state), dtype=bool)
    for years in range(SHORTEST, min(LONGEST, len(rates)) + 1):
        found |= (
            at_least(logs[-1] - highs[ahead - 1 - years], years * pace)
            & at_least(settings.jump_share * (logs[-1] - logs[-1 - years]), rates[-years:].max(axis=0))
            & (state.last + ahead - years >= state.boom_end)
        )
    rising: Array = (rates[-RISING:] > TIE).all(axis=0) & at_least(rates[-1], slow_below(state.frequency, settings))
    return found & rising


def steps_off(state: State, settings: Settings) -> Array:
    """In how many steps a boom begins if the recent pace holds; 0 if not soon."""
    logs, highs = _logs(state, settings.peak_years)
    rate = _recent_pace(logs, highs)
    steps = np.zeros(len(state), dtype=int)
    for ahead in range(FURTHEST_WARNING, 0, -1):
        path = np.concatenate([logs, logs[-1] + rate * np.arange(1, ahead + 1)[:, None]])
        steps[_qualifies(state, path, highs, settings, ahead)] = ahead
    return steps


def _recent_pace(logs: Array, highs: Array) -> Array:
    """The slower of the last two rates. In a rebound from far below the old peak, only what lies above it counts."""
    rebounding = (highs[-SHORTEST:] - logs[-SHORTEST:] > SMALLEST_FALL).any(axis=0)
    path = np.where(rebounding, highs[-3:], logs[-3:])
    return np.asarray(np.diff(path, axis=0).min(axis=0))


@np.errstate(all="ignore")
def beginning(state: State, settings: Settings, shortest: int) -> Array:
    """The period, after any stall, since which each series has gained most over a path at `ONSET` of the pace."""
    years = np.arange(shortest, settings.max_width)[:, None]
    lead = np.log(state.levels[-1] / state.levels[-1 - years[:, 0]])
    lead -= years * ONSET * step_pace(state.frequency, settings)
    lead[np.isnan(lead) | (state.last - years < state.boom_end) | (years > _since_stall(state, settings))] = -np.inf
    # The latest of equal leads, whatever their last bits.
    starts: Array = state.last - shortest - at_least(lead, lead.max(axis=0)).argmax(axis=0)
    return starts


def _since_stall(state: State, settings: Settings) -> Array:
    """Steps since as many slow ones in a row as end a boom, if these came before the latest `SHORTEST`."""
    earlier = state.levels[:-SHORTEST]
    brisk = at_least(np.log(earlier[1:] / earlier[:-1]), slow_below(state.frequency, settings))
    steps, slow_run = np.full(len(state), len(state.levels)), np.zeros(len(state), dtype=int)
    for back, own in zip(range(len(state.levels) - 2, 0, -1), brisk, strict=False):
        slow_run = (slow_run + 1) * ~own
        steps[slow_run >= settings.close_run] = back
    return steps


def origin(state: State, settings: Settings) -> Peak:
    """From where each span of the sustained rule is measured: its start, or the higher peak before it."""
    found = Peak(state.boom_origin.copy(), state.boom_origin_period.copy())
    warned = np.flatnonzero(~state.open)
    found.level[warned], found.period[warned] = peaks.until(state[warned], state.start[warned], settings.peak_years)
    return found


@np.errstate(all="ignore")
def rate(state: State) -> Array:
    """The mean log rate of each boom, from its origin to the latest period; NaN without one."""
    rates = np.log(state.levels[-1] / state.boom_origin) / (state.last - state.boom_origin_period)
    return np.where(state.boom_start == NEVER, np.nan, rates)

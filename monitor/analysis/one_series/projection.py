"""The path of a confirmed episode if its regime goes on."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method.detector_state import DetectorState
from monitor.method.paper.statistics import log_rates, measure
from monitor.method.settings import Settings
from monitor.method.states import CONFIRMED
from monitor.results import figures, frames
from monitor.results.rows import StatusRow
from monitor.results.telling import Telling
from monitor.series.arrays import Array, mean, sd
from monitor.series.columns import Columns
from monitor.series.periods import ANNUAL, label

CAVEAT = (
    "This holds only if the regime goes on; it says nothing of when the episode will end. The forecast allows for that."
)
COLUMNS = ["series", "period", "value", "low", "high"]
# The longest horizon, and how far ahead a capacity is looked for.
CAPACITY_YEARS = 100
# Persistence is kept below 1, where the variance of a sum of rates would divide by zero.
MOST_PERSISTENCE = 0.95
# Fewer rates than this give no usable spread.
FEWEST_RATES = 3
# Log growth is capped here, so that its exponential does not overflow.
_MOST_LOG_GROWTH = 600


class Band(NamedTuple):
    """A central path and the bounds of its interval."""

    centre: Array
    low: Array
    high: Array


@cache
def student_quantile(level: float, degrees: int) -> float:
    """Return the two-sided critical value of Student's t.

    With t = √ν·tan θ, the density of θ is proportional to cos θ to the ν − 1. That is summed by the midpoint rule.
    """
    angles = np.linspace(0, np.pi / 2, 20_001)
    midpoints = (angles[1:] + angles[:-1]) / 2
    density = np.cos(midpoints) ** (degrees - 1)
    mass = np.concatenate([[0], np.cumsum(density)])
    angle = np.interp(level * mass[-1], mass, angles)
    return math.sqrt(degrees) * math.tan(angle)


@dataclass
class Rates(Columns):
    """Episodes' mean log rate, its spread, and how much of a deviation lasts into the next step."""

    rate: Array
    spread: Array
    persistence: Array

    @staticmethod
    def measured(levels: Array, settings: Settings) -> "Rates":
        """Measure the rates of windows that have a column each.

        Persistence is the first autocorrelation by von Neumann's ratio, with Kendall's allowance for few rates.
        """
        rates = log_rates(levels)
        spread = sd(rates)
        von_neumann_ratio = mean(np.diff(rates, axis=0) ** 2) / spread**2
        autocorrelation = np.nan_to_num(1 - von_neumann_ratio / 2)
        allowance = 1 + 3 / len(rates)
        persistence = np.clip(autocorrelation * allowance, 0, MOST_PERSISTENCE)
        return Rates(mean(rates), spread, persistence)


@dataclass
class Trend(Rates):
    """The rates of some series' present spans, from which their paths are projected."""

    count: Array  # how many rates were measured

    @classmethod
    def of(cls, study: Study, state: DetectorState) -> "Trend":
        """Measure the span of every series in `state`."""
        if study.settings.rule.confirms_booms:
            state = _without_rebound(state)
        rates = measure(state, np.arange(len(state)), study.settings, Rates.measured)
        count = np.minimum(state.end - state.start, study.settings.max_width - 1)
        return cls(rates.rate, rates.spread, rates.persistence, count)

    def factors(self, steps: Array | int, level: float) -> Band:
        """Project so many steps ahead, in multiples of the latest value, with an interval at this level."""
        quantile = np.array([student_quantile(level, int(count) - 1) for count in self.count])
        margin = quantile * np.sqrt(self._error_variance(steps))
        growth = self.rate * steps
        return Band(centre=_factor(growth), low=_factor(growth - margin), high=_factor(growth + margin))

    def _error_variance(self, steps: Array | int) -> Array:
        """Return the variance of the error in log growth, so many steps ahead.

        The error is the sum of the rates to come less `steps` times the mean of those seen. For independent
        rates its variance is s²(h + h²/n); real ones persist, and without that the interval is far too narrow.
        """
        past = self._variance_of_sum(self.count)
        future = self._variance_of_sum(steps)
        twice_covariance = self._variance_of_sum(self.count + steps) - past - future
        weight_of_past = steps / self.count
        multiple = future + weight_of_past**2 * past - weight_of_past * twice_covariance
        # Rates that persist stay near their own mean, so their spread understates the variance of one.
        rate_variance = self.spread**2 * (self.count - 1) / (self.count - past / self.count)
        return np.asarray(rate_variance * multiple)

    def _variance_of_sum(self, steps: Array | int) -> Array:
        """Return the variance of a sum of so many rates in a row, as a multiple of one rate's."""
        rho = self.persistence
        long_run = steps * (1 + rho) / (1 - rho)
        end_correction = 2 * rho * (1 - rho**steps) / (1 - rho) ** 2
        return np.asarray(long_run - end_correction)


def _factor(log_growth: Array) -> Array:
    return np.asarray(np.exp(np.minimum(log_growth, _MOST_LOG_GROWTH)))


def _without_rebound(state: DetectorState) -> DetectorState:
    """Start each boom where it passed its old peak, so that the climb back to it is not taken for noise."""
    periods = state.last - np.arange(len(state.levels))[::-1, None]
    latest_start = state.end - FEWEST_RATES
    in_rebound = (periods >= state.start) & (periods <= latest_start) & (state.levels < state.boom_origin)
    after_rebound = np.where(in_rebound, periods + 1, state.start).max(axis=0)
    start = np.minimum(after_rebound, np.maximum(latest_start, state.start))
    return replace(state, start=start)


def project(study: Study, horizon: int = 5, level: float = 0.9, capacity: float | None = None) -> pd.DataFrame:
    """Project a study's one series `horizon` years ahead. Without a confirmed episode the table is empty."""
    _check_arguments(horizon, level, capacity)
    if capacity is not None:
        study.require_kinds()
        study.require_scale(capacity)
    state = study.replay.state
    status = study.status()[0]
    if state.phase[0] != CONFIRMED:
        return _no_projection(study, status, status["state"].replace("_", " "))
    trend = Trend.of(study, state)
    latest = study.panel.values[-1]
    if not trend.rate[0] > 0 or latest <= 0:
        return _no_projection(study, status, "confirmed but not growing")

    frequency = int(state.frequency[0])
    steps = np.arange(1, CAPACITY_YEARS * frequency + 1)
    periods = state.last[0] + steps
    paths = Band(*(latest * factor for factor in trend.factors(steps, level)))
    columns = {
        "series": status["series"],
        "period": frames.period_labels(periods, frequency),
        "value": paths.centre,
        "low": paths.low,
        "high": paths.high,
    }
    frame = pd.DataFrame(columns).head(int(horizon * frequency))
    notes = [*study.notes, _pace_note(status, level)]
    if capacity is not None:
        arrival = _arrival(study, paths, capacity)
        frame = frame.assign(capacity=capacity, **arrival._asdict())
        notes.append(_capacity_note(capacity, latest, arrival, status["told"]))
    return frames.with_notes(frame, [*notes, CAVEAT])


def _check_arguments(horizon: int, level: float, capacity: float | None) -> None:
    valid_capacity = capacity is None or 0 < capacity < math.inf
    if not (0 < level < 1 and 1 <= horizon <= CAPACITY_YEARS and valid_capacity):
        raise PathsurgeError(
            f"the level must be between 0 and 1, the horizon from 1 to {CAPACITY_YEARS}, and a capacity positive"
        )


def _no_projection(study: Study, status: StatusRow, state_in_words: str) -> pd.DataFrame:
    """Return an empty table, with a note that says why."""
    note = (
        f"'{status['series']}' is not confirmed as growing, so nothing is projected. It is "
        f"{state_in_words}: {status['why']}. `forecast` serves a series in any state."
    )
    return frames.with_notes(pd.DataFrame(columns=COLUMNS), [*study.notes, note])


def _pace_note(status: StatusRow, level: float) -> str:
    """Say what growth the projection continues, and what its bounds are."""
    pace = figures.pace(status["annual_growth"])
    when = f"from {status['measured_from']} to {status['end']}"
    return f"'{status['series']}' grew {pace} {when}; low and high bound a {level:.0%} interval."


class _Arrival(NamedTuple):
    """When a capacity is reached, under the names of the table's columns. Each is a year, a label, or None."""

    reached_earliest: int | str | None
    reached: int | str | None
    reached_latest: int | str | None


def _arrival(study: Study, paths: Band, capacity: float) -> _Arrival:
    """Find the first period in which each path is at the capacity, counting the latest observation too."""
    state = study.replay.state
    frequency = int(state.frequency[0])

    def first_period(path: Array) -> int | str | None:
        from_latest = np.append(study.panel.values[-1], path)
        steps = np.flatnonzero(from_latest >= capacity)
        if not len(steps):
            return None
        period = int(state.last[0] + steps[0])
        return period if frequency == ANNUAL else label(period, frequency)

    return _Arrival(
        reached_earliest=first_period(paths.high),
        reached=first_period(paths.centre),
        reached_latest=first_period(paths.low),
    )


def _capacity_note(capacity: float, latest: float, arrival: _Arrival, told: Telling) -> str:
    """Say when the capacity is reached."""
    subject = f"A capacity of {told.amount(capacity)}"
    if latest >= capacity:
        return f"{subject} is reached already."
    if arrival.reached is None:
        return f"{subject} is not reached within {CAPACITY_YEARS} years."
    at_latest = "never" if arrival.reached_latest is None else arrival.reached_latest
    return f"{subject} is reached in {arrival.reached} (between {arrival.reached_earliest} and {at_latest})."

"""The path of a confirmed episode if its regime goes on."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method.phases import CONFIRMED
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.statistics import log_rates, measure
from monitor.results import frames
from monitor.series.arrays import Array, mean, sd
from monitor.series.columns import Columns
from monitor.series.periods import label
from monitor.wording import figures, sentences

CAVEAT = (
    "This holds only if the regime goes on; it says nothing of when the episode will end. `forecast` allows for that."
)
COLUMNS = ["series", "period", "value", "low", "high"]
CAPACITY_YEARS = 100
MOST_PERSISTENCE = 0.95
# Fewer rates than this give no usable spread.
FEWEST_RATES = 3


@cache
def student_quantile(level: float, degrees: int) -> float:
    """The two-sided critical value of Student's t. With t = √ν·tan θ, its density is cos θ to the ν − 1."""
    angles = np.linspace(0, np.pi / 2, 20_001)
    mass = np.concatenate([[0], np.cumsum(np.cos((angles[1:] + angles[:-1]) / 2) ** (degrees - 1))])
    return math.sqrt(degrees) * math.tan(np.interp(level * mass[-1], mass, angles))


@dataclass
class Rates(Columns):
    """Episodes' mean log rate, its spread, and how much of a deviation lasts into the next step."""

    rate: Array
    spread: Array
    persistence: Array

    @staticmethod
    def measured(levels: Array, settings: Settings) -> "Rates":
        """Persistence is the first autocorrelation by von Neumann's ratio, with Kendall's allowance for few rates."""
        rates = log_rates(levels)
        ratio = mean(np.diff(rates, axis=0) ** 2) / sd(rates) ** 2
        persistence = np.clip(np.nan_to_num(1 - ratio / 2) * (1 + 3 / len(rates)), 0, MOST_PERSISTENCE)
        return Rates(mean(rates), sd(rates), persistence)


@dataclass
class Trend(Rates):
    count: Array  # of the rates

    @classmethod
    def of(cls, study: Study, state: State) -> "Trend":
        if study.settings.rule.confirms_booms:
            state = _without_rebound(state)
        count = np.minimum(state.end - state.start, study.settings.max_width - 1)
        return cls(**vars(measure(state, np.arange(len(state)), study.settings, Rates.measured)), count=count)

    def _summed(self, steps: Array | int) -> Array:
        """The variance of a sum of so many rates in a row, as a multiple of one rate's."""
        kept = self.persistence
        return np.asarray(steps * (1 + kept) / (1 - kept) - 2 * kept * (1 - kept**steps) / (1 - kept) ** 2)

    def factors(self, steps: Array | int, level: float) -> tuple[Array, Array, Array]:
        """Centre, low and high, as multiples of the latest value.

        The error is the sum of the rates to come less `steps` times the mean of those seen. For independent
        rates its variance is s²(h + h²/n); real ones persist, and without that the interval is far too narrow.
        """
        seen, ahead, share = self._summed(self.count), self._summed(steps), steps / self.count
        error = ahead + share**2 * seen - share * (self._summed(self.count + steps) - seen - ahead)
        variance = self.spread**2 * (self.count - 1) / (self.count - seen / self.count)
        quantile = np.array([student_quantile(level, int(count) - 1) for count in self.count])
        margin = quantile * np.sqrt(variance * error)
        centre, low, high = (np.exp(np.minimum(self.rate * steps + shift, 600)) for shift in (0, -margin, margin))
        return centre, low, high


def _without_rebound(state: State) -> State:
    """These booms from when they passed their old peak, so that the climb back to it is not taken for noise."""
    periods = state.last - np.arange(len(state.levels))[::-1, None]
    below = (periods >= state.start) & (periods <= state.end - FEWEST_RATES) & (state.levels < state.boom_origin)
    passed = np.where(below, periods + 1, state.start).max(axis=0)
    return replace(state, start=np.minimum(passed, np.maximum(state.end - FEWEST_RATES, state.start)))


def project(study: Study, horizon: int = 5, level: float = 0.9, capacity: float | None = None) -> pd.DataFrame:
    """For a study of one series; `horizon` is in years. Without a confirmed episode the table is empty."""
    if (
        not 0 < level < 1
        or not 1 <= horizon <= CAPACITY_YEARS
        or (capacity is not None and not 0 < capacity < math.inf)
    ):
        raise PathsurgeError(
            f"the level must be between 0 and 1, the horizon from 1 to {CAPACITY_YEARS}, and a capacity positive"
        )
    state, status = study.replay.state, study.status()[0]
    trend = Trend.of(study, state) if state.phase[0] == CONFIRMED else None
    if trend is None or not trend.rate[0] > 0 or study.panel.values[-1] <= 0:
        stands = status["state"].replace("_", " ") if trend is None else "confirmed but not growing"
        note = (
            f"'{status['series']}' is not confirmed as growing, so nothing is projected. It is "
            f"{stands}: {status['why']}. `forecast` serves a series in any state."
        )
        return frames.with_notes(pd.DataFrame(columns=COLUMNS), [*study.notes, note])
    frequency, steps = int(state.frequency[0]), np.arange(1, CAPACITY_YEARS * int(state.frequency[0]) + 1)
    periods, latest = state.last[0] + steps, study.panel.values[-1]
    paths = [latest * factor for factor in trend.factors(steps, level)]
    frame = pd.DataFrame(
        dict(zip(COLUMNS, [status["series"], frames.period_labels(periods, frequency), *paths], strict=True))
    ).head(int(horizon * frequency))
    notes = [
        f"'{status['series']}' has grown {figures.pace(status['annual_growth'])}, since "
        f"{sentences.origin(status['start'], status['measured_from'])}; low and high bound a {level:.0%} interval."
    ]
    if capacity is not None:
        reached = [
            state.last[0] if latest >= capacity else next(iter(periods[path >= capacity]), None) for path in paths
        ]
        likely, at_latest, at_earliest = (None if period is None else label(period, frequency) for period in reached)
        typed = [
            None if each is None else int(each) if frequency == 1 else each for each in (at_earliest, likely, at_latest)
        ]
        frame = frame.assign(capacity=capacity, reached_earliest=typed[0], reached=typed[1], reached_latest=typed[2])
        when = (
            f"is reached in {likely} (between {at_earliest} and {at_latest or 'never'})"
            if likely
            else f"is not reached within {CAPACITY_YEARS} years"
        )
        notes.append(f"A capacity of {capacity:,.6g} {'is reached already' if latest >= capacity else when}.")
    return frames.with_notes(frame, [*study.notes, *notes, CAVEAT])

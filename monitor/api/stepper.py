"""What the detectors in memory share: taking periods in order, and stepping the method's state."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from monitor.api.keywords import SettingKeywords
from monitor.config.thresholds import with_thresholds
from monitor.errors import PathsurgeError
from monitor.method.detector_state import DetectorState
from monitor.method.findings import Events
from monitor.method.scan import scan
from monitor.method.settings import Settings
from monitor.method.steps import to_steps
from monitor.reading.sheet import clean
from monitor.series import periods
from monitor.series.arrays import Array
from monitor.series.panel import Panel, named
from monitor.series.periods import ANNUAL, HALF_YEARLY, MONTHLY, NEVER, QUARTERLY, Period
from monitor.series.years import Calendar

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# Stands for the latest period until there is one. Every real period follows it.
_NOT_STARTED = Period(NEVER, 0)
# The periods a year that dates can stand for, the coarsest first.
_FREQUENCIES = (ANNUAL, HALF_YEARLY, QUARTERLY, MONTHLY)


class _FirstDate(NamedTuple):
    """The first dated observation, which is kept until a second date shows their frequency."""

    month: Period
    values: Array


class Stepper:
    """The state of some series that advance together, one period at a time."""

    # For how many whole years before the latest the values are kept as they came.
    _KEPT_YEARS = 0

    def __init__(self, names: Array, keywords: SettingKeywords) -> None:
        base_settings = keywords.get("settings") or Settings()
        changes = {name: value for name, value in keywords.items() if name != "settings"}
        self._settings = base_settings.changed(with_thresholds(changes))
        self._series = named(names)
        self._first_date: _FirstDate | None = None
        self._reset()

    def _reset(self) -> None:
        """Forget every observation."""
        self._state = DetectorState.fresh(np.ones(len(self._series)), self._settings)
        self._steps = np.zeros(len(self._series), dtype=int)  # how many each series has taken
        self._latest = _NOT_STARTED
        self._recent: dict[int, Array] = {}  # the values as they came, by their period's ordinal

    def _advance(self, given_period: object, values: Array) -> Events:
        """Take one period's value for each series, and return the events that they cause."""
        period = self._period(given_period, values)
        self._check(given_period, period, values)
        self._latest = period
        self._series["frequency"] = period.frequency

        step_start = self._remember(period, values)
        # Months or quarters give no step until their year is complete.
        panel = to_steps(self._published(since=step_start), self._settings).panel
        self._state.frequency[:] = panel.frequency
        self._steps += panel.counts
        return scan(panel, self._settings, self._state, episodes=False).events

    def _check(self, given_period: object, period: Period, values: Array) -> None:
        """Refuse a period that does not follow the latest, and values that do not fit the series."""
        same_frequency = self._latest == _NOT_STARTED or period.frequency == self._latest.frequency
        if not same_frequency or period.ordinal <= self._latest.ordinal:
            latest = periods.label(*self._latest)
            raise PathsurgeError(
                f"{given_period} does not follow {latest}; give periods in order, or use monitor.Monitor for revisions"
            )
        if values.shape != self._steps.shape or np.isinf(values).any():
            raise PathsurgeError(
                f"{given_period}: give one finite number, or NaN, for each of the {len(self._steps):,} series"
            )

    def _remember(self, period: Period, values: Array) -> int:
        """Keep these values and drop those too old to matter. Return the first ordinal of the step they belong to."""
        if self._settings.frequency == "annual" or period.frequency == ANNUAL:
            first_part = int(Calendar(self._settings.year_start).first_periods(0, period.frequency))
            step_start = period.ordinal - (period.ordinal - first_part) % period.frequency
        else:
            step_start = period.ordinal
        oldest = step_start - self._KEPT_YEARS * period.frequency
        self._recent = {ordinal: kept for ordinal, kept in self._recent.items() if ordinal >= oldest}
        self._recent[period.ordinal] = values
        return step_start

    def _published(self, since: int = NEVER) -> Panel:
        """Return the kept values, from the ordinal `since` on, as a panel."""
        ordinals = [ordinal for ordinal in self._recent if ordinal >= since]
        matrix = np.array([self._recent[ordinal] for ordinal in ordinals])
        matrix = matrix.reshape(len(ordinals), len(self._series))  # also when there are none
        return Panel.from_matrix(matrix.T, np.array(ordinals), self._series)

    def _period(self, given: object, values: Array) -> Period:
        """Read a period. A date is the month, quarter or year that it lies in, by the spacing of the first two."""
        cell = clean(given) if isinstance(given, pd.Period | np.datetime64) else given
        if not _DATE.match(str(cell)):
            return periods.parse(cell)

        month = periods.parse(cell)
        if self._latest == _NOT_STARTED:
            self._first_date = _FirstDate(month, values)
            return _containing(month, ANNUAL)  # until the second date shows otherwise
        if self._first_date is not None and month.ordinal > self._first_date.month.ordinal:
            self._start_again(self._first_date, month)
        return _containing(month, self._latest.frequency)

    def _start_again(self, first: _FirstDate, second_month: Period) -> None:
        """Take the first dated observation again, at the frequency that its distance from the second shows."""
        months_apart = second_month.ordinal - first.month.ordinal
        frequency = next(each for each in _FREQUENCIES if months_apart % (MONTHLY // each) == 0)
        self._first_date = None
        self._reset()
        self._advance(periods.label(*_containing(first.month, frequency)), first.values)


def _containing(month: Period, frequency: int) -> Period:
    """Return the period of this frequency in which a month lies."""
    return Period(month.ordinal * frequency // MONTHLY, frequency)

"""The detector in memory: one observation at a time, for one series or for many in step."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from monitor.api.keywords import SettingKeywords, spelled_out
from monitor.config.thresholds import with_thresholds
from monitor.errors import PathsurgeError, did_you_mean
from monitor.method import findings
from monitor.method.findings import Events, Status
from monitor.method.fitted.forecasts.forecast import HISTORY
from monitor.method.scan import scan
from monitor.method.settings import Settings
from monitor.method.slumps import LONGEST_HOLE
from monitor.method.state import STATE_NAMES, State
from monitor.method.status import statuses
from monitor.method.steps import to_steps
from monitor.reading.sheet import clean
from monitor.results import frames
from monitor.results.rows import Row, StatusRow
from monitor.series import periods
from monitor.series.arrays import Array
from monitor.series.panel import Panel, named
from monitor.series.periods import NEVER, Period
from monitor.wording import sentences
from monitor.wording.finding_rows import event_row, status_row


@dataclass(frozen=True)
class Event:
    """A change of state. Periods are whole numbers for years, and text such as `2020-Q1` otherwise."""

    kind: str
    period: int | str
    start: int | str
    end: int | str
    state: str
    reason: str | None
    probability: float | None
    annual_growth: float | None
    why: str
    measured_from: int | str | None = None  # the start, or the old peak from which `annual_growth` runs


class _Stepper:
    # For how many whole years the values are kept as they came.
    _KEPT_YEARS = 0

    def __init__(self, names: Array, keywords: SettingKeywords) -> None:
        changes = {name: value for name, value in keywords.items() if name != "settings"}
        self._settings = (keywords.get("settings") or Settings()).changed(with_thresholds(changes))
        self._series = named(names)
        self._first_date: tuple[Period, Array] | None = None  # until a second shows their frequency
        self._start()

    def _start(self) -> None:
        self._state = State.fresh(np.ones(len(self._series)), self._settings)
        self._steps, self._latest = np.zeros(len(self._series), dtype=int), Period(NEVER, 0)
        self._recent: dict[int, Array] = {}

    def _published(self, since: int = NEVER) -> Panel:
        ordinals = [ordinal for ordinal in self._recent if ordinal >= since]
        matrix = np.array([self._recent[ordinal] for ordinal in ordinals]).reshape(len(ordinals), len(self._series))
        return Panel.from_matrix(matrix.T, np.array(ordinals), self._series)

    def _period(self, given: object, values: Array) -> Period:
        """A date is the month, quarter or year that it lies in, by the spacing of the first two."""
        cell = clean(given) if isinstance(given, pd.Period | np.datetime64) else given
        now = periods.parse(cell)
        if not re.match(r"\d{4}-\d\d-\d\d", str(cell)):
            return now
        if self._latest.frequency == 0:
            self._first_date = now, values
        elif self._first_date and now.ordinal > self._first_date[0].ordinal:
            (first, earlier), self._first_date = self._first_date, None
            frequency = 12 // math.gcd(now.ordinal - first.ordinal, 12)
            self._start()
            self._advance(periods.label(first.ordinal * frequency // 12, frequency), earlier)
        frequency = self._latest.frequency or periods.ANNUAL
        return Period(now.ordinal * frequency // 12, frequency)

    def _advance(self, period: object, values: Array) -> Events:
        now = self._period(period, values)
        if self._latest.frequency not in (0, now.frequency) or now.ordinal <= self._latest.ordinal:
            latest = periods.label(*self._latest)
            raise PathsurgeError(
                f"{period} does not follow {latest}; give periods in order, or use monitor.Monitor for revisions"
            )
        if values.shape != self._steps.shape or np.isinf(values).any():
            raise PathsurgeError(
                f"{period}: give one finite number, or NaN, for each of the {len(self._steps):,} series"
            )
        self._latest, self._series["frequency"] = now, now.frequency
        # Months or quarters wait here until their year is complete.
        in_years = self._settings.frequency == "annual" or now.frequency == periods.ANNUAL
        first = now.ordinal - now.ordinal % now.frequency if in_years else now.ordinal
        oldest = first - self._KEPT_YEARS * now.frequency if in_years else first
        self._recent = {ordinal: kept for ordinal, kept in self._recent.items() if ordinal >= oldest}
        self._recent[now.ordinal] = values
        panel = to_steps(self._published(first), self._settings)[0]
        self._state.frequency[:] = panel.frequency
        self._steps += panel.counts
        return scan(panel, self._settings, self._state, episodes=False).events


class Detector(_Stepper):
    """Watches one series. It takes the method's settings as keywords.

    >>> detector = Detector()
    >>> [(event.period, event.kind) for n in range(6) for event in detector.update(2000 + n, 1.2**n)]
    [(2003, 'early_warning'), (2005, 'confirmed')]
    >>> detector.state
    'confirmed'
    """

    # Its `status` has a forecast, which looks back over breaks and at the months of earlier years.
    _KEPT_YEARS = HISTORY + LONGEST_HOLE

    @spelled_out
    def __init__(self, **settings: Unpack[SettingKeywords]) -> None:
        super().__init__(np.array(["series"], dtype=object), settings)

    def update(self, period: object, value: float | None) -> list[Event]:
        """Take the next observation, `None` or NaN if it is missing, and return the events that it causes."""
        try:
            number = math.nan if value is None or value is pd.NA else float(value)  # type: ignore[comparison-overlap]
        except (TypeError, ValueError):
            raise PathsurgeError(f"{period}: '{value}' is not a number; give None if it is missing") from None
        events = []
        for found in self._advance(period, np.array([number])).each(findings.Event):
            row: Row = {**event_row(found, "", self._settings, None)}
            if found.frequency == periods.ANNUAL:
                row |= {name: int(row[name]) for name in ("period", "start", "end", "measured_from")}
            events.append(Event(**{field.name: row[field.name] for field in fields(Event)}))
        return events

    def __repr__(self) -> str:
        return f"<Detector: {sentences.status_sentence(self.status)}>"

    @property
    def state(self) -> str:
        """`quiet`, `early_warning` or `confirmed`."""
        return str(STATE_NAMES[self._state.phase[0]])

    @property
    def status(self) -> StatusRow:
        """The row that `status` would give."""
        (standing,) = statuses(self._state, self._steps, self._published(), self._settings).each(Status)
        return status_row(standing, "series", "series", self._settings, None)


class PanelDetector(_Stepper):
    """Watches many series that move in step, all in one pass.

    >>> both = PanelDetector(["up", "flat"])
    >>> events = [both.update(2000 + n, [1.2**n, 1]) for n in range(6)]
    >>> both.states.to_dict()
    {'up': 'confirmed', 'flat': 'quiet'}
    """

    @spelled_out
    def __init__(self, series: Sequence[str], **settings: Unpack[SettingKeywords]) -> None:
        super().__init__(np.array(list(series), dtype=object), settings)

    def __repr__(self) -> str:
        counts = ", ".join(
            f"{count:,} {sentences.STATE_WORDS[str(state)]}" for state, count in self.states.value_counts().items()
        )
        return f"<PanelDetector at {periods.period_label(*self._latest) or 'its start'}: {counts}>"

    def _in_order(self, period: object, values: Any) -> Array:
        if isinstance(values, Mapping | pd.Series):
            values, names = pd.Series(values), pd.Index(self._series["name"].tolist())
            if len(unknown := values.index.difference(names)) and not isinstance(values.index, pd.RangeIndex):
                raise PathsurgeError(
                    f"{period}: there is no series '{unknown[0]}'; {did_you_mean(str(unknown[0]), map(str, names))}"
                )
            if not len(unknown) and not values.index.equals(names):
                if values.index.has_duplicates:
                    raise PathsurgeError(
                        f"{period}: '{values.index[values.index.duplicated()][0]}' has two values; keep one"
                    )
                values = values.reindex(names)
        try:
            array = np.asarray(values)
            return np.array(np.where(pd.isna(array), np.nan, array) if array.dtype == object else array, dtype=float)
        except (TypeError, ValueError):
            raise PathsurgeError(f"{period}: some values are not numbers; give None for one that is missing") from None

    def update(self, period: object, values: ArrayLike | Mapping[Any, float | None]) -> pd.DataFrame:
        """Take a value for each series, by its label or in their order, and return the events as a table."""
        events = self._advance(period, self._in_order(period, values))
        dates = {
            name: frames.period_labels(getattr(events, name), events.frequency) for name in ("period", "start", "end")
        }
        figures = {name: getattr(events, name) for name in ("kind", "state", "reason", "probability")}
        return pd.DataFrame({"series": self._series["name"][events.row]} | dates | figures)

    @property
    def states(self) -> "pd.Series[str]":
        return pd.Series(STATE_NAMES[self._state.phase], index=self._series["name"], name="state")

"""The detector in memory: one observation at a time, for one series or for many in step."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from monitor.api.keywords import SettingKeywords, spelled_out
from monitor.api.stepper import Stepper
from monitor.errors import PathsurgeError, did_you_mean
from monitor.method import findings
from monitor.method.detector_state import STATE_NAMES
from monitor.method.fitted.forecasts.forecast import HISTORY
from monitor.method.growth.slumps import LONGEST_HOLE
from monitor.method.states import State
from monitor.method.status import statuses
from monitor.results import frames
from monitor.results.description import Description, descriptions
from monitor.results.rows import Row, StatusRow, public
from monitor.series import periods
from monitor.series.arrays import Array
from monitor.wording import status as status_words
from monitor.wording.finding_rows import event_row, status_row


@dataclass(frozen=True)
class Event:
    """A change in the state of a series, as `Detector.update` returns it.

    Periods are whole numbers for years, and text such as "2020-Q1" otherwise.

    Parameters
    ----------
    kind : {"early_warning", "confirmed", "downgraded", "lapsed", "ended"}
        What happened. "downgraded" is a confirmed window that no longer passes the gate,
        "lapsed" a warning that came to nothing, and "ended" a confirmed window that closed.
    period : int or str
        The period whose observation caused the event.
    start : int or str
        The first period of the span that the event is about.
    end : int or str
        The last period of that span.
    state : {"quiet", "early_warning", "confirmed"}
        The state of the series after the event.
    reason : str or None
        The reason for a warning, "forming" or "unstable", or how a window closed.
    probability : float or None
        For a warning, the chance that it is confirmed within three periods.
    annual_growth : float or None
        The span's growth a year, as a fraction.
    why : str
        The reason in words, for people. Its wording may change.
    measured_from : int or str, optional
        The period from which `annual_growth` runs: the start or, for a boom, perhaps an old peak.

    Examples
    --------
    >>> import monitor
    >>> detector = monitor.Detector()
    >>> for year, value in [(2015, 100), (2016, 112), (2017, 126), (2018, 142)]:
    ...     events = detector.update(year, value)
    >>> (warning,) = events
    >>> warning.kind, warning.reason, warning.start, round(warning.annual_growth, 3)
    ('early_warning', 'forming', 2015, 0.124)
    """

    kind: str
    period: int | str
    start: int | str
    end: int | str
    state: str
    reason: str | None
    probability: float | None
    annual_growth: float | None
    why: str
    measured_from: int | str | None = None


@spelled_out
class Detector(Stepper):
    """A watch on one series, in memory, which takes one observation at a time.

    It raises the same events as a batch run, and its memory does not grow. It cannot revise a
    value: `Monitor` can. For many series, `PanelDetector` is far faster.

    Parameters
    ----------
    **settings : keywords
        The method's settings, such as `gate="empirical"` or `windows="sustained"`.

    Raises
    ------
    PathsurgeError
        If there is no such setting, or its value is not allowed.

    Examples
    --------
    >>> import monitor
    >>> detector = monitor.Detector()
    >>> for year, value in enumerate([100, 112, 126, 142, 160, 181], start=2015):
    ...     for event in detector.update(year, value):
    ...         print(event.period, event.kind)
    2018 early_warning
    2020 confirmed
    """

    # Its `status` has a forecast, which looks back over breaks and at the months of earlier years.
    _KEPT_YEARS = HISTORY + LONGEST_HOLE

    def __init__(self, **settings: Unpack[SettingKeywords]) -> None:
        super().__init__(np.array(["series"], dtype=object), settings)

    def __repr__(self) -> str:
        return f"<Detector: {status_words.sentence(self._status())}>"

    def update(self, period: object, value: float | None) -> list[Event]:
        """Take the next observation, and return the events that it causes.

        Months and quarters are judged once their year is complete, unless `frequency` is "native".

        Parameters
        ----------
        period : int, str, date or pandas.Period
            A period later than the last one, such as 2020, "2020-Q1" or "2020-01". A date
            stands for its month, quarter or year, by the spacing of the first two dates.
        value : float or None
            The level in that period; None or NaN if it is missing. A missing value, like a
            period that is skipped, closes whatever is open once the next value comes.

        Returns
        -------
        list of Event
            The events in order. There is usually none, and there can be two.

        Raises
        ------
        PathsurgeError
            If `period` is no period, does not follow the last one or has another frequency,
            or if `value` is infinite or no number.

        Examples
        --------
        >>> import monitor
        >>> detector = monitor.Detector()
        >>> detector.update(2015, 100), detector.update(2016, 112), detector.update(2017, 126)
        ([], [], [])
        >>> [event.kind for event in detector.update(2018, 142)]
        ['early_warning']
        >>> detector.update(2019, None)
        []
        >>> [(event.kind, event.reason) for event in detector.update(2020, 181)]
        [('lapsed', 'break')]
        """
        events = self._advance(period, np.array([_as_number(period, value)]))
        return [self._public_event(event) for event in events.each(findings.Event)]

    @property
    def state(self) -> str:
        """Return the state of the series: "quiet", "early_warning" or "confirmed".

        Examples
        --------
        >>> import monitor
        >>> monitor.Detector().state
        'quiet'
        """
        return str(STATE_NAMES[self._state.phase[0]])

    @property
    def status(self) -> StatusRow:
        """Return where the series stands and why, as a dict with the columns of `Monitor.status`.

        Its periods are text, and what is undefined is None.

        Examples
        --------
        >>> import monitor
        >>> detector = monitor.Detector()
        >>> for year, value in enumerate([100, 112, 126, 142], start=2015):
        ...     events = detector.update(year, value)
        >>> detector.status["state"], detector.status["earliest_confirmation"]
        ('early_warning', '2020')
        """
        return public(self._status())

    def _status(self) -> StatusRow:
        (status,) = statuses(self._state, self._steps, self._published(), self._settings).each(findings.Status)
        return status_row(status, descriptions(self._series, self._settings)[0], self._settings, None)

    def _public_event(self, event: findings.Event) -> Event:
        """Turn the method's event into the public one, with years as whole numbers."""
        row: Row = dict(event_row(event, Description(""), self._settings, None))
        del row["name"], row["described"]
        if event.frequency == periods.ANNUAL:
            for name in ("period", "start", "end", "measured_from"):
                row[name] = int(row[name])
        return Event(**{field.name: row[field.name] for field in fields(Event)})


@spelled_out
class PanelDetector(Stepper):
    """A watch on many series, in memory, which takes one period of all of them at a time.

    Parameters
    ----------
    series : sequence of str
        The names of the series, in the order in which `update` takes their values.
    **settings : keywords
        The method's settings, which hold for every series.

    Raises
    ------
    PathsurgeError
        If there is no such setting, or its value is not allowed.

    Examples
    --------
    >>> import monitor
    >>> both = monitor.PanelDetector(["stays", "flat"])
    >>> for year, value in enumerate([100, 112, 126, 142, 160, 181], start=2015):
    ...     events = both.update(year, [value, 100])
    >>> both.states.to_dict()
    {'stays': 'confirmed', 'flat': 'quiet'}
    """

    def __init__(self, series: Sequence[str], **settings: Unpack[SettingKeywords]) -> None:
        super().__init__(np.array(list(series), dtype=object), settings)

    def __repr__(self) -> str:
        period = periods.period_label(*self._latest) or "its start"
        counts = self.states.value_counts()
        summary = ", ".join(f"{count:,} {State(str(state)).words}" for state, count in counts.items())
        return f"<PanelDetector at {period}: {summary}>"

    def update(self, period: object, values: ArrayLike | Mapping[Any, float | None]) -> pd.DataFrame:
        """Take the next period's value of each series, and return the events that they cause.

        Parameters
        ----------
        period : int, str, date or pandas.Period
            A period later than the last one, in any form that `Detector.update` takes.
        values : sequence, dict or pandas.Series
            A level for each series; None or NaN where it is missing. A dict or a Series is
            matched by its labels, and a series that it lacks is missing. Other values are
            taken in the order of the series.

        Returns
        -------
        DataFrame
            A row for each event: its `series`, and the `period`, `start`, `end`, `kind`,
            `state`, `reason` and `probability` that `Event` describes.

        Raises
        ------
        PathsurgeError
            If `period` is no period or does not follow the last one, a label is unknown or
            comes twice, or the values are not one finite or missing number for each series.

        Examples
        --------
        >>> import monitor
        >>> both = monitor.PanelDetector(["stays", "flat"])
        >>> for year, value in enumerate([100, 112, 126, 142], start=2015):
        ...     events = both.update(year, {"flat": 100, "stays": value})
        >>> events[["series", "period", "kind"]]
          series  period           kind
        0  stays    2018  early_warning
        """
        if isinstance(values, Mapping | pd.Series):
            values = self._in_order(period, pd.Series(values))
        events = self._advance(period, _as_numbers(period, values))
        return pd.DataFrame(
            {
                "series": self._series["name"][events.row],
                "period": frames.period_labels(events.period, events.frequency),
                "start": frames.period_labels(events.start, events.frequency),
                "end": frames.period_labels(events.end, events.frequency),
                "kind": events.kind,
                "state": events.state,
                "reason": events.reason,
                "probability": events.probability,
            }
        )

    @property
    def states(self) -> "pd.Series[str]":
        """Return the state of each series, by its name: "quiet", "early_warning" or "confirmed".

        Examples
        --------
        >>> import monitor
        >>> monitor.PanelDetector(["stays", "flights"]).states.to_dict()
        {'stays': 'quiet', 'flights': 'quiet'}
        """
        return pd.Series(STATE_NAMES[self._state.phase], index=self._series["name"], name="state")

    def _in_order(self, period: object, values: "pd.Series[Any]") -> "pd.Series[Any]":
        """Put labelled values in the order of the series."""
        names = pd.Index(self._series["name"].tolist())
        unknown = values.index.difference(names)
        if len(unknown):
            if isinstance(values.index, pd.RangeIndex):
                return values  # pandas' default index holds positions, not labels
            hint = did_you_mean(str(unknown[0]), map(str, names))
            raise PathsurgeError(f"{period}: there is no series '{unknown[0]}'; {hint}")
        if values.index.equals(names):
            return values
        if values.index.has_duplicates:
            repeated = values.index[values.index.duplicated()]
            raise PathsurgeError(f"{period}: '{repeated[0]}' has two values; keep one")
        return values.reindex(names)


def _as_number(period: object, value: Any) -> float:
    """Convert one value to a float, with NaN for a missing one."""
    if value is None or value is pd.NA:
        return math.nan
    try:
        return float(value)
    except (TypeError, ValueError):
        raise PathsurgeError(f"{period}: '{value}' is not a number; give None if it is missing") from None


def _as_numbers(period: object, values: Any) -> Array:
    """Copy values into an array of floats, with NaN for the missing ones."""
    try:
        array = np.asarray(values)
        if array.dtype == object:
            array = np.where(pd.isna(array), np.nan, array)
        return np.array(array, dtype=float)
    except (TypeError, ValueError):
        raise PathsurgeError(f"{period}: some values are not numbers; give None for one that is missing") from None

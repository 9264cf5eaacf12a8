"""Words for the growth of a boom, a take-off or a warning, with both of its years."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from monitor.method.settings import RECENT_YEARS
from monitor.results import figures
from monitor.results.telling import PLAINLY, Telling
from monitor.series.periods import parse


class SpanGrowth(NamedTuple):
    """The growth of one span. That of a boom which began below an old peak is measured from the peak."""

    pace: float  # a year
    start: str
    measured_from: str
    end: str
    told: Telling = PLAINLY

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "SpanGrowth":
        """Take the growth of the span in a status, an event or an alert."""
        told = row.get("told") or Telling(years_overlap=row.get("years_overlap", False))
        return cls(row["annual_growth"] or 0, row["start"], row["measured_from"], row["end"], told)

    @property
    def is_from_old_peak(self) -> bool:
        """Whether its pace is spread over a fall and a recovery too, and so is that of no stretch of the boom."""
        return self.measured_from != self.start

    def __str__(self) -> str:
        """Write it in a few words, as in `12.0% a year from 2015 to 2024`."""
        start, end = self.told.period(self.start), self.told.period(self.end)
        if self.is_from_old_peak:
            return f"{self._beyond_peak()} by {end}"
        return f"{self.pace:,.1%} a year from {start} to {end}"

    def sentence(self, noun: str, latest_year: str | None = None) -> str:
        """Write it as a sentence on the series' boom, take-off or rise.

        Give the `latest_year` where its recent growth has just been told, so that the same rate is not told twice.
        """
        start, end = self.told.period(self.start), self.told.period(self.end)
        if self.is_from_old_peak:
            return f"It rose from {start} to {end}, when it stood {self._beyond_peak()}."
        if self.end == latest_year and int(self.end) - int(self.start) == RECENT_YEARS:
            return f"Its {noun} began in {start}."
        return f"In its {noun} from {start} to {end} it grew {figures.pace(self.pace)}."

    def _beyond_peak(self) -> str:
        peak, end = parse(self.measured_from), parse(self.end)
        total = math.expm1(math.log1p(self.pace) * (end.ordinal - peak.ordinal) / end.frequency)
        return f"{abs(total):,.1%} {'below' if total < 0 else 'above'} its {self.told.period(self.measured_from)} peak"

"""The booms that really happened, dated with hindsight, and how well any rule's calls match them.

The definition owes nothing to a rule: eight years in which a series doubles, with at most one fall and no year above
40% of the rise, to end half as high again as it ever was before them.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.method.rules import RULES
from monitor.method.scan import scan
from monitor.method.settings import Settings
from monitor.series.arrays import Array, ranges
from monitor.series.panel import Panel, cell_codes

# The definition above, in numbers.
STRETCH_YEARS = 8
LEAST_RISE = 2
MOST_FALLS = 1
LARGEST_SHARE = 0.4
ABOVE_RECORD = 1.5
# A boom is dated from its first to its last growth year, which is one with at least this log rate.
GROWTH_YEAR_RATE = 0.05

# A boom is caught in time if at least so many of its years are still to come.
YEARS_TO_COME = 3
# A call is followed through if, so many years later, the series has risen by this factor.
FOLLOW_YEARS = 5
FOLLOW_RISE = 1.5

# The rule that anyone would try first: this pace a year, over the last so many years.
SPREADSHEET = "spreadsheet"
SPREADSHEET_PACE = 0.10
SPREADSHEET_YEARS = 5


class Booms(NamedTuple):
    """The positions, among a panel's observations, of each boom's first and last growth year."""

    first: Array
    last: Array


class Tally(NamedTuple):
    """The counts by which a rule is judged. They add up over panels."""

    booms: int
    caught: int  # booms during which the series stood confirmed
    in_time: int  # booms that were caught with YEARS_TO_COME left
    calls: int
    right: int  # calls made during a boom
    followed: int  # calls that were followed through

    def measures(self) -> dict[str, tuple[float, int]]:
        """Return each measure, with the count that it rests on."""
        return {
            "caught": _ratio(self.caught, self.booms),
            "in_time": _ratio(self.in_time, self.booms),
            "right": _ratio(self.right, self.calls),
            "follow_through": _ratio(self.followed, self.calls),
            "calls_a_boom": _ratio(self.right, self.caught),
        }


def _ratio(count: int, out_of: int) -> tuple[float, int]:
    """Return a ratio, which is NaN if there are no cases, and the number of cases."""
    value = count / out_of if out_of else np.nan
    return value, out_of


@dataclass
class Yardstick:
    """A panel of years, prepared for dating its booms and judging rules against them."""

    panel: Panel
    cells: Array  # a rising code for each observation's series and year
    logs: Array  # each observation's logarithm, or NaN if it is not positive

    @classmethod
    def of(cls, panel: Panel) -> "Yardstick":
        """Prepare a panel of annual series."""
        logs = np.log(np.where(panel.values > 0, panel.values, np.nan))
        return cls(panel, cell_codes(panel.rows, panel.periods), logs)

    def shifted(self, values: Array, years: int) -> Array:
        """Return, for each observation, the entry of `values` so many years later, or NaN if that year is missing."""
        wanted = self.cells + years
        positions = np.minimum(np.searchsorted(self.cells, wanted), len(self.cells) - 1)
        return np.where(self.cells[positions] == wanted, values[positions], np.nan)

    def booms(self) -> Booms:
        """Date the booms. Qualifying stretches that overlap or touch are one boom."""
        rates = self.logs - self.shifted(self.logs, -1)
        if len(rates) < STRETCH_YEARS:
            return Booms(first=np.arange(0), last=np.arange(0))
        in_boom = np.convolve(self._qualifying_stretches(rates), np.ones(STRETCH_YEARS)) > 0
        edges = np.flatnonzero(np.diff(in_boom, prepend=False, append=False))
        starts, stops = edges.reshape(-1, 2).T
        growth_years = np.flatnonzero(rates >= GROWTH_YEAR_RATE)
        return Booms(
            first=growth_years[np.searchsorted(growth_years, starts)],
            last=growth_years[np.searchsorted(growth_years, stops) - 1],
        )

    def _qualifying_stretches(self, rates: Array) -> Array:
        """Mark the observations that begin a stretch which meets the definition of a boom.

        A stretch over a gap, or into the next series, has a NaN among its rates, and so never does.
        """
        stretches = sliding_window_view(rates, STRETCH_YEARS)
        rise = stretches.sum(axis=1)
        logs_by_series = np.split(self.logs, self.panel.offsets[1:-1])
        record_so_far = np.concatenate([np.fmax.accumulate(logs) for logs in logs_by_series])
        record_before = np.roll(record_so_far, 1)[: len(stretches)]
        final_level = self.logs[STRETCH_YEARS - 1 :]

        doubles = rise >= np.log(LEAST_RISE)
        seldom_falls = (stretches < 0).sum(axis=1) <= MOST_FALLS
        has_no_leap = stretches.max(axis=1) <= LARGEST_SHARE * rise
        beats_record = final_level - record_before >= np.log(ABOVE_RECORD)
        return np.asarray(doubles & seldom_falls & has_no_leap & beats_record)

    def confirmed(self, settings: Settings) -> Array:
        """Mark the observations after which a series stood confirmed, under these settings."""
        events = scan(self.panel, settings, episodes=False).events
        positions = np.searchsorted(self.cells, cell_codes(events.row, events.period))
        begins = events.kind == "confirmed"
        ends = np.isin(events.kind, ["ended", "downgraded"])
        begun_by_series = np.bincount(events.row[begins], minlength=len(self.panel))
        ended_by_series = np.bincount(events.row[ends], minlength=len(self.panel))
        still_confirmed = np.flatnonzero(begun_by_series != ended_by_series)

        # A running count rises where a confirmation begins, and falls where it or its series ends.
        changes = np.zeros(len(self.cells) + 1, dtype=int)
        np.add.at(changes, positions[begins], 1)
        np.add.at(changes, positions[ends], -1)
        np.add.at(changes, self.panel.offsets[still_confirmed + 1], -1)
        return changes.cumsum()[:-1] > 0

    def spreadsheet(self) -> Array:
        """Mark the observations at which the spreadsheet rule holds."""
        rise = self.logs - self.shifted(self.logs, -SPREADSHEET_YEARS)
        return np.asarray(rise >= SPREADSHEET_YEARS * np.log1p(SPREADSHEET_PACE))

    def tally(self, is_confirmed: Array) -> Tally:
        """Judge a rule by the observations after which it had a series confirmed.

        A call is a year after which a series newly stands confirmed. It counts if the value five years on is known.
        """
        was_confirmed = self.shifted(is_confirmed, -1) == 1
        later_logs = self.shifted(self.logs, FOLLOW_YEARS)
        calls = np.flatnonzero(is_confirmed & ~was_confirmed & ~np.isnan(later_logs))
        later_rise = later_logs[calls] - self.logs[calls]

        booms = self.booms()
        boom_years = ranges(booms.first, booms.last - booms.first + 1)
        # A position past the end stands for "never".
        confirmed_at = np.append(np.flatnonzero(is_confirmed), len(is_confirmed))
        first_caught = confirmed_at[np.searchsorted(confirmed_at, booms.first)]
        return Tally(
            booms=len(booms.first),
            caught=int((first_caught <= booms.last).sum()),
            in_time=int((first_caught <= booms.last - YEARS_TO_COME).sum()),
            calls=len(calls),
            right=int(np.isin(calls, boom_years).sum()),
            followed=int((later_rise >= np.log(FOLLOW_RISE)).sum()),
        )

    def every_rule(self, settings: Settings) -> dict[str, Tally]:
        """Judge each window rule, with the other settings as given, and then the spreadsheet rule."""
        # The cap must leave room for every rule's shortest window.
        max_width = max(settings.max_width, settings.adaptive_width, settings.open_run + 2)
        tallies = {}
        for name in RULES:
            tallies[name] = self.tally(self.confirmed(replace(settings, windows=name, max_width=max_width)))
        tallies[SPREADSHEET] = self.tally(self.spreadsheet())
        return tallies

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

STRETCH, LARGEST_SHARE, RECORD, GROWTH_YEAR = 8, 0.4, 1.5, 0.05
YEARS_TO_COME, FOLLOW_YEARS, FOLLOW_RISE = 3, 5, 1.5
SPREADSHEET, SPREADSHEET_YEARS, SPREADSHEET_PACE = "spreadsheet", 5, 0.10


class Booms(NamedTuple):
    """Positions among a panel's observations of each boom's first and last growth year."""

    first: Array
    last: Array


class Tally(NamedTuple):
    """Counts, which add up over panels."""

    booms: int
    caught: int
    in_time: int
    calls: int
    right: int
    followed: int

    def measures(self) -> dict[str, tuple[float, int]]:
        """Each measure, with the count that it rests on."""
        ratios = {
            "caught": (self.caught, self.booms),
            "in_time": (self.in_time, self.booms),
            "right": (self.right, self.calls),
            "follow_through": (self.followed, self.calls),
            "calls_a_boom": (self.right, self.caught),
        }
        return {name: (top / bottom if bottom else np.nan, bottom) for name, (top, bottom) in ratios.items()}


@dataclass
class Yardstick:
    """For a panel of years."""

    panel: Panel
    cells: Array
    logs: Array

    @classmethod
    def of(cls, panel: Panel) -> "Yardstick":
        logs = np.log(np.where(panel.values > 0, panel.values, np.nan))
        return cls(panel, cell_codes(panel.rows, panel.periods), logs)

    def at(self, values: Array, years: int) -> Array:
        """For each observation, the entry of `values` so many years later; NaN if that year is missing."""
        place = np.minimum(np.searchsorted(self.cells, self.cells + years), len(self.cells) - 1)
        return np.where(self.cells[place] == self.cells + years, values[place], np.nan)

    def booms(self) -> Booms:
        rates = self.logs - self.at(self.logs, -1)
        if len(rates) < STRETCH:
            return Booms(*np.zeros((2, 0), dtype=int))
        highest = np.concatenate([np.fmax.accumulate(own) for own in np.split(self.logs, self.panel.offsets[1:-1])])
        stretches = sliding_window_view(rates, STRETCH)
        rise = stretches.sum(axis=1)
        qualifies = (
            (rise >= np.log(2))
            & ((stretches < 0).sum(axis=1) <= 1)
            & (stretches.max(axis=1) <= LARGEST_SHARE * rise)
            & (self.logs[STRETCH - 1 :] - np.roll(highest, 1)[: len(rise)] >= np.log(RECORD))
        )
        inside = np.convolve(qualifies, np.ones(STRETCH)) > 0
        first, stop = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2).T
        growing = np.flatnonzero(rates >= GROWTH_YEAR)
        return Booms(growing[np.searchsorted(growing, first)], growing[np.searchsorted(growing, stop) - 1])

    def confirmed(self, settings: Settings) -> Array:
        """Under these settings, the observations after which a series stood confirmed."""
        events = scan(self.panel, settings, episodes=False).events
        place = np.searchsorted(self.cells, cell_codes(events.row, events.period))
        changes = np.zeros(len(self.cells) + 1, dtype=int)
        began, ended = events.kind == "confirmed", np.isin(events.kind, ["ended", "downgraded"])
        unended = np.flatnonzero(np.bincount(events.row, began * 1.0 - ended))
        np.add.at(changes, place[began], 1)
        np.add.at(changes, np.append(place[ended], self.panel.offsets[unended + 1]), -1)
        return changes.cumsum()[:-1] > 0

    def spreadsheet(self) -> Array:
        """The same for the rule that anyone would try first: 10% a year over the last five."""
        rise: Array = self.logs - self.at(self.logs, -SPREADSHEET_YEARS)
        return np.asarray(rise >= SPREADSHEET_YEARS * np.log1p(SPREADSHEET_PACE))

    def tally(self, stands: Array) -> Tally:
        """A call is a year after which a series newly stands confirmed. It counts if five years on are known."""
        calls = stands & (self.at(stands, -1) != 1)
        booms, later = self.booms(), self.at(self.logs, FOLLOW_YEARS)
        standing = np.append(np.flatnonzero(stands), len(stands))
        first_caught = standing[np.searchsorted(standing, booms.first)]
        counted = np.flatnonzero(calls & ~np.isnan(later))
        return Tally(
            booms=len(booms.first),
            caught=int((first_caught <= booms.last).sum()),
            in_time=int((first_caught <= booms.last - YEARS_TO_COME).sum()),
            calls=len(counted),
            right=int(np.isin(counted, ranges(booms.first, booms.last - booms.first + 1)).sum()),
            followed=int((later[counted] - self.logs[counted] >= np.log(FOLLOW_RISE)).sum()),
        )

    def every_rule(self, settings: Settings) -> dict[str, Tally]:
        """The window rules, with the other settings as given, and the spreadsheet's."""
        widest = max(settings.max_width, settings.adaptive_width, settings.open_run + 2)
        rules = {name: self.confirmed(replace(settings, windows=name, max_width=widest)) for name in RULES}
        return {name: self.tally(stands) for name, stands in (rules | {SPREADSHEET: self.spreadsheet()}).items()}

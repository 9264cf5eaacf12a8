"""Every year of a panel from which a forecast could have been made, and what came next."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.method.fitted.forecasts.forecast import HISTORY, LONGEST, History, Target
from monitor.series.arrays import Array
from monitor.series.panel import Panel

SCORED_YEARS = range(1, 6)
# The baseline that knows nothing of the series: so much log growth a year, with this spread at one year.
CONSTANT_PACE, CONSTANT_SPREAD = 0.03, 0.15
_NORMAL = np.array([-1.6449, -0.6745, 0, 0.6745, 1.6449])


@dataclass
class Cases:
    """Origins of forecasts, with a column for each."""

    origin: Array  # its position among the panel's observations
    year: Array
    values: Array  # the years up to it
    growth: Array  # log growth from it, a row for each year ahead; NaN from the first break on

    @classmethod
    def of(cls, panel: Panel, most: int | None = None) -> "Cases":
        """Find the origins in a panel of years. If there are more than `most`, a seeded sample is taken."""
        origin = np.arange(len(panel.values))
        if most is not None and len(origin) > most:
            origin = np.sort(np.random.default_rng(0).choice(origin, most, replace=False))
        ahead = panel.unbroken(origin, LONGEST + 1, forward=True)
        every = cls(origin, panel.periods[origin], panel.window(origin, HISTORY), np.log(ahead[1:] / ahead[0]))
        return every.take(every.history.possible & np.isfinite(every.growth[0]))

    @classmethod
    def join(cls, parts: Sequence["Cases"]) -> "Cases":
        """Put several sets of cases side by side."""
        return cls(
            origin=np.concatenate([part.origin for part in parts]),
            year=np.concatenate([part.year for part in parts]),
            values=np.hstack([part.values for part in parts]),
            growth=np.hstack([part.growth for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.origin)

    def take(self, which: Array) -> "Cases":
        """Pick out these cases."""
        return Cases(self.origin[which], self.year[which], self.values[:, which], self.growth[:, which])

    def sample(self, most: int, random: np.random.Generator) -> "Cases":
        """Draw at most so many cases."""
        return self.take(random.permutation(len(self))[:most])

    def unbroken(self) -> "Cases":
        """Keep only the years since each case's latest zero or missing one, and the cases where enough are left."""
        cut_off = np.logical_or.accumulate(~(self.values[::-1] > 0))[::-1]
        cut = Cases(self.origin, self.year, np.where(cut_off, np.nan, self.values), self.growth)
        return cut.take(cut.history.possible)

    @property
    def history(self) -> History:
        """The years that each case's forecast rests on."""
        return History.of(self.values)

    def outcomes(self, of: Target) -> Array:
        """Return what came next: the growth by each year, or the highest growth until then."""
        return self.growth if of == "level" else np.maximum.accumulate(self.growth)


def constant_baseline(years: Sequence[int]) -> Array:
    """Return the quantiles of the baseline that gives every series the same pace and spread."""
    ahead = np.array(years)[:, None]
    return np.asarray(CONSTANT_PACE * ahead + CONSTANT_SPREAD * np.sqrt(ahead) * _NORMAL[:, None, None])

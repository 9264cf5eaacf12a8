"""Every year of a panel from which a forecast could have been made, what came next, and the scores."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.method.fitted.forecasts.forecast import HISTORY, LONGEST, QUANTILES, possible
from monitor.series.arrays import Array
from monitor.series.panel import Panel

SCORED_YEARS = range(1, 6)
# The baseline that knows nothing of the series: so much log growth a year, with this spread at one year.
CONSTANT_PACE, CONSTANT_SPREAD = 0.03, 0.15
_NORMAL = np.array([-1.6449, -0.6745, 0, 0.6745, 1.6449])


@dataclass
class Cases:
    """A column for each origin."""

    origin: Array  # its position among the panel's observations
    levels: Array  # the history up to it
    growth: Array  # log growth from it, a row for each year ahead; NaN from the first break on

    @classmethod
    def of(cls, panel: Panel, most: int | None = None) -> "Cases":
        """From a panel of years. If there are more origins than `most`, a seeded sample of them."""
        origin = np.arange(len(panel.values))
        if most is not None and len(origin) > most:
            origin = np.sort(np.random.default_rng(0).choice(origin, most, replace=False))
        levels = panel.unbroken(origin, HISTORY)
        ahead = panel.unbroken(origin, LONGEST + 1, forward=True)
        every = cls(origin, levels, np.log(ahead[1:] / ahead[0]))
        return every.take(np.flatnonzero(possible(levels) & np.isfinite(every.growth[0])))

    @classmethod
    def join(cls, parts: Sequence["Cases"]) -> "Cases":
        return cls(
            *(np.concatenate(arrays, axis=-1) for arrays in zip(*(vars(part).values() for part in parts), strict=True))
        )

    def __len__(self) -> int:
        return len(self.origin)

    def take(self, which: Array) -> "Cases":
        return Cases(self.origin[which], self.levels[:, which], self.growth[:, which])

    @property
    def highest(self) -> Array:
        return np.maximum.accumulate(self.growth)


def pinball(quantiles: Array, outcomes: Array) -> Array:
    """The mean loss over the quantiles, by horizon and origin."""
    errors, shares = outcomes - quantiles, np.array(list(QUANTILES.values()))[:, None, None]
    return np.asarray(np.maximum(shares * errors, (shares - 1) * errors).mean(axis=0))


def held(quantiles: Array, outcomes: Array) -> Array:
    """1 where the outcome lay in the 90% interval, 0 where it did not, and NaN without one."""
    return np.where(np.isnan(outcomes), np.nan, (quantiles[0] <= outcomes) & (outcomes <= quantiles[-1]))


def constant_baseline(years: Sequence[int]) -> Array:
    ahead = np.array(years)[:, None]
    return np.asarray(CONSTANT_PACE * ahead + CONSTANT_SPREAD * np.sqrt(ahead) * _NORMAL[:, None, None])

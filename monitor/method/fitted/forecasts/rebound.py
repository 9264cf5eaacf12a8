"""How the forecast reads a series that has had a slump.

The years of the slump are taken neither for trend nor for noise: the ordinary model is given a path without them. A
few more terms then add the rebound that is still to come, and widen the intervals while there is one.
"""

from typing import NamedTuple

import numpy as np

from monitor.method.fitted.forecasts import trend
from monitor.method.fitted.forecasts.quantiles import Shape, Terms, Weights
from monitor.method.fitted.forecasts.trend import Path
from monitor.method.growth.slumps import NO_PEAK, SMALLEST_FALL, Slumps
from monitor.series.arrays import Array, known_median

# The fall and most of the climb take so many years. Later rates are the series' own again, unless they are steep.
DISTURBED_YEARS = 4
# Those years count as having grown at this share of the usual rate, since few series return to their old trend line.
USUAL_RATE_SHARE = 0.5
# What a slump says about the years ahead fades to this share with each year.
FADING = 0.6
# A slump as deep as so many times the noise is as likely to be the series' own roughness as a shock from outside.
MILD_DEPTH = 3
# No real series that came back had fallen further than this, in logs.
DEEPEST_GAP = 4
# Beyond these, in logs, a climb or a gap is that of a closure, and closes faster than a loss of custom does.
STEEP_CLIMB = 0.5
DEEP_GAP = 1
# However smooth a series was before, it has about this much more noise as it comes out of a slump.
UNSETTLED_NOISE = 0.02
# A series with fewer ordinary changes in its rate than this is taken to have at least this much noise.
FEWEST_CHANGES = 3
ASSUMED_NOISE = 0.1
# Growth or decline faster than this, in logs, is not expected to have gone on unseen through a slump.
FASTEST_TREND = 0.15
# The upper quantiles lie at most this far, in logs, above those of a series that is back on its old trend line.
OVERSHOOT = 0.5


class Rebound(NamedTuple):
    """The ordinary model's forecast of a path without its slumps, and the terms by which that is adjusted."""

    ordinary: Shape
    terms: Terms
    most: Array  # that the rebound may add to the median
    sinking: Array  # which series have not begun to climb
    just_regained: Array  # which series climbed past their peak in the latest year

    def quantiles(self, weights: Weights, years: Array) -> Array:
        """Return the quantiles of log growth, with the rebound that these weights add."""
        ordinary = self.ordinary.quantiles()
        adjustment = self.terms.shape(weights, years)
        bounded = adjustment._replace(median=np.minimum(adjustment.median, self.most))
        quantiles: Array = self.ordinary.adjusted(bounded).quantiles()
        highest = ordinary + self.most + OVERSHOOT
        quantiles = np.minimum(quantiles, highest)
        # A quarter of sharp falls in real data were not followed by any rebound, so the interval must allow for none.
        quantiles[0] = np.where(self.sinking, np.minimum(quantiles[0], 0), quantiles[0])
        # Nor is any more rebound owed to a series that has its ground back.
        quantiles[0] = np.where(self.just_regained, np.minimum(quantiles[0], ordinary[0]), quantiles[0])
        return np.asarray(quantiles)


def disturbed(slumps: Slumps) -> Array:
    """Mark the rates that belong to a slump, with a row for each year but the first."""
    age = np.arange(len(slumps.logs))[:, None] - slumps.peak_rows
    peak = np.take_along_axis(slumps.logs, slumps.peak_rows, axis=0)
    regained = np.minimum(slumps.logs, peak)[1:] - slumps.logs[:-1]
    in_slump = slumps.peak_rows[1:] != NO_PEAK
    return np.asarray(in_slump & ((age[1:] <= DISTURBED_YEARS) | (regained > SMALLEST_FALL)))


@np.errstate(all="ignore")
def read(slumps: Slumps, trend_weights: Weights, years: Array) -> Rebound:
    """Read series that have each had a slump. `years` has a row for each horizon, or one entry for each series."""
    in_slump = disturbed(slumps)
    as_it_was = Path.of(slumps.logs)
    usual_rate = np.nan_to_num(known_median(np.where(in_slump, np.nan, as_it_was.rates)))
    usual_rate = np.clip(usual_rate, -FASTEST_TREND, FASTEST_TREND)
    bridged = _bridged(as_it_was, in_slump, usual_rate)
    ordinary = trend.shape(bridged, trend_weights, years)
    unbridged = trend.shape(as_it_was, trend_weights, years)

    age = len(slumps.logs) - 1 - slumps.latest_peak_row
    depth = slumps.latest_peak - slumps.latest_low
    sharp = depth / (depth + MILD_DEPTH * bridged.old_noise)
    fresh = FADING ** in_slump[::-1].argmax(axis=0)
    gap = np.minimum(slumps.gap, DEEPEST_GAP)
    fresh_gap = gap * FADING**age

    last_rate = slumps.logs[-1] - slumps.logs[-2]
    falling = np.where(in_slump[-1] & slumps.sinking, 1.0, 0.0)
    # A climb is expected to go on at its latest rate, but only as far as the old peak, or else the old trend line.
    climb = np.clip(last_rate, 0, gap)
    trend_gap = slumps.latest_peak + np.maximum(usual_rate, 0) * age - slumps.logs[-1]
    climb_to_trend = np.maximum(np.minimum(last_rate, trend_gap), 0)
    # The milder a slump, the more the path as it was counts.
    mild = 1 - sharp
    roughness = mild * np.maximum(np.log(unbridged.width / ordinary.width), 0)

    centre = {
        "gap": sharp * fresh_gap,
        "deep_gap": np.where(in_slump[-1], np.maximum(gap - climb - DEEP_GAP, 0), 0),
        "climb": sharp * climb,
        "steep_climb": np.maximum(climb - STEEP_CLIMB, 0),
        "climb_past_peak": np.where(in_slump[-1], sharp * (climb_to_trend - climb), 0),
        "unbridged": mild * (unbridged.median - ordinary.median),
    }
    spread = {
        "gap": np.log1p(fresh_gap / bridged.noise),
        "falling": falling,
        "unbridged": roughness,
        "unbridged × fresh": roughness * fresh,
        "unsettled": np.log1p(UNSETTLED_NOISE * fresh / bridged.noise),
    }
    # However deep the fall, the rebound is not expected to pass the old trend line.
    most = np.where(gap > 0, trend_gap, np.inf)
    return Rebound(ordinary, Terms(centre, spread), most, slumps.sinking, just_regained=in_slump[-1] & (gap == 0))


def _bridged(path: Path, in_slump: Array, usual_rate: Array) -> Path:
    """Return the path with a quiet stretch in place of each slump."""
    rates = np.where(in_slump, USUAL_RATE_SHARE * usual_rate, path.rates)
    changes = np.where(in_slump[1:] | in_slump[:-1], np.nan, path.changes)
    few = np.isfinite(changes).sum(axis=0) < FEWEST_CHANGES
    changes[-1, few] = np.fmax(changes[-1, few], ASSUMED_NOISE)
    growth_since = np.nancumsum(rates[::-1], axis=0)
    return Path(rates, changes, below_peak=np.maximum(-growth_since.min(axis=0), 0))

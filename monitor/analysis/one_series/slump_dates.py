"""The slumps in one series' whole history, for `explain` and the pictures."""

import numpy as np

from monitor.analysis.study import Study
from monitor.method.findings import Slump
from monitor.method.fitted.forecasts.forecast import HISTORY
from monitor.method.growth import slumps
from monitor.method.growth.slumps import LONGEST_HOLE, NO_PEAK, Slumps
from monitor.method.settings import LONG_LOST_YEARS
from monitor.series import TIE
from monitor.series.arrays import Array
from monitor.series.periods import ANNUAL


def of(study: Study) -> list[Slump]:
    """Date the slumps of a study of one series, oldest first. Only a series that is judged in years has any."""
    years, values = study.panel.one(0)
    if study.panel.frequency[0] != ANNUAL or not len(years):
        return []
    first_year = int(years[0])
    last_year = int(years[-1])
    every_year = study.panel.latest(last_year - first_year + 1)[:, 0]
    # The latest years are read just as `status` and the forecast read them, which see no further back.
    recent = _in_last_stretch(every_year[-HISTORY:], max(first_year, last_year - HISTORY + 1))
    recent_from = min([last_year - LONG_LOST_YEARS, *(slump.peak for slump in recent)])
    latest_hole = last_year - np.isfinite(slumps.filled(every_year[:, None])).sum()

    older = []
    for end in _ends_of_stretches(years, values):
        for slump in _in_last_stretch(every_year[: end - first_year + 1], first_year):
            if recent and slump.peak >= recent[0].peak:
                continue
            if slump.peak < recent_from or slump.end <= latest_hole:
                older.append(slump)
    return older + recent


def _ends_of_stretches(years: Array, values: Array) -> Array:
    """Return the last year before each hole that is too long to be bridged, and the very last year."""
    positive = years[values > 0]
    too_long = np.diff(positive, append=years[-1] + 1) > LONGEST_HOLE + 1
    before_negative = np.isin(positive + 1, years[values < 0])
    return np.unique(np.append(positive[too_long | before_negative], years[-1]))


def _in_last_stretch(values: Array, first_year: int) -> list[Slump]:
    """Date the slumps since the latest hole that is too long to be bridged."""
    found = Slumps.of(slumps.filled(values[:, None]))
    peak_rows = found.peak_rows[:, 0]
    dated = []
    for peak in np.unique(peak_rows[peak_rows != NO_PEAK]).tolist():
        rows = np.flatnonzero(peak_rows == peak)
        low = int(rows[np.nanargmin(values[rows])])
        end = int(rows[-1])
        if values[peak] > 0:
            peak_value = values[peak]
        else:
            # The peak fell in a hole, and has only the level that was filled in for it.
            peak_value = values[low] * np.exp(found.logs[peak, 0] - found.logs[low, 0])
        dated.append(
            Slump(
                peak=first_year + peak,
                low=first_year + low,
                low_share=float(values[low] / peak_value),
                end=first_year + end,
                regained=bool(found.logs[end, 0] >= found.logs[peak, 0] - TIE),
            )
        )
    return dated

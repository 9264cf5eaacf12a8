"""The slumps in one series' whole history, for `explain` and the pictures."""

import numpy as np

from monitor.analysis.study import Study
from monitor.method import slumps
from monitor.method.findings import Slump
from monitor.method.fitted.forecasts.forecast import HISTORY
from monitor.method.settings import LONG_LOST_YEARS
from monitor.method.slumps import LONGEST_HOLE, NO_PEAK, Slumps
from monitor.series import TIE
from monitor.series.arrays import Array
from monitor.series.periods import ANNUAL


def of(study: Study) -> list[Slump]:
    """Date the slumps of a study of one series, oldest first. Only a series that is judged in years has any."""
    years, values = study.panel.one(0)
    if study.panel.frequency[0] != ANNUAL or not len(years):
        return []
    every_year = study.panel.latest(int(years[-1] - years[0]) + 1)[:, 0]
    found = []
    for stop in _ends_of_stretches(years, values) - years[0] + 1:
        found += _in_last_stretch(every_year[:stop], int(years[0]))
    # The latest years are read just as `status` and the forecast read them, which see no further back.
    recent = _in_last_stretch(every_year[-HISTORY:], max(int(years[0]), int(years[-1]) - HISTORY + 1))
    recent_from = min([years[-1] - LONG_LOST_YEARS, *(slump.peak for slump in recent)])
    cut_short = years[-1] - np.isfinite(slumps.filled(every_year[:, None])).sum()
    older = [slump for slump in found if slump.peak < recent_from or slump.end <= cut_short]
    return [slump for slump in older if not recent or slump.peak < recent[0].peak] + recent


def _ends_of_stretches(years: Array, values: Array) -> Array:
    """The last year before each hole that is too long to be bridged, and the very last."""
    positive = years[values > 0]
    too_long = np.diff(positive, append=years[-1] + 1) > LONGEST_HOLE + 1
    before_negative = np.isin(positive + 1, years[values < 0])
    return np.unique(np.append(positive[too_long | before_negative], years[-1]))


def _in_last_stretch(values: Array, first_year: int) -> list[Slump]:
    found = Slumps.of(slumps.filled(values[:, None]))
    peak_rows = found.peak_rows[:, 0]
    dated = []
    for peak in np.unique(peak_rows[peak_rows != NO_PEAK]).tolist():
        rows = np.flatnonzero(peak_rows == peak)
        low = int(rows[np.nanargmin(values[rows])])
        end = int(rows[-1])
        peak_value = (
            values[peak] if values[peak] > 0 else values[low] * np.exp(found.logs[peak, 0] - found.logs[low, 0])
        )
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

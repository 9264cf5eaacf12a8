"""The cap on a window's width is no cycle: windows that only it parts are one run."""

import numpy as np

from monitor.analysis.study import Study
from monitor.method.findings import Episodes
from monitor.series.arrays import Array
from monitor.series.panel import Panel, cell_codes


def of(study: Study, episodes: Episodes) -> Array:
    """A rising number for each episode's run. It goes on if growth kept half its pace until the next window."""
    before, after = episodes[:-1], episodes[1:]
    capped = np.flatnonzero((before.row == after.row) & (before.status == "max_width"))
    before, after, goes_on = before[capped], after[capped], np.zeros(len(episodes), dtype=bool)
    between = rate(study.panel, before.row, before.end, after.start)
    near = after.start - before.end <= study.settings.gap + study.settings.open_run
    goes_on[capped + 1] = near & ((after.start <= before.end) | (between >= before.rate / 2))
    return np.cumsum(~goes_on)


def rate(panel: Panel, rows: Array, start: Array, end: Array) -> Array:
    """The mean log rate between periods that these series have."""
    codes = cell_codes(panel.rows, panel.periods)
    first, last = (panel.values[np.searchsorted(codes, cell_codes(rows, edge))] for edge in (start, end))
    with np.errstate(all="ignore"):
        return np.asarray(np.log(last / first) / (end - start))


def what_to_try(study: Study) -> str:
    if study.settings.rule.confirms_booms:
        return "try a lower --pace, or more or longer series"
    return "try --windows sustained, which finds far more take-offs, or --gate empirical"

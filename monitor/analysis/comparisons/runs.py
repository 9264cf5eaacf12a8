"""Runs of windows. The cap on a window's width is no cycle, so windows that only the cap splits are one run."""

import numpy as np

from monitor.analysis.study import Study
from monitor.method.constants import GATES
from monitor.method.findings import Episodes
from monitor.series.arrays import Array
from monitor.series.panel import Panel, cell_codes


def run_numbers(study: Study, episodes: Episodes) -> Array:
    """Give each episode the number of its run, counting from 1.

    A run goes on past a capped window if the next starts soon, and growth kept half its pace until then.
    """
    same_series = episodes.row[:-1] == episodes.row[1:]
    capped = np.flatnonzero(same_series & (episodes.status[:-1] == "max_width"))
    before = episodes[capped]
    after = episodes[capped + 1]

    starts_soon = after.start - before.end <= study.settings.gap + study.settings.open_run
    no_pause = after.start <= before.end
    kept_pace = mean_log_rate(study.panel, before.row, before.end, after.start) >= before.rate / 2

    continues_run = np.zeros(len(episodes), dtype=bool)
    continues_run[capped + 1] = starts_soon & (no_pause | kept_pace)
    return np.cumsum(~continues_run)


def mean_log_rate(panel: Panel, rows: Array, start: Array, end: Array) -> Array:
    """Return the mean log rate of each of these series from `start` to `end`. It must have a value at both."""
    cells = cell_codes(panel.rows, panel.periods)
    first = panel.values[np.searchsorted(cells, cell_codes(rows, start))]
    last = panel.values[np.searchsorted(cells, cell_codes(rows, end))]
    with np.errstate(all="ignore"):
        return np.asarray(np.log(last / first) / (end - start))


def what_to_try(study: Study) -> str:
    """Suggest how to find more take-offs, when a comparison had too few to work on."""
    if study.settings.rule.confirms_booms:
        return "try a lower --pace, or more or longer series"
    looser_gate = ", or --gate empirical" if study.settings.gate > GATES["empirical"] else ""
    return f"try --rule sustained, which finds far more take-offs{looser_gate}"

"""Surges, the years when growth really ran: episodes without the flat years that a window takes in at either end."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from monitor.analysis.comparisons import overlaps, runs
from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method.findings import Stretches
from monitor.method.paper import gate
from monitor.method.paper.statistics import gate_statistics
from monitor.method.rules import RULES
from monitor.series.arrays import Array, run_ends, run_starts

# A stretch with fewer growth rates than this is too short to judge.
FEWEST_RATES = 4


class Core(NamedTuple):
    """The positions of the first and the last level of an episode's fast part."""

    first: int
    last: int


def core(levels: Array) -> Core:
    """Find the stretch over which the log rate runs furthest above half of its upper quartile."""
    rates = np.diff(np.log(levels))
    slow_rate = np.percentile(rates, 75) / 2
    excess = np.concatenate([[0], np.cumsum(rates - slow_rate)])
    gain_since_lowest = excess - np.minimum.accumulate(excess)
    last = int(np.argmax(gain_since_lowest))
    first = int(np.argmin(excess[: last + 1]))
    return Core(first, last)


def surges(study: Study) -> Stretches:
    """Return each take-off whose onset can be seen, in order of series and time."""
    panel = study.panel
    candidates = _all_surges(study)
    series_start = panel.first[candidates.row]
    periods_before = candidates.start - series_start
    rate_before = runs.mean_log_rate(panel, candidates.row, series_start, candidates.start)
    rate_during = runs.mean_log_rate(panel, candidates.row, candidates.start, candidates.end)

    # A surge that is under way when the data begin may have begun at any time.
    already_growing = (periods_before <= FEWEST_RATES) & (rate_before >= rate_during / 2)
    return candidates[(periods_before > 0) & ~already_growing]


def _all_surges(study: Study) -> Stretches:
    """Return the surges that the rule finds, and those that only its supplement does.

    A missed cycle costs these analyses dearly, so a rule that misses many names another to add what it does not find.
    """
    if len(np.unique(study.panel.frequency)) > 1:
        raise PathsurgeError(
            "the series have different frequencies; leave out --frequency native, or choose some with --series"
        )
    settings = study.settings
    primary = _trimmed_episodes(study)
    supplement = settings.rule.supplement
    if supplement is None or settings.max_width < RULES[supplement].observations_needed(settings):
        return primary

    extra = _trimmed_episodes(Study(study.panel, replace(settings, windows=supplement)))
    in_extra, in_primary = overlaps.equal_positions(extra.row, primary.row)
    overlap = (extra.start[in_extra] <= primary.end[in_primary]) & (primary.start[in_primary] <= extra.end[in_extra])
    new = np.setdiff1d(np.arange(len(extra)), in_extra[overlap])
    both = Stretches.join([primary, extra[new]])
    return both[np.lexsort((both.start, both.row))]


def _trimmed_episodes(study: Study) -> Stretches:
    """Trim the rising episodes to their cores, and join each run of windows into one.

    A run counts if any of its episodes is a boom, or passes the gate either whole or trimmed.
    """
    settings = study.settings
    rising = (study.episodes.growth > 0) & np.isfinite(study.episodes.rate)
    episodes = study.episodes[rising]
    cores = Stretches(*np.array([episodes.row, episodes.frequency, episodes.start, episodes.end], dtype=np.int64))
    qualifies = episodes.passed | settings.rule.confirms_booms

    for index, (row, start, end) in enumerate(zip(cores.row, episodes.start, episodes.end, strict=True)):
        periods, values = study.panel.one(row)
        levels = np.abs(values[(periods >= start) & (periods <= end)])
        first, last = core(levels)
        cores.start[index] = start + first
        cores.end[index] = start + last
        if not qualifies[index] and last - first >= FEWEST_RATES:
            statistics = gate_statistics(levels[first : last + 1, None], settings)
            qualifies[index] = gate.passes(statistics, cores.frequency[index], settings)[0]

    run = runs.run_numbers(study, episodes)
    whole_runs = replace(cores[run_starts(run)], end=cores.end[run_ends(run)])
    qualifying_episodes = np.bincount(run - 1, weights=qualifies, minlength=len(whole_runs))
    return whole_runs[qualifying_episodes > 0]

"""When growth really ran: episodes without the flat years that a window takes in at either end."""

from dataclasses import replace

import numpy as np

from monitor.analysis.comparisons import overlaps, runs
from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method import gate
from monitor.method.findings import Stretches
from monitor.method.rules import RULES
from monitor.method.statistics import gate_statistics
from monitor.series.arrays import Array, run_ends, run_starts

FEWEST_RATES = 4


def core(levels: Array) -> tuple[int, int]:
    """The positions between which the log rate runs furthest above half of its upper quartile."""
    rates = np.diff(np.log(levels))
    excess = np.concatenate([[0], np.cumsum(rates - np.percentile(rates, 75) / 2)])
    last = int(np.argmax(excess - np.minimum.accumulate(excess)))
    return int(np.argmin(excess[: last + 1])), last


def surges(study: Study) -> Stretches:
    """Each take-off whose onset can be seen, in order."""
    found, panel = _all_surges(study), study.panel
    first = panel.first[found.row]
    # One that is under way when the data begin may have begun at any time.
    so_far, own = (runs.rate(panel, found.row, *edges) for edges in ((first, found.start), (found.start, found.end)))
    return found[(found.start > first) & ~((found.start - first <= FEWEST_RATES) & (so_far >= own / 2))]


def _all_surges(study: Study) -> Stretches:
    """A missed cycle costs these analyses dearly, so adaptive windows add what the paper's do not find."""
    if len(np.unique(study.panel.frequency)) > 1:
        raise PathsurgeError(
            "the series have different frequencies; leave out --frequency native, or choose some with --series"
        )
    found = _trimmed(study)
    supplement = study.settings.rule.supplement
    if supplement is None or study.settings.max_width < RULES[supplement].observations_needed(study.settings):
        return found
    more = _trimmed(Study(study.panel, replace(study.settings, windows=supplement)))
    new, old = overlaps.within(more.row, found.row)
    known = new[(more.start[new] <= found.end[old]) & (found.start[old] <= more.end[new])]
    found = Stretches.join([found, more[np.setdiff1d(np.arange(len(more.row)), known)]])
    return found[np.lexsort((found.start, found.row))]


def _trimmed(study: Study) -> Stretches:
    """Booms, or else the rising episodes that pass the gate, whole or trimmed. A run of windows is one."""
    episodes = study.episodes[(study.episodes.growth > 0) & np.isfinite(study.episodes.rate)]
    found = Stretches(*np.array([episodes.row, episodes.frequency, episodes.start, episodes.end], dtype=np.int64))
    passed = episodes.passed | study.settings.rule.confirms_booms
    for index, (row, start, end) in enumerate(zip(found.row, episodes.start, episodes.end, strict=True)):
        periods, values = study.panel.one(row)
        levels = np.abs(values[(periods >= start) & (periods <= end)])
        first, last = core(levels)
        found.start[index], found.end[index] = start + first, start + last
        if not passed[index] and last - first >= FEWEST_RATES:
            statistics = gate_statistics(levels[first : last + 1, None], study.settings)
            passed[index] = gate.passes(statistics, found.frequency[index], study.settings)[0]
    run = runs.of(study, episodes)
    whole = replace(found[run_starts(run)], end=found.end[run_ends(run)])
    return whole[np.bincount(run - 1, passed, len(whole)) > 0]

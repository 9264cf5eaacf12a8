"""When growth really ran: episodes without the flat years that a window takes in at either end."""

import numpy as np

from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method import gate
from monitor.method.arrays import Array, Columns, pick
from monitor.method.statistics import gate_statistics

FEWEST_RATES = 4


def core(levels: Array) -> tuple[int, int]:
    """The positions between which the log rate runs furthest above half of its upper quartile."""
    rates = np.diff(np.log(levels))
    excess = np.concatenate([[0], np.cumsum(rates - np.percentile(rates, 75) / 2)])
    last = int(np.argmax(excess - np.minimum.accumulate(excess)))
    return int(np.argmin(excess[: last + 1])), last


def surges(study: Study) -> Columns:
    """`row`, `start`, `end` and `frequency` of each rising episode that passes the gate, whole or trimmed."""
    if len(np.unique(study.panel.frequency)) > 1:
        raise PathsurgeError("the series have different frequencies; leave out --frequency native, or choose some with --series")
    episodes = pick(study.episodes, (study.episodes["growth"] > 0) & np.isfinite(study.episodes["rate"]))
    found = {name: episodes[name].astype(np.int64) for name in ("row", "start", "end", "frequency")}
    passed = episodes["passed"].copy()
    for index, (row, start, end) in enumerate(zip(found["row"], episodes["start"], episodes["end"], strict=True)):
        periods, values = study.panel.one(row)
        levels = np.abs(values[(periods >= start) & (periods <= end)])
        first, last = core(levels)
        found["start"][index], found["end"][index] = start + first, start + last
        if not passed[index] and last - first >= FEWEST_RATES:
            statistics = gate_statistics(levels[first : last + 1, None], study.settings)
            passed[index] = gate.passes(statistics, found["frequency"][index], study.settings)[0]
    return pick(found, passed)

"""The episodes that a user has labelled, on which to calibrate score thresholds."""

import numpy as np
import pandas as pd

from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method.findings import Statistics
from monitor.method.statistics import all_statistics
from monitor.series import periods, selection

FEWEST_LABELLED = 3
_NO = ("0", "false", "no")


def labelled_episodes(study: Study, labels: pd.DataFrame) -> Statistics:
    """Statistics of the spans in `series,start,end`; rows whose `explosive` or `passed` is false are left out."""
    labels = labels.rename(columns=lambda name: str(name).strip().lower())
    if missing := {"series", "start", "end"} - set(labels.columns):
        raise PathsurgeError(
            f"the labels lack the column {', '.join(sorted(missing))}; they need series, start and end"
        )
    names, full, found = study.panel.names.tolist(), study.panel.labels.tolist(), []
    for number, label in enumerate(labels.to_dict("records"), 2):
        if str(label.get("explosive", label.get("passed"))).strip().lower() not in _NO:
            try:
                found.append(
                    _measured(study, selection.only(str(label["series"]), names, full), label["start"], label["end"])
                )
            except PathsurgeError as error:
                raise PathsurgeError(f"labels, row {number}: {error}") from None
    if len(found) < FEWEST_LABELLED:
        raise PathsurgeError(
            f"{len(found)} labelled episodes are too few; label at least {FEWEST_LABELLED}, and better 20"
        )
    return Statistics.join(found)


def _measured(study: Study, row: int, start: object, end: object) -> Statistics:
    own, values = study.panel.one(row)
    first, last, baseline = periods.parse(start), periods.parse(end), study.settings.baseline
    if {first.frequency, last.frequency} != {study.panel.frequency[row]} or last.ordinal - first.ordinal < 3:
        raise PathsurgeError(f"{start} to {end} must span at least four of the series' own periods")
    history = pd.Series(values, own).reindex(range(first.ordinal - baseline, last.ordinal + 1)).to_numpy(copy=True)
    if not (history[baseline:] > 0).all():
        raise PathsurgeError(f"the series lacks a positive value somewhere from {start} to {end}; shorten the span")
    history[: np.flatnonzero(~(history > 0)).max(initial=-1) + 1] = np.nan
    with np.errstate(all="ignore"):
        return all_statistics(history[:, None] / history[baseline], study.settings)

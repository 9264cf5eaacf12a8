"""The episodes that a user has labelled, on which to calibrate score thresholds."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method.findings import Statistics
from monitor.method.paper.statistics import all_statistics
from monitor.series import periods
from monitor.series.choosing import selection

# A percentile of fewer episodes than this means nothing.
FEWEST_LABELLED = 3
# The statistics compare one acceleration with the next, which takes four levels.
_FEWEST_PERIODS = 4
# Messages number the rows as a spreadsheet does, where the headings are row 1.
_FIRST_ROW = 2
_WORDS_FOR_FALSE = ("0", "false", "no")


def labelled_episodes(study: Study, labels: pd.DataFrame) -> Statistics:
    """Measure the spans in a table of `series`, `start` and `end`.

    Rows whose `explosive` or `passed` is false are left out.
    """
    labels = labels.rename(columns=lambda name: str(name).strip().lower())
    missing = {"series", "start", "end"} - set(labels.columns)
    if missing:
        raise PathsurgeError(
            f"the labels lack the column {', '.join(sorted(missing))}; they need series, start and end"
        )

    known = selection.Names.of(study.panel.series)
    episodes = []
    for number, label in enumerate(labels.to_dict("records"), _FIRST_ROW):
        if _is_marked_false(label):
            continue
        try:
            row = selection.only(str(label["series"]), known)
            episodes.append(_measure_span(study, row, label["start"], label["end"]))
        except PathsurgeError as error:
            raise PathsurgeError(f"labels, row {number}: {error}") from None

    if len(episodes) < FEWEST_LABELLED:
        raise PathsurgeError(
            f"{len(episodes)} labelled episodes are too few; label at least {FEWEST_LABELLED}, and better 20"
        )
    return Statistics.join(episodes)


def _is_marked_false(label: Mapping[Hashable, Any]) -> bool:
    """Say whether a row's `explosive`, or failing that its `passed`, is false."""
    mark = label.get("explosive", label.get("passed"))
    return str(mark).strip().lower() in _WORDS_FOR_FALSE


def _measure_span(study: Study, row: int, start: object, end: object) -> Statistics:
    """Compute the statistics of one series from `start` to `end`, against the baseline periods before them."""
    first = periods.parse(start)
    last = periods.parse(end)
    same_frequency = first.frequency == last.frequency == study.panel.frequency[row]
    if not same_frequency or last.ordinal - first.ordinal + 1 < _FEWEST_PERIODS:
        raise PathsurgeError(f"{start} to {end} must span at least four of the series' own periods")

    baseline = study.settings.baseline
    ordinals, values = study.panel.one(row)
    wanted = range(first.ordinal - baseline, last.ordinal + 1)
    levels = pd.Series(values, ordinals).reindex(wanted).to_numpy(copy=True)
    positive = levels > 0
    if not positive[baseline:].all():
        raise PathsurgeError(f"the series lacks a positive value somewhere from {start} to {end}; shorten the span")

    # The baseline reaches back only as far as the values are positive and have no gap.
    last_break = np.flatnonzero(~positive).max(initial=-1)
    levels[: last_break + 1] = np.nan
    with np.errstate(all="ignore"):
        return all_statistics(levels[:, None] / levels[baseline], study.settings)

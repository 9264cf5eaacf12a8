"""Score thresholds of one's own, by simulation or from labelled episodes, and the file that holds them."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from monitor.analysis import selection
from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method import periods
from monitor.method.arrays import Columns, stack
from monitor.method.settings import SCORED
from monitor.method.statistics import all_statistics

FILE_VERSION = 1
FEWEST_LABELLED = 3
_NO = ("0", "false", "no")


def labelled_episodes(study: Study, labels: pd.DataFrame) -> Columns:
    """Statistics of the spans in `series,start,end`; rows whose `explosive` or `passed` is false are left out."""
    labels = labels.rename(columns=lambda name: str(name).strip().lower())
    if missing := {"series", "start", "end"} - set(labels.columns):
        raise PathsurgeError(
            f"the labels lack the column {', '.join(sorted(missing))}; they need series, start and end"
        )
    names, full, found = study.panel.names.tolist(), study.panel.series["label"].tolist(), []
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
    return stack(found)


def _measured(study: Study, row: int, start: object, end: object) -> Columns:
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


def to_text(thresholds: Mapping[str, float], **made_from: Any) -> str:
    return (
        json.dumps({"version": FILE_VERSION, "made_from": made_from, "thresholds": dict(thresholds)}, indent=2) + "\n"
    )


def with_thresholds(changes: Mapping[str, Any], folder: Path = Path()) -> dict[str, Any]:
    """Settings in which `thresholds`, given as a file or as `calibrate`'s table, have become numbers."""
    given = changes.get("thresholds")
    if isinstance(given, pd.DataFrame):
        given = given.set_index("statistic")["threshold"].loc[list(SCORED)].tolist()
    elif isinstance(given, str | Path):
        try:
            saved = json.loads((folder / given).read_text(encoding="utf-8-sig"))["thresholds"]
            given = [saved[name] for name in SCORED]
        except OSError as error:
            raise PathsurgeError(f"{given}: {error.strerror}; make it with `pathsurge calibrate --output`") from None
        except (ValueError, KeyError, TypeError):
            raise PathsurgeError(
                f"{given}: not a file of thresholds; make it with `pathsurge calibrate --output`"
            ) from None
    return {**changes, "thresholds": given}

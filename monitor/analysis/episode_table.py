"""The table of `analyze`: every episode, with the reason for its verdict."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from monitor.analysis.study import Study
from monitor.method import gate
from monitor.method.findings import Episodes
from monitor.method.settings import Settings
from monitor.results.frames import period_labels, with_notes
from monitor.results.rows import EPISODE_COLUMNS, episode_columns
from monitor.series.arrays import Array
from monitor.wording import reasons
from monitor.wording.figures import thousandths


def episode_frame(episodes: Episodes, names: Array, settings: Settings) -> pd.DataFrame:
    columns = episodes.by_column() | {"series": names[episodes.row], "why": _reasons(episodes, settings)}
    columns |= {edge: period_labels(columns[edge], episodes.frequency) for edge in ("start", "end")}
    return pd.DataFrame({name: columns[name] for name in EPISODE_COLUMNS}, copy=False)


def _reasons(episodes: Episodes, settings: Settings) -> Array:
    """Where curvature holds the words depend on `lgs` alone, so for speed each is worded once."""
    shown = 2 * thousandths(episodes.lgs) + episodes.passed
    curved = gate.curvature_holds(episodes, episodes.frequency, settings)
    _, examples, which = np.unique(
        np.where(curved, shown, -1 - np.arange(len(shown))), return_index=True, return_inverse=True
    )
    columns = [episodes.growth, episodes.nc, episodes.ncp, episodes.lgs, settings.min_nc(episodes.frequency)]
    figures = np.array(columns)[:, examples].T.tolist()
    texts: Array = np.array(
        [reasons.gate_verdict(growth, nc, ncp, lgs, min_nc, settings) for growth, nc, ncp, lgs, min_nc in figures],
        dtype=object,
    )[which]
    return texts


def analysis(studies: Sequence[Study]) -> pd.DataFrame:
    """The batch table. A `dataset` column is added when the series come from a database."""
    frames = [episode_frame(study.episodes, study.panel.names, study.settings) for study in studies]
    frames = [
        frame.assign(dataset=study.dataset) if study.dataset else frame
        for frame, study in zip(frames, studies, strict=True)
    ]
    if episode_columns(study.settings for study in studies):
        frames = [
            frame.assign(windows=study.settings.windows, path_explosive=frame["passed"])
            for frame, study in zip(frames, studies, strict=True)
        ]
    frame = frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)
    notes = []
    for study in studies:
        notes += [*study.notes, *study.short_series_note(), *study.boom_note(), *study.hidden_rise_note()]
    return with_notes(frame, notes)

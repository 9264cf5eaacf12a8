"""Results as pandas frames. Periods are whole numbers when all are years, and text such as `2020-Q1` otherwise."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from monitor.analysis.rows import EPISODE_COLUMNS, PERIOD_COLUMNS, Table, episode_columns
from monitor.analysis.study import Study
from monitor.method import gate, wording
from monitor.method.arrays import Array, Columns
from monitor.method.panel import Panel
from monitor.method.periods import ANNUAL, FREQUENCY_NAMES, label
from monitor.method.settings import Settings


def period_labels(ordinals: Array, frequency: Any) -> Array:
    if np.all(frequency == ANNUAL):
        return ordinals.astype(np.int64)
    which, pairs = pd.factorize(ordinals.astype(np.int64) * 1000 + frequency)
    labels: Array = np.array([label(*divmod(int(pair), 1000)) for pair in pairs], dtype=object)[which]
    return labels


def span_labels(spans: Columns) -> Array:
    edges = zip(*(spans[name].tolist() for name in ("start", "end", "frequency")), strict=True)
    return np.array([f"{label(start, each)} to {label(end, each)}" for start, end, each in edges], dtype=object)


def with_notes(frame: pd.DataFrame, notes: Sequence[str]) -> pd.DataFrame:
    frame.attrs["notes"] = list(dict.fromkeys(notes))
    return frame


def to_frame(table: Table) -> pd.DataFrame:
    frame = pd.DataFrame(table.rows, columns=list(table.columns))
    periods = [name for name in PERIOD_COLUMNS if name in frame]
    if all(row[name] is None or row[name].lstrip("-").isdigit() for row in table.rows for name in periods):
        frame[periods] = frame[periods].astype(float).astype("Int64")
    return with_notes(frame, table.notes)


def episode_frame(episodes: Columns, names: Array, settings: Settings) -> pd.DataFrame:
    frequency = episodes["frequency"]
    columns = episodes | {edge: period_labels(episodes[edge], frequency) for edge in ("start", "end")}
    columns |= {"series": names[episodes["row"]], "why": _reasons(episodes, settings)}
    return pd.DataFrame({name: columns[name] for name in EPISODE_COLUMNS}, copy=False)


def _reasons(episodes: Columns, settings: Settings) -> Array:
    """Where curvature holds the words depend on `lgs` alone, so each is worded once."""
    shown = 2 * wording.thousandths(episodes["lgs"]) + episodes["passed"]
    curved = gate.curvature_holds(episodes, episodes["frequency"], settings)
    _, examples, which = np.unique(
        np.where(curved, shown, -1 - np.arange(len(shown))), return_index=True, return_inverse=True
    )
    columns = [*(episodes[name] for name in ("growth", "nc", "ncp", "lgs")), settings.min_nc(episodes["frequency"])]
    figures = np.array(columns)[:, examples].T.tolist()
    texts: Array = np.array(
        [wording.gate_verdict(growth, nc, ncp, lgs, min_nc, settings) for growth, nc, ncp, lgs, min_nc in figures],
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
    return with_notes(
        frame, [note for study in studies for note in study.notes + study.short_series_note() + study.boom_note()]
    )


def observations(panel: Panel) -> pd.DataFrame:
    periods = period_labels(
        panel.periods, ANNUAL if (panel.frequency == ANNUAL).all() else np.repeat(panel.frequency, panel.counts)
    )
    return pd.DataFrame(
        {"series": pd.array(panel.names, dtype="str").take(panel.rows), "period": periods, "value": panel.values},
        copy=False,
    )


def overview(panel: Panel) -> pd.DataFrame:
    """A row per series: its span, its frequency and how many periods are missing inside it."""
    panel = panel.take(panel.counts > 0)
    return pd.DataFrame(
        {
            "series": panel.names,
            "start": period_labels(panel.first, panel.frequency),
            "end": period_labels(panel.last, panel.frequency),
            "frequency": [FREQUENCY_NAMES[each] for each in panel.frequency.tolist()],
            "values": panel.counts,
            "gaps": panel.last - panel.first + 1 - panel.counts,
            "latest": panel.values[panel.offsets[1:] - 1],
        }
    )

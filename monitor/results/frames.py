"""Results as pandas frames. Periods are whole numbers when all are years, and text such as `2020-Q1` otherwise."""

import html
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from monitor.method.findings import Stretches
from monitor.results.rows import PERIOD_COLUMNS, Table
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, FREQUENCY_NAMES, label


def period_labels(ordinals: Array, frequency: Any) -> Array:
    if np.all(frequency == ANNUAL):
        return ordinals.astype(np.int64)
    which, pairs = pd.factorize(ordinals.astype(np.int64) * 1000 + frequency)
    labels: Array = np.array([label(*divmod(int(pair), 1000)) for pair in pairs], dtype=object)[which]
    return labels


def span_labels(spans: Stretches) -> Array:
    edges = zip(spans.start.tolist(), spans.end.tolist(), spans.frequency.tolist(), strict=True)
    return np.array([f"{label(start, each)} to {label(end, each)}" for start, end, each in edges], dtype=object)


class _Empty(pd.DataFrame):
    """Without a row, the notes are the whole answer, so they show wherever it is printed."""

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *_note_lines(self)])


def _note_lines(frame: pd.DataFrame) -> list[str]:
    return [f"Note: {note}" for note in frame.attrs.get("notes", ())]


def _as_html(frame: pd.DataFrame) -> str:
    table = pd.DataFrame._repr_html_(frame) or frame.to_html(max_rows=20)  # type: ignore[attr-defined]
    return table + "".join(f"<p>{html.escape(line)}</p>" for line in _note_lines(frame))


def with_notes(frame: pd.DataFrame, notes: Sequence[str]) -> pd.DataFrame:
    """A notebook shows them under the table, which stays a plain DataFrame."""
    frame = _Empty(frame) if frame.empty and notes else frame
    frame.attrs["notes"] = list(dict.fromkeys(notes))
    if notes:
        object.__setattr__(frame, "_repr_html_", partial(_as_html, frame))
    return frame


def to_frame(table: Table) -> pd.DataFrame:
    frame = pd.DataFrame(list(table.rows), columns=list(table.columns))
    periods = [name for name in PERIOD_COLUMNS if name in frame]
    if all(row[name] is None or row[name].lstrip("-").isdigit() for row in table.rows for name in periods):
        frame[periods] = frame[periods].astype(float).astype("Int64")
    return with_notes(frame, table.notes)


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

"""Results as pandas frames. Periods are whole numbers when all are years, and text such as `2020-Q1` otherwise."""

import html
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from monitor.method.findings import Stretches
from monitor.method.settings import Settings
from monitor.results.description import Description
from monitor.results.rows import PERIOD_COLUMNS, Table
from monitor.results.telling import PLAINLY
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, FREQUENCY_NAMES, label

# More than any frequency, so that a period and its frequency fit in one integer.
_FREQUENCY_RADIX = 1000


def period_labels(ordinals: Array, frequency: Any) -> Array:
    """Return periods as a frame shows them. `frequency` is one number, or an array with one for each period."""
    if np.all(frequency == ANNUAL):
        return ordinals.astype(np.int64)
    # For speed, each distinct pair of period and frequency is labelled only once.
    packed = ordinals.astype(np.int64) * _FREQUENCY_RADIX + frequency
    positions, distinct = pd.factorize(packed)
    distinct_labels = [label(*divmod(int(pair), _FREQUENCY_RADIX)) for pair in distinct]
    labels: Array = np.array(distinct_labels, dtype=object)[positions]
    return labels


def span_labels(spans: Stretches) -> Array:
    """Return a text such as `2001 to 2010` for each span."""
    edges = zip(spans.start.tolist(), spans.end.tolist(), spans.frequency.tolist(), strict=True)
    labels = [f"{label(start, frequency)} to {label(end, frequency)}" for start, end, frequency in edges]
    return np.array(labels, dtype=object)


class _Empty(pd.DataFrame):
    """A frame without a row. Its notes are the whole answer, so they show wherever it is printed."""

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *_note_lines(self)])


def _note_lines(frame: pd.DataFrame) -> list[str]:
    return [f"Note: {note}" for note in frame.attrs.get("notes", ())]


def _as_html(frame: pd.DataFrame) -> str:
    """Render a frame for a notebook, with its notes under it."""
    table = pd.DataFrame._repr_html_(frame) or frame.to_html(max_rows=20)  # type: ignore[attr-defined]
    paragraphs = [f"<p>{html.escape(line)}</p>" for line in _note_lines(frame)]
    return table + "".join(paragraphs)


def with_notes(frame: pd.DataFrame, notes: Sequence[str]) -> pd.DataFrame:
    """Put the distinct notes in the frame's `attrs`. A notebook shows them under the table."""
    if frame.empty and notes:
        frame = _Empty(frame)
    frame.attrs["notes"] = list(dict.fromkeys(notes))
    if notes:
        # Set on the instance, so that the table stays a plain DataFrame.
        object.__setattr__(frame, "_repr_html_", partial(_as_html, frame))
    return frame


def with_names(frame: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Put into the frame's `attrs` the names under which people read its series, if any differ."""
    if names:
        frame.attrs["names"] = dict(names)
    return frame


def with_settings(
    frame: pd.DataFrame, analysis: str, settings: Mapping[str | None, Settings], **more: object
) -> pd.DataFrame:
    """Put into the frame's `attrs`, in plain values, how it was made: the settings by dataset, and anything `more`."""
    by_dataset = {dataset or "": each.as_dict() for dataset, each in settings.items()}
    frame.attrs["made_with"] = {"analysis": analysis, "settings": by_dataset, **more}
    return frame


def to_frame(table: Table) -> pd.DataFrame:
    """Turn a table into a frame with its notes. The periods become integers if all of them are years."""
    frame = pd.DataFrame(list(table.rows), columns=list(table.columns))
    period_columns = [name for name in PERIOD_COLUMNS if name in frame]
    if _holds_only_years(table, period_columns):
        frame[period_columns] = frame[period_columns].astype(float).astype("Int64")
    return with_notes(frame, table.notes)


def _holds_only_years(table: Table, period_columns: Sequence[str]) -> bool:
    for row in table.rows:
        for name in period_columns:
            period = row[name]
            if period is not None and not period.lstrip("-").isdigit():
                return False
    return True


def observations(panel: Panel) -> pd.DataFrame:
    """Return a row for each value of a panel: `series, period, value`."""
    # For speed, an annual panel is not given a frequency for each value.
    all_annual = (panel.frequency == ANNUAL).all()
    frequency = ANNUAL if all_annual else np.repeat(panel.frequency, panel.counts)
    columns = {
        "series": pd.array(panel.names, dtype="str").take(panel.rows),
        "period": period_labels(panel.periods, frequency),
        "value": panel.values,
    }
    return pd.DataFrame(columns, copy=False)


def overview(panel: Panel, described: Sequence[Description]) -> pd.DataFrame:
    """Return a row for each series that has values: its span, how many periods it lacks inside, and what it is."""
    described = list(compress(described, panel.counts > 0))
    panel = panel.take(panel.counts > 0)
    periods_spanned = panel.last - panel.first + 1
    last_positions = panel.offsets[1:] - 1
    return pd.DataFrame(
        {
            "series": panel.names,
            "start": period_labels(panel.first, panel.frequency),
            "end": period_labels(panel.last, panel.frequency),
            "frequency": [FREQUENCY_NAMES[frequency] for frequency in panel.frequency.tolist()],
            "values": panel.counts,
            "gaps": periods_spanned - panel.counts,
            "latest": pd.Series(list(map(_latest, described, panel.values[last_positions].tolist())), dtype=object),
            "name": [each.name for each in described],
            "kind": [each.measure.kind.value for each in described],
        }
    )


def _latest(series: Description, value: float) -> float | str:
    """Return a value in words if there is a unit to give with it, and else as it is."""
    told = series.telling(value)
    return value if told == PLAINLY else told.cell(value)

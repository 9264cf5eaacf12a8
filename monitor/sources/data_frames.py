"""A pandas Series, or a wide or long DataFrame, as a panel."""

from typing import Any

import numpy as np
import pandas as pd

from monitor.errors import PathsurgeError
from monitor.series.panel import Panel, named
from monitor.sources import vocabulary
from monitor.sources.cells import dates
from monitor.sources.reader import Reader, Reading
from monitor.sources.sheet import Sheet, clean, clean_all, text_of
from monitor.sources.vocabulary import heading

SOURCE = "a data frame"


def read(data: "pd.DataFrame | pd.Series[Any]", reader: Reader) -> Reading:
    frame = data
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.index.nlevels > 1 else "series" if frame.name is None else frame.name)
    if frame.empty:
        return Reading(Panel.from_matrix(np.empty((0, 0))), SOURCE)
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    elif frame.columns.nlevels > 1:
        frame = frame.set_axis([" | ".join(map(str, parts)) for parts in frame.columns], axis=1)
    numbered = (
        frame.index.name is None
        and frame.index.dtype.kind == "i"
        and not dates.looks_like_period(float(frame.index[0]))
    )
    some = [clean(name) for name in frame.columns[:50]]
    has_periods = reader.options.period_column or any(heading(name) in vocabulary.PERIODS for name in some)
    if has_periods or (numbered and _has_text(frame)):
        table = frame if frame.index.name is None else frame.reset_index()
        return reader.sheet(lambda: Sheet.of_frame(table), SOURCE)

    index_is_periods = all(dates.could_be_period(clean(each)) for each in frame.index[:3]) and not (
        numbered and all(map(dates.looks_like_period, some))
    )
    wide = frame if index_is_periods else frame.T
    if (panel := _from_matrix(wide, reader)) is not None:
        return Reading(panel, SOURCE, ["wide"])
    # Whatever is irregular goes the long way round, which checks every cell and says what is wrong.
    long = pd.DataFrame(
        {
            "series": np.tile(_names(wide), len(wide)),
            "period": wide.index.repeat(wide.shape[1]),
            "value": wide.to_numpy().ravel(),
        }
    )
    return reader.sheet(lambda: Sheet.of_frame(long), SOURCE)


def _has_text(frame: pd.DataFrame) -> bool:
    return any(isinstance(cell, str) for cell in frame.iloc[0, :50])


def _names(wide: pd.DataFrame) -> list[str]:
    names = wide.columns.tolist()
    if wide.columns.dtype.kind == "i":
        return list(map(str, names))
    cleaned = clean_all(names)
    if set(map(type, cleaned)) != {str}:
        cleaned = list(map(text_of, cleaned))
    if not all(cleaned):
        raise PathsurgeError(f"{SOURCE}: a series has no name; name every column")
    return cleaned


def _from_matrix(wide: pd.DataFrame, reader: Reader) -> Panel | None:
    """The fast way, for finite numbers under distinct names at distinct periods of one frequency."""
    matrix = wide.to_numpy()
    if (
        matrix.dtype.kind not in "fiu"
        or np.isinf([np.fmin.reduce(matrix, axis=None), np.fmax.reduce(matrix, axis=None)]).any()
    ):
        return None
    periods = dates.parse([clean(each) for each in wide.index], reader.options)
    dates.settle(periods, np.zeros(len(wide), dtype=int), reader.options, reader.usual_frequency)
    names, order = _names(wide), np.argsort(periods.ordinal)
    regular = len(set(periods.frequency)) == 1 and periods.frequency[0] != dates.UNREADABLE
    if not regular or len(set(periods.ordinal)) < len(wide) or len(set(names)) < len(names):
        return None
    matrix = matrix if (np.diff(order) == 1).all() else matrix[order]
    return Panel.from_matrix(
        matrix.T.astype(float, copy=False), periods.ordinal[order], named(names, periods.frequency[0])
    )

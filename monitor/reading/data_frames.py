"""A pandas Series or DataFrame, or anything like one, as a panel. It is read as the same table in a file would be."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from monitor.errors import PathsurgeError, with_keywords
from monitor.reading import vocabulary
from monitor.reading.cells import dates
from monitor.reading.cells.numbers import looks_like_number
from monitor.reading.options import ReadOptions
from monitor.reading.reader import Reader, Reading
from monitor.reading.sheet import Cell, Sheet, clean, text_of
from monitor.reading.tables.calendars import SURE, plausibility
from monitor.reading.vocabulary import heading
from monitor.series.panel import Panel, named
from monitor.series.periods import ANNUAL

SOURCE = "a data frame"
_SAMPLE = 60


def read(data: "pd.DataFrame | pd.Series[Any]", reader: Reader) -> Reading:
    frame = data
    if isinstance(frame, pd.Series):
        unnamed = "value" if frame.index.nlevels > 1 and not _is_year_and_month(frame.index) else "series"
        frame = frame.to_frame(unnamed if frame.name is None or unnamed == "value" else frame.name)
    if frame.empty:
        return Reading(Panel.from_matrix(np.empty((0, 0))), SOURCE)
    try:
        reading = _read(_with_plain_axes(frame), reader)
    except PathsurgeError as error:
        raise PathsurgeError(with_keywords(str(error))) from None
    series = reading.panel.series
    if len(series) and series["name"][0] == SOURCE:  # nothing names it but its column
        series["name"] = series["label"] = str(frame.columns[-1])
    return replace(reading, notes=list(map(with_keywords, reading.notes)))


def _sample(values: Any) -> list[Cell]:
    return [cell for cell in map(clean, values[:_SAMPLE]) if cell is not None]


def _heads_periods(name: Any) -> bool:
    return heading(clean(name)) in vocabulary.PERIODS


def _like_periods(values: Any) -> float:
    """From 0 to 1."""
    cells = _sample(values)
    dated = [cell for cell in cells if dates.looks_like_period(cell)]
    return max(plausibility(dated), 0.01) if 2 * len(dated) > len(cells) else 0


def _is_year_and_month(index: "pd.Index[Any]") -> bool:
    if index.nlevels != 2 or any(index.get_level_values(n).dtype.kind != "i" for n in (0, 1)):
        return False
    parts, names = index.get_level_values(1), set(index.names)
    timed = len(names) == 1 or _heads_periods(index.names[1])
    return timed and _like_periods(index.get_level_values(0)) > 0 and parts.min() >= 1 and parts.max() <= 12


def _with_plain_axes(frame: pd.DataFrame) -> pd.DataFrame:
    """With one level of rows and one of columns. The other levels of rows become columns of labels."""
    if (columns := frame.columns).nlevels > 1:
        levels = [columns.get_level_values(n) for n in range(columns.nlevels)]
        levels = [level for level in levels if level.nunique() > 1] or levels[-1:]
        if len(levels) == 1:
            frame = frame.set_axis(levels[0], axis=1)
        elif any(map(_like_periods, levels)) and frame.index.nlevels == 1:
            return _with_plain_axes(frame.T)
        else:
            frame = frame.set_axis([" | ".join(map(str, parts)) for parts in columns], axis=1)
    if (index := frame.index).nlevels == 1:
        return frame
    if _is_year_and_month(index):
        unit = "Q" if index.get_level_values(1).max() == 4 and "month" not in str(index.names[1]) else "M"
        return frame.set_axis([f"{year}{unit}{part}" for year, part in index])
    levels = [index.get_level_values(n) for n in range(index.nlevels)]
    scores = [_like_periods(level) + (_heads_periods(level.name)) for level in levels]
    time = int(np.argmax(scores)) if max(scores) else len(levels) - 1 - bool(_like_periods(frame.columns)) * len(levels)
    flat = frame.reset_index(drop=True)
    for n, level in reversed(list(enumerate(levels))):
        title = level.name if level.name is not None else "period" if n == time else "series" if n == 0 else f"name {n}"
        flat.insert(
            0,
            title,
            level if n == time or scores[n] > 1 or _heads_periods(title) else _as_labels(level),
            allow_duplicates=True,
        )
    return flat


def _as_labels(values: "pd.Index[Any]") -> "pd.Index[Any]":
    return values.astype(str).astype("category")


def _read(frame: pd.DataFrame, reader: Reader) -> Reading:
    options, index = reader.options, frame.index
    counted = _has_row_numbers(frame, options)
    down, across = _like_periods(index) * (not counted), _like_periods(frame.columns)
    named_index = _heads_periods(index.name)
    if options.layout == "across" or (options.layout is None and across > down and not (named_index and down)):
        wide = frame.T if all(map(dates.could_be_period, map(clean, frame.columns))) else None
        table = frame if counted and wide is None else _with_index(frame, _as_labels(index), "series")
        reader = replace(reader, options=replace(options, layout="across"))
    elif not (down >= SURE or named_index) and (column := _period_column(frame, options)) is not None:
        wide, table = None, frame if counted else _with_index(frame, _as_labels(index), "series")
        reader = replace(reader, options=replace(options, period_column=column))
    elif options.period_column and options.period_column != str(index.name):
        wide, table = None, _with_index(frame, index, "period")
    else:
        wide = None if _has_labels(frame) else frame
        table = frame if counted and wide is None else _with_index(frame, index, "period")
        if not (counted and wide is None):
            reader = replace(reader, options=replace(options, period_column=text_of(clean(table.columns[0]))))
    if wide is not None and not (options.value_columns or options.series_columns):
        if not options.missing and (panel := _from_matrix(wide, reader)) is not None:
            return Reading(panel, SOURCE, ["wide"])
        # Whatever is irregular goes the long way round, which checks every cell and says what is wrong.
        names, periods = np.tile(_names(wide), len(wide)), wide.index.repeat(wide.shape[1])
        table = pd.DataFrame({"series": names, "period": periods, "value": wide.to_numpy().ravel()})
        reader = replace(reader, options=replace(options, layout=None, period_column="period"))
    return reader.sheet(lambda: Sheet.of_frame(table), SOURCE)


def _has_row_numbers(frame: pd.DataFrame, options: ReadOptions) -> bool:
    """Those of a filtered table can pass for years, and are so only if the table has no periods of its own."""
    if frame.index.name is not None or frame.index.dtype.kind != "i":
        return False
    if not dates.looks_like_period(float(frame.index[0])):
        return True
    if _has_labels(frame) and (_like_periods(frame.columns) or _period_column(frame, options)):
        return True
    for name, column in frame.iloc[:_SAMPLE, :20].items():
        headed = _heads_periods(name) or name == options.period_column
        needed = 0 if headed else SURE / 2
        if (headed or column.dtype.kind in "MO") and _like_periods(column.to_numpy(object)) > needed:
            return True
    return False


def _with_index(frame: pd.DataFrame, index: "pd.Index[Any]", title: str) -> pd.DataFrame:
    table = frame.reset_index(drop=True)
    table.insert(0, title if index.name is None else index.name, index, allow_duplicates=True)
    return table


def _period_column(frame: pd.DataFrame, options: ReadOptions) -> str | None:
    """Its heading, where the type of a column says more than a file would; "" to leave it to the reader."""
    some = [(text_of(clean(name)), frame.iloc[:_SAMPLE, n]) for n, name in enumerate(frame.columns[:20])]
    if options.period_column or any(heading(name) in vocabulary.PERIODS for name, _ in some):
        return options.period_column or ""
    for name, column in some:
        dated = column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype)
        if dated and not (column.nunique() == 1 and any(_like_periods(own.to_numpy()) >= SURE for _, own in some)):
            return name
    whole = [(name, column) for name, column in some if column.dtype.kind != "f" or (column % 1 == 0).all()]
    return next(
        (
            name
            for name, column in whole
            if len(some) > 1
            and (_like_periods(column.to_numpy()) >= SURE or (name == "t" and column.dtype.kind == "i"))
        ),
        None,
    )


def _has_labels(frame: pd.DataFrame) -> bool:
    """Whether some column is words, or codes beside repeated periods, and not numbers with a slip among them."""
    texts = (own for _, own in frame.iloc[:_SAMPLE, :50].items() if own.dtype.kind not in "fiu")
    return frame.shape[1] > 1 and any(
        not frame.index.is_unique or ((cells := _sample(own.to_numpy())) and not any(map(looks_like_number, cells)))
        for own in texts
    )


def _names(wide: pd.DataFrame) -> list[str]:
    names = wide.columns.tolist()
    if wide.columns.dtype.kind == "i":
        return list(map(str, names))
    cleaned = [text_of(clean(name)) for name in names]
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
    if isinstance(wide.index, pd.RangeIndex) and wide.index.step == 1 and abs(wide.index[0]) < 3000:
        periods = dates.Periods(wide.index.to_numpy(np.int32), np.full(len(wide), ANNUAL))  # steps, however many
    else:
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

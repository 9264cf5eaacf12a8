"""Turn a pandas Series or DataFrame into a panel. It is read as the same table in a file would be."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from monitor.describing import guessing
from monitor.describing.evidence import Evidence
from monitor.errors import PathsurgeError, with_keywords
from monitor.reading import vocabulary
from monitor.reading.advice import HOW_TO_STATE
from monitor.reading.cells import dates, spellings
from monitor.reading.cells.numbers import looks_like_number
from monitor.reading.explanation import Line
from monitor.reading.finding.calendars import SURE, plausibility
from monitor.reading.options import ReadOptions
from monitor.reading.reader import Reader
from monitor.reading.readings import Explained, Reading
from monitor.reading.sheet import Cell, Sheet, clean, clean_all, text_of
from monitor.reading.vocabulary import heading
from monitor.series.panel import Panel, named
from monitor.series.periods import ANNUAL, MONTHLY

SOURCE = "a data frame"
# What a frame holds is judged from its first rows and columns.
_SAMPLE_ROWS = 60
_COLUMNS_SEARCHED_FOR_PERIODS = 20
_COLUMNS_SEARCHED_FOR_LABELS = 50
# Periods that are implausible together still score above what is no period at all.
_LOWEST_PERIOD_SCORE = 0.01
# A range of whole numbers that starts below this counts steps or years, and not a spreadsheet's days.
_STEPS_START_BELOW = 3000
_QUARTERS = 4


class _Arrangement(NamedTuple):
    """A frame, arranged for the reader."""

    table: Callable[[], pd.DataFrame]  # makes it, with the index as its first column if the index means anything
    options: ReadOptions  # with whatever the frame's axes and types have settled
    wide: pd.DataFrame | None = None  # a row per period and a column per series, if the frame is no more than that


def read(data: "pd.DataFrame | pd.Series[Any]", reader: Reader) -> Reading:
    """Read a Series or DataFrame. Errors and notes name keyword arguments in place of flags."""
    frame = _series_as_frame(data) if isinstance(data, pd.Series) else data
    if frame.empty:
        return Reading(Panel.from_matrix(np.empty((0, 0))), SOURCE)
    try:
        reading = _read(_with_plain_axes(frame), reader)
    except PathsurgeError as error:
        raise PathsurgeError(with_keywords(str(error).replace(HOW_TO_STATE, "state how it is to be read"))) from None
    series = reading.panel.series
    if len(series) and series["name"][0] == SOURCE:  # nothing names it but its column
        series["name"] = series["label"] = str(frame.columns[-1])
    return replace(reading, notes=list(map(with_keywords, reading.notes)))


def _series_as_frame(series: "pd.Series[Any]") -> pd.DataFrame:
    """Make a frame of one column. If the index names several series, that column is only their `value`."""
    if series.index.nlevels > 1 and not _is_year_and_part(series.index):
        return series.to_frame("value")
    return series.to_frame("series" if series.name is None else series.name)


def _read(frame: pd.DataFrame, reader: Reader) -> Reading:
    """Read a frame that has one level of rows and one of columns."""
    if reader.options.is_beyond_guessing:
        whole = frame if _has_row_numbers(frame, reader.options) else _with_index(frame, frame.index, "index")
        return reader.sheet(lambda: Sheet.of_frame(whole), SOURCE)
    table, options, wide = _arrange(frame, reader.options)
    if wide is not None and not (options.value_columns or options.series_columns):
        if not (options.missing or options.zero or options.marks):
            panel = _from_matrix(wide, options, reader.usual_frequency)
            if panel is not None:
                line = Line("all", "", "table", "shape: a row for each period, and a column for each series")
                panel = guessing.described(panel, Evidence.of_labels(panel.series))
                return Reading(panel, SOURCE, ["wide"], explanation=[Explained(SOURCE, "", [line])])
        # Whatever is irregular goes the long way round, which checks every cell and says what is wrong.
        table = partial(_as_long_table, wide)
        options = replace(options, layout=None, period_column=("period",))
    return replace(reader, options=options).sheet(lambda: Sheet.of_frame(table()), SOURCE)


# --- What looks like periods ---


def _sample(values: Any) -> list[Cell]:
    """Return the first few values as cells, without the empty ones."""
    return [cell for cell in map(clean, values[:_SAMPLE_ROWS]) if cell is not None]


def _is_period_heading(name: Any) -> bool:
    return heading(clean(name)) in vocabulary.PERIODS


def _period_score(values: Any) -> float:
    """Score from 0 to 1 how much these values look like periods. The score is 0 unless most of them do."""
    cells = _sample(values)
    periods = [cell for cell in cells if spellings.looks_like_period(cell)]
    if 2 * len(periods) <= len(cells):
        return 0
    return max(plausibility(periods), _LOWEST_PERIOD_SCORE)


def _is_year_and_part(index: "pd.Index[Any]") -> bool:
    """Say whether an index has two levels: years, and the numbers of their months or quarters."""
    if index.nlevels != 2:
        return False
    years, parts = _levels(index)
    if years.dtype.kind != "i" or parts.dtype.kind != "i":
        return False
    # Grouping by a date's year and month gives both levels the same name.
    named_alike = len(set(index.names)) == 1
    if not (named_alike or _is_period_heading(index.names[1])):
        return False
    return _period_score(years) > 0 and parts.min() >= 1 and parts.max() <= MONTHLY


# --- Flattening a MultiIndex ---


def _levels(index: "pd.Index[Any]") -> "list[pd.Index[Any]]":
    return [index.get_level_values(position) for position in range(index.nlevels)]


def _with_plain_axes(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame with one level of rows and one of columns."""
    if frame.columns.nlevels > 1:
        levels = _levels(frame.columns)
        varying = [level for level in levels if level.nunique() > 1] or levels[-1:]
        if len(varying) == 1:
            frame = frame.set_axis(varying[0], axis=1)
        elif any(map(_period_score, varying)) and frame.index.nlevels == 1:
            return _with_plain_axes(frame.T)
        else:
            joined = [" | ".join(map(str, parts)) for parts in frame.columns]
            frame = frame.set_axis(joined, axis=1)
    if frame.index.nlevels == 1:
        return frame
    if _is_year_and_part(frame.index):
        return frame.set_axis(_spell_periods(frame.index))
    return _with_levels_as_columns(frame)


def _spell_periods(index: "pd.Index[Any]") -> list[str]:
    """Write an index of years and their parts as `2020Q1` or `2020M1`."""
    quarterly = index.get_level_values(1).max() == _QUARTERS and "month" not in str(index.names[1])
    unit = "Q" if quarterly else "M"
    return [f"{year}{unit}{part}" for year, part in index]


def _with_levels_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """Move each level of the index into a column. Those that are not periods become labels."""
    levels = _levels(frame.index)
    scores = [_level_score(level) for level in levels]
    if max(scores):
        period_level = int(np.argmax(scores))
    elif _period_score(frame.columns):
        period_level = None
    else:
        period_level = len(levels) - 1

    flat = frame.reset_index(drop=True)
    for position, level in reversed(list(enumerate(levels))):
        title = _level_title(level, position, period_level)
        holds_periods = position == period_level or scores[position] > 1 or _is_period_heading(title)
        flat.insert(0, title, level if holds_periods else _as_labels(level), allow_duplicates=True)
    return flat


def _level_score(level: "pd.Index[Any]") -> float:
    """Score a level as the one that holds the periods. A name such as `year` counts for as much as perfect values."""
    score = _period_score(level)
    return score + 1 if _is_period_heading(level.name) else score


def _level_title(level: "pd.Index[Any]", position: int, period_level: int | None) -> Any:
    """Return a level's name, or make one up."""
    if level.name is not None:
        return level.name
    if position == period_level:
        return "period"
    return "series" if position == 0 else f"name {position}"


def _as_labels(values: "pd.Index[Any]") -> "pd.Index[Any]":
    """Make the values categorical, which the reader never takes for numbers."""
    return values.astype(str).astype("category")


# --- Finding the periods ---


def _arrange(frame: pd.DataFrame, options: ReadOptions) -> _Arrangement:
    """Decide whether the periods are in the headings, in a column or in the index, and arrange the frame to suit."""
    index = frame.index
    numbered_rows = _has_row_numbers(frame, options)
    index_score = 0 if numbered_rows else _period_score(index)

    if _periods_run_across(frame, options, index_score):
        return _arrange_across(frame, options, numbered_rows)

    if index_score < SURE and not _is_period_heading(index.name):
        period_column = _period_column(frame, options)
        if period_column is not None:
            table = frame if numbered_rows else _with_index(frame, _as_labels(index), "series")
            return _Arrangement(
                lambda: table, replace(options, period_column=(period_column,) if period_column else ())
            )

    if options.period_column and options.period_heading != str(index.name):
        return _Arrangement(partial(_with_index, frame, index, "period"), options)
    return _arrange_by_index(frame, options, numbered_rows)


def _periods_run_across(frame: pd.DataFrame, options: ReadOptions, index_score: float) -> bool:
    """Say whether the periods are the column headings."""
    if options.layout is not None:
        return options.layout == "across"
    if index_score and _is_period_heading(frame.index.name):
        return False
    return _period_score(frame.columns) > index_score


def _arrange_across(frame: pd.DataFrame, options: ReadOptions, numbered_rows: bool) -> _Arrangement:
    """Arrange a frame that has periods among its column headings."""
    options = replace(options, layout="across")
    only_periods = all(spellings.could_be_period(clean(name)) for name in frame.columns)
    if numbered_rows and not only_periods:
        return _Arrangement(lambda: frame, options)
    table = partial(_with_index, frame, _as_labels(frame.index), "series")
    return _Arrangement(table, options, frame.T if only_periods else None)


def _arrange_by_index(frame: pd.DataFrame, options: ReadOptions, numbered_rows: bool) -> _Arrangement:
    """Arrange a frame whose index is its periods. Row numbers count as periods only if no column holds labels."""
    has_labels = _has_labels(frame)
    if numbered_rows and has_labels:
        return _Arrangement(lambda: frame, options)
    title = "period" if frame.index.name is None else frame.index.name
    table = partial(_with_index, frame, frame.index, "period")
    options = replace(options, period_column=(text_of(clean(title)),))
    return _Arrangement(table, options, None if has_labels else frame)


def _with_index(frame: pd.DataFrame, index: "pd.Index[Any]", title: str) -> pd.DataFrame:
    """Return the frame with this index as its first column, which is headed `title` if the index has no name."""
    first = index.to_frame(index=False, name=title if index.name is None else index.name)
    return pd.concat([first, frame.reset_index(drop=True)], axis=1)


def _has_row_numbers(frame: pd.DataFrame, options: ReadOptions) -> bool:
    """Say whether the index only numbers the rows.

    The row numbers of a filtered table can pass for years. They are taken so only if the table has no other periods.
    """
    if frame.index.name is not None or frame.index.dtype.kind != "i":
        return False
    if not spellings.looks_like_period(float(frame.index[0])):
        return True
    if _has_labels(frame) and (_period_score(frame.columns) or _period_column(frame, options)):
        return True
    corner = frame.iloc[:_SAMPLE_ROWS, :_COLUMNS_SEARCHED_FOR_PERIODS]
    return any(_holds_periods(name, column, options) for name, column in corner.items())


def _holds_periods(name: Any, column: "pd.Series[Any]", options: ReadOptions) -> bool:
    """Say whether a column holds periods. Without a heading that says so, it must be dates or text, and plausible."""
    if _is_period_heading(name) or name in options.period_column:
        return _period_score(column.to_numpy(object)) > 0
    return column.dtype.kind in "MO" and _period_score(column.to_numpy(object)) > SURE / 2


def _period_column(frame: pd.DataFrame, options: ReadOptions) -> str | None:
    """Return the heading of the column of periods, where the type of a column says more than a file would.

    "" means that a heading shows it, so that it can be left to the reader. None means that there is no such column.
    """
    if options.period_column:
        return options.period_heading
    names = [text_of(clean(name)) for name in frame.columns[:_COLUMNS_SEARCHED_FOR_PERIODS]]
    if any(heading(name) in vocabulary.PERIODS for name in names):
        return ""
    columns = [frame.iloc[:_SAMPLE_ROWS, position] for position in range(len(names))]
    for name, column in zip(names, columns, strict=True):
        if _is_dated(column, columns):
            return name
    if len(columns) > 1:
        for name, column in zip(names, columns, strict=True):
            if _is_years_or_steps(name, column):
                return name
    return None


def _is_dated(column: "pd.Series[Any]", columns: "list[pd.Series[Any]]") -> bool:
    """Say whether a column's type makes it the periods. One date throughout gives way to sure periods elsewhere."""
    if column.dtype.kind != "M" and not isinstance(column.dtype, pd.PeriodDtype):
        return False
    if column.nunique() != 1:
        return True
    return not any(_period_score(other.to_numpy()) >= SURE for other in columns)


def _is_years_or_steps(name: str, column: "pd.Series[Any]") -> bool:
    """Say whether a column without fractions is surely periods, or counts steps under the heading `t`."""
    if column.dtype.kind == "f" and not (column % 1 == 0).all():
        return False
    return _period_score(column.to_numpy()) >= SURE or (name == "t" and column.dtype.kind == "i")


def _has_labels(frame: pd.DataFrame) -> bool:
    """Say whether some column is words, or codes beside repeated periods, and not numbers with a slip among them."""
    if frame.shape[1] <= 1:
        return False
    for _, column in frame.iloc[:_SAMPLE_ROWS, :_COLUMNS_SEARCHED_FOR_LABELS].items():
        if column.dtype.kind in "fiu":
            continue
        if not frame.index.is_unique:
            return True
        cells = _sample(column.to_numpy())
        if cells and not any(map(looks_like_number, cells)):
            return True
    return False


# --- Wide frames: a row per period and a column per series ---


def _series_names(wide: pd.DataFrame) -> list[str]:
    """Return the column headings as text, and refuse an empty one."""
    headings = wide.columns.tolist()
    if wide.columns.dtype.kind == "i":
        return list(map(str, headings))
    cells: list[Any] = clean_all(headings)
    names = cells if set(map(type, cells)) == {str} else list(map(text_of, cells))
    if not all(names):
        raise PathsurgeError(f"{SOURCE}: a series has no name; name every column")
    return names


def _as_long_table(wide: pd.DataFrame) -> pd.DataFrame:
    """Give each value a row of its own, with its series and its period."""
    names = np.tile(_series_names(wide), len(wide))
    periods = wide.index.repeat(wide.shape[1])
    return pd.DataFrame({"series": names, "period": periods, "value": wide.to_numpy().ravel()})


def _from_matrix(wide: pd.DataFrame, options: ReadOptions, usual_frequency: int | None) -> Panel | None:
    """Make the panel straight from the frame's numbers, which is the fast way.

    Return None unless they are finite numbers, under distinct names, at distinct periods of one frequency.
    """
    matrix = wide.to_numpy()
    if matrix.dtype.kind not in "fiu":
        return None
    # For speed, an infinity shows in the extremes, so no mask of the whole matrix is needed.
    extremes = [np.fmin.reduce(matrix, axis=None), np.fmax.reduce(matrix, axis=None)]
    if np.isinf(extremes).any():
        return None

    periods = _periods_of_index(wide.index, options, usual_frequency)
    names = _series_names(wide)
    frequency = periods.frequency[0]
    if len(set(periods.frequency)) != 1 or frequency == dates.UNREADABLE:
        return None
    if len(set(periods.ordinal)) < len(wide) or len(set(names)) < len(names):
        return None

    order = np.argsort(periods.ordinal)
    in_order = (np.diff(order) == 1).all()
    if not in_order:
        matrix = matrix[order]
    return Panel.from_matrix(matrix.T.astype(float, copy=False), periods.ordinal[order], named(names, frequency))


def _periods_of_index(index: "pd.Index[Any]", options: ReadOptions, usual_frequency: int | None) -> dates.Periods:
    """Read an index as periods. A plain range counts steps, however many there are."""
    if isinstance(index, pd.RangeIndex) and index.step == 1 and abs(index[0]) < _STEPS_START_BELOW:
        return dates.Periods(index.to_numpy(np.int32), np.full(len(index), ANNUAL))
    periods = dates.parse([clean(value) for value in index], options)
    one_group = np.zeros(len(index), dtype=int)
    dates.infer_frequencies(periods, one_group, options, usual_frequency)
    return periods

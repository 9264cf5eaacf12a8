"""A block of values with a series and a period for every cell: what each shape of table comes down to."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from monitor.errors import PathsurgeError
from monitor.reading import limits
from monitor.reading.cells.dates import Periods
from monitor.reading.cells.numbers import Numbers
from monitor.reading.naming import names
from monitor.reading.naming.dimensions import Part, first_rows, group
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Cell, Column, Unclear, text_of
from monitor.series.arrays import Array
from monitor.series.panel import Panel, cell_codes
from monitor.series.periods import ANNUAL, label
from monitor.text import counted

Place = Callable[[int], str]


@dataclass
class Axis:
    """The rows or the columns of a grid. Each belongs to a group, which `parts` describe."""

    groups: Array
    parts: list[Part] = field(default_factory=list)
    periods: Periods | None = None

    @property
    def count(self) -> int:
        return int(self.groups.max(initial=-1)) + 1


@dataclass
class Grid:
    shape: str
    rows: Axis
    columns: Axis
    numbers: Numbers
    place: Place
    title: str = ""
    notes: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)  # the columns that might name series


def refuse_bad_cells(numbers: Numbers, columns: list[Column], titles: list[Cell], place: Place) -> None:
    if (bad := np.isinf(numbers.values)).any():
        row, column = np.argwhere(bad)[0]
        where = f"{place(row)}, column '{text_of(titles[column])}'" if titles[column] else place(row)
        others = f" ({counted(int(bad.sum()) - 1, 'more cell')} likewise)" if bad.sum() > 1 else ""
        text = text_of(columns[column].cell(row))
        raise Unclear(
            f"{where}: '{text}' is not a number with the decimal mark '{numbers.decimal}'{others}",
            "correct it",
            {f"--missing '{text}' if it marks a missing value": {"missing": (text,)}},
        )


def refuse_period(cell: Cell, where: str) -> PathsurgeError:
    what = "the period is empty" if cell is None else f"'{text_of(cell)}' is not a period up to the year 9999"
    return PathsurgeError(f"{where}: {what}; write it as 2020, 2020-Q1, 2020-01 or a date, or delete it")


def has_lonely_year(periods: Periods) -> bool:
    distinct = np.unique(periods.years[periods.frequency != 0])
    return bool(len(distinct) > 1 and distinct[-1] - max(distinct[-2], date.today().year) > limits.LONELY_YEARS)


def refuse_lonely_year(periods: Periods, place: Callable[[int], str]) -> None:
    """A year such as 2202 would make every later, true observation look late."""
    if has_lonely_year(periods):
        years = periods.years
        distinct = np.unique(years[periods.frequency != 0])
        raise PathsurgeError(
            f"{place(int(np.argmax(years == distinct[-1])))}: the year {distinct[-1]} is far beyond all others "
            f"(the next is {distinct[-2]}); correct it, or delete it"
        )


def to_panel(grid: Grid, options: ReadOptions, fallback_name: str, table: str | None = None) -> Panel:
    """`table` is the title that sets it apart from others on its sheet."""
    rows, columns, values = grid.rows, grid.columns, grid.numbers.values
    if not options.include_forecasts and grid.numbers.forecast.any():
        if count := int((grid.numbers.forecast & ~np.isnan(values)).sum()):
            grid.notes.append(f"left out {counted(count, 'forecast value')}; --include-forecasts keeps them")
        values = np.where(grid.numbers.forecast, np.nan, values)

    count = rows.count * columns.count
    parts = [part.take(np.arange(count) // columns.count) for part in rows.parts]
    parts += [part.take(np.arange(count) % columns.count) for part in columns.parts]
    if options.name and parts:
        parts.append(Part("indicator", *[np.full(count, options.name, dtype=object)] * 2))
    if table:
        parts.insert(0, Part(names.HEADING, *[np.full(count, table, dtype=object)] * 2))
    series = names.series_of(parts, count, options.name or fallback_name)

    (row_track, row_group, row_frequency), (column_track, column_group, column_frequency) = map(
        _tracks, (rows, columns)
    )
    if len(row_group) * len(column_group) > count:
        series = series[(row_group[:, None] * columns.count + column_group).ravel()]
    series["frequency"] = (row_frequency[:, None] * column_frequency).ravel()
    owners = (
        row_track[:, None] * np.int32(len(column_group)) + column_track if len(column_group) > 1 else row_track[:, None]
    )
    if rows.periods and columns.periods:
        # One has the years, and the other their parts.
        down, across = rows.periods.ordinal[:, None], columns.periods.ordinal
        years_down = (rows.periods.frequency == ANNUAL).all()
        periods = (
            down * columns.periods.frequency + across if years_down else across * rows.periods.frequency[:, None] + down
        )
    else:
        periods = rows.periods.ordinal[:, None] if rows.periods else columns.periods.ordinal  # type: ignore[union-attr]
    present = ~np.isnan(values)
    flat = [np.broadcast_to(each, values.shape) for each in (owners, periods, values)]
    owners, periods, values = (each.reshape(-1) if present.all() else each[present] for each in flat)

    back = np.flatnonzero(periods[1:] <= periods[:-1])
    if (owners[1:] < owners[:-1]).any() or (owners[back] == owners[back + 1]).any():
        order = _sorted_cells(
            series, owners, periods, values, lambda n: grid.place(np.argwhere(present)[n][0]), grid.labels
        )
        if repeated := len(values) - len(order):
            grid.notes.append(f"took {counted(repeated, 'value')} that came twice only once")
        owners, periods, values = owners[order], periods[order], values[order]
    return Panel.from_sorted(series, owners, periods, values)


def _tracks(axis: Axis) -> tuple[Array, Array, Array]:
    """Groups split by frequency: the track of each row or column, and the group and frequency of each track."""
    frequency = axis.periods.frequency if axis.periods else np.ones(1, dtype=int)
    if frequency.min() == frequency.max():
        return (axis.groups.astype(np.int32, copy=False), np.arange(axis.count), np.full(axis.count, frequency[0]))
    tracks = group([axis.groups, frequency], len(frequency))
    first = first_rows(tracks)
    return tracks.astype(np.int32), axis.groups[first], frequency[first]


def _sorted_cells(
    series: Array, owners: Array, periods: Array, values: Array, place: Place, labels: list[str]
) -> Array:
    codes = cell_codes(owners, periods)
    order = np.argsort(codes, kind="stable")
    repeats = np.flatnonzero(np.diff(codes[order]) == 0)
    for repeat in repeats[values[order[repeats]] != values[order[repeats + 1]]][:1]:
        one, other = order[repeat], order[repeat + 1]
        own = series[owners[one]]
        raise Unclear(
            f"{place(other)}: '{own['name']}' has two values for {label(periods[one], own['frequency'])}, "
            f"{values[other]:.15g} here and {values[one]:.15g} in {place(one)}",
            "keep one",
            {" ".join(f"--series-column '{name}'" for name in labels): {"series_columns": tuple(labels)}}
            if labels
            else {},
        )
    return np.delete(order, repeats)

"""The text that describes a table's rows and columns, turned into the axes of a grid."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import pairwise

import numpy as np
import pandas as pd

from monitor.errors import PathsurgeError
from monitor.reading import vocabulary
from monitor.reading.cells.dates import Periods
from monitor.reading.cells.spellings import is_figure
from monitor.reading.naming import identifying, pairing
from monitor.reading.naming.dimensions import Dimension, Part, first_rows, group, unpacked
from monitor.reading.naming.names import JOINER
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Cell, Column, Rows, text_of
from monitor.reading.tables.grid import Axis, Place
from monitor.reading.tables.layout import column_index
from monitor.reading.vocabulary import heading
from monitor.series.arrays import Array


def row_dimensions(
    headers: list[Cell],
    columns: dict[int, Column],
    periods: Array | None,
    options: ReadOptions,
    notes: list[str],
    flags: Collection[int] = (),
) -> tuple[list[Dimension], dict[str, str]]:
    """The identifying ones among a table's text columns, and which of them are a code and its label."""
    titles = [text_of(cell) for cell in headers]
    pairs = pairing.labelled_pairs(titles)
    label_of = {titles[code]: titles[label] for code, label in pairs.items()}
    if options.series_columns:
        wanted = [column_index(headers, name) for name in options.series_columns]
        if clash := [titles[index] for index in wanted if index not in columns]:
            raise PathsurgeError(f"the column '{clash[0]}' holds periods or values, so it cannot name series")
        return [Dimension.of(titles[index], columns[index], index) for index in wanted], label_of

    names = [heading(title) for title in titles]
    for code, label in pairs.items():
        names[label] = names[code]
    described: set[int] = set()
    sdmx = "obs value" in names or "obs measure" in names or {"freq", "collection"} <= set(names)
    if "obs value" in names and "time period" in names:
        # SDMX puts its attributes beyond the value.
        value, time = names.index("obs value"), names.index("time period")
        described = {index for index in columns if (index - value) * (value - time) > 0 or names[index] == "obs value"}
    candidates, attributes = [], []
    for index in sorted(columns.keys() - described):
        for dimension in unpacked(Dimension.of(titles[index], columns[index], index)):
            name = names[index] if dimension.title == titles[index] else dimension.name
            if not (
                vocabulary.is_attribute(name) or index in flags or (sdmx and vocabulary.SDMX_ATTRIBUTE.fullmatch(name))
            ):
                candidates.append(dimension)
            elif name not in (*vocabulary.PERIODS, "freq", "frequency") and "realtime" not in name:
                attributes.append(dimension)
    found = identifying.identifying(candidates, attributes, periods, titles[0] or "?")
    return identifying.without_slips(found, periods, notes), label_of


def row_axis(dimensions: list[Dimension], label_of: dict[str, str], values: Array, place: Place) -> Axis:
    """A row that has a value must say whose it is."""
    groups = group([dimension.codes for dimension in dimensions], len(values))
    first = first_rows(groups)
    parts = pairing.parts(dimensions, first, label_of)
    if parts and (unnamed := np.all([part.label == "" for part in parts], axis=0)).any():
        for row in np.flatnonzero(unnamed[groups] & ~np.isnan(values).all(axis=1))[:1]:
            raise PathsurgeError(f"{place(row)}: a value has no series name; fill in the name, or delete the row")
    return Axis(groups, parts)


def marked_forecasts(headers: list[Cell], columns: dict[int, Column], periods: Periods, across: bool) -> Array | bool:
    """Where a status column, or the IMF's last actual year, says that a value is a forecast."""
    marked: Array | bool = False
    for index, column in columns.items():
        name = heading(headers[index])
        if name in vocabulary.LAST_ACTUAL:
            column = column.coded()
            years = [
                float(year[0]) if (year := re.search(r"[12]\d{3}", text_of(cell))) else np.inf for cell in column.cells
            ]
            marked |= np.array(years)[column.codes, None] < (periods.years if across else periods.years[:, None])
        elif vocabulary.STATUS.search(name):
            # A bare letter is a flag only under a heading that says so: `F` under `Type` may be anything.
            shortest = 1 if vocabulary.is_attribute(name) else 8
            forecast = column.where(
                lambda cell, n=shortest: len(text_of(cell)) >= n and vocabulary.FORECAST_MARK.fullmatch(text_of(cell))  # type: ignore[misc]
            )
            worded = column.where(lambda cell: len(text_of(cell)) > 2)
            sure = across or name.startswith("obs") or _come_last(forecast, periods.years)
            marked |= (forecast & (worded | sure))[:, None]
    return marked


def _come_last(marked: Array, years: Array) -> bool:
    """As forecasts do. Outside SDMX, `F` also stands for final figures, and for an office's own estimates."""
    return bool(marked.any() and not marked.all() and np.median(years[marked]) > np.quantile(years[~marked], 0.75))


def column_axis(header_rows: Rows, columns: list[int], stub: int | None, main: int | None = None) -> Axis:
    """Series from the rows above their columns. A cell in the `stub` column says what its row holds.

    `main` is the position of the row that names the columns, if that is known; the others then only
    add to the names where they must.
    """
    rows = _spread([[text_of(cell) for cell in row] for row in header_rows], columns)
    found: list[Part] = []
    spare: list[Part] = []  # rows such as codes or units, which count only where names would else be the same
    for index, row in enumerate(rows):
        texts = np.array([row[column] for column in columns], dtype=object)
        says = heading(row[stub]) if stub is not None and index != main else ""
        filled = [text for text in texts if text]
        dated = all(map(is_figure, filled))
        if not filled or (says and (dated or vocabulary.ATTRIBUTE.search(says) or (main is not None and index < main))):
            spare += [Part(f"header {index:03d}", texts, texts)] * (len(filled) == len(columns))
            continue
        if says in vocabulary.SERIES_IDS and found and len(set(filled)) == len(columns):
            telling = _distinguishing(found[:1], found[1:])
            names = [JOINER.join(filter(None, each)) for each in zip(*(part.label for part in telling), strict=True)]
            found = [Part("series", texts, np.array(names, dtype=object))]
            break
        if found and main is None and all(re.fullmatch(r"\(.*\)", text) for text in filled):
            with_unit = np.array(
                [" ".join(filter(None, pair)) for pair in zip(found[-1].label, texts, strict=True)], dtype=object
            )
            found[-1] = Part(found[-1].name, with_unit, with_unit)
        elif not all(heading(text) in vocabulary.VALUES for text in texts):
            found.append(Part("indicator" if index == main else f"header {index:03d}", texts, texts))
    found = _distinguishing(found or spare[-1:], spare) if found or (spare and len(columns) > 1) else found
    groups = _groups(found, len(columns))
    return Axis(groups, [part.take(first_rows(groups)) for part in found])


def with_rates_named(header_rows: Rows) -> Rows:
    """A heading such as `% change` that comes after each of several columns is named after that column."""
    top, uses = header_rows[0].copy(), Counter(header_rows[0])
    for n, (left, cell) in enumerate(pairwise(header_rows[0]), 1):
        if left and uses[left] == 1 < uses[cell] and vocabulary.DERIVED.search(text_of(cell)):
            top[n] = f"{text_of(left)}{JOINER}{cell}"
    return [top, *header_rows[1:]]


def _groups(parts: list[Part], count: int) -> Array:
    return group([pd.factorize(part.code)[0] for part in parts], count)


def _distinguishing(parts: list[Part], spare: list[Part]) -> list[Part]:
    """With those of the spare ones that tell more columns apart, the best first."""
    count = len(parts[0].code)
    while spare and (known := _groups(parts, count).max()) + 1 < count:
        best = max(spare, key=lambda part: _groups([*parts, part], count).max())
        if _groups([*parts, best], count).max() == known:
            break
        parts = [*parts, best]
    return parts


def _spread(rows: list[list[str]], columns: list[int]) -> list[list[str]]:
    """Carry each merged heading over the columns that it spans."""
    if len(rows) > 1:
        rows = [_moved_to_starts(rows[0], rows[1], columns), *rows[1:]]
    own = [row.copy() for row in rows]
    first = min(columns)
    for depth, row in enumerate(rows[:-1]):
        for column in range(1, max(columns) + 1):
            starts_anew = any(upper[column] for upper in own[:depth])
            if (
                not row[column]
                and column > first
                and not starts_anew
                and any(lower[column] for lower in own[depth + 1 :])
            ):
                row[column] = row[column - 1]
    return rows


def _moved_to_starts(upper: list[str], lower: list[str], columns: list[int]) -> list[str]:
    """Headings may stand over the middle of their groups. A group starts where the first subheading comes again."""
    starts = [n for n in columns if lower[n] == lower[columns[0]]]
    headed = [n for n in range(columns[0], columns[-1] + 1) if upper[n]]
    moved = upper.copy()
    if len(starts) > 1 and np.searchsorted(starts, headed, "right").tolist() == list(range(1, len(starts) + 1)):
        for start, n in zip(starts, headed, strict=True):
            moved[n], moved[start] = "", upper[n]
    return moved


def title_of(rows: Rows) -> str:
    """The first line of text above a table."""
    return next((" ".join(text_of(cell) for cell in row if cell) for row in rows if any(row)), "")

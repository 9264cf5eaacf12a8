"""Stored observations: as they stand, and as the log says that they stood at any moment."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitor import progress
from monitor.series.arrays import Array, ranges, run_starts
from monitor.series.changes import Changes
from monitor.series.columns import Columns
from monitor.series.panel import Panel, named
from monitor.series.periods import NEVER
from monitor.store.catalog import Catalog
from storage import datasets, tiles
from storage.schema import TILE
from storage.tiles import Tile


@dataclass
class Versions(Columns):
    row: Array
    period: Array
    value: Array  # NaN withdraws the period
    ingest: Array


def present(series: Catalog, first: Array | int = NEVER, last: Array | int = -NEVER) -> Panel:
    """What stands between these periods. The series are not named: the catalog says which they are."""
    first, last = np.broadcast_to(first, len(series)), np.broadcast_to(last, len(series))
    found = [(np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.int32), np.zeros(0))]
    for block, rows in _blocks(series, np.flatnonzero(last >= first)):
        if stored := tiles.present(series.connection, block, int(first[rows].min()), int(last[rows].max())):
            place, period, value = _unpacked(stored)
            row, order = _rows_by_place(series, rows)[place], np.argsort(place, kind="stable")
            order = order[((row >= 0) & (period >= first[row]) & (period <= last[row]))[order]]
            found.append((row[order], period[order], value[order]))
    cells = [np.concatenate(column) for column in zip(*found, strict=True)]
    if (np.diff(series.ids) < 0).any():
        order = np.argsort(cells[0], kind="stable")
        cells = [column[order] for column in cells]
    return Panel.from_sorted(_unnamed(series), *cells)


def versions(series: Catalog) -> Versions:
    """Every value ever stored for these series."""
    found = [Versions(*(np.zeros(0, dtype=kind) for kind in ("i4", "i4", "f8", "i8")))]
    for block, rows in _blocks(series, np.arange(len(series))):
        if stored := tiles.versions(series.connection, block):
            place, period, value = _unpacked(stored)
            ingest = np.repeat([tile[3] for tile in stored], [len(tile[1]) for tile in stored])
            row = _rows_by_place(series, rows)[place]
            found.append(Versions(row, period, value, ingest)[row >= 0])
    return Versions.join(found)


def logged(series: Catalog, as_of: str | None = None) -> Panel:
    """What the log gives, up to that vintage."""
    releases, cells = datasets.releases(series.connection, series.dataset.id), versions(series)
    rank = np.full(max((release.id for release in releases), default=0) + 1, -1)
    known = [release.id for release in releases if as_of is None or release.vintage <= as_of]
    rank[known] = np.arange(len(known))
    cells = cells[rank[cells.ingest] >= 0]
    cells = cells[np.argsort(rank[cells.ingest], kind="stable")]
    return Panel.from_cells(_unnamed(series), cells.row, cells.period, cells.value)


def log(series: Catalog, changes: Changes, ingest_id: int) -> None:
    for block, place, period, value in _changed_blocks(series, changes):
        tiles.add_versions(series.connection, _packed(block, place, period, value), ingest_id)


def make_present(series: Catalog, changes: Changes) -> None:
    for block, place, period, value in _changed_blocks(series, changes):
        periods = period[run_starts(period)]
        matrix = np.full((len(periods), TILE), np.nan)
        touched = set(periods.tolist())
        stored = tiles.present(series.connection, block, int(periods[0]), int(periods[-1]))
        if stored := [tile for tile in stored if tile[0] in touched]:
            old_place, old_period, old_value = _unpacked(stored)
            matrix[np.searchsorted(periods, old_period), old_place] = old_value
        matrix[np.searchsorted(periods, period), place] = value
        line, place = np.nonzero(~np.isnan(matrix))
        tiles.set_present(series.connection, _packed(block, place, periods[line], matrix[line, place], periods))


def _unnamed(series: Catalog) -> Array:
    return named([""] * len(series), series.frequency)


def _blocks(series: Catalog, rows: Array) -> Iterator[tuple[int, Array]]:
    rows = rows[np.argsort(series.ids[rows], kind="stable")]
    blocks = series.ids[rows] // TILE
    starts = np.flatnonzero(run_starts(blocks))
    yield from progress.track(list(zip(blocks[starts].tolist(), np.split(rows, starts[1:]), strict=False)), "Database")


def _rows_by_place(series: Catalog, rows: Array) -> Array:
    by_place = np.full(TILE, -1, dtype=np.int32)
    by_place[series.ids[rows] % TILE] = rows
    return by_place


def _changed_blocks(series: Catalog, changes: Changes) -> Iterator[tuple[int, Array, Array, Array]]:
    """Each block with the places, periods and values of its changes, in order of period."""
    offsets = np.searchsorted(changes.row, np.arange(len(series) + 1, dtype=changes.row.dtype))
    counts = np.diff(offsets)
    for block, rows in _blocks(series, np.flatnonzero(counts)):
        own = ranges(offsets[rows], counts[rows])
        own = own[np.argsort(changes.period[own], kind="stable")]
        yield block, series.ids[changes.row[own]] % TILE, changes.period[own], changes.value[own]


def _unpacked(stored: Sequence[tuple[Any, ...]]) -> tuple[Array, Array, Array]:
    """The place, period and value of each cell in these tiles."""
    periods, places, numbers, *_ = zip(*stored, strict=True)
    period = np.repeat(np.array(periods, dtype=np.int32), list(map(len, places)))
    return np.frombuffer(b"".join(places), np.uint8), period, np.frombuffer(b"".join(numbers), "<f8")


def _packed(block: int, place: Array, period: Array, value: Array, periods: Array | None = None) -> list[Tile]:
    """A tile for each of the cells' periods; or for each of `periods`, even if that leaves it empty."""
    periods = period[run_starts(period)] if periods is None else periods
    places, numbers = place.astype(np.uint8).tobytes(), value.astype("<f8").tobytes()
    edges = [*np.searchsorted(period, periods).tolist(), len(period)]
    return [
        Tile(block, each, places[start:stop], numbers[8 * start : 8 * stop])
        for each, start, stop in zip(periods.tolist(), edges, edges[1:], strict=False)
    ]

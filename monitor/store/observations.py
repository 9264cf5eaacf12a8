"""Reading and writing observations: as they stand now, and as the log says that they stood at any moment.

Series are grouped by id into *blocks* of `TILE` series, and a series' *place* is its position in its block.
A *tile* holds the values of one block for one period.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from monitor import progress
from monitor.series.arrays import Array, ranges, run_starts
from monitor.series.columns import Columns
from monitor.series.comparing.changes import Changes
from monitor.series.panel import Panel, named
from monitor.series.periods import FOREVER, NEVER
from monitor.store.catalog import Catalog
from storage.schema import TILE
from storage.tables import datasets, tiles
from storage.tables.tiles import Tile

# Values are stored as little-endian doubles.
_VALUE_TYPE = np.dtype("<f8")


@dataclass
class Versions(Columns):
    """Entries of the log of versions, each the value that one ingest gave to one period of one series."""

    row: Array
    period: Array
    value: Array  # NaN withdraws the period
    ingest: Array


@dataclass
class _Observations(Columns):
    """Values, each with its period and its series' row in a catalog."""

    row: Array
    period: Array
    value: Array


class _BlockCells(NamedTuple):
    """Values within one block, each with its period and its place."""

    place: Array
    period: Array
    value: Array


def present(series: Catalog, first: Array | int = NEVER, last: Array | int = FOREVER) -> Panel:
    """Read the values that stand now, from the period `first` to `last`, which may differ from series to series.

    The panel's series have no names: the catalog says which they are.
    """
    first = np.broadcast_to(first, len(series))
    last = np.broadcast_to(last, len(series))
    parts = [_Observations(row=np.zeros(0, np.int32), period=np.zeros(0, np.int32), value=np.zeros(0))]
    for block, rows in _blocks(series, np.flatnonzero(last >= first)):
        stored = tiles.present(series.connection, block, int(first[rows].min()), int(last[rows].max()))
        if not stored:
            continue
        place, period, value = _unpack(stored)
        row = _rows_by_place(series, rows)[place]
        wanted = (row >= 0) & (period >= first[row]) & (period <= last[row])
        by_series = np.argsort(place, kind="stable")
        kept = by_series[wanted[by_series]]
        parts.append(_Observations(row[kept], period[kept], value[kept]))

    # The values are in order of id, which is also that of the rows unless the catalog was reordered.
    found = _Observations.join(parts)
    if (np.diff(series.ids) < 0).any():
        found = found[np.argsort(found.row, kind="stable")]
    return Panel.from_sorted(unnamed(series), found.row, found.period, found.value)


def versions(series: Catalog) -> Versions:
    """Read every value that was ever stored for these series."""
    nothing = Versions(
        row=np.zeros(0, np.int32),
        period=np.zeros(0, np.int32),
        value=np.zeros(0),
        ingest=np.zeros(0, np.int64),
    )
    parts = [nothing]
    for block, rows in _blocks(series, np.arange(len(series))):
        stored = tiles.versions(series.connection, block)
        if not stored:
            continue
        place, period, value = _unpack(stored)
        _, tile_places, _, tile_ingests = zip(*stored, strict=True)
        ingest = np.repeat(tile_ingests, [len(places) for places in tile_places])
        row = _rows_by_place(series, rows)[place]
        parts.append(Versions(row, period, value, ingest)[row >= 0])
    return Versions.join(parts)


def logged(series: Catalog, as_of: str | None = None) -> Panel:
    """Work out the values from the log of versions, using the releases up to the vintage `as_of`, or all of them."""
    releases = datasets.releases(series.connection, series.dataset.id)
    return from_entries(series, [release.id for release in releases if as_of is None or release.vintage <= as_of])


def from_entries(series: Catalog, included_ids: Sequence[int]) -> Panel:
    """Work out the values that these entries of the log give, each overriding those before it."""
    entries = versions(series)
    # By ingest id, an entry's rank; -1 for one that is left out.
    highest_id = max(int(entries.ingest.max(initial=0)), *included_ids, 0)
    rank = np.full(highest_id + 1, -1)
    rank[included_ids] = np.arange(len(included_ids))
    entries = entries[rank[entries.ingest] >= 0]
    entries = entries[np.argsort(rank[entries.ingest], kind="stable")]
    return Panel.from_cells(unnamed(series), entries.row, entries.period, entries.value)


def at_moment(series: Catalog, moment: str | None) -> Panel:
    """Read the values as they stood at this moment, or as they stand now if it is None."""
    if moment is None:
        return present(series)
    return logged(series, moment)


def log(series: Catalog, changes: Changes, ingest_id: int) -> None:
    """Add these changes to the log of versions, as part of this ingest."""
    for block, changed in _changed_blocks(series, changes):
        tiles.add_versions(series.connection, _pack(block, changed, _distinct_periods(changed)), ingest_id)


def make_present(series: Catalog, changes: Changes) -> None:
    """Apply these changes to the values that stand now."""
    for block, changed in _changed_blocks(series, changes):
        periods = _distinct_periods(changed)
        matrix = _read_matrix(series, block, periods)
        matrix[np.searchsorted(periods, changed.period), changed.place] = changed.value
        line, place = np.nonzero(~np.isnan(matrix))
        cells = _BlockCells(place, periods[line], matrix[line, place])
        tiles.set_present(series.connection, _pack(block, cells, periods))


def unnamed(series: Catalog) -> Array:
    """Build a panel's `series` array that has these series' frequencies and measures, and nothing else."""
    described = named([""] * len(series), series.frequency)
    described["measure"] = series.measures
    return described


def _read_matrix(series: Catalog, block: int, periods: Array) -> Array:
    """Read a block's present values, with a line for each of these rising periods and a column for each place."""
    matrix = np.full((len(periods), TILE), np.nan)
    wanted = set(periods.tolist())
    in_range = tiles.present(series.connection, block, int(periods[0]), int(periods[-1]))
    stored = [(period, places, numbers) for period, places, numbers in in_range if period in wanted]
    if stored:
        cells = _unpack(stored)
        matrix[np.searchsorted(periods, cells.period), cells.place] = cells.value
    return matrix


def _blocks(series: Catalog, rows: Array) -> Iterator[tuple[int, Array]]:
    """Group these rows by block, and yield each block's number with its rows in order of id."""
    rows = rows[np.argsort(series.ids[rows], kind="stable")]
    blocks = series.ids[rows] // TILE
    starts = np.flatnonzero(run_starts(blocks))
    groups = list(zip(blocks[starts].tolist(), np.split(rows, starts[1:]), strict=False))
    yield from progress.track(groups, "Database")


def _rows_by_place(series: Catalog, rows: Array) -> Array:
    """Map each place of a block to its row among these, or to -1."""
    by_place = np.full(TILE, -1, dtype=np.int32)
    by_place[series.ids[rows] % TILE] = rows
    return by_place


def _changed_blocks(series: Catalog, changes: Changes) -> Iterator[tuple[int, _BlockCells]]:
    """Yield the number of each block that has changes, with those changes in order of period."""
    offsets = np.searchsorted(changes.row, np.arange(len(series) + 1, dtype=changes.row.dtype))
    counts = np.diff(offsets)
    for block, rows in _blocks(series, np.flatnonzero(counts)):
        positions = ranges(offsets[rows], counts[rows])
        positions = positions[np.argsort(changes.period[positions], kind="stable")]
        places = series.ids[changes.row[positions]] % TILE
        yield block, _BlockCells(places, changes.period[positions], changes.value[positions])


def _distinct_periods(cells: _BlockCells) -> Array:
    periods: Array = cells.period[run_starts(cells.period)]
    return periods


def _unpack(stored: Sequence[tuple[Any, ...]]) -> _BlockCells:
    """Decode the cells of tiles, each of which begins with its period, its places and its numbers."""
    periods, places, numbers, *_ = zip(*stored, strict=True)
    # A place takes one byte.
    cell_counts = list(map(len, places))
    return _BlockCells(
        place=np.frombuffer(b"".join(places), np.uint8),
        period=np.repeat(np.array(periods, dtype=np.int32), cell_counts),
        value=np.frombuffer(b"".join(numbers), _VALUE_TYPE),
    )


def _pack(block: int, cells: _BlockCells, periods: Array) -> list[Tile]:
    """Encode cells, which are in order of period, as one tile for each of `periods`, even if it is empty."""
    places = cells.place.astype(np.uint8).tobytes()
    numbers = cells.value.astype(_VALUE_TYPE).tobytes()
    size = _VALUE_TYPE.itemsize
    edges = [*np.searchsorted(cells.period, periods).tolist(), len(cells.period)]
    return [
        Tile(block, period, places[start:stop], numbers[size * start : size * stop])
        for period, start, stop in zip(periods.tolist(), edges, edges[1:], strict=False)
    ]

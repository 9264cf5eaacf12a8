"""Observations, a tile at a time: those that stand, and the log of all versions.

For speed, tiles are read as plain tuples.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from storage import bulk, schema


class Tile(NamedTuple):
    """The values that one block of series has for one period."""

    block: int  # the series' id // TILE
    period: int
    places: bytes  # a byte for each series that has a value: its id % TILE
    numbers: bytes  # the values, as little-endian doubles


def present(connection: Connection, block: int, first: int, last: int) -> list[tuple[int, bytes, bytes]]:
    """Return (period, places, numbers) for a block's standing tiles from period `first` to `last`, in order."""
    where = f"block = {block:d} AND period BETWEEN {first:d} AND {last:d}"
    return bulk.fetch(connection, f"SELECT period, places, numbers FROM present WHERE {where} ORDER BY period")


def versions(connection: Connection, block: int) -> list[tuple[int, bytes, bytes, int]]:
    """Return (period, places, numbers, ingest id) for all of a block's logged tiles, in the order of storing."""
    query = f"SELECT period, places, numbers, ingest_id FROM versions WHERE block = {block:d} ORDER BY id"
    return bulk.fetch(connection, query)


def set_present(connection: Connection, tiles: Sequence[Tile]) -> None:
    """Make these tiles the standing ones for their blocks and periods."""
    if tiles:
        bulk.insert(connection, schema.present, _columns(tiles), replacing=["block", "period"])


def add_versions(connection: Connection, tiles: Sequence[Tile], ingest_id: int) -> None:
    """Add these tiles to the log, as the work of this ingest."""
    if tiles:
        bulk.insert(connection, schema.versions, {**_columns(tiles), "ingest_id": [ingest_id] * len(tiles)})


def _columns(tiles: Sequence[Tile]) -> bulk.Lists:
    """Turn tiles into the columns of their table."""
    columns = zip(*tiles, strict=True)
    return dict(zip(Tile._fields, columns, strict=True))

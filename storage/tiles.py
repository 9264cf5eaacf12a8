"""Observations, a tile at a time: those that stand, and the log of all versions."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from storage import bulk, schema


class Tile(NamedTuple):
    block: int
    period: int
    places: bytes
    numbers: bytes


def present(connection: Connection, block: int, first: int, last: int) -> list[tuple[int, bytes, bytes]]:
    """(period, places, numbers), in order of period."""
    where = f"block = {block:d} AND period BETWEEN {first:d} AND {last:d}"
    return bulk.fetch(connection, f"SELECT period, places, numbers FROM present WHERE {where} ORDER BY period")


def versions(connection: Connection, block: int) -> list[tuple[int, bytes, bytes, int]]:
    """(period, places, numbers, ingest id), in the order in which they were stored."""
    query = f"SELECT period, places, numbers, ingest_id FROM versions WHERE block = {block:d} ORDER BY id"
    return bulk.fetch(connection, query)


def set_present(connection: Connection, tiles: Sequence[Tile]) -> None:
    if tiles:
        bulk.insert(connection, schema.present, _columns(tiles), ["block", "period"])


def add_versions(connection: Connection, tiles: Sequence[Tile], ingest_id: int) -> None:
    if tiles:
        bulk.insert(connection, schema.versions, {**_columns(tiles), "ingest_id": [ingest_id] * len(tiles)})


def _columns(tiles: Sequence[Tile]) -> bulk.Lists:
    return dict(zip(Tile._fields, zip(*tiles, strict=True), strict=True))

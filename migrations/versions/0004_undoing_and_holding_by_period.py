"""Releases can be undone, values are held by period, and changes of unit are kept for every level that a user gives."""

import json
import math
from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
TILE = 220
# A factor is taken for a power of a thousand if it is this near to one.
UNIT_TOLERANCE = 0.05


def upgrade() -> None:
    op.add_column("datasets", sa.Column("given_ceiling", sa.Double()))
    op.add_column("ingests", sa.Column("kind", sa.Text(), nullable=False, server_default="release"))
    op.add_column("ingests", sa.Column("held", sa.BigInteger(), nullable=False, server_default="0"))
    op.add_column("ingests", sa.Column("part_of", ID))
    op.add_column("ingests", sa.Column("undone_by", ID))
    op.add_column("series", sa.Column("retired", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("aliases", sa.Column("ingest_id", ID))
    op.add_column("held", sa.Column("ingest_id", ID))
    op.add_column("held", sa.Column("waiting", sa.LargeBinary()))
    op.add_column("sources", sa.Column("dataset_id", ID))
    op.add_column("sources", sa.Column("definition", sa.Text()))
    op.add_column("sources", sa.Column("overdue_at", sa.Text()))
    _create_log("overwritten", "series", sa.Column("lag", sa.Integer()), sa.Column("terms", sa.Text()))
    op.create_index("ix_overwritten_series_id", "overwritten", ["series_id"])
    _create_log("settlements", "held", *_required(sa.LargeBinary(), "periods"))
    _create_log("passed_over", "series", *_required(sa.LargeBinary(), "periods", "numbers"))

    for statement in _FILLING_IN:
        op.execute(statement)
    _find_waiting_periods()
    _restate_unit_changes()


_FILLING_IN = (
    "UPDATE ingests SET kind = 'correction' WHERE checksum = '' OR source = 'db trim'",
    "UPDATE ingests SET kind = 'upkeep' WHERE source = 'db rebuild' OR source LIKE 'merge of %'",
    """UPDATE ingests SET kind = 'repeat' WHERE kind = 'release' AND "new" + revised + withdrawn = 0 AND EXISTS (
        SELECT 1 FROM ingests AS earlier WHERE earlier.id < ingests.id
        AND earlier.dataset_id = ingests.dataset_id AND earlier.checksum = ingests.checksum)""",
    "UPDATE series SET retired = TRUE WHERE removed_at IS NOT NULL AND context = 'merged ' || id",
    # A release was logged just after its values were held.
    """UPDATE held SET ingest_id = (
        SELECT min(id) FROM ingests WHERE dataset_id = held.dataset_id AND recorded_at >= held.recorded_at)""",
    """UPDATE ingests SET kind = 'release', held = (SELECT count(*) FROM held WHERE ingest_id = ingests.id)
        WHERE kind IN ('release', 'repeat') AND id IN (SELECT ingest_id FROM held)""",
    """UPDATE aliases SET ingest_id = (
        SELECT min(ingests.id) FROM ingests JOIN series ON series.dataset_id = ingests.dataset_id
        WHERE series.id = aliases.series_id AND ingests.vintage = aliases.until) WHERE NOT by_hand""",
    """UPDATE sources SET dataset_id = coalesce(
        (SELECT max(dataset_id) FROM ingests WHERE source = sources.name),
        (SELECT id FROM datasets WHERE name = sources.name))""",
)


def _required(kind: Any, *names: str) -> list[Any]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _create_log(name: str, parent: str, *columns: Any) -> sa.Table:
    """Create a table of what ingests did to rows of `parent`, with these columns besides."""
    return op.create_table(
        name,
        *_required(ID, "id", f"{parent}_id", "ingest_id"),
        *columns,
        sa.PrimaryKeyConstraint("id", name=f"pk_{name}"),
        sa.ForeignKeyConstraint([f"{parent}_id"], [f"{parent}.id"], name=f"fk_{name}_{parent}_id"),
        sa.ForeignKeyConstraint(["ingest_id"], ["ingests.id"], name=f"fk_{name}_ingest_id"),
    )


def _find_waiting_periods() -> None:
    """Let each held series wait for just the periods in which it differs from the store."""
    connection = op.get_bind()
    query = """SELECT held.id, periods, numbers, series.id FROM held LEFT JOIN series ON series."key" = held."key"
        AND series.dataset_id = held.dataset_id AND series.context = held.context
        AND series.frequency = held.frequency"""
    for held_id, packed_periods, numbers, series_id in connection.execute(sa.text(query)).all():
        stored = {} if series_id is None else _stored_values(series_id)
        periods = np.frombuffer(packed_periods, "<i4")
        differs = np.frombuffer(numbers, "<f8") != [stored.get(period, np.nan) for period in periods.tolist()]
        connection.execute(
            sa.text("UPDATE held SET waiting = :waiting WHERE id = :id"),
            {"waiting": periods[differs].tobytes(), "id": held_id},
        )


def _stored_values(series_id: int) -> dict[int, float]:
    """Read one series' values out of its block's tiles, by period."""
    query = sa.text("SELECT period, places, numbers FROM present WHERE block = :block ORDER BY period")
    values = {}
    for period, places, numbers in op.get_bind().execute(query, {"block": series_id // TILE}):
        position = bytes(places).find(series_id % TILE)
        if position >= 0:
            values[period] = float(np.frombuffer(numbers, "<f8")[position])
    return values


def _restate_unit_changes() -> None:
    """Keep each change that a capacity followed. Only a power of a thousand goes on counting as plainly a unit."""
    query = "SELECT series_id, ingest_id, factor, capacity FROM unit_changes ORDER BY id"
    old_rows = op.get_bind().execute(sa.text(query)).all()
    op.drop_table("unit_changes")
    table = _create_log(
        "unit_changes",
        "series",
        *_required(sa.Double(), "factor", "size"),
        *_required(sa.Boolean(), "is_plain", "config_known", "for_later_series"),
        *_required(sa.Text(), "levels"),
    )
    rows = []
    for series_id, ingest_id, factor, capacity in old_rows:
        nearest = 1000.0 ** round(math.log(factor, 1000))
        is_plain = nearest != 1 and abs(math.log(factor / nearest)) <= UNIT_TOLERANCE
        rows.append(
            {
                "series_id": series_id,
                "ingest_id": ingest_id,
                "factor": nearest if is_plain else factor,
                "size": [0.0, *_stored_values(series_id).values()][-1],
                "is_plain": is_plain,
                "config_known": True,
                "for_later_series": False,
                "levels": json.dumps({f"capacity {float(capacity)!r}": True}),
            }
        )
    op.bulk_insert(table, rows)

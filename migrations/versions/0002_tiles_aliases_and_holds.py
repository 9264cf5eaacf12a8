"""Observations move into tiles, with what stands apart from its log. Series gain aliases, and can be held."""

from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
TILE = 220


def upgrade() -> None:
    op.add_column("ingests", sa.Column("stale_before", sa.Integer()))
    op.add_column("series", sa.Column("lag", sa.Integer(), nullable=False, server_default="0"))
    op.create_table(
        "aliases",
        *_id("aliases"),
        *_reference("aliases", "series_id", "series"),
        *_required(sa.Text(), "key", "context", "name", "label"),
        sa.Column("until", sa.Text()),
        *_required(sa.Boolean(), "by_hand"),
    )
    op.create_table(
        "dataset_aliases",
        *_required(sa.Text(), "name"),
        *_reference("dataset_aliases", "dataset_id", "datasets"),
        sa.PrimaryKeyConstraint("name", name="pk_dataset_aliases"),
    )
    op.create_table(
        "held",
        *_id("held"),
        *_reference("held", "dataset_id", "datasets"),
        *_required(sa.Text(), "key", "context", "name", "label", "why", "source", "recorded_at"),
        *_required(sa.Integer(), "frequency"),
        *_required(sa.LargeBinary(), "periods", "numbers"),
        *_required(sa.Boolean(), "dropped"),
        sa.Column("vintage", sa.Text()),
    )
    present = op.create_table("present", *_tile(), sa.PrimaryKeyConstraint("block", "period", name="pk_present"))
    versions = op.create_table("versions", *_id("versions"), *_tile(), *_reference("versions", "ingest_id", "ingests"))
    op.create_index("ix_versions_block", "versions", ["block"])
    _move_observations(present, versions)
    op.drop_table("observations")


def _required(kind: Any, *names: str) -> list[Any]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _id(table: str) -> list[Any]:
    return [*_required(ID, "id"), sa.PrimaryKeyConstraint("id", name=f"pk_{table}")]


def _reference(table: str, column: str, other: str) -> list[Any]:
    return [*_required(ID, column), sa.ForeignKeyConstraint([column], [f"{other}.id"], name=f"fk_{table}_{column}")]


def _tile() -> list[Any]:
    return _required(sa.Integer(), "block", "period") + _required(sa.LargeBinary(), "places", "numbers")


def _move_observations(present: sa.Table, versions: sa.Table) -> None:
    connection = op.get_bind()
    in_order = list(connection.scalars(sa.text("SELECT id FROM ingests ORDER BY vintage, id")))
    rank = np.zeros(max(in_order, default=0) + 1, dtype=int)
    rank[in_order] = np.arange(len(in_order))
    for period in list(connection.scalars(sa.text("SELECT DISTINCT period FROM observations"))):
        query = f"SELECT series_id, ingest_id, value FROM observations WHERE period = {period:d}"
        rows = connection.connection.cursor().execute(query).fetchall()
        cells = np.array(rows, dtype=[("id", "i8"), ("ingest", "i8"), ("value", "<f8")])
        cells = cells[np.lexsort((rank[cells["ingest"]], cells["id"]))]
        for ingest in np.unique(cells["ingest"]).tolist():
            op.bulk_insert(versions, _tiles(cells[cells["ingest"] == ingest], period=period, ingest_id=ingest))
        latest = cells[np.diff(cells["id"], append=-1) != 0]
        op.bulk_insert(present, _tiles(latest[~np.isnan(latest["value"])], period=period))


def _tiles(cells: Any, **columns: int) -> list[dict[str, Any]]:
    return [
        {
            "block": int(own["id"][0]) // TILE,
            "places": (own["id"] % TILE).astype(np.uint8).tobytes(),
            "numbers": own["value"].tobytes(),
            **columns,
        }
        for own in np.split(cells, np.flatnonzero(np.diff(cells["id"] // TILE)) + 1)
        if len(own)
    ]

"""Series and datasets say what terms they are in, a dataset can be derived from others, and links are recorded."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column("datasets", sa.Column("base_year", sa.Integer()))
    for name in ("per", "derivation", "trouble"):
        op.add_column("datasets", sa.Column(name, sa.Text()))
    for table in ("series", "held"):
        op.add_column(table, sa.Column("terms", sa.Text(), nullable=False, server_default=""))
    op.create_table(
        "origins",
        sa.Column("series_id", ID, nullable=False),
        sa.Column("origin_id", ID, nullable=False),
        sa.Column("absent", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("series_id", name="pk_origins"),
        sa.ForeignKeyConstraint(["series_id"], ["series.id"], name="fk_origins_series_id"),
        sa.ForeignKeyConstraint(["origin_id"], ["series.id"], name="fk_origins_origin_id"),
    )
    _create_log(
        "links",
        sa.Column("why", sa.Text(), nullable=False),
        sa.Column("periods", sa.LargeBinary(), nullable=False),
        sa.Column("numbers", sa.LargeBinary(), nullable=False),
    )
    op.create_index("ix_links_series_id", "links", ["series_id"])
    _create_log("unit_changes", sa.Column("capacity", sa.Double(), nullable=False))


def _create_log(name: str, *columns: sa.Column[Any]) -> None:
    """Create a table of factors that ingests gave to series, with these columns besides."""
    op.create_table(
        name,
        sa.Column("id", ID, nullable=False),
        sa.Column("series_id", ID, nullable=False),
        sa.Column("ingest_id", ID, nullable=False),
        sa.Column("factor", sa.Double(), nullable=False),
        *columns,
        sa.PrimaryKeyConstraint("id", name=f"pk_{name}"),
        sa.ForeignKeyConstraint(["series_id"], ["series.id"], name=f"fk_{name}_series_id"),
        sa.ForeignKeyConstraint(["ingest_id"], ["ingests.id"], name=f"fk_{name}_ingest_id"),
    )

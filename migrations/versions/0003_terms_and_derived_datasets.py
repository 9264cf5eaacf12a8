"""Series and datasets say what terms they are in, and a dataset can be derived from others."""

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

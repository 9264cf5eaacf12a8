"""Every table that refers to a series can be searched by it, which deleting one needs as much as reading does."""

from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    for table in ("aliases", "passed_over", "unit_changes", "events"):
        op.create_index(f"ix_{table}_series_id", table, ["series_id"])
    op.create_index("ix_origins_origin_id", "origins", ["origin_id"])

"""Live blocks: their rows, documents, inputs and logs."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    moment, serial = sa.DateTime(timezone=True), sa.BigInteger().with_variant(sa.Integer, "sqlite")
    op.create_table(
        "live_blocks",
        sa.Column("number", serial, primary_key=True),
        sa.Column("name", sa.String(64), nullable=False, unique=True),
        sa.Column("is_demonstration", sa.Boolean, nullable=False),
        sa.Column("opened_at", moment, nullable=False),
        sa.Column("updated_at", moment, nullable=False),
        sa.Column("step", sa.BigInteger, nullable=False),
        sa.Column("snapshot_step", sa.BigInteger, nullable=False),
        sa.Column("planned_step", sa.BigInteger, nullable=False),
        sa.Column("job_id", sa.String(32)),
        sa.Column("version", sa.BigInteger, nullable=False),
        sa.Column("answer", sa.JSON),
        sa.Column("figures", sa.JSON),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "live_documents",
        sa.Column("block", serial, sa.ForeignKey("live_blocks.number", ondelete="CASCADE"), primary_key=True),
        sa.Column("role", sa.String(16), primary_key=True),
        sa.Column("step", sa.BigInteger, nullable=False),
        sa.Column("packed", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "live_inputs",
        sa.Column("block", serial, sa.ForeignKey("live_blocks.number", ondelete="CASCADE"), primary_key=True),
        sa.Column("step", sa.BigInteger, primary_key=True),
        sa.Column("content", sa.JSON, nullable=False),
    )
    op.create_table(
        "live_log",
        sa.Column("number", serial, primary_key=True),
        sa.Column("block", serial, nullable=False),
        sa.Column("stored_at", moment, nullable=False),
        sa.Column("content", sa.JSON, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_jobs_kind_finished_at", "jobs", ["kind", "finished_at"])
    op.create_index("ix_live_log_block_number", "live_log", ["block", "number"])
    op.create_index("ix_live_log_stored_at", "live_log", ["stored_at"])

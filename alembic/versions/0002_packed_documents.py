"""Compressed documents, and how much of a job is done. Documents that are stored already stay as they are."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("job_documents", sa.Column("packed", sa.LargeBinary))
    op.add_column("jobs", sa.Column("share_done", sa.Double))
